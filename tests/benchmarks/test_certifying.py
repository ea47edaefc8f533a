"""`certify` and `verify` as commands, and the checker as a script on its own."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import benchmarks
import instances
import minlp
from tests.benchmarks.studies import query
from tests.support import slow, spanbench

pytestmark = pytest.mark.usefixtures("here")


def bare_checker(*words):
    command = [sys.executable, "-I", "-S", "verify.py", *words]
    return subprocess.run(command, capture_output=True, text=True)


@slow
def test_the_command_and_the_bare_script_agree(cambridge):
    instances.save(cambridge, "link.json")
    instances.save(cambridge.replace(demand_mbps=70), "other.json")
    assert "Proved optimal" in spanbench("certify", "link.json", "--out", "link.cert").stdout
    Path("verify.py").write_text(spanbench("verify", "--script").stdout)
    printed = json.loads(spanbench("verify", "link.json", "link.cert", "--json").stdout)
    optimum = pytest.approx(minlp.solve(cambridge).system_power_mw, rel=5e-9)
    assert printed == {"lower_bound_mw": optimum, "upper_bound_mw": optimum, "infeasible": False}
    assert json.loads(bare_checker("link.json", "link.cert").stdout) == printed

    assert "not proved" in spanbench("verify", "other.json", "link.cert", code=1).stderr
    for words, code in [("other.json link.cert", 1), ("link.json link.json", 2), ("no.json a", 2)]:
        done = bare_checker(*words.split())
        assert (done.returncode, done.stdout, done.stderr.count("\n")) == (code, "", 1)


def test_a_run_becomes_one_archive_that_checks_itself():
    for place, name in enumerate(["../a b", "A-B", "東京"]):
        instances.save(instances.generate("cambridge", place, name=name), f"{place}.json")
    sources = [{"files": "*.json"}, {"builtin": "los-angeles-ca"}]
    benchmarks.run({"methods": "greedy", "instances": sources}, "out", jobs=1)
    done = spanbench("certify", "out")
    assert "4 certificates: 3 optimal, 1 infeasible" in done.stdout
    assert "4 of 4 instances" in done.stderr
    with zipfile.ZipFile("out/certificates.zip") as archive:
        archive.extractall()
    assert "python -I -S verify.py instances" in Path("README.txt").read_text()
    done = bare_checker("instances")
    mean, closing = done.stderr.splitlines()
    proved = {line["instance"]: line for line in map(json.loads, done.stdout.splitlines())}
    rows = benchmarks.results("out")
    assert (done.returncode, len(proved)) == (0, 4)
    assert proved["a-b.json"]["upper_bound_mw"] == pytest.approx(rows["best_known_mw"][0])
    assert proved["a-b.json"]["gaps"] == {"greedy": [pytest.approx(rows["gap"][0], abs=1e-8)]}
    assert mean == f"greedy: mean gap {rows['gap'].mean():.2%} over 3 instances"
    assert closing == "All checked: 4 certificates and 3 schedules hold."
    assert bare_checker("instances/a-b.json", "instances/a-b.cert").returncode == 0

    runs = json.loads(Path("instances/a-b.runs").read_text())
    runs[0]["front_ends"][0]["power_mw"][0] *= 1 - 1e-6
    for text, code, reason in [
        (json.dumps(runs), 1, "greedy: the schedule does"),
        ("[1]", 2, "mal"),
    ]:
        Path("instances/a-b.runs").write_text(text)
        done = bare_checker("instances")
        assert (done.returncode, reason in done.stderr) == (code, True)
        assert done.stderr.endswith("NOT CHECKED: 1 of 4 instances fail.\n")


def test_the_archive_of_an_unfinished_run_says_what_it_lacks():
    suite = {"methods": "greedy", "instances": [{"family": "cambridge", "seeds": 6}]}
    benchmarks.run(suite, "out", jobs=1)
    query("DELETE FROM results WHERE instance > 2")
    with pytest.warns(UserWarning, match="it has 2 of 6 runs"):
        benchmarks.certify("out", "supplement.zip")
    with zipfile.ZipFile("supplement.zip") as archive:
        archive.extractall()
    assert "2 of 6 runs" in Path("README.txt").read_text()
    mean, closing = bare_checker("instances").stderr.splitlines()
    assert mean.endswith("over 2 instances; 4 of 6 runs were never run")
    assert closing.startswith("INCOMPLETE: 6 certificates and 2 schedules hold.")
