"""The two other questions, in turns with `exact` on the same links."""

import numpy as np
import pytest

import instances
import minlp
from tests.speed.targets import QUESTION_SHAPES, QUESTIONS
from tests.support import large


@pytest.mark.parametrize("shape", QUESTION_SHAPES)
def test_questions(shape, timed, figures):
    """The budget is the optimum's cost."""
    links = [large(shape, seed) for seed in range(1, 26)]
    budgets_mw = {link.name: minlp.solve(link).system_power_mw for link in links}
    questions = [
        minlp.solve,
        lambda link: minlp.most_rate(link, budgets_mw[link.name]),
        minlp.most_efficient,
    ]

    def prove(case):
        ask, link = case
        assert ask(link).status == "optimal"

    times = timed(prove, [(ask, link) for ask in questions for link in links], repeats=3)
    exact, *others = np.median(times.reshape(len(questions), -1), axis=1)
    for question, seconds in zip(QUESTIONS, others, strict=True):
        figures[question, shape] = (seconds, exact)


def test_a_flat_band_whose_limits_cap_the_rate(timed, figures):
    limits = {"max_span_mhz": 12, "max_total_power_mw": 9.2, "max_power_mw": 1.9}
    link = instances.Instance(gain_db=[-100] * 48, demand_mbps=1, front_ends=8, **limits)

    def most_rate():
        return minlp.most_rate(link.replace(), 1e6)

    def capacity_and_solve():
        return minlp.solve(link.replace(demand_mbps=link.replace().capacity_mbps * (1 - 1e-9)))

    def prove(ask):
        assert ask().status == "optimal"

    figures["flat band"] = tuple(timed(prove, [most_rate, capacity_and_solve]))
