"""The search for the prices at which a region's bound is highest.

The bound is concave in each price, and each cover gives a line that lies above it. So the next
price to try is where the last rising and the last falling line cross (Kelley's cutting planes). The
price of total power is sought in the same way, with the best price of rate for each.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from instances.allocation.device import Device
from instances.allocation.pricing import Prices
from instances.allocation.program import Region, best_places, relax
from instances.compiling import Ints

_MOST_STEPS = 100
_FIRST_FACTOR = 1.5  # from one price to the next, and squared each time, until the peak is passed
_LARGEST_FACTOR = 1e6
_HIGHEST_PRICE = 1e270  # much more would overflow a float
_ROUGH = 1e-5  # of the cost: so near its peak is near enough, while the cutoff is far
_FINE = 1e-12
_SHARE_OF_GAP = 0.05
_SAME_RATE = 1e-13


class Support(NamedTuple):
    """The best cover at some prices, or a blend of such covers."""

    covers: tuple[Ints, ...]
    """The places of each one's blocks."""
    cost_mw: float
    rate: float
    emitted_mw: float


class _Line(NamedTuple):
    """What a support costs at any value of one price, and the value that it was found at."""

    support: Support
    price: float
    at_zero_mw: float
    slope: float


class Sweep:
    """Raises a region's bound, until it peaks or reaches the cutoff, or the time is up."""

    def __init__(
        self, device: Device, region: Region, cutoff_mw: float, is_late: Callable[[], bool]
    ) -> None:
        self.bound_mw = -math.inf
        self.prices = opening_prices(device)
        """Those of that bound."""
        self.met: list[Ints] = []
        """The best cover at each of the prices tried."""
        self._unit = self.prices.rate
        self._device = device
        self._region = region
        self._cutoff_mw = cutoff_mw
        self._is_late = is_late

    def run(self, start: Prices | None = None) -> tuple[Ints, ...]:
        """Return the covers on either side of the peak; none if the region is empty."""
        if start is not None:
            self.prices = start
        if self._device.most_emitted_mw == math.inf:
            return self._with_best_rate_price(0.0).covers
        unit = float(self._device.k_pa.min())
        return self._peak(self._line_in_power_price, self.prices.power, unit).covers

    def _line_in_power_price(self, power_price: float) -> _Line:
        support = self._with_best_rate_price(power_price)
        return _Line(
            support=support,
            price=power_price,
            at_zero_mw=self._value_mw(support),
            slope=support.emitted_mw - self._device.most_emitted_mw,
        )

    def _with_best_rate_price(self, power_price: float) -> Support:
        device = self._device

        def line_at(rate_price: float) -> _Line:
            support = self._support_at(Prices(rate_price, power_price))
            at_zero_mw = self._value_mw(support)
            if power_price:
                at_zero_mw += power_price * (support.emitted_mw - device.most_emitted_mw)
            missing = device.demand - support.rate
            slope = 0.0 if abs(missing) <= _SAME_RATE * device.demand else missing
            return _Line(support=support, price=rate_price, at_zero_mw=at_zero_mw, slope=slope)

        return self._peak(line_at, self.prices.rate, self._unit)

    def _value_mw(self, support: Support) -> float:
        return support.cost_mw - self._device.surplus_mw_per_rate * support.rate

    def _support_at(self, prices: Prices) -> Support:
        relaxation = relax(self._device, self._region, prices)
        if relaxation.bound_mw > self.bound_mw:
            self.bound_mw = relaxation.bound_mw
            if prices.rate or self._device.surplus_mw_per_rate:  # a water level of 0 is of no use
                self.prices = prices
        if relaxation.bound_mw == math.inf:
            return Support(covers=(), cost_mw=math.inf, rate=0.0, emitted_mw=0.0)
        blocks = self._region.blocks
        places = best_places(self._region, relaxation)
        self.met.append(places)
        emitted_mw = relaxation.blocks.emitted_mw[places]
        transmit_mw = emitted_mw @ self._device.k_pa[blocks.radio[places]]
        return Support(
            covers=(places,),
            cost_mw=float(blocks.circuit_mw[places].sum() + transmit_mw),
            rate=float(relaxation.blocks.rate[places].sum()),
            emitted_mw=float(emitted_mw.sum()),
        )

    def _peak(self, line_at: Callable[[float], _Line], price: float, unit: float) -> Support:
        """The support at the best value of one price. `unit` is the first to try after 0."""
        rising = None
        falling = None
        highest_mw = -math.inf
        factor = _FIRST_FACTOR
        for _ in range(_MOST_STEPS):
            line = line_at(price)
            is_peak = line.slope == 0 or (line.slope < 0 and price == 0)
            is_over = self.bound_mw >= self._cutoff_mw or self._is_late()
            if is_peak or is_over or price >= _HIGHEST_PRICE:
                return line.support
            highest_mw = max(highest_mw, line.at_zero_mw + line.slope * price)
            if line.slope > 0:
                rising = line
            else:
                falling = line
            if falling is None:
                price = min(price * factor, _HIGHEST_PRICE) if price else unit
            elif rising is None:
                price = price / factor if factor < _LARGEST_FACTOR else 0.0
            else:
                price = (falling.at_zero_mw - rising.at_zero_mw) / (rising.slope - falling.slope)
                top_mw = rising.at_zero_mw + rising.slope * price
                is_between = rising.price < price < falling.price
                if not is_between or top_mw - highest_mw <= self._tolerance_mw(top_mw, line):
                    return _blend(rising, falling)
            factor = min(factor**2, _LARGEST_FACTOR)
        return line.support

    def _tolerance_mw(self, top_mw: float, line: _Line) -> float:
        """The nearer that the peak may come to the cutoff, the more exactly is it needed."""
        cost_mw = line.support.cost_mw
        rough_mw = min(_ROUGH * cost_mw, _SHARE_OF_GAP * (self._cutoff_mw - top_mw))
        return max(rough_mw, _FINE * cost_mw)


def opening_prices(device: Device) -> Prices:
    """About what rate costs on a channel of middling strength."""
    channels = device.channels
    level_mw = 2 * channels.floors_mw.size / (1 / channels.floors_mw).sum()
    if device.has_levels:
        level_mw *= channels.snrs[0] / channels.rates[0]
    return Prices(float(level_mw * device.k_pa.min()))


def _blend(rising: _Line, falling: _Line) -> Support:
    """The mixture of two supports that just keeps the constraint."""
    share = falling.slope / (falling.slope - rising.slope)
    low = rising.support
    high = falling.support
    return Support(
        covers=low.covers + high.covers,
        cost_mw=share * low.cost_mw + (1 - share) * high.cost_mw,
        rate=share * low.rate + (1 - share) * high.rate,
        emitted_mw=share * low.emitted_mw + (1 - share) * high.emitted_mw,
    )
