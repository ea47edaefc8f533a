"""The capacity, the most rate for a budget, and the most rate per mW.

Each is a few searches. The most rate is bisected, with the budget for a ceiling. The efficiency
follows Dinkelbach's method: rate earns just less than it costs the best schedule so far, and a
search looks for one that earns more than it costs. The first search that finds none is the proof.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from instances.blocks import GAP, Allocation, Device, allocate
from instances.compiling import clock
from minlp.blocks.search import search_below

_ROUGH_GAP = 1e-3
_SAME = 1e-12  # relative, of a rate or a budget
_MOST_STEPS = 100  # on one cover


class Peak(NamedTuple):
    """The best schedule found, and a bound on its rate or its rate per mW."""

    best: Allocation | None
    upper_bound: float
    timed_out: bool = False


def find_device_capacity(device: Device, limit: clock.TimeLimit) -> Peak:
    """The most rate. The circuits are free of charge, so that a schedule costs what it emits."""
    free = [each._replace(k_pa=1.0, analog_mw=0.0, span_mw_per_mhz=0.0) for each in device.radios]
    emitting = device._replace(radios=tuple(free), most_emitted_mw=math.inf)
    return _climb(emitting, device.most_emitted_mw, partial(limit.has_passed, 0))


def find_most_rate(device: Device, budget_mw: float, limit: clock.TimeLimit) -> Peak:
    """The most rate within a budget, by the cheapest schedule that carries it."""
    is_late = partial(limit.has_passed, 0)
    peak = _climb(device, budget_mw, is_late)
    best = peak.best
    if best is None or peak.timed_out:
        return peak
    if not device.has_levels and best.cost_mw > budget_mw * (1 - GAP):
        return peak
    at_peak = device._replace(demand=best.rate * (1 - _SAME))
    cheaper = search_below(at_peak, best.cost_mw * (1 - GAP), is_late)
    return peak._replace(best=cheaper.best or best, timed_out=cheaper.timed_out)


def _climb(device: Device, budget_mw: float, is_late: Callable[[], bool]) -> Peak:
    """Ask in turns for just more than the best rate so far, and for halfway to the bound."""
    high = _most_conceivable_rate(device, budget_mw)
    target = _least_rate(device, high)
    # With levels, the cheapest schedule for a rate carries no more than any other.
    gap = math.inf if device.has_levels else _ROUGH_GAP
    best = None
    for step in itertools.count():
        asked = device._replace(demand=target)
        found = search_below(asked, budget_mw * (1 + _SAME / 2), is_late, gap)
        if found.best is not None:
            best = (
                found.best if device.has_levels else _stretched(device, found.best, budget_mw, high)
            )
        elif not found.timed_out:
            high = target if best else 0.0
        if found.timed_out or best is None:
            return Peak(best=best, upper_bound=high, timed_out=found.timed_out)
        nearest = best.rate * (1 + GAP)
        if high <= nearest:
            break
        target = nearest if step % 2 else math.sqrt(nearest * high)
    return Peak(best, high)


def _stretched(device: Device, best: Allocation, budget_mw: float, high: float) -> Allocation:
    """Without levels, the most that an allocation's cover carries within a budget, by bisection."""
    for _ in range(_MOST_STEPS):
        if high <= best.rate * (1 + _SAME):
            break
        middle = math.sqrt(best.rate * high)
        tried = allocate(device._replace(demand=middle), best.cover)
        if tried is not None and tried.cost_mw <= budget_mw:
            best = tried
        else:
            high = middle
    return best


def find_most_efficient(device: Device, limit: clock.TimeLimit) -> Peak:
    """The most rate per mW, at the device's demand or above."""
    is_late = partial(limit.has_passed, 0)
    least = device.demand or _least_rate(device, _most_conceivable_rate(device, math.inf))
    found = search_below(device._replace(demand=least), math.inf, is_late, gap=math.inf)
    best = found.best
    while found.best is not None and not found.timed_out:
        best = _at_its_best(device, found.best, is_late)
        found = search_below(_breaking_even(device, best), 0.0, is_late, _ROUGH_GAP)
    if found.timed_out or best is None:
        best = found.best or best
        return Peak(best=best, upper_bound=_most_efficiency(device), timed_out=found.timed_out)
    return Peak(best, best.rate / best.cost_mw * (1 + GAP))


def _at_its_best(device: Device, best: Allocation, is_late: Callable[[], bool]) -> Allocation:
    """An allocation's cover, with the powers at which it is most efficient."""
    for _ in range(_MOST_STEPS):
        tried = allocate(_breaking_even(device, best), best.cover, 0.0, is_late)
        if tried is None or tried.rate / tried.cost_mw <= best.rate / best.cost_mw * (1 + _SAME):
            break
        best = tried
    return best


def _breaking_even(device: Device, best: Allocation) -> Device:
    return device._replace(surplus_mw_per_rate=best.cost_mw / best.rate / (1 + GAP))


def _least_rate(device: Device, high: float) -> float:
    return device.channels.rates.item(0) if device.has_levels else _SAME * high


def _most_conceivable_rate(device: Device, budget_mw: float) -> float:
    """More than all the channels carry, each with all the power that it could get."""
    channels = device.channels
    if device.has_levels:
        return float(channels.floors_mw.size * channels.rates[-1] * (1 + 2 * GAP))
    most_mw = np.minimum(channels.limits_mw, budget_mw / device.k_pa.min())
    return float(np.log1p(most_mw / channels.floors_mw).sum() * (1 + 2 * GAP))


def _most_efficiency(device: Device) -> float:
    """That of the strongest channel at its best, without any circuits."""
    channels = device.channels
    rate_per_snr = (channels.rates / channels.snrs).max() if device.has_levels else 1.0
    return float(rate_per_snr / (device.k_pa.min() * channels.floors_mw.min()))
