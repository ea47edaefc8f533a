"""The seeds of random methods."""

import random

import numpy as np
import pytest

import benchmarks
from tests.benchmarks.user_functions import DRAWS, dice, solves_run
from tests.support import slow

pytestmark = pytest.mark.usefixtures("here", "no_process_left")


def test_a_seed_repeats_a_run_and_leaves_the_callers_generators_alone(cambridge):
    def schedules(seed):
        return {benchmarks.solve(cambridge, dice, seed=seed).schedule for _ in range(20)}

    before = random.getstate(), np.random.get_state()[1].tolist()
    assert len(schedules(1)) == 1
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before
    assert len(schedules(None)) > 1


@slow
def test_each_run_has_its_own_seed_with_any_jobs_and_after_a_resume():
    def mine(instance, rng, pick):
        return [{*dice(instance, rng)[0], pick(instance.index.tolist())}]

    options = {"pick": random.choice}
    suite = {"methods": [{"name": mine, "options": options}], "repeats": 4, "instances": DRAWS}
    solves_run(suite, "whole", jobs=4 / 2)
    solves_run(suite | {"repeats": 2, "instances": [{"family": "cambridge", "seeds": [1]}]})
    assert solves_run(suite, resume=True) == 6
    same = ["instance", "repeat", "run_seed", "system_power_mw"]
    runs = benchmarks.results("out", each_run=True)[same]
    assert runs.equals(benchmarks.results("whole", each_run=True)[same])
    assert runs["run_seed"].nunique() == 8
    for row in runs.itertuples():
        link = benchmarks.stored("out", row.instance)[0]
        again = benchmarks.solve(link, mine, options=options, seed=row.run_seed)
        assert again.system_power_mw == row.system_power_mw


def test_the_worst_case_of_a_random_function_can_be_repeated():
    worst = benchmarks.worst_case(
        {"methods": "greedy", "instances": DRAWS}, dice, solves=50, seed=np.int64(3)
    )
    assert worst.gap > 0
    assert benchmarks.solve(worst.instance, dice, seed=3).schedule == worst.result.schedule
