"""What is not a method's own work is not on its clock."""

from pathlib import Path

import pytest

import benchmarks

pytestmark = pytest.mark.usefixtures("here", "no_process_left")

METHOD = """
import time, numba, greedy, minlp
from numba.extending import overload

def slow(): ...

@overload(slow)
def takes_long_to_compile():
    time.sleep(1.5)
    return lambda: None

def mine(link):
    started = time.perf_counter()
    {}
    open("spent", "w").write(str(time.perf_counter() - started))
    return [[26]]
"""


@pytest.mark.parametrize(
    "work",
    [
        "numba.njit(lambda gains: gains.argmax())(link.gain_db)",
        "numba.vectorize(lambda gain: gain + 1)(link.gain_db)",
        "greedy.solve(link), minlp.solve(link)",
    ],
)
def test_compiling_and_loading_kernels_are_not_timed(cambridge, work):
    Path("jit.py").write_text(METHOD.format(work))
    result = benchmarks.solve(cambridge, "jit.py:mine")
    assert result.status == "feasible"
    assert result.solve_seconds < float(Path("spent").read_text()) / 2


def test_compiling_does_not_count_towards_the_time_limit(cambridge):
    Path("jit.py").write_text(METHOD.format("numba.njit(lambda: slow())()"))
    result = benchmarks.solve(cambridge, "jit.py:mine", time_limit=0.3)
    assert (result.status, result.timed_out) == ("feasible", False)
