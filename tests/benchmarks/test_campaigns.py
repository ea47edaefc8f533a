"""Real worker processes, real signals and a real store."""

import os
import signal
import subprocess
from functools import partial
from pathlib import Path

import pytest

import benchmarks
import instances
import minlp
from instances import InputError
from tests.benchmarks.studies import METHODS, query, stored_rows, write_suite
from tests.benchmarks.user_functions import solves_run
from tests.support import COMMAND, needs_posix, slow, spanbench, wait_for

pytestmark = pytest.mark.usefixtures("here", "no_process_left")


def test_only_what_is_missing_or_changed_is_solved():
    draws = 'family = "cambridge"\nseeds = {}'.format
    paused = '{{name = "mine.py:everything", options = {{pause = {}}}}}'.format
    assert solves_run(write_suite(f'["exact", {paused(0)}]')) == 4
    assert solves_run(write_suite(f'[{paused(0)}, "exact"]', table=draws([1, 0])), resume=True) == 0
    assert solves_run(write_suite(f'["exact", {paused(0.001)}]', table=draws(3))) == 1 + 3
    Path("mine.py").write_text(METHODS + "# edited")
    assert solves_run(resume=True) == 3
    assert solves_run(write_suite(["exact"], "time_limit = 9\nrepeats = 2")) == 4
    assert len(benchmarks.results("out")) == 2
    assert solves_run(write_suite(["exact"], table=draws(2) + "\nk_pa = 5")) == 2


def test_a_stored_row_comes_back_whole_with_its_provenance():
    solves_run(write_suite(["exact", "scip-tight"], table='builtin = "denver-co"'))
    link, (exact, scip) = benchmarks.stored("out", "denver-co")
    assert link == instances.load("denver-co")
    assert exact.schedule == minlp.solve(link).schedule
    assert (scip.claim.status, scip.options["limits/gap"]) == ("optimal", 1e-6)
    assert (
        "SCIP Status" in spanbench("show", "out", "denver-co", "-m", "scip-tight", "--log").stderr
    )
    row = benchmarks.results("out").iloc[1]
    assert (
        "SCIP" in row["versions"]
        and row["hardware"]
        and row["jobs"] == 1
        and row["cpu_seconds"] > 0
    )


@needs_posix
@slow
def test_a_method_that_misbehaves_costs_one_row():
    expected = {
        "twice": ("error", "invalid schedule: channel 26 is scheduled twice"),
        "raises": ("error", "ZeroDivisionError: division by zero (mine.py, line"),
        "exits": ("error", "SystemExit"),
        "rewrites_the_demand": ("error", "of the 75 Mbps needed"),
        "hangs": ("no_solution", "killed at the time limit"),
        "forks": ("feasible", ""),
        "shares_memory": ("feasible", ""),
        "spawns": ("feasible", ""),
        "best": ("feasible", ""),  # prints, which must not pass for the last words of the next
        "crashes": ("error", "SIGSEGV"),
        "child_eats_memory": ("error", "memory limit of 800 MiB"),
        "gives_up": ("no_solution", "returned no schedule"),
    }
    methods = [f"mine.py:{name}" for name in expected]
    solves_run(
        write_suite(methods, "time_limit = 4\nmemory_limit_mb = 800", 'builtin = "cambridge"')
    )
    rows = benchmarks.results("out")
    assert list(rows["status"]) == [status for status, _ in expected.values()]
    assert all(
        part in said for (_, part), said in zip(expected.values(), rows["message"], strict=True)
    )
    assert not rows["message"].str.contains("chatter").any()


def test_a_late_answer_is_marked(cambridge):
    write_suite([])
    late = benchmarks.solve(
        cambridge, "mine.py:everything", time_limit=0.01, options={"pause": 0.05}
    )
    assert (late.status, late.timed_out) == ("feasible", True)


def test_methods_in_different_folders_each_get_their_own_helper():
    for folder, channel in (("a", 26), ("b", 50)):
        Path(folder).mkdir()
        Path(folder, "helper.py").write_text(f"PICK = [[{channel}]]")
        Path(folder, "m.py").write_text("def f(link):\n    return __import__('helper').PICK")
    assert solves_run(write_suite(["a/m.py:f", "exact", "b/m.py:f"])) == 6
    for seed in (0, 1):
        a, _, b = benchmarks.stored("out", f"cambridge-s{seed}")[1]
        assert [each.schedule.front_ends[0].channels for each in (a, b)] == [(26,), (50,)]


def test_errors_are_retried_only_on_request_in_a_folder_of_any_name():
    out = "a?b#c%20d"
    assert solves_run(write_suite(["mine.py:raises", "greedy"]), out) == 4
    assert solves_run(out=out, resume=True) == 0
    assert solves_run(out=out, resume=True, retry_errors=True) == 2
    assert stored_rows(out) == len(benchmarks.results(out)) == 4


@slow
def test_a_file_called_greedy_works_and_a_change_to_its_helper_counts():
    Path("greedy.py").write_text(
        "import greedy, helper\ndef mine(link):\n    return greedy.solve(link, helper.METHOD)"
    )
    Path("pack").mkdir()
    Path("pack/ideas.py").write_text("from .shared import FIRST\ndef mine(link):\n    return FIRST")
    Path("pack/shared.py").write_text("FIRST = [[26, 28]]")
    write_suite(["greedy.py:mine", "pack.ideas:mine"], table='builtin = "cambridge"')
    for method, power_mw in (("mc-mr", 1655.2), ("greedy", 1479.9)):
        Path("helper.py").write_text(f"METHOD = {method!r}")
        solves_run(resume=True)
        assert list(benchmarks.results("out")["system_power_mw"].round(1)) == [power_mw, 1479.9]


def test_a_suite_goes_on_without_a_missing_solver_and_says_so(monkeypatch, caplog):
    monkeypatch.setenv("SPANBENCH_COUENNE", "nowhere")
    assert solves_run(write_suite(["couenne", "exact"])) == 2
    assert "going on without couenne" in caplog.text
    page = benchmarks.report("out").read_text()
    assert "ran without couenne" in page
    assert "not finished" not in page


def started_run(*words):
    command = [*COMMAND, "run", "suite.toml", "--out", "out", *words]
    heeding = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # as no background job does
    return subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=heeding
    )


@needs_posix
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
@slow
def test_an_interrupted_run_keeps_its_rows_and_leaves_no_process(how, monkeypatch):
    monkeypatch.setenv("HANGING", "hanging")
    table = 'family = "cambridge"\nseeds = 30\n[[instances]]\n'
    table += 'builtin = "cambridge"\nmethods = ["mine.py:hangs"]'
    write_suite(["exact"], table=table)
    with started_run("--jobs", "2") as process:
        wait_for(lambda: Path("hanging").exists() and stored_rows() == 30)
        with pytest.raises(InputError, match="in use by another run"):
            solves_run()
        os.killpg(process.pid, signal.Signals[how])
        said = process.communicate(timeout=30)[1]
    ending = (-signal.SIGKILL, False) if how == "SIGKILL" else (130, True)
    assert (process.returncode, "Interrupted" in said) == ending
    assert "1 of 31 results are missing" in benchmarks.report("out").read_text()
    assert solves_run(write_suite(["exact"], table='family = "cambridge"\nseeds = 31')) == 1


@needs_posix
def test_a_disk_that_takes_no_more_gets_a_clear_message_and_damages_nothing():
    import resource

    solves_run(write_suite(["exact"]))
    write_suite(["exact"], table='family = "cambridge"\nseeds = 5000')
    most = Path("out/store.sqlite").stat().st_size + 50_000
    full = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most, most))}
    assert (
        "the disk is full" in spanbench("run", "suite.toml", "--out", "out", code=2, **full).stderr
    )
    assert query("PRAGMA integrity_check") == [("ok",)]
    assert len(benchmarks.results("out")) == 2


@pytest.mark.parametrize(
    ("name", "sql", "message"),
    [
        ("thesis.tex", None, "holds other files"),
        ("store.sqlite", None, "not a spanbench store"),
        ("store.sqlite", "CREATE TABLE mine (a)", "not a spanbench store"),
    ],
)
def test_a_folder_that_holds_something_else_is_left_alone(name, sql, message):
    Path("out").mkdir()
    query(sql) if sql else Path("out", name).write_text("mine " * 100)
    before = Path("out", name).read_bytes()
    with pytest.raises(InputError, match=message):
        solves_run(write_suite(["exact"]))
    assert Path("out", name).read_bytes() == before
