"""With levels, the search of a region: carry along every (rate, cost) that no other beats.

The region's bound prunes whatever cannot end below a threshold. The work grows fast with the
distance between the two, so the threshold starts just above the bound, and rises in rounds until it
meets the incumbent. Each round that finds nothing below its threshold has proved that as a bound.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from instances.allocation.device import Device
from instances.allocation.incumbent import Allocation, Incumbent
from instances.allocation.joining import (
    LABEL,
    Table,
    Task,
    extend,
    list_arcs,
    undominated,
    window_of,
)
from instances.allocation.options import MOST_OPTIONS, only_option, powers_of
from instances.allocation.pricing import Prices
from instances.allocation.program import Region, bounds_through, relax

_MOST_LABELS = 3_000_000
_PRICE_FACTORS = (1, 1.5, 1e4)  # the higher prices rule out what cannot reach the demand
_FIRST_SLACK = 0.3  # of the price of a channel's highest rate, shared among the channels
_GROWTH = 5


class _StoppedError(Exception):
    """The time, the effort or the room is spent."""


def search_labels(
    device: Device,
    region: Region,
    prices: Prices,
    incumbent: Incumbent,
    is_late: Callable[[], bool],
    effort: float = np.inf,
) -> float:
    """Offer the incumbent a region's best schedule, within so many steps. Returns a lower bound."""
    bound_mw = -np.inf
    top_rate_mw = (prices.rate + device.surplus_mw_per_rate) * device.channels.rates[-1]
    slack_mw = _FIRST_SLACK * top_rate_mw / device.center_mhz.size
    with suppress(_StoppedError):
        search = _Search(device, region, prices, incumbent, is_late, effort)
        bound_mw = search.bound_mw
        while bound_mw < incumbent.cutoff_mw:
            threshold_mw = min(search.bound_mw + slack_mw, incumbent.cutoff_mw)
            search.look_below(threshold_mw)
            bound_mw = threshold_mw
            slack_mw *= _GROWTH
    return bound_mw


class _Search:
    def __init__(
        self,
        device: Device,
        region: Region,
        prices: Prices,
        incumbent: Incumbent,
        is_late: Callable[[], bool],
        effort: float,
    ) -> None:
        self._device = device
        self._incumbent = incumbent
        self._is_late = is_late
        self._steps_left = effort
        scaled = [prices.scaled(factor) for factor in _PRICE_FACTORS]
        relaxations = []
        through_mw = []
        for each in scaled:
            relaxations.append(relax(device, region, each))
            self._spend(0)
            through_mw.append(bounds_through(region, relaxations[-1]))
            self._spend(0)
        self.bound_mw = max(each.bound_mw for each in relaxations)
        self._task = Task(
            channels=device.channels,
            region=region,
            k_pa=device.k_pa,
            own_limits_mw=device.own_limits_mw,
            demand=device.demand,
            most_emitted_mw=device.most_emitted_mw,
            surplus_mw_per_rate=device.surplus_mw_per_rate,
            rate_prices=np.array([each.rate + device.surplus_mw_per_rate for each in scaled]),
            power_prices=np.array([each.power for each in scaled]),
            reduced_mw=np.array([each.blocks.reduced_mw for each in relaxations]),
            completions_mw=np.array([each.offset_mw + each.completions_mw for each in relaxations]),
            through_mw=np.array(through_mw),
        )
        self._through_mw = self._task.through_mw.max(axis=0)

    def look_below(self, threshold_mw: float) -> None:
        """Offer the incumbent the best schedule below a threshold, and any that is met above it."""
        arcs = self._arcs_below(threshold_mw)
        (starts,) = np.append(arcs["option"] == 0, True).nonzero()
        minds_power = self._device.most_emitted_mw < np.inf
        stages = [np.zeros(1, LABEL)]
        while stages[-1].size > 0:
            labels = stages[-1][:0]
            start = 0
            while start < stages[-1].size:
                extended, best, start, steps = extend(
                    self._task, stages[-1], start, arcs, starts, threshold_mw
                )
                if best.size > 0:
                    self._offer(best, stages, arcs, threshold_mw)
                if extended.size > 0:
                    labels = undominated(_joined([labels, extended]), minds_power=minds_power)
                self._spend(steps + labels.size, has_room=labels.size <= _MOST_LABELS)
            stages.append(labels)

    def _arcs_below(self, threshold_mw: float) -> Table:
        (places,) = (self._through_mw < threshold_mw).nonzero()
        options = only_option()
        cursor = np.zeros(2, np.int64)
        parts: list[Table] = []
        count = 0
        while not parts or cursor[0] < places.size:
            arcs, options, steps = list_arcs(self._task, places, threshold_mw, options, cursor)
            parts.append(arcs)
            count += arcs.size
            self._spend(steps, has_room=count <= _MOST_LABELS and options.size <= MOST_OPTIONS)
        return _joined(parts)

    def _offer(self, best: Table, stages: list[Table], arcs: Table, threshold_mw: float) -> None:
        """Give the incumbent a whole label's schedule, if it is better."""
        rate, cost_mw, *_, parent, arc = best.item()
        if cost_mw - self._device.surplus_mw_per_rate * rate >= self._incumbent.cutoff_mw:
            return
        power_mw = np.zeros(self._device.center_mhz.size)
        places = []
        for labels in reversed(stages):
            *_, place, option = arcs.item(arc)
            window = window_of(self._task, place, threshold_mw)
            own_mw = powers_of(self._device.channels, window, option, self._spend)
            power_mw[window.first : window.stop] = own_mw
            places.append(place)
            *_, parent, arc = labels.item(parent)
        cover = self._task.region.cover(np.array(places[::-1]))
        self._incumbent.offer(
            Allocation(cover=cover, power_mw=power_mw, rate=rate, cost_mw=cost_mw)
        )

    def _spend(self, steps: int, *, has_room: bool = True) -> None:
        self._steps_left -= steps
        if (steps and self._steps_left < 0) or not has_room or self._is_late():
            raise _StoppedError


def _joined(tables: list[Table]) -> Table:
    """NumPy takes long to compare the fields of even one table, which is the usual case."""
    filled = [table for table in tables if table.size]
    return filled[0] if len(filled) == 1 else np.concatenate(tables)
