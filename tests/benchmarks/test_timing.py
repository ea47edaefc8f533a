"""What is not a method's own work is not on its clock."""

import math
from pathlib import Path

import pytest

import benchmarks
import greedy
import instances
import minlp
from instances.problem import lowered_of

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


@pytest.mark.parametrize("work", ["import heavy", "__import__('importlib').import_module('heavy')"])
def test_importing_does_not_count_towards_the_time_limit(cambridge, work):
    Path("heavy.py").write_text("import time; time.sleep(1.5)")
    Path("late.py").write_text(f"def mine(link):\n    {work}\n    return [[26]]")
    result = benchmarks.solve(cambridge, "late.py:mine", time_limit=0.3)
    assert (result.status, result.timed_out) == ("feasible", False)


def test_a_method_can_ask_for_the_seconds_that_it_has_left(cambridge, pass_seconds):
    seen = []

    def asks(link, seconds_left):
        seen.append(seconds_left())
        pass_seconds(0.02)
        seen.append(seconds_left())

    for limit in (100, 0.01, None):
        benchmarks.solve(cambridge, asks, time_limit=limit)
    assert seen == pytest.approx([100, 99.98, 0.01, 0, math.inf, math.inf])


@pytest.mark.parametrize("yields", [False, True])
def test_an_answer_that_is_computed_only_when_read_is_timed(cambridge, pass_seconds, yields):
    class Lazy:
        """As an array of JAX's, which is returned before its values are there."""

        shape = (7,)
        is_ready = False

        def __array__(self, dtype=None, copy=None):
            pass_seconds(0 if self.is_ready else 2)
            self.is_ready = True
            return cambridge.index == 26

    def generator(link):
        yield Lazy()

    result = benchmarks.solve(cambridge, generator if yields else lambda link: Lazy())
    assert (result.status, result.solve_seconds) == ("feasible", 2)


@pytest.mark.parametrize(("demand_mbps", "status"), [(50, "optimal"), (1e5, "infeasible")])
def test_the_time_of_exact_has_the_check_of_feasibility_whoever_made_it(demand_mbps, status):
    link = instances.generate("rack", 0, demand_mbps=demand_mbps)
    greedy.solve(link)
    lowered_of(link).feasibility = lowered_of(link).feasibility._replace(seconds=(100.0, 50.0))
    result = minlp.solve(link)
    assert (result.status, result.solve_seconds > 100, result.cpu_seconds > 50) == (
        status,
        True,
        True,
    )
