"""How answers become results, and how results refute one another."""

from dataclasses import replace

import pytest

from instances import Claim, FrontEnd, Result, Schedule, Status, cost, water_fill
from instances.judging.answers import Answer, judge
from instances.judging.refutation import cross_examined


@pytest.mark.parametrize(
    ("share", "status"),
    [(None, "feasible"), (1 - 2e-9, "feasible"), (1 - 5e-10, "optimal"), (1.001, "feasible")],
)
def test_only_a_bound_that_meets_the_cost_makes_an_optimum(cambridge, share, status):
    schedule = water_fill(cambridge, [[26, 28]])
    bound = share and share * cost(cambridge, schedule).system_power_mw
    assert judge("m", cambridge, Answer(schedule, bound), 0, 0).status == status


def test_an_invalid_schedule_is_an_error_and_has_no_cost(cambridge):
    result = judge("m", cambridge, Answer(Schedule([FrontEnd([26], [1])]), 1.0), 0, 0)
    assert (result.status, result.schedule, result.system_power_mw) == ("error", None, None)


HONEST = Result(method="a", status=Status.FEASIBLE, transmit_power_mw=400, circuit_power_mw=600)


@pytest.mark.parametrize(
    ("status", "claim", "after"),
    [
        (Status.OPTIMAL, Claim(Status.OPTIMAL, "", 1000.02), "feasible"),
        (Status.FEASIBLE, Claim(Status.FEASIBLE, "", 1100, 1000.02), "feasible"),
        (Status.NO_SOLUTION, Claim(Status.INFEASIBLE, ""), "no_solution"),
        (Status.INFEASIBLE, None, "no_solution"),
        (Status.OPTIMAL, Claim(Status.OPTIMAL, "", 1000.009, 1000.009), None),
        (Status.FEASIBLE, Claim(Status.FEASIBLE, "", 1100, 900), None),
    ],
)
def test_a_checked_schedule_refutes_claims_beyond_the_tolerance(status, claim, after):
    rival = replace(HONEST, status=status, claim=claim, transmit_power_mw=400.009)
    honest, judged = cross_examined([HONEST, rival])
    assert honest == HONEST
    assert (judged.refuted, judged.status, judged.claim) == (bool(after), after or status, claim)


def test_a_notebook_shows_a_result_with_its_text_escaped():
    page = replace(HONEST, method="<a>")._repr_html_()
    assert "<td>&lt;a&gt;</td><td>feasible</td><td>1,000.0</td>" in "".join(page.split())
