"""With levels, the search of a region: carry along every (rate, cost) that no other beats.

The region's bound prunes whatever cannot end below a threshold. The work grows fast with the
distance between the two, so the threshold starts just above the bound, and rises in rounds until it
meets the incumbent. Each round that finds nothing below its threshold has proved that as a bound.
"""

from collections.abc import Callable

import numpy as np

from instances.allocation.device import Device
from instances.allocation.incumbent import Allocation, Incumbent
from instances.allocation.joining import Arcs, Bounds, Labels, extensions, undominated
from instances.allocation.options import MAX_KNAPSACK_STEPS, Window, options_of, powers_of
from instances.allocation.pricing import Prices
from instances.allocation.program import Region, bounds_through, relax
from instances.compiling import Floats, Ints
from instances.diagnostics import InputError

MAX_LABELS = 3_000_000

_PRICE_FACTORS = (1, 1.5, 1e4)  # the higher prices rule out what cannot reach the demand
_FIRST_SLACK = 0.1  # of the price of a channel's highest rate, shared among the channels
_GROWTH = 3
_STEPS_PER_CALL = 2_000  # what Python adds for each block, and NumPy for each label
_STEPS_PER_LABEL = 20


class _StoppedError(Exception):
    """The time or the effort is spent."""


def search_labels(
    device: Device,
    region: Region,
    prices: Prices,
    incumbent: Incumbent,
    is_late: Callable[[], bool],
    effort: float = np.inf,
) -> float:
    """Offer the incumbent a region's best schedule, within so many steps. Returns a lower bound."""
    search = _Search(device, region, prices, incumbent, is_late, effort)
    bound_mw = search.bound_mw
    top_rate_mw = (prices.rate + device.surplus_mw_per_rate) * device.channels.rates[-1]
    slack_mw = _FIRST_SLACK * top_rate_mw / device.center_mhz.size
    try:
        while bound_mw < incumbent.cutoff_mw:
            threshold_mw = min(search.bound_mw + slack_mw, incumbent.cutoff_mw)
            search.look_below(threshold_mw)
            bound_mw = threshold_mw
            slack_mw *= _GROWTH
    except _StoppedError:
        pass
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
        self._region = region
        self._incumbent = incumbent
        self._is_late = is_late
        self._steps_left = effort
        self._k_pa = device.k_pa
        scaled = [prices.scaled(factor) for factor in _PRICE_FACTORS]
        relaxations = [relax(device, region, each) for each in scaled]
        self.bound_mw = max(each.bound_mw for each in relaxations)
        self._through_mw = np.array([bounds_through(region, each) for each in relaxations])
        self._bounds = Bounds(
            rate_prices=np.array([each.rate + device.surplus_mw_per_rate for each in scaled]),
            power_prices=np.array([each.power for each in scaled]),
            reduced_mw=np.array([each.blocks.reduced_mw for each in relaxations]),
            completions_mw=np.array([each.offset_mw + each.completions_mw for each in relaxations]),
        )

    def look_below(self, threshold_mw: float) -> None:
        """Offer the incumbent the best schedule below a threshold, and any that is met above it."""
        places = np.flatnonzero(self._through_mw.max(axis=0) < threshold_mw)
        self._spend(_STEPS_PER_CALL * places.size)
        region = self._region._replace(blocks=self._region.blocks.taken(places))
        bounds = self._bounds._replace(reduced_mw=self._bounds.reduced_mw.take(places, axis=1))
        slacks_mw = threshold_mw - self._through_mw[:, places]
        windows = _windows(self._device, region, bounds, slacks_mw)
        arcs = self._arcs(region, windows)
        stages = [_first_label()]
        while stages[-1].rate.size > 0:
            unfinished = stages[-1].taken(np.arange(0))
            start = 0
            while start < stages[-1].rate.size:
                pairs, start, steps = extensions(
                    stages[-1], start, region, arcs, bounds, threshold_mw
                )
                self._spend(steps + _STEPS_PER_LABEL * len(pairs))
                labels = self._extended(stages[-1], pairs, region, arcs)
                self._offer_best([*stages, labels], region, arcs, windows)
                unfinished = self._merged(unfinished, labels, region)
            stages.append(unfinished)

    def _arcs(self, region: Region, windows: list[Window]) -> Arcs:
        rates = [np.zeros(0)]
        powers_mw = [np.zeros(0)]
        total = 0
        for window in windows:
            rate, power_mw, steps = options_of(self._device.channels, window)
            self._check_room(steps, MAX_KNAPSACK_STEPS)
            self._spend(steps)
            rates.append(rate)
            powers_mw.append(power_mw)
            total += rate.size
            self._check_room(total, MAX_LABELS)
        counts = np.array([each.size for each in rates])
        places = np.arange(len(windows)).repeat(counts[1:])
        emitted_mw = np.concatenate(powers_mw)
        transmit_mw = self._k_pa[region.blocks.radio[places]] * emitted_mw
        return Arcs(
            starts=counts.cumsum(),
            rate=np.concatenate(rates),
            cost_mw=region.blocks.circuit_mw[places] + transmit_mw,
            emitted_mw=emitted_mw,
        )

    def _extended(self, labels: Labels, pairs: Ints, region: Region, arcs: Arcs) -> Labels:
        """The labels that some pairs make, as far as they keep the limit on total power."""
        parent, arc = pairs.T
        emitted_mw = labels.emitted_mw[parent] + arcs.emitted_mw[arc]
        places = arcs.starts.searchsorted(arc, side="right") - 1
        extended = Labels(
            state=region.after[region.blocks.radio[places], labels.state[parent]],
            stop=region.blocks.stop[places].astype(np.int64),
            rate=labels.rate[parent] + arcs.rate[arc],
            cost_mw=labels.cost_mw[parent] + arcs.cost_mw[arc],
            emitted_mw=emitted_mw,
            parent=parent,
            arc=arc,
        )
        return extended.taken(np.flatnonzero(emitted_mw <= self._device.most_emitted_mw))

    def _merged(self, unfinished: Labels, labels: Labels, region: Region) -> Labels:
        """Those of all these labels that can take another radio, and that no other beats."""
        can_go_on = region.after.max(axis=0) >= 0
        labels = labels.taken(np.flatnonzero(can_go_on[labels.state]))
        if unfinished.rate.size > 0:
            labels = Labels._make(map(np.concatenate, zip(unfinished, labels, strict=True)))
        merged = undominated(labels, minds_power=self._device.most_emitted_mw < np.inf)
        self._check_room(merged.rate.size, MAX_LABELS)
        return merged

    def _offer_best(
        self, stages: list[Labels], region: Region, arcs: Arcs, windows: list[Window]
    ) -> None:
        device = self._device
        last = stages[-1]
        whole = np.flatnonzero(region.accepted[last.state] & (last.rate >= device.demand))
        values_mw = last.cost_mw[whole] - device.surplus_mw_per_rate * last.rate[whole]
        if values_mw.min(initial=np.inf) >= self._incumbent.cutoff_mw:
            return
        best = whole[values_mw.argmin()]
        power_mw = np.zeros(device.center_mhz.size)
        places = []
        label = best
        for labels in reversed(stages[1:]):
            place = int(arcs.starts.searchsorted(labels.arc[label], side="right")) - 1
            option = labels.arc.item(label) - arcs.starts.item(place)
            window = windows[place]
            power_mw[window.first : window.stop] = powers_of(device.channels, window, option)
            places.append(place)
            label = labels.parent[label]
        self._incumbent.offer(
            Allocation(
                cover=region.cover(np.array(places[::-1])),
                power_mw=power_mw,
                rate=last.rate.item(best),
                cost_mw=last.cost_mw.item(best),
            )
        )

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0 or self._is_late():
            raise _StoppedError

    def _check_room(self, count: int, most: int) -> None:
        if count <= most:
            return
        if self._steps_left < np.inf:
            raise _StoppedError
        raise InputError(
            "too many choices of levels for these channels nearly tie; round the levels' "
            "bits_per_hz to multiples of one step, or take fewer channels"
        )


def _first_label() -> Labels:
    none = np.zeros(1, np.int64)
    zero = np.zeros(1)
    return Labels(
        state=none, stop=none, rate=zero, cost_mw=zero, emitted_mw=zero, parent=none, arc=none
    )


def _windows(device: Device, region: Region, bounds: Bounds, slacks_mw: Floats) -> list[Window]:
    """For each block, what an option needs if it is to lose no more than the block's slack."""
    blocks = region.blocks
    rate_prices = bounds.rate_prices[:, np.newaxis]
    power_prices = bounds.power_prices[:, np.newaxis] + device.k_pa[blocks.radio]
    own_mw = device.own_limits_mw[blocks.radio]
    levels_mw = np.minimum(rate_prices / power_prices, blocks.full_level_mw)
    # Where the radio's own limit holds the water level down, that limit has a price too.
    limit_prices = np.maximum(rate_prices / levels_mw - power_prices, 0)
    limit_worths_mw = limit_prices * np.where(blocks.full_level_mw < np.inf, own_mw, 0)
    least_mw = blocks.circuit_mw - bounds.reduced_mw - slacks_mw - limit_worths_mw
    least_worths_mw = (least_mw * levels_mw / rate_prices).T.copy()
    levels_mw = levels_mw.T.copy()
    return [
        Window(
            first=blocks.first.item(place),
            stop=blocks.stop.item(place),
            most_emitted_mw=own_mw.item(place),
            levels_mw=levels_mw[place],
            least_worths_mw=least_worths_mw[place],
        )
        for place in range(blocks.size)
    ]
