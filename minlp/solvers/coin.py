"""The log of Bonmin and Couenne, which alone holds their bound, and at times their best value.

Lines that start with `OCbc` are never read. They come from an inner MILP, whose objective may be a
distance, or whose variables may be partly fixed.

The bound is read from the main search, and from the master problem of the outer approximation. It
is not read from a search that pruned failed subproblems, or from Bonmin's after an interrupt.
"""

import re
from dataclasses import replace

from instances import Claim, Status
from instances.judging import TOLERANCE
from minlp.solvers.coin_options import Options, has_inner_searches
from minlp.solvers.protocol import Ending, Job, finite

ROUNDING = {"bonmin": 5e-8, "couenne": 5e-6}
"""The most by which a logged bound is rounded up, relatively: they print eight digits and six."""

_NUMBER = r"([-+]?(?:\d+\.?\d*(?:e[-+]?\d+)?|inf))"


def _compile_line(pattern: str) -> re.Pattern[str]:
    return re.compile("^" + pattern.replace("#", _NUMBER), re.MULTILINE)


_SEARCH_BOUND = _compile_line(r"(?:Cbc00(?:05|10)I .*best possible|Lower bound:)\s+#\s*(?:[()]|\n)")
_SEARCH_END = _compile_line(r"(?:Cbc0001I|Cbc0005I|Lower bound:).*")
_GAP_LEFT = _compile_line(r"Cbc0011I Exiting as integer gap of #.*\nCbc0001I .*best objective #")
_OA_END = _compile_line(r"OA000[89]I OA .* value # \(lower bound # ?\)")
_OA_UPDATE = _compile_line(r"OA0006I Updating lower bound to # ")
# Bonmin's formatter leaves the "0g" of "%10g" behind each number of this line.
_OA_PROGRESS = _compile_line(r"OA0012I .*lower bound +#0g")
_SOLUTION = _compile_line(
    r"(?:OA0003I New best feasible of|Cbc00(?:04|12|16)I Integer solution of"
    r"|Couenne: new cutoff value) # "
)
_FAILED_NODES_PRUNED = "WARNING : Optimization failed on an NLP"


def with_bound(ending: Ending, log: str, options: Options) -> Ending:
    """Return the ending of a solver that stopped by itself, with the bound that it had reached."""
    bound_mw = _closing_bound(log) if has_inner_searches(options) else bound_in(log)
    if bound_mw is None:
        bound_mw = _bound_at_a_wide_gap(ending.claim, log, options)
    return ending._replace(claim=replace(ending.claim, bound_mw=bound_mw))


def _bound_at_a_wide_gap(claim: Claim, log: str, options: Options) -> float | None:
    """Return the bound that a wide gap implies, at which the outer approximation says success."""
    gap = max(
        float(options.get("allowable_fraction_gap", 0)),
        float(options.get("oa_decomposition.allowable_fraction_gap", 0)),
    )
    values = solutions_in(log)
    if claim.status is not Status.OPTIMAL or gap <= TOLERANCE or not values:
        return None
    return values[0] * (1 - gap)


def bound_in(log: str) -> float | None:
    """Return the bound with which a solver ended. A completed search has only its objective."""
    endings = _SEARCH_END.findall(log)
    if not endings or "Search completed" not in endings[-1]:
        return bound_so_far(log)
    gap_left = _GAP_LEFT.search(log)
    if gap_left is None or endings[-1] not in log[gap_left.start() :].splitlines()[:2]:
        return None
    return float(gap_left[2]) - float(gap_left[1])


def _closing_bound(log: str) -> float | None:
    """Return the bound in the closing lines alone, which no inner search can have written."""
    endings = list(_SEARCH_END.finditer(log))
    if not endings:
        return None
    line_before = log.rfind("\n", 0, max(endings[-1].start() - 1, 0)) + 1
    return bound_in(log[line_before:])


def bound_so_far(log: str) -> float | None:
    """Return the best bound that a search, or the outer approximation at its root, has logged."""
    return max(_search_bounds(log) + _master_bounds(log), default=None)


def bound_after_interrupt(job: Job, earlier_log: str, log: str) -> float | None:
    """Return the bound of a solver that we interrupted when it had written `earlier_log`."""
    if has_inner_searches(job.options):
        return None
    if job.solver.maker == "couenne":
        return bound_so_far(log)
    # From then on Bonmin takes every subproblem for infeasible, and its search prunes wrongly.
    return max(_search_bounds(earlier_log) + _master_bounds(log), default=None)


def _search_bounds(log: str) -> list[float]:
    if _FAILED_NODES_PRUNED in log:
        return []
    return _finite_numbers(_SEARCH_BOUND.findall(log)[-1:])


def _master_bounds(log: str) -> list[float]:
    """Return the bounds of the outer approximation's master, which relaxes the whole problem."""
    bounds = _finite_numbers(_OA_UPDATE.findall(log) + _OA_PROGRESS.findall(log))
    # The master leaves out all that is no better than the best value.
    return bounds + [min(value, bound) for value, bound in _master_endings(log)]


def _master_endings(log: str) -> list[tuple[float, float]]:
    """Return each best value with a finite bound. A cut-off solve may log an infinite one."""
    pairs = [(float(value), float(bound)) for value, bound in _OA_END.findall(log)]
    return [(value, bound) for value, bound in pairs if finite(bound) is not None]


def solutions_in(log: str) -> list[float]:
    """Return the objective values of the solutions that a log announces, the best first."""
    # A master that is out of time can return its relaxation, with a value below its own bound.
    false = {value for value, bound in _master_endings(log) if value < bound * (1 - TOLERANCE)}
    return sorted(set(_finite_numbers(_SOLUTION.findall(log))) - false)


def _finite_numbers(words: list[str]) -> list[float]:
    return [number for number in map(float, words) if finite(number) is not None]
