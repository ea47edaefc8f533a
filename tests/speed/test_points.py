"""The two other questions, in turns with `exact` on the same links."""

import numpy as np
import pytest

import minlp
from tests.speed.targets import QUESTION_SHAPES, QUESTIONS
from tests.support import large


@pytest.mark.parametrize("shape", QUESTION_SHAPES)
def test_questions(shape, timed, figures):
    """The budget is the optimum's cost, and the least rate is the link's demand."""
    links = [large(shape, seed) for seed in range(1, 26)]
    budgets_mw = {link.name: minlp.solve(link).system_power_mw for link in links}
    questions = [
        minlp.solve,
        lambda link: minlp.most_rate(link, budgets_mw[link.name]),
        minlp.most_efficient,
        lambda link: minlp.most_efficient(link, link.demand_mbps),
    ]

    def prove(case):
        ask, link = case
        assert ask(link).status == "optimal"

    times = timed(prove, [(ask, link) for ask in questions for link in links], repeats=3)
    exact, *others = np.median(times.reshape(len(questions), -1), axis=1)
    for question, seconds in zip(QUESTIONS, others, strict=True):
        figures[question, shape] = (seconds, exact)
