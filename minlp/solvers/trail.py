"""The integer points that a solver has evaluated, in a file that outlasts its process."""

import json
import math
from pathlib import Path

from minlp.solvers.protocol import FrontEnds

_FILE = "trail"
_SAME_VALUE = 1e-6  # Ipopt moves its last iterate back within the bounds, and the log rounds


def note(objective_mw: float, front_ends: FrontEnds) -> None:
    """Add a point to the trail in the working directory."""
    with Path(_FILE).open("a", encoding="ascii") as file:
        file.write(json.dumps([objective_mw, front_ends]) + "\n")


def read(folder: Path) -> dict[float, FrontEnds]:
    """The front ends of the points noted in a folder, by objective value."""
    path = folder / _FILE
    if not path.exists():
        return {}
    whole_lines = path.read_text("ascii").split("\n")[:-1]  # a kill can cut the last one short
    return dict(map(json.loads, whole_lines))


def front_ends_at(points: dict[float, FrontEnds], objective_mw: float) -> FrontEnds:
    """The front ends of the point with this value; none if there is no such point."""
    nearest = min(points, key=lambda value: abs(value - objective_mw), default=math.inf)
    if math.isclose(nearest, objective_mw, rel_tol=_SAME_VALUE):
        return points[nearest]
    return []
