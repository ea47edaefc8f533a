"""The search over modes, against HiGHS on the model with a column for each undominated mode."""

import time
import timeit

import numpy as np
import pytest

import minlp
from tests.modes import WIFI_CASES
from tests.support import from_dict

highspy = pytest.importorskip("highspy")

DRAWS = 2_000


def highs_seconds(case):
    """Its solve alone, on one thread."""
    minlp.build_model(from_dict(case["instance"]), "tight", big_a_mw="least").write("model.lp")
    highs = highspy.Highs()
    for option in {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-6}.items():
        highs.setOptionValue(*option)
    highs.readModel("model.lp")
    started = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - started
    assert highs.getObjectiveValue() == pytest.approx(case["optimum"], rel=1e-5)
    return seconds


def time_all(case):
    link = from_dict(case["instance"])
    copies = [link.replace() for _ in range(20)]
    gains = link.gain_db + np.random.default_rng(0).normal(size=(DRAWS, link.index.size))
    return {
        "HiGHS": min(highs_seconds(case) for _ in range(3)),
        "first": min(timeit.repeat(lambda: minlp.solve(copies.pop()), number=1, repeat=20)),
        "again": min(timeit.repeat(lambda: minlp.solve(link), number=1, repeat=20)),
        "draw": min(timeit.repeat(lambda: minlp.solve_draws(link, gains), number=1)) / DRAWS,
    }


def test_wifi(benchmark, figures, here):
    feasible = [case for case in WIFI_CASES if case["optimum"] is not None]
    times = benchmark.pedantic(lambda: [time_all(case) for case in feasible])
    figures["wifi"] = {key: np.array([each[key] for each in times]) for key in times[0]}
