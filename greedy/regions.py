"""Every block and every set of radios that an optimum may need, and estimates of their covers."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from greedy.blocks import WAY_OUT, useful_blocks
from instances import InputError
from instances.allocation import Blocks, Device, Prices, Region, priced
from instances.compiling import Flags, Floats, Ints

MAX_STATES = 4_096
MAX_STEPS = 500_000_000
"""Of one pricing: blocks × states and, with a level for each front end, all their channels."""

_FACTORS = np.exp(0.04 * np.sinh(np.linspace(-5, 6, 34)))
"""Of the prices to the central ones: 1.5% apart at first, and from 1/20 up to 3,000 times."""


def whole_region(device: Device, is_late: Callable[[], bool] = lambda: False) -> Region:
    """All covers, but for some that another does as well as. It is empty if the time runs out."""
    twins = tuple(map(device.radios.index, device.radios))
    after, uses = _states(twins, min(device.front_ends, device.center_mhz.size))
    blocks = useful_blocks(device, np.flatnonzero(uses.any(axis=1)).tolist(), is_late)
    states = after.shape[1]
    steps = blocks.size * states
    if device.channels.peers.size > 0:
        steps += int((blocks.stop - blocks.first).sum())
    if steps > MAX_STEPS:
        raise InputError(
            f"this link takes {steps:,} steps to price, and the limit is {MAX_STEPS:,}; {WAY_OUT}"
        )
    return Region(blocks=blocks, after=after, uses=uses, accepted=np.arange(states) > 0)


@lru_cache(maxsize=64)
def _states(twins: tuple[int, ...], front_ends: int) -> tuple[Ints, Flags]:
    """The `after` and `uses` of a region. Radios that are alike are used in their order."""
    sets: list[frozenset[int]] = [frozenset()]
    numbers = {sets[0]: 0}
    steps = []
    for used in sets:  # which grows meanwhile
        free = {
            twin: radio for radio, twin in reversed(list(enumerate(twins))) if radio not in used
        }
        for radio in free.values() if len(used) < front_ends else ():
            larger = used | {radio}
            if larger not in numbers:
                numbers[larger] = len(sets)
                sets.append(larger)
            steps.append((radio, numbers[used], numbers[larger]))
        if len(sets) > MAX_STATES:
            raise InputError(
                f"these radios can be combined in over {MAX_STATES:,} ways, which is the limit; "
                "take fewer that differ, or lower front_ends"
            )
    after = np.full((len(twins), len(sets)), -1)
    for radio, state, next_state in steps:
        after[radio, state] = next_state
    uses = np.array([[radio in used for used in sets] for radio in range(len(twins))])
    return after, uses


def bounds_at_prices(
    device: Device, blocks: Blocks, central: Prices
) -> Iterator[tuple[float, Floats]]:
    """For each price, what a cover's bound starts from, and what each block adds to it.

    The highest of these bounds is an estimate that is never too high. Without levels it is close
    near the central prices.
    """
    for factor in _FACTORS.tolist():
        prices = central.scaled(factor)
        limit_mw = prices.power * device.most_emitted_mw if prices.power else 0.0
        yield prices.rate * device.demand - limit_mw, priced(device, blocks, prices).reduced_mw
