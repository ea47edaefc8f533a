"""Whole processes: start-up, memory, campaigns and reading."""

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
from tests.support import COMMAND, ROOT, large, million_channels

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


COLD_COMMANDS = {
    "first solve": COMMANDS["command"],
    "compiling everything": [sys.executable, "-m", "tests.compiling", "all"],
}


@pytest.mark.parametrize("name", COLD_COMMANDS)
def test_with_nothing_compiled(name, timed, here, monkeypatch, figures):
    """It takes turns with the yardstick, so that the machine's drift is the same for both."""

    def run(command):
        monkeypatch.setenv("NUMBA_CACHE_DIR", tempfile.mkdtemp(dir=here))
        done = subprocess.run(command, capture_output=True, check=True, cwd=ROOT)
        assert command is yardstick or b"compiling" in done.stderr

    yardstick = COMMANDS["import numba"]
    importing, compiling = timed(run, [yardstick, COLD_COMMANDS[name]])
    figures[name] = compiling, importing


def test_memory_of_a_large_solve(benchmark, figures):
    instances.save(large("m100000"), "link.json")
    figures["memory", "m100000"] = benchmark.pedantic(peak_mib, ["solve", "link.json"])


def test_memory_of_a_million_channels(benchmark, figures):
    instances.save(million_channels(1), "link.json")
    figures["memory", "m1000000"] = benchmark.pedantic(peak_mib, ["solve", "link.json"])


MILLION_DRAWS = """
import sys, numpy, instances, minlp
gain_db = numpy.random.default_rng(1).uniform(-116.5, -101.5, (1_000_000, 30))
draws = minlp.solve_draws(instances.load("link.json"), gain_db, jobs=2)
assert (draws.status == "optimal").all()
with open("bytes", "w") as file:
    print(sum(array.nbytes for array in [gain_db, *vars(draws).values()]), file=file)
"""


def test_memory_of_a_million_draws(benchmark, here, figures):
    instances.save(large("m30"), "link.json")
    peak = benchmark.pedantic(peak_mib, ["-c", MILLION_DRAWS], {"command": [sys.executable]})
    figures["memory", "draws"] = peak, int((here / "bytes").read_text()) / 2**20


def suite_of(count):
    return write_suite(["greedy", "exact"], table=f'family = "tv-band"\nseeds = {count}')


def test_run(timed, figures):
    """From reading the suite to the last commit, the worker's start included."""
    folders = (f"out{turn}" for turn in itertools.count())

    def loop(count):
        for seed in range(count):
            link = instances.generate("tv-band", seed)
            assert greedy.solve(link).schedule and minlp.solve(link).schedule

    def run(count):
        benchmarks.run(suite_of(count), next(folders), jobs=1)

    cases = [(loop, 10_000), (run, 10_000), (run, 100_000)]
    times = timed(lambda case: case[0](case[1]), cases, repeats=3)
    for (function, count), seconds in zip(cases, times, strict=True):
        figures[function.__name__, count] = seconds / count
    assert [stored_rows("out0"), stored_rows("out1")] == [20_000, 200_000]


def test_memory_of_a_large_run(benchmark, figures):
    words = ["run", suite_of(100_000), "--jobs", "1"]
    figures["memory", "run"] = benchmark.pedantic(peak_mib, words)


@pytest.mark.parametrize("count", [10**5, 10**6])
def test_reading(count, here, timed, figures):
    (here / "a.csv").write_text("index,gain_db\n" + "".join(f"{k},-109.5\n" for k in range(count)))

    def read(path):
        assert instances.load(path, demand_mbps=1, front_ends=1).index.size == count

    figures["read", count] = timed(read, ["a.csv"], repeats=2) / count
