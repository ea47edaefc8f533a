"""A real `dask scheduler` and real `dask worker` processes, on loopback."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

import benchmarks
from tests.benchmarks.studies import stored_rows, write_suite
from tests.support import COMMAND, needs_posix, slow, wait_for

pytest.importorskip("distributed", reason="the dask extra is not installed")
pytestmark = [slow, needs_posix]


@pytest.fixture
def start_cluster(here, monkeypatch, no_process_left):
    """Starts a scheduler and workers, each in a folder of its own: the address and the workers."""
    monkeypatch.setenv("HANGING", "hanging")
    with ExitStack() as stack:

        def start(name, words):
            (here / name).mkdir()
            words += " --host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
            command = [sys.executable, "-m", "dask", *words.split()]
            process = subprocess.Popen(
                command, cwd=here / name, stderr=subprocess.DEVNULL, start_new_session=True
            )
            stack.callback(process.wait)
            stack.callback(kill_group, process)
            return process

        def start_all(names, flags):
            start("scheduler", "scheduler --port 0 --scheduler-file file.json")
            note = here / "scheduler" / "file.json"
            address = json.loads(wait_for(lambda: note.exists() and note.read_text()))["address"]
            return address, [start(name, f"worker {address} {flags}") for name in names]

        yield start_all


def kill_group(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)


def started(command):
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def test_a_cluster_that_loses_a_worker_gives_the_local_results(start_cluster):
    address, workers = start_cluster("ab", "--nthreads 1 --no-nanny")
    Path("study").mkdir()
    methods = '["exact", "greedy", {name = "mine.py:everything", options = {pause = 0}}]'
    table = 'family = "tv-band"\nseeds = 60\n'
    benchmarks.run(write_suite(methods, "time_limit = 1", table), "local", jobs=1)
    table += '[[instances]]\nbuiltin = "cambridge"\n'
    table += 'methods = ["mine.py:crashes", "mine.py:hangs", "mine.py:best"]'
    slowly = methods.replace("pause = 0", "pause = 0.05")  # so that a worker is lost midway
    write_suite(slowly, "time_limit = 1", table, "study/suite.toml")
    program = f"import benchmarks; benchmarks.run('study/suite.toml', 'out', scheduler={address!r})"
    with started([sys.executable, "-c", program]) as run:
        wait_for(stored_rows)
        shutil.rmtree("study")  # from here on the code can only come with the tasks
        wait_for(lambda: psutil.Process(workers[0].pid).children())
        workers[0].kill()
        assert stored_rows() < 183
        said = run.communicate(timeout=200)[1]
    assert run.returncode == 0, said
    same = ["instance", "method", "status", "system_power_mw", "lower_bound_mw", "message"]
    rows = benchmarks.results("out")[same]
    assert rows[:180].equals(benchmarks.results("local")[same])
    assert list(rows["status"][180:]) == ["error", "no_solution", "feasible"]
    assert list(rows["message"][180:182]) == ["crashed: signal SIGSEGV", "killed at the time limit"]
    assert stored_rows() == 183


def test_a_killed_clients_solves_end_and_the_next_gets_its_local_runs(start_cluster):
    address, (worker,) = start_cluster("a", "--nthreads 1 --no-nanny")
    Path("study").mkdir()
    write_suite(["mine.py:hangs"], path="study/suite.toml")
    command = [*COMMAND, "run", "study/suite.toml", "--out", "killed", "--scheduler", address]
    with started(command) as run:
        wait_for(Path("a/hanging").exists)
        run.kill()
    assert wait_for(lambda: not psutil.Process(worker.pid).children(recursive=True), seconds=30)

    count = 2

    def closure(link, rng):
        yield [rng.choice(link.index, count, replace=False)]

    suite = {"methods": [closure], "repeats": 3, "instances": [{"family": "tv-band", "seeds": 2}]}
    benchmarks.run(suite, "local", jobs=1)
    benchmarks.run(suite, "out", scheduler=address)
    same = ["instance", "repeat", "run_seed", "system_power_mw", "gap", "proved"]
    remote = benchmarks.results("out", each_run=True)[same]
    assert remote.equals(benchmarks.results("local", each_run=True)[same])
    assert remote["system_power_mw"].nunique() == 6


ON_A_NANNY = """
import os, time, psutil

def kills_its_worker(link):
    psutil.Process().parent().kill()
    time.sleep(60)

def untrimmed(link):
    assert "MALLOC_TRIM_THRESHOLD_" in psutil.Process().parent().environ()
    assert "MALLOC_TRIM_THRESHOLD_" not in os.environ
    return [[26]]

def eats(link):
    meal = b"x" * 2**30
    time.sleep(60)
"""


def test_under_a_nanny_only_the_guilty_task_is_an_error(start_cluster, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    address, _ = start_cluster("a", "--nthreads 2 --memory-limit 2000MiB")
    Path("ideas.py").write_text(ON_A_NANNY)
    methods = ["ideas.py:eats", "ideas.py:kills_its_worker", "ideas.py:untrimmed", "exact"]
    benchmarks.run(write_suite(methods, table='builtin = "cambridge"'), "out", scheduler=address)
    rows = benchmarks.results("out")
    assert list(rows["status"]) == ["error", "error", "feasible", "optimal"]
    assert list(rows["message"][:2]) == [
        "killed at the memory limit of 800 MiB",
        "its Dask worker was lost 1 time while it ran",
    ]


def test_the_workers_of_a_node_share_its_memory():
    from benchmarks.running.dask_engine import _memory_per_job_mb

    worker = SimpleNamespace(
        address="tcp://127.0.0.1:1",
        state=SimpleNamespace(nthreads=1),
        memory_manager=SimpleNamespace(memory_limit=None),
    )
    threads = {"tcp://127.0.0.1:2": 999, "tcp://127.0.0.2:1": 50}
    expected = 0.8 * psutil.virtual_memory().total / 2**20 / 1000
    assert _memory_per_job_mb(worker, threads) == pytest.approx(expected)
