"""Whole processes: start-up, memory and campaigns."""

import itertools
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil
import pytest

import benchmarks
import greedy
import instances
import minlp
from tests.benchmarks.studies import stored_rows, write_suite
from tests.support import COMMAND, large, million_channels

pytestmark = pytest.mark.usefixtures("here")
COMMANDS = {
    "command": [*COMMAND, "solve", "cambridge"],
    "import numba": [sys.executable, "-c", "import numba"],
}


@pytest.mark.parametrize("name", COMMANDS)
def test_start_up(name, timed, figures):
    figures[name] = timed(subprocess.check_output, [COMMANDS[name]], repeats=15)


def peak_mib(*words, command=COMMAND):
    """The most that the command and its children hold together, sampled every 5 ms."""
    process = psutil.Popen([*command, *words], stdout=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(
                peak, sum(each.memory_info().rss for each in [process, *process.children(True)])
            )
        time.sleep(0.005)
    assert process.returncode == 0
    return peak / 2**20


def test_with_nothing_compiled(timed, here, monkeypatch, figures):
    def run(command):
        monkeypatch.setenv("NUMBA_CACHE_DIR", tempfile.mkdtemp(dir=here))
        assert b"compiling" in subprocess.run(command, capture_output=True, check=True).stderr

    figures["first solve"] = timed(run, [COMMANDS["command"]], repeats=1)


def test_memory_of_a_million_channels(benchmark, figures):
    instances.save(million_channels(1), "link.json")
    figures["memory", "m1000000"] = benchmark.pedantic(peak_mib, ["solve", "link.json"])


MILLION_DRAWS = """
import sys, numpy, instances, minlp
gain_db = numpy.random.default_rng(1).uniform(-116.5, -101.5, (1_000_000, 30))
draws = minlp.solve_draws(instances.load("link.json"), gain_db, jobs=2)
assert (draws.status == "optimal").all()
"""


def test_memory_of_a_million_draws(benchmark, figures):
    instances.save(large("m30"), "link.json")
    python = {"command": [sys.executable]}
    figures["memory", "draws"] = benchmark.pedantic(peak_mib, ["-c", MILLION_DRAWS], python)


def test_run(timed, figures):
    """From reading the suite to the last commit, the worker's start included."""
    count = 10_000
    folders = (f"out{turn}" for turn in itertools.count())
    suite = write_suite(["greedy", "exact"], table=f'family = "tv-band"\nseeds = {count}')

    def loop():
        for seed in range(count):
            link = instances.generate("tv-band", seed)
            assert greedy.solve(link).schedule and minlp.solve(link).schedule

    def run():
        benchmarks.run(suite, next(folders), jobs=1)

    figures["loop"], figures["run"] = timed(lambda turn: turn(), [loop, run], repeats=2) / count
    assert stored_rows("out0") == 2 * count
