"""Runs the examples of each page in order, in an empty folder.

A block with a title is written to that file. In Python, `print(...)  # text` must print that text.
A `text output` block must be part of what the block before it printed, where `...` is anything.
In a `text varies` block the numbers may differ too, as times and trained models do.
"""

import doctest
import importlib
import inspect
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pyomo.environ as pyo
import pytest
from typer.testing import CliRunner

from benchmarks.cli import app
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
SKIPPED = {"untested"}
if not os.environ.get("SPANBENCH_TEST_ALL"):
    SKIPPED.add("slow")
if "scip_direct" not in pyo.SolverFactory:
    SKIPPED.add("newer-pyomo")


def blocks_of(page):
    blocks = re.findall(r"(?ms)^```(\w+) ?([^\n]*)\n(.*?)^```", page.read_text("utf-8"))
    return [block for block in blocks if block[:2] != ("text", "") and block[1] not in SKIPPED]


RUNNABLE = [page for page in PAGES if any("title" not in block[1] for block in blocks_of(page))]


def run_command(program, *words):
    if program == "spanbench":
        done = CliRunner().invoke(app, words, catch_exceptions=False, env={"COLUMNS": "100"})
        assert done.exit_code == 0, done.output
        return done.output
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    return subprocess.run([program, *words], check=True, capture_output=True, text=True).stdout


def assert_shown(shown, printed, *, numbers_vary):
    if numbers_vary:
        shown, printed = (
            re.sub(r"\d[\d.,]*( [µm]?s\b)?|─+", "#", each) for each in (shown, printed)
        )
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.OutputChecker().check_output(f"...{shown.strip()}...", printed, flags), printed


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_the_examples_run_and_print_what_they_say(page, here, capsys):
    names = {}
    printed = ""
    for language, note, code in blocks_of(page):
        if title := re.fullmatch(r'title="(.+)"', note):
            Path(title[1]).write_text(code, "utf-8")
        elif language == "text":
            assert_shown(code, printed, numbers_vary=note == "varies")
        elif language == "python":
            capsys.readouterr()
            exec(code, names)
            printed = capsys.readouterr().out
            promised = re.findall(r"(?m)^print\(.*\) +# (.*)$", code)
            assert not promised or printed.splitlines() == promised
        else:
            commands = [shlex.split(line, comments=True) for line in code.splitlines()]
            printed = "".join(run_command(*words) for words in commands)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', page.read_text("utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in ["-".join(re.findall(r"\w+", each.lower())) for each in headings]


@pytest.mark.parametrize("package", ["instances", "greedy", "minlp", "benchmarks"])
def test_the_reference_has_every_public_name_with_its_true_arguments(package):
    module = importlib.import_module(package)
    page = (ROOT / "docs/python.md").read_text("utf-8")
    section = page.split(f"## {package}\n")[1].split("\n## ")[0]
    first_cells = " ".join(re.findall(r"(?m)^\| (`.*?) \|", section))
    listed = dict(re.findall(r"`(\w+)(\(.*?\))?`", first_cells))
    assert sorted(listed) == sorted(module.__all__)
    for name, arguments in listed.items():
        if inspect.isfunction(function := getattr(module, name)):
            bare = [
                each.replace(default=each.empty, annotation=each.empty)
                for each in inspect.signature(function).parameters.values()
            ]
            assert arguments == str(inspect.Signature(bare))
