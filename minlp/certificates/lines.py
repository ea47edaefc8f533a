"""A certificate's lines: the schedule, the claim, and the steps of `exact` that prove it."""

import math
from collections.abc import Iterator

import numpy as np

from instances import Instance, Schedule
from instances.judging import clock
from instances.judging.feasibility import cover_within
from instances.problem.capacity import level_at_capacity
from instances.problem.instance import spectrum_of
from instances.problem.link_limits import most_emitted_mw
from instances.schedules.schedule import positions_of, to_arrays
from instances.schedules.waterfilling import fill_positions
from minlp.exact import first_path
from minlp.exact.band import as_band, covered
from minlp.exact.branching import BY_CHANNELS, BY_FRONT_ENDS, BY_KEY
from minlp.exact.journal import CLOSE, CLOSE_PATH, EDGE, FIX, REFINE
from minlp.exact.proving import ProvingSearch, Step

HEADER = "spanbench-certificate 1"

_SEARCH_MARGIN = 2e-9  # below the solver's bound, so that the search need not find it again
_CLAIM_MARGIN = 4e-9  # and further below, so that the checker's other rounding cannot matter
_ENDLESS_LEVEL_MW = 1e280  # at which any rate that is missing costs more than any schedule
_ENDLESS_WEIGHT = 1e20  # likewise for power above the total, in units of the claim
_SPLITS = {BY_FRONT_ENDS: "front-ends", BY_KEY: "key", BY_CHANNELS: "channels"}


def optimality_lines(
    instance: Instance, schedule: Schedule, bound_mw: float, seconds: float
) -> list[str] | None:
    """The certificate of a schedule and a bound; None if its proof was not found in time."""
    steps = _searched_steps(instance, bound_mw * (1 - _SEARCH_MARGIN), seconds)
    if steps is None:
        return None
    claim = f"lower-bound {bound_mw * (1 - _CLAIM_MARGIN):.12g}"
    return [HEADER, *_schedule_lines(schedule), claim, *steps]


def infeasibility_lines(instance: Instance, seconds: float) -> list[str] | None:
    """The certificate that no schedule costs as little as the dearest could, so there is none."""
    dearest_mw = 2 * _dearest_mw(instance) + 2
    steps: list[str] | None
    total_mw = instance.max_total_power_mw
    if total_mw == math.inf or cover_within(instance, instance.max_span_mhz, math.inf) is None:
        steps = [_bound_line("close", _ENDLESS_LEVEL_MW)]
    elif cover_within(instance, math.inf, total_mw) is None:
        weight = _endless_weight(instance, dearest_mw)
        steps = [_bound_line("close", _level_spending_the_total_mw(instance), weight)]
    else:  # neither limit rules the demand out alone
        steps = _searched_steps(instance, dearest_mw, seconds)
    return None if steps is None else [HEADER, "infeasible", *steps]


def _level_spending_the_total_mw(instance: Instance) -> float:
    budget_mw = instance.max_total_power_mw
    # The checker does not hold one channel to the total, so here none may be full at the total.
    spectrum = spectrum_of(instance, math.inf, 2 * budget_mw)._replace(budget_mw=budget_mw)
    return min(level_at_capacity(spectrum), _ENDLESS_LEVEL_MW)


def _dearest_mw(instance: Instance) -> float:
    radio = instance.radio
    band_mhz = float(np.ptp(instance.center_mhz)) + instance.channel_width_mhz
    circuit_mw = instance.front_ends * (radio.analog_mw + radio.span_mw_per_mhz * band_mhz)
    emitted_mw = min(instance.max_total_power_mw, float(instance.max_power_mw.sum()))
    return circuit_mw + radio.k_pa * emitted_mw


def _endless_weight(instance: Instance, target_mw: float) -> float:
    return 1 + _ENDLESS_WEIGHT * target_mw / (instance.radio.k_pa * instance.max_total_power_mw)


def _schedule_lines(schedule: Schedule) -> Iterator[str]:
    for front_end in schedule.front_ends:
        yield "front-end"
        for channel, power_mw in zip(front_end.channels, front_end.power_mw, strict=True):
            yield f"emit {channel} {power_mw:.14g}"


def _searched_steps(instance: Instance, target_mw: float, seconds: float) -> list[str] | None:
    band = as_band(instance)
    search = ProvingSearch(band, first_path(instance), clock.now() + seconds)
    steps = search.steps_proving(target_mw / (instance.radio.k_pa * band.lowest_floor_mw))
    return None if steps is None else list(_step_lines(instance, steps, target_mw))


def _step_lines(instance: Instance, steps: list[Step], target_mw: float) -> Iterator[str]:
    """The journal's entries, in mW."""
    floor_mw = float(instance.noise_floor_mw.min())
    unit_mw = instance.radio.k_pa * floor_mw
    edges = []
    for kind, numbers in steps:
        if kind in (FIX, CLOSE):
            level, weight, bonus = numbers
            rule = "fix" if kind == FIX else "close"
            yield _bound_line(rule, _level_mw(floor_mw, level), weight, bonus * unit_mw)
        elif kind == REFINE:
            level, weight, *key = numbers
            yield " ".join(["refine", *map(_text, [_level_mw(floor_mw, level), weight, 0, *key])])
        elif kind == EDGE:
            edges.append(int(numbers[0]))
        elif kind == CLOSE_PATH:
            yield _line_closing(instance, edges, target_mw)
            edges = []
        else:
            rank, cut, first_side_first = map(int, numbers)
            quantity = _SPLITS.get(rank, f"edge {rank}")
            yield f"split {quantity} {'<=' if first_side_first else '>'} {cut}"


def _level_mw(floor_mw: float, level: float) -> float:
    return min(floor_mw * math.exp(level), _ENDLESS_LEVEL_MW)


def _line_closing(instance: Instance, edges: list[int], target_mw: float) -> str:
    """The multipliers at which one path's bound is its cost, or endless if it is infeasible."""
    schedule = fill_positions(instance, *covered(np.array(edges)), keep_dark=False)
    if schedule is None:
        return _bound_line("close", _ENDLESS_LEVEL_MW)
    channels, power_mw, _ = to_arrays(schedule)
    level_mw = (instance.noise_floor_mw[positions_of(channels, instance.index)] + power_mw).max()
    if power_mw.sum() > most_emitted_mw(instance.max_total_power_mw):
        return _bound_line("close", level_mw, _endless_weight(instance, target_mw))
    return _bound_line("close", level_mw)


def _bound_line(rule: str, level_mw: float, weight: float = 1.0, bonus_mw: float = 0.0) -> str:
    if weight == 1 and bonus_mw == 0:  # with no weight to magnify it, the rounding is in the margin
        return f"{rule} {level_mw:.13g}"
    numbers = [level_mw, weight] if bonus_mw == 0 else [level_mw, weight, bonus_mw]
    return " ".join([rule, *map(_text, numbers)])


def _text(number: float) -> str:
    return repr(float(number)).removesuffix(".0")
