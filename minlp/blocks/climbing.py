"""What the climb to a peak asks of the search over blocks. A choice is an `Allocation`."""

import math
from functools import partial

import numpy as np

from instances.allocation import Allocation, Device, allocate
from instances.compiling import clock
from instances.numerics import GAP
from minlp.blocks.search import search_below
from minlp.peaks import NO_PEAK, Found, Peak, Prices

_ROUGH_GAP = 1e-3
_SAME = 1e-12  # relative, of a rate or a budget
_MOST_STEPS = 100  # on one cover


class BlockClimber:
    """A `Climber` for a device."""

    def __init__(self, device: Device, limit: clock.TimeLimit) -> None:
        channels = device.channels
        self._device = device
        self._is_late = partial(limit.has_passed, 0)
        self.limit = limit
        snr_per_rate = (channels.snrs / channels.rates).min() if device.has_levels else 1.0
        self.prices = Prices(
            least_circuit_mw=min(
                radio.analog_mw + radio.span_mw_per_mhz * device.width_mhz
                for radio in device.radios
            ),
            least_mw_per_rate=float(device.k_pa.min() * channels.floors_mw.min() * snr_per_rate),
            demand=device.demand,
            is_continuous=not device.has_levels,
        )

    def by_emitted_power(self) -> tuple["BlockClimber", Peak]:
        """The budget then takes the place of the limit on total power."""
        device = self._device
        free = [
            each._replace(k_pa=1.0, analog_mw=0.0, span_mw_per_mhz=0.0) for each in device.radios
        ]
        emitting = BlockClimber(
            device._replace(radios=tuple(free), k_pa=np.ones(len(free)), most_emitted_mw=math.inf),
            self.limit,
        )
        return emitting, emitting.first_for_budget(device.most_emitted_mw)

    def first_for_budget(self, budget_mw: float) -> Peak:
        """The first that the search meets."""
        found = self.cheapest(self._least_rate(budget_mw), budget_mw, math.inf, NO_PEAK)
        high = self._most_conceivable_rate(budget_mw)
        if found.choice is None:
            return NO_PEAK._replace(
                upper_bound=high if found.timed_out else 0.0, timed_out=found.timed_out
            )
        return self.most_rate_on(found.choice, budget_mw)._replace(upper_bound=high)

    def first_for_demand(self) -> Peak:
        """The first that the search meets."""
        rate = self._device.demand or self._least_rate(math.inf)
        found = self.cheapest(rate, math.inf, math.inf, NO_PEAK)
        if found.choice is None:
            return NO_PEAK._replace(timed_out=found.timed_out)
        return self.most_efficient_on(found.choice, 0.0)

    def cheapest(self, rate: float, ceiling_mw: float, gap: float, near: Peak) -> Found:
        """A schedule may cost the very ceiling."""
        return self._search(self._device.demanding(rate), ceiling_mw * (1 + _SAME / 2), gap)

    def most_profitable(self, mw_per_rate: float, gap: float, near: Peak) -> Found:
        """Any that is found is then improved, so a fine gap would not pay."""
        return self._search(self._device._replace(surplus_mw_per_rate=mw_per_rate), 0.0, _ROUGH_GAP)

    def most_rate_on(self, choice: Allocation, budget_mw: float) -> Peak:
        """Without levels, by bisection."""
        best = choice if choice.cost_mw <= budget_mw * (1 + _SAME / 2) else None
        low = choice.rate if best else self._least_rate(budget_mw)
        high = self._most_conceivable_rate(budget_mw)
        while self.prices.is_continuous and high > low * (1 + _SAME):
            middle = math.sqrt(low) * math.sqrt(high)
            tried = allocate(self._device.demanding(middle), choice.cover).best
            if tried is not None and tried.cost_mw <= budget_mw:
                best = tried
                low = middle
            else:
                high = middle
        return NO_PEAK if best is None else _peak(best)

    def most_efficient_on(self, choice: Allocation, mw_per_rate: float) -> Peak:
        """By Dinkelbach's method on its cover."""
        for _ in range(_MOST_STEPS):
            mw_per_rate = choice.cost_mw / choice.rate
            earning = self._device._replace(surplus_mw_per_rate=mw_per_rate / (1 + GAP))
            tried = allocate(earning, choice.cover, 0.0, self._is_late).best
            if tried is None or tried.rate * mw_per_rate <= tried.cost_mw * (1 + _SAME):
                break
            choice = tried
        return _peak(choice)

    def _search(self, device: Device, ceiling_mw: float, gap: float) -> Found:
        outcome = search_below(device, ceiling_mw, self._is_late, gap)
        return Found(
            choice=outcome.best, bound_mw=outcome.lower_bound_mw, timed_out=outcome.timed_out
        )

    def _least_rate(self, budget_mw: float) -> float:
        if self._device.has_levels:
            return float(self._device.channels.rates[0])
        return _SAME * self._most_conceivable_rate(budget_mw)

    def _most_conceivable_rate(self, budget_mw: float) -> float:
        """More than all the channels carry, each with all the power that it could get."""
        channels = self._device.channels
        if self._device.has_levels:
            return float(channels.floors_mw.size * channels.rates[-1] * (1 + 2 * GAP))
        most_mw = np.minimum(channels.limits_mw, budget_mw / self._device.k_pa.min())
        return float(np.log1p(most_mw / channels.floors_mw).sum() * (1 + 2 * GAP))


def _peak(best: Allocation) -> Peak:
    return Peak(owners=best.owners, power_mw=best.power_mw, rate=best.rate, cost_mw=best.cost_mw)
