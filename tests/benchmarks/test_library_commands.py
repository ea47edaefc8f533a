"""The library in suites and commands."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from typer.testing import CliRunner

import benchmarks
import minlp
from benchmarks.cli import app
from benchmarks.suites import load_suite
from instances import library, load
from tests.support import ROOT, slow

pytestmark = pytest.mark.usefixtures("here")


def printed(*words):
    done = CliRunner().invoke(app, words, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def sources_of(pattern):
    suite = load_suite({"methods": "greedy", "instances": [{"builtin": pattern}]})
    return suite.blocks[0].grid.sources


def test_the_suite_holds_each_instance_once_under_its_class():
    blocks = load_suite("library").blocks
    grouped = [(name, block.group) for block in blocks for name in block.grid.sources]
    assert sorted(grouped) == sorted(entry[:2] for entry in library.entries().values())


def test_only_a_pattern_with_the_prefix_reaches_the_library():
    counts = [len(sources_of(pattern)) for pattern in ("*", "library", "lib1-*", "lib1-uhf-*")]
    assert counts == [51, 210, 210, 30]


def test_list_prints_the_optima():
    lines = printed("list", "lib1-uhf-01-*").splitlines()
    entry = library.entries()["lib1-uhf-01-m7"]
    assert lines[1].split() == [entry.name, entry.digest, repr(entry.optimum_mw)]


def test_export_writes_the_shipped_optima_unless_a_setting_changes():
    printed("export", "lib1-uhf-0[12]-*", "--formulation", "tight")
    assert Path("export/spanbench.solu").read_text().splitlines() == [
        f"=opt=  {name}_tight  {library.entries()[name].optimum_mw!r}"
        for name in ("lib1-uhf-01-m7", "lib1-uhf-02-m7")
    ]
    printed("export", "lib1-uhf-01-m7", "--formulation", "tight", "--demand", "9", "--out", "low")
    optimum = minlp.solve(load("lib1-uhf-01-m7", demand_mbps=9)).system_power_mw
    assert float(Path("low/spanbench.solu").read_text().split()[-1]) == optimum


def test_one_name_gives_a_certificate_and_no_archive():
    printed("certify", "lib1-uhf-01-m7")
    assert "Proved optimal" in printed("verify", "lib1-uhf-01-m7", "lib1-uhf-01-m7.cert")


@pytest.mark.parametrize("pattern", ["lib1-*-01-*", pytest.param("library", marks=slow)])
def test_the_bare_checker_proves_the_shipped_optima(pattern):
    printed("certify", pattern)
    with zipfile.ZipFile("certificates.zip") as archive:
        archive.extractall()
    command = [sys.executable, "-I", "-S", "verify.py", "instances"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    proofs = {line["instance"]: line for line in map(json.loads, done.stdout.splitlines())}
    assert len(proofs) == len(library.matching(pattern))
    for name in library.matching(pattern):
        optimum = pytest.approx(library.entries()[name].optimum_mw, rel=1e-8)
        proof = proofs[f"{name}.json"]
        assert (proof["lower_bound_mw"], proof["upper_bound_mw"]) == (optimum, optimum)


@slow
def test_a_run_that_is_called_library_is_certified_as_a_run():
    benchmarks.run({"methods": "greedy", "instances": [{"builtin": "cambridge"}]}, "library")
    assert "1 certificate:" in printed("certify", "library")


def test_the_citation_has_the_packages_version():
    version = (ROOT / "pyproject.toml").read_text().partition('\nversion = "')[2].partition('"')[0]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
