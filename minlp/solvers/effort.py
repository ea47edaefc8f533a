"""A search's nodes and root bound, from the solver's log, which is the same by every route."""

import re
from dataclasses import replace
from typing import NamedTuple

from instances import Status
from minlp.solvers.protocol import Report, Solver, finite


class _Lines(NamedTuple):
    """Patterns whose last match counts. The nodes of several searches add up."""

    nodes: tuple[str, ...]
    root_bound: str


_NUMBER = r"(-?\d[\d.]*(?:e[-+]?\d+)?)"
_COIN = _Lines(
    nodes=(
        r"Cbc000[15]I .* and (\d+) nodes",
        r"OA0010I .* explored (\d+) branch-and-bound nodes",  # those of B-OA's master problems
    ),
    root_bound=rf"(?:Cbc0010I After 0 nodes, .* possible|Cbc0013I At root node, .* to) {_NUMBER}",
)
_OUTER_APPROXIMATION = re.compile(r"(?m)^OA00\d\dI")
_LINES = {
    "scip": _Lines(
        nodes=(r"Solving Nodes +: (?:\d+ \(total of )?(\d+)",),
        root_bound=r".?[ \d.]+[smhd]\| +1 \|.*?\| ?(-?\d\.\d+e[-+]\d+) ?\|",
    ),
    "bonmin": _COIN,
    "couenne": _COIN,
    "highs": _Lines(
        nodes=(r" +Nodes +(\d+)$",), root_bound=rf" [ A-Za-z] +0 +0 +0 +0\.00% +{_NUMBER} "
    ),
    "gurobi": _Lines(
        nodes=(r"Explored (\d+) nodes",),
        root_bound=rf"[H* ] +0 +\d+ .* {_NUMBER} +(?:[\d.]+%|-) +\S+ +\d+s$",
    ),
}


def with_effort(report: Report, solver: Solver, start_of_log: str, end_of_log: str) -> Report:
    """Return the report with what the log tells of the search."""
    lines = _LINES.get(solver.maker)
    claim = report.claim
    if claim is None or lines is None:
        return report
    counts = [_last(pattern, end_of_log) for pattern in lines.nodes]
    told = [int(count) for count in counts if count is not None]
    nodes = sum(told) if told else None
    root_mw = finite(_last(lines.root_bound, start_of_log))
    final_mw = claim.bound_mw
    if final_mw is None and claim.status is Status.OPTIMAL:
        final_mw = claim.objective_mw
    # B-OA's root bound is its relaxation, however few nodes its master problems then need.
    if nodes is not None and nodes <= 1 and not _OUTER_APPROXIMATION.search(start_of_log):
        root_mw = final_mw
    elif root_mw is not None and final_mw is not None:
        root_mw = min(root_mw, final_mw)  # the log rounds it
    return replace(report, claim=replace(claim, nodes=nodes, root_bound_mw=root_mw))


def _last(pattern: str, log: str) -> float | None:
    found = re.findall(f"(?m)^{pattern}", log)
    return float(found[-1]) if found else None
