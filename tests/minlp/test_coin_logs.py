"""What is read from the logs of Bonmin and Couenne. The lines are as Bonmin 1.8.9 prints them."""

import pytest

from instances import Claim, Status
from minlp.solvers import coin
from minlp.solvers.protocol import Ending, Job, Report, Solver
from minlp.solvers.salvage import with_logged_solution
from tests.support import close_to

FOUND = "OA0003I New best feasible of 1321.8214 found after 0.07 sec and\n"
INTERRUPTED = (
    "OA0009I OA  interrupted after 0.12 seconds found solution of value 1321.8214 "
    "(lower bound 1315.5851 ).\n"
)
CONVERGED = "OA0008I OA  converged in 1.6 seconds found solution of value {} (lower bound {} ).\n"
PROGRESS = "Cbc0010I After 9 nodes, 3 on tree, 1e+50 best solution, best possible {} (1 seconds)\n"
PARTIAL = "Cbc0005I Partial search - best objective 1e+50 (best possible {}), took 0 iterations\n"
COMPLETED = "Cbc0001I Search completed - best objective 1321.8214, took 0 iterations\n"
GAP_LEFT = "Cbc0011I Exiting as integer gap of 21.8214 less than 0 or 5%\n"
PERIODIC = "OA0012I After 100.14456.1f seconds, 3 iterations upper bound 14000g, lower bound {}0g\n"
NOTHING = Claim(Status.NO_SOLUTION, "LIMIT_EXCEEDED")


@pytest.mark.parametrize(
    ("log", "bound_mw"),
    [
        (FOUND + INTERRUPTED + PARTIAL.format(1277.219), 1315.5851),
        (FOUND + INTERRUPTED + PARTIAL.format(1320), 1320),
        (PROGRESS.format(12.5) + COMPLETED, None),
        (GAP_LEFT + COMPLETED, 1300),
        (PERIODIC.format(1315), 1315),
        (PERIODIC.format(1315.5851), 1315.5851),
        ("OA0006I Updating lower bound to 1313.5 elapsed time 0.1 sec\n", 1313.5),
        (CONVERGED.format(1321.8214, "1e+50"), None),
        (CONVERGED.format(1300, 1310), 1300),
        (PROGRESS.format(12.5) + "O" + PARTIAL.format(5000), 12.5),
        (PROGRESS.format(12.5) + "Cbc0010I After 10 nodes, best possible 1", 12.5),
        (PARTIAL.format(12.5) + "WARNING : Optimization failed on an NLP during\n", None),
    ],
)
def test_only_a_bound_on_the_whole_problem_is_read(log, bound_mw):
    assert coin.bound_in(log) == close_to(bound_mw, 1e-12)


def job_with(options):
    return Job(None, "tight", None, Solver("bonmin", "bonmin"), options, 1.0)


def test_bonmins_search_gives_no_bound_after_an_interrupt():
    earlier = PROGRESS.format(1000)
    later = earlier + PARTIAL.format(2000)
    assert coin.bound_after_interrupt(job_with({}), earlier, later) == 1000
    assert coin.bound_after_interrupt(job_with({}), earlier, later + INTERRUPTED) == 1315.5851


def test_the_search_inside_a_heuristic_gives_no_bound():
    options = {"heuristic_RINS": "yes"}
    inner = PARTIAL.format(2000)
    assert coin.bound_after_interrupt(job_with(options), inner, inner) is None
    ending = coin.with_bound(Ending(NOTHING, None), inner + PARTIAL.format(1000), options)
    assert ending.claim.bound_mw == 1000


def test_the_point_of_a_logged_solution_is_taken_and_no_other():
    points = {1321.82141: [[21, 22]], 1290.0: [[21]]}
    report = with_logged_solution(Report(claim=NOTHING), "bonmin", FOUND + INTERRUPTED, points)
    assert report.front_ends == [[21, 22]]
    assert report.claim == Claim(Status.FEASIBLE, "LIMIT_EXCEEDED", 1321.8214)


def test_a_value_below_its_own_bound_is_no_solution():
    log = FOUND + CONVERGED.format(1321.8214, 1330)
    report = with_logged_solution(Report(claim=NOTHING), "bonmin", log, {})
    assert report.claim == NOTHING


def test_a_crash_stays_an_error_and_tells_what_had_been_found():
    report = with_logged_solution(Report(failure="gave up"), "bonmin", FOUND, {})
    assert report.claim is None
    assert report.failure == "gave up; it had logged a solution of 1321.8214 mW"
