"""`make bench`: timings from one run, and the ratios between them against their targets.

Nothing here fails on a time. The tests only assert that what was timed gave the right answer.
"""

import numpy as np
import pytest

from benchmarks.running.provenance import environment
from tests.speed.targets import measures

FIGURES = {}


@pytest.fixture
def figures():
    """What has been measured so far, by name."""
    return FIGURES


@pytest.fixture
def timed(benchmark):
    """Time a function on each of some inputs, in turn and several times: the best for each."""

    def time_each(function, inputs, repeats=5):
        turns = iter(list(inputs) * repeats)
        function(inputs[0])
        benchmark.pedantic(
            function, setup=lambda: ((next(turns),), {}), rounds=len(inputs) * repeats
        )
        return np.reshape(benchmark.stats.stats.data, (repeats, len(inputs))).min(axis=0)

    return time_each


def pytest_terminal_summary(terminalreporter):
    write = terminalreporter.write_line
    write(f"\n{environment().machine}; {environment().versions}\n")
    write("| Measure | Target | Measured | From |\n| --- | --- | --- | --- |")
    for line in measures(FIGURES):
        write(f"| {' | '.join(line)} |")
