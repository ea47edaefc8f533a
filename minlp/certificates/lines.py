"""A certificate's lines: the schedule, the claim, and the steps of `exact` that prove it."""

import math
from collections.abc import Iterator

import numpy as np

from instances import Instance, Schedule
from instances.compiling import clock
from instances.judging import is_feasible_within
from instances.numerics import FEASIBLE, NO_FRONT_END, Problem, best_powers, draw_at, level_spending
from instances.problem import lowered_of, settle_feasibility
from minlp.intervals import branching, journal
from minlp.intervals.proving import ProvingSearch

HEADER = "spanbench-certificate 1"
MODES_HEADER = "spanbench-certificate 2"

_SEARCH_MARGIN = 2e-9  # below the solver's bound, so that the search need not find it again
_CLAIM_MARGIN = 4e-9  # and further below, so that the checker's other rounding cannot matter
_ENDLESS_LEVEL_MW = 1e280  # at which any rate that is missing costs more than any schedule
_ENDLESS_WEIGHT = 1e20  # likewise for power above the total, in units of the claim
_SPLITS = {
    branching.BY_FRONT_ENDS: "front-ends",
    branching.BY_KEY: "key",
    branching.BY_CHANNELS: "channels",
}


def optimality_lines(
    instance: Instance, schedule: Schedule, bound_mw: float, seconds: float
) -> list[str] | None:
    """The certificate of a schedule and a bound; None if its proof was not found in time."""
    steps = _searched_steps(instance, bound_mw * (1 - _SEARCH_MARGIN), seconds)
    if steps is None:
        return None
    return [HEADER, *_schedule_lines(schedule), _claim_line(bound_mw), *steps]


def mode_lines(schedule: Schedule | None, bound_mw: float | None) -> list[str]:
    """The certificate of a link with modes. It has no steps: the checker walks them itself."""
    if schedule is None or bound_mw is None:
        return [MODES_HEADER, "infeasible"]
    return [MODES_HEADER, *_schedule_lines(schedule), _claim_line(bound_mw)]


def _claim_line(bound_mw: float) -> str:
    return f"lower-bound {bound_mw * (1 - _CLAIM_MARGIN):.12g}"


def infeasibility_lines(instance: Instance, seconds: float) -> list[str] | None:
    """The certificate that no schedule costs as little as the dearest could, so there is none."""
    draw = draw_at(lowered_of(instance).problem, 0)
    dearest_mw = 2 * _dearest_mw(draw) + 2
    steps: list[str] | None
    if not is_feasible_within(instance, span=True, total=False):
        steps = [_bound_line("close", _ENDLESS_LEVEL_MW)]
    elif not is_feasible_within(instance, span=False, total=True):
        weight = _endless_weight(draw, dearest_mw)
        steps = [_bound_line("close", _level_spending_the_total_mw(draw), weight)]
    else:  # neither limit rules the demand out alone
        steps = _searched_steps(instance, dearest_mw, seconds)
    return None if steps is None else [HEADER, "infeasible", *steps]


def _level_spending_the_total_mw(draw: Problem) -> float:
    # The checker does not hold one channel to the total, so here none may be full at the total.
    limits_mw = np.minimum(draw.limits_mw, 2 * draw.most_emitted_mw)
    lowest_mw = float(draw.floors_mw.min())
    return lowest_mw + level_spending(draw.floors_mw - lowest_mw, limits_mw, draw.most_emitted_mw)


def _dearest_mw(draw: Problem) -> float:
    band_mhz = float(np.ptp(draw.center_mhz)) + draw.width_mhz
    circuit_mw = draw.front_ends * (draw.analog_mw + draw.span_mw_per_mhz * band_mhz)
    return circuit_mw + draw.k_pa * min(draw.most_emitted_mw, float(draw.limits_mw.sum()))


def _endless_weight(draw: Problem, target_mw: float) -> float:
    return 1 + _ENDLESS_WEIGHT * target_mw / (draw.k_pa * draw.most_emitted_mw)


def _schedule_lines(schedule: Schedule) -> Iterator[str]:
    for front_end in schedule.front_ends:
        radio, level, duty = front_end.radio, front_end.level, front_end.duty
        yield "front-end" if level is None else f"front-end {radio} {level} {_text(duty)}"
        for channel, power_mw in zip(front_end.channels, front_end.power_mw, strict=True):
            yield f"emit {channel} {power_mw:.14g}"


def _searched_steps(instance: Instance, target_mw: float, seconds: float) -> list[str] | None:
    problem = lowered_of(instance).problem
    limit = clock.TimeLimit(seconds)
    verdicts, witness, _ = settle_feasibility(lowered_of(instance), limit)
    covers = np.where(verdicts[0] == FEASIBLE, witness.owners, NO_FRONT_END)
    steps = ProvingSearch(problem, target_mw, covers, limit).find_steps()
    return None if steps is None else list(_step_lines(draw_at(problem, 0), steps, target_mw))


def _step_lines(draw: Problem, steps: list[journal.Step], target_mw: float) -> Iterator[str]:
    """The journal's entries, in mW."""
    floor_mw = float(draw.floors_mw.min())
    unit_mw = draw.k_pa * floor_mw
    edges = []
    for kind, numbers in steps:
        if kind in (journal.FIX, journal.CLOSE):
            level, weight, bonus = numbers
            rule = "fix" if kind == journal.FIX else "close"
            yield _bound_line(rule, _level_mw(floor_mw, level), weight, bonus * unit_mw)
        elif kind == journal.REFINE:
            level, weight, *key = numbers
            yield " ".join(["refine", *map(_text, [_level_mw(floor_mw, level), weight, 0, *key])])
        elif kind == journal.EDGE:
            edges.append(int(numbers[0]))
        elif kind == journal.CLOSE_PATH:
            yield _line_closing(draw, edges, target_mw)
            edges = []
        else:
            rank, cut, first_side_first = map(int, numbers)
            quantity = _SPLITS.get(rank, f"edge {rank}")
            yield f"split {quantity} {'<=' if first_side_first else '>'} {cut}"


def _level_mw(floor_mw: float, level: float) -> float:
    return min(floor_mw * math.exp(level), _ENDLESS_LEVEL_MW)


def _line_closing(draw: Problem, edges: list[int], target_mw: float) -> str:
    """The multipliers at which one path's bound is its cost, or endless if it is infeasible."""
    intervals = (np.array(edges).reshape(-1, 2) + 1) // 2
    positions = np.concatenate([np.arange(first, stop) for first, stop in intervals])
    power_mw = best_powers(draw, positions)
    if power_mw.sum() == math.inf:
        return _bound_line("close", _ENDLESS_LEVEL_MW)
    level_mw = (draw.floors_mw[positions] + power_mw)[power_mw > 0].max()
    if power_mw.sum() > draw.most_emitted_mw:
        return _bound_line("close", level_mw, _endless_weight(draw, target_mw))
    return _bound_line("close", level_mw)


def _bound_line(rule: str, level_mw: float, weight: float = 1.0, bonus_mw: float = 0.0) -> str:
    if weight == 1 and bonus_mw == 0:  # with no weight to magnify it, the rounding is in the margin
        return f"{rule} {level_mw:.13g}"
    numbers = [level_mw, weight] if bonus_mw == 0 else [level_mw, weight, bonus_mw]
    return " ".join([rule, *map(_text, numbers)])


def _text(number: float) -> str:
    return repr(float(number)).removesuffix(".0")
