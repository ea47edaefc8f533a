"""What a solver had found when it was stopped, where it has not told us itself.

The trail is a file that outlasts its process. It has SHOT's incumbents, or the integer points that
Bonmin evaluated. The log of Bonmin or Couenne has the values of its solutions.

The point of a killed executable or a killed `B-BB` is lost, and its claim keeps the logged value.
A Bonmin executable at its limit returns its point, because `coin_options` puts the limit on the
decomposition. When its master problem runs out of time, `B-OA` can announce that problem's
fractional relaxation as a solution, which is not counted.
"""

import json
import math
from dataclasses import replace
from pathlib import Path

from instances import Status
from minlp.solvers import coin
from minlp.solvers.protocol import COIN_SOLVERS, FrontEnds, Report, maker_of

_BETTER = 1 - 1e-6  # by more than the log's rounding
_SAME_VALUE = 1e-6  # Ipopt moves its last iterate back within the bounds, and the log rounds
_TRAIL_FILE = "trail"


def note_point(objective_mw: float, front_ends: FrontEnds) -> None:
    """Add a point to the trail in the working directory."""
    with Path(_TRAIL_FILE).open("a", encoding="ascii") as file:
        file.write(json.dumps([objective_mw, front_ends]) + "\n")


def read_trail(folder: Path) -> dict[float, FrontEnds]:
    """Return the front ends of the points noted in a folder, by objective value."""
    path = folder / _TRAIL_FILE
    if not path.exists():
        return {}
    whole_lines = path.read_text("ascii").split("\n")[:-1]  # a kill can cut the last one short
    return dict(map(json.loads, whole_lines))


def _find_front_ends(points: dict[float, FrontEnds], objective_mw: float) -> FrontEnds:
    """Return the front ends of the point with this value; none if there is no such point."""
    nearest = min(points, key=lambda value: abs(value - objective_mw), default=math.inf)
    if math.isclose(nearest, objective_mw, rel_tol=_SAME_VALUE):
        return points[nearest]
    return []


def with_logged_solution(
    report: Report, solver: str, log: str, points: dict[float, FrontEnds]
) -> Report:
    """Return the report with the best solution logged, and its point if that is in `points`."""
    # Not every point that Bonmin evaluated is a solution. SHOT's are its incumbents.
    values = coin.solutions_in(log) if maker_of(solver) in COIN_SOLVERS else sorted(points)
    claim = report.claim
    if claim is not None and claim.objective_mw is not None:
        values = [value for value in values if value < claim.objective_mw * _BETTER]
    if not values:
        return report
    if claim is None:
        failure = f"{report.failure}; it had logged a solution of {values[0]:.8g} mW"
        return replace(report, failure=failure)
    if claim.status not in (Status.FEASIBLE, Status.NO_SOLUTION):
        return report
    for value in values:
        if front_ends := _find_front_ends(points, value):
            claim = replace(claim, status=Status.FEASIBLE, objective_mw=value)
            remark = f"{solver} did not return its best point, which was recovered"
            return replace(report, claim=claim, front_ends=front_ends, remark=remark)
    if report.front_ends:
        return report
    claim = replace(claim, status=Status.FEASIBLE, objective_mw=values[0])
    remark = f"{solver} logged a solution of {values[0]:.8g} mW, but did not return its point"
    return replace(report, claim=claim, remark=remark)
