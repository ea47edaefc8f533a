"""A real `dask scheduler` and real `dask worker` processes, on loopback."""

import json
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

import benchmarks
from tests.benchmarks.studies import stored_rows, write_suite
from tests.support import COMMAND, needs_posix, wait_for

pytest.importorskip("distributed", reason="the dask extra is not installed")
pytestmark = needs_posix


@pytest.fixture
def cluster(here, monkeypatch, no_process_left):
    """The scheduler's address and two workers, each in a folder of its own."""
    monkeypatch.setenv("HANGING", "hanging")
    with ExitStack() as stack:

        def start(name, *words):
            (here / name).mkdir()
            command = [
                sys.executable,
                "-m",
                "dask",
                *words,
                "--host",
                "127.0.0.1",
                "--no-dashboard",
            ]
            command += ["--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(command, cwd=here / name, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("scheduler", "scheduler", "--port", "0", "--scheduler-file", "file.json")
        note = here / "scheduler" / "file.json"
        address = json.loads(wait_for(lambda: note.exists() and note.read_text()))["address"]
        yield (
            address,
            [start(name, "worker", address, "--nthreads", "1", "--no-nanny") for name in "ab"],
        )


def started(address):
    command = [*COMMAND, "run", "study/suite.toml", "--out", "out", "--scheduler", address]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster):
    address, workers = cluster
    Path("study").mkdir()
    methods = '["exact", "greedy", {name = "mine.py:everything", options = {pause = 0.05}}]'
    table = 'family = "tv-band"\nseeds = 60\n[[instances]]\nbuiltin = "cambridge"\n'
    table += 'methods = ["mine.py:crashes", "mine.py:hangs", "mine.py:best"]'
    benchmarks.run(
        write_suite(methods, "time_limit = 1", table, "study/suite.toml"), "local", jobs=2
    )
    with started(address) as run:
        wait_for(stored_rows)
        shutil.rmtree("study")  # from here on the code can only come with the tasks
        wait_for(lambda: psutil.Process(workers[0].pid).children())
        workers[0].kill()
        assert stored_rows() < 183
        said = run.communicate(timeout=200)[1]
    assert run.returncode == 0, said
    same = ["instance", "method", "status", "system_power_mw", "lower_bound_mw", "message"]
    assert benchmarks.results("out")[same].equals(benchmarks.results("local")[same])
    assert stored_rows() == 183


def test_killing_the_client_ends_its_solves_on_the_cluster(cluster):
    address, workers = cluster
    Path("study").mkdir()
    write_suite(["mine.py:hangs"], path="study/suite.toml")

    def busy():
        return [child for worker in workers for child in psutil.Process(worker.pid).children(True)]

    with started(address) as run:
        wait_for(lambda: list(Path().glob("[ab]/hanging")))
        run.kill()
    assert wait_for(lambda: not busy(), seconds=30)
