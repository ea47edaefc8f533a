"""How a region is split. Whatever the rule, each of its covers ends up in one of the parts.

The bound falls short because it blends covers that differ. So a split goes between those covers:
by the radios that they use, or else by what one radio carries.
"""

from collections.abc import Iterator

import numpy as np

from instances.allocation import Region, Relaxation
from instances.compiling import Flags, Floats, Ints


def restricted(region: Region, is_kept: Flags, accepted: Flags) -> Region:
    """A region with only some of its blocks, and those of the given states that they can reach."""
    is_possible = np.logical_or.reduce(region.uses[:, accepted], axis=1)
    blocks = region.blocks.taken(np.flatnonzero(is_kept & is_possible.take(region.blocks.radio)))
    is_absent = np.bincount(blocks.radio, minlength=len(region.uses)) == 0
    return region._replace(blocks=blocks, accepted=accepted & ~region.uses[is_absent].any(axis=0))


def halves(
    region: Region, relaxation: Relaxation, covers: tuple[Ints, ...], is_useful: Flags
) -> list[Region]:
    """The two parts of a region's useful blocks; none if it is one cover, already tried."""
    radios = region.blocks.radio
    accepted = region.accepted
    used = [set(radios[places].tolist()) for places in covers]
    sizes = sorted(map(len, used))
    if sizes[0] < sizes[-1]:
        return _by_states(region, is_useful, region.uses.sum(axis=0) <= sizes[0])
    if disputed := set.union(*used) - set.intersection(*used):
        return _by_states(region, is_useful, region.uses[min(disputed)])
    for radio, is_low in _splits(region, relaxation, covers):
        is_other = radios != radio
        is_low = is_low & ~is_other
        if is_low.any() and not (is_low | is_other).all():
            return [
                restricted(region, is_useful & (is_other | is_low), accepted),
                restricted(region, is_useful & ~is_low, accepted & region.uses[radio]),
            ]
    is_undecided = region.uses[:, accepted].any(axis=1) & ~region.uses[:, accepted].all(axis=1)
    if is_undecided.any():
        return _by_states(region, is_useful, region.uses[is_undecided.argmax()])
    return []


def _by_states(region: Region, is_useful: Flags, is_first: Flags) -> list[Region]:
    return [restricted(region, is_useful, region.accepted & side) for side in (is_first, ~is_first)]


def _splits(
    region: Region, relaxation: Relaxation, covers: tuple[Ints, ...]
) -> Iterator[tuple[int, Flags]]:
    """Ways to part a radio's blocks, the best first, for covers that use the same radios."""
    radios = region.blocks.radio
    places = np.array([cover[radios[cover].argsort()] for cover in covers])  # covers × radios
    priced_mw: list[Floats] = [
        relaxation.prices.rate * relaxation.blocks.rate,
        relaxation.prices.power * relaxation.blocks.emitted_mw,
    ]
    spreads_mw = np.array([np.ptp(each[places], axis=0) for each in priced_mw])
    if spreads_mw.max() > 0:
        kind, column = np.argwhere(spreads_mw == spreads_mw.max())[0]
        own_mw = priced_mw[kind][places[:, column]]
        yield radios.item(places[0, column]), priced_mw[kind] < (own_mw.min() + own_mw.max()) / 2
    radio = int(np.bincount(radios).argmax())
    (own,) = (radios == radio).nonzero()
    by_rate = own[relaxation.blocks.rate[own].argsort(kind="stable")]
    is_low = np.zeros(radios.size, np.bool_)
    is_low[by_rate[: own.size // 2]] = True
    yield radio, is_low
