"""An estimate of any cover's cost from its blocks alone: its highest bound at a few dozen prices.

It is never too high. Without levels it is close near the prices that it is built around.
"""

from collections.abc import Iterator

import numpy as np

from instances.blocks import Blocks, Device, Prices, priced
from instances.compiling import Floats

_FACTORS = np.exp(0.04 * np.sinh(np.linspace(-5, 6, 34)))
"""Of the prices to the central ones: 1.5% apart at first, and from 1/20 up to 3,000 times."""


def bounds_at_prices(
    device: Device, blocks: Blocks, central: Prices
) -> Iterator[tuple[float, Floats]]:
    """For each price, what a cover's bound starts from, and what each block adds to it."""
    for factor in _FACTORS.tolist():
        prices = central.scaled(factor)
        limit_mw = prices.power * device.most_emitted_mw if prices.power else 0.0
        yield prices.rate * device.demand - limit_mw, priced(device, blocks, prices).reduced_mw
