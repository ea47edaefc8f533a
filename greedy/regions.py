"""Every block and every set of radios that an optimum may need, and estimates of their covers."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from instances import InputError
from instances.allocation import Blocks, Device, Prices, Region, circuits_mw, priced, with_tangents
from instances.compiling import Flags, Floats, Ints

MAX_BLOCKS = 10_000_000
MAX_CELLS = 150_000_000  # of the matrices of spans, which no time limit interrupts
MAX_STATES = 4_096
MAX_STEPS = 500_000_000
"""Of one pricing: blocks × states or, with a level for each front end, their channels × levels."""

_FACTORS = np.exp(0.04 * np.sinh(np.linspace(-5, 6, 34)))
"""Of the prices to the central ones: 1.5% apart at first, and from 1/20 up to 3,000 times."""

_WAY_OUT = "give the radios a span limit or a band, or take fewer of them or of the channels"


def whole_region(device: Device) -> Region:
    """All covers, but for some that another does as well as."""
    twins = tuple(map(device.radios.index, device.radios))
    after, uses = _states(twins, min(device.front_ends, device.center_mhz.size))
    blocks = _useful_blocks(device, np.flatnonzero(uses.any(axis=1)).tolist())
    states = after.shape[1]
    steps = blocks.size * states
    if device.channels.peers.size > 0:
        steps += int((blocks.stop - blocks.first).sum()) * device.channels.snrs.size
    if steps > MAX_STEPS:
        raise InputError(
            f"this link takes {steps:,} steps to price, and the limit is {MAX_STEPS:,}; {_WAY_OUT}"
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


def _useful_blocks(device: Device, radios: list[int]) -> Blocks:
    tuners = {device.radios[radio] for radio in radios}
    if len(tuners) * device.center_mhz.size**2 > MAX_CELLS:
        raise InputError(
            f"unlike radios × channels² may be at most {MAX_CELLS:,}; take fewer of either"
        )
    is_uncontested = np.sum([device.reach(radio) for radio in radios], axis=0) == 1
    parts = []
    count = 0
    for tuner in sorted(tuners, key=device.radios.index):
        twins = [radio for radio in radios if device.radios[radio] == tuner]
        circuit_mw = circuits_mw(device, tuner)
        is_useful = _cannot_grow_freely(circuit_mw, is_uncontested)
        count += len(twins) * int(np.count_nonzero(is_useful))
        if count > MAX_BLOCKS:
            raise InputError(
                f"the radios can open over {MAX_BLOCKS:,} spans, which is the limit; {_WAY_OUT}"
            )
        first, last = np.array(is_useful.nonzero(), np.int16)
        circuit_mw = circuit_mw[is_useful]
        parts += [(np.full_like(first, radio), first, last + 1, circuit_mw) for radio in twins]
    own_radio, first, stop, circuit_mw = map(np.concatenate, zip(*parts, strict=True))
    parts.clear()
    order = first.argsort(kind="stable")
    return with_tangents(device, own_radio[order], first[order], stop[order], circuit_mw[order])


def _cannot_grow_freely(circuit_mw: Floats, is_uncontested: Flags) -> Flags:
    """A radio's intervals, but for those that can add for nothing a channel that no other wants."""
    is_useful: Flags = circuit_mw < np.inf
    is_useful[1:] &= (circuit_mw[:-1] > circuit_mw[1:]) | ~is_uncontested[:-1, np.newaxis]
    is_useful[:, :-1] &= (circuit_mw[:, 1:] > circuit_mw[:, :-1]) | ~is_uncontested[1:]
    return is_useful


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
