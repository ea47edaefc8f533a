"""What each radio can power, whatever the gains are.

A *shape* is some channels in a block. Shapes of one *kind* give the same rate for the same circuit
power, so at each level only the one that needs least power can matter. Where radios share a band,
a shape's place is part of its kind.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.allocation import Tuner, channels_within, reach_of
from instances.compiling import Flags, Floats, Ints

MAX_MODES = 200_000
"""Of a link, before any is dropped: its levels times the sets of channels that are tried."""

ANYWHERE = (0, -1)
"""The first and last position of what overlaps nothing."""

_GRID_TOLERANCE = 1e-6  # of the width
_SLOT = np.dtype(
    [(key, np.int64) for key in ("kind", "count", "first", "last", "level")]
    + [("rate", np.float64), ("circuit_mw", np.float64)]
)
_COPIED = ("k_pa", "most_emitted_mw", "sleep_mw", "airtime")
_RADIO = np.dtype([(key, np.float64) for key in _COPIED] + [("stop_slot", np.int64)])

Levels = tuple[tuple[float, float], ...]
"""The SNR and the rate of each."""


class Shape(NamedTuple):
    """Some channels of a radio. With patterns it powers them all, and otherwise any of them."""

    positions: tuple[int, ...]
    span_mhz: float
    rate_factor: float = 1.0


class Menu(NamedTuple):
    """All shapes as arrays. Shape i has the entries from `starts[i]` up to `starts[i + 1]`."""

    positions: Ints
    kinds: Ints
    """At a shape's k-th entry, its kind when k channels have power."""
    starts: Ints
    is_whole: Flags
    slots: NDArray[Any]
    """Each kind at each level: one radio's after another's, and those by falling rate."""
    radios: NDArray[Any]
    snrs: Floats
    channels: int
    """How many the link has."""
    is_complete: bool
    """Whether each shape is a kind of its own, and no mode is dropped."""


@lru_cache(maxsize=64)
def whole_menu(
    tuners: tuple[Tuner, ...], centers: bytes, width_mhz: float, levels: Levels, is_complete: bool
) -> Menu | None:
    """That of a link with some centres, as doubles. None if it has over `MAX_MODES`."""
    center_mhz = np.frombuffer(centers)
    reaches = [np.flatnonzero(reach_of(center_mhz, width_mhz, tuner)) for tuner in tuners]
    is_contested = [False] * len(tuners)
    for (radio, own), (_, other) in permutations(enumerate(reaches), 2):
        if own.size and other.size and own[0] <= other[-1] and other[0] <= own[-1]:
            is_contested[radio] = True
    shapes: list[list[Shape]] = []
    count = 0
    for tuner, in_parts in zip(tuners, is_contested, strict=True):
        shapes.append([])
        for shape in shapes_of(tuner, center_mhz, width_mhz, in_parts=in_parts):
            shapes[-1].append(shape)
            count += len(levels) * (1 if tuner.patterns else len(shape.positions))
            if count > MAX_MODES:
                return None
    return _menu_of(tuners, shapes, is_contested, levels, center_mhz.size, is_complete)


def shapes_of(
    tuner: Tuner, center_mhz: Floats, width_mhz: float, *, in_parts: bool
) -> Iterator[Shape]:
    """A radio's patterns, or else each block's channels and, if asked, each interval of them.

    Each set of channels comes once, with the narrowest block that it fits. A radio without blocks
    has every interval.
    """
    narrowest_mhz: dict[tuple[int, ...], float] = {}
    low, high = channels_within(center_mhz, width_mhz, np.array(tuner.band_mhz))
    if tuner.blocks_mhz is None:
        for lowest, highest in combinations_with_replacement(range(low, high), 2):
            span_mhz = center_mhz.item(highest) - center_mhz.item(lowest) + width_mhz
            if span_mhz <= tuner.widest_span_mhz:
                yield Shape(tuple(range(lowest, highest + 1)), span_mhz)
    for low_mhz, high_mhz in sorted(tuner.blocks_mhz or (), key=lambda edges: edges[1] - edges[0]):
        span_mhz = high_mhz - low_mhz
        if span_mhz > tuner.widest_span_mhz:
            return
        first, stop = channels_within(center_mhz, width_mhz, np.array([low_mhz, high_mhz]))
        inside = range(max(first, low), min(stop, high))
        sets: Iterable[tuple[tuple[int, ...], float]] = [(tuple(inside), 1.0)]
        if tuner.patterns:
            places = (center_mhz[inside] - low_mhz) / width_mhz - 0.5
            sets = _placed(tuner.patterns, inside, places, span_mhz / width_mhz)
        elif in_parts:
            ends = combinations_with_replacement(inside, 2)
            sets = ((tuple(range(lowest, highest + 1)), 1.0) for lowest, highest in ends)
        for positions, rate_factor in sets:
            if positions and narrowest_mhz.setdefault(positions, span_mhz) == span_mhz:
                yield Shape(positions, span_mhz, rate_factor=rate_factor)


def _placed(
    patterns: Sequence[tuple[str, float]], inside: range, places: Floats, length: float
) -> Iterator[tuple[tuple[int, ...], float]]:
    """The patterns that fit a block. Its channels lie at some places, counted in widths."""
    on_grid = {
        round(place): position
        for place, position in zip(places.tolist(), inside, strict=True)
        if abs(place - round(place)) <= _GRID_TOLERANCE
    }
    for channels, rate_factor in patterns:
        if abs(len(channels) - length) <= _GRID_TOLERANCE:
            wanted = [place for place, mark in enumerate(channels) if mark == "1"]
            if all(place in on_grid for place in wanted):
                yield tuple(on_grid[place] for place in wanted), rate_factor


@lru_cache(maxsize=1_024)
def chosen_menu(
    tuners: tuple[Tuner, ...],
    centers: bytes,
    width_mhz: float,
    levels: Levels,
    lists: tuple[tuple[int, ...], ...],
) -> Menu:
    """That of a list of positions for each radio."""
    shapes = [
        [_shape_of(tuner, centers, width_mhz, positions)] if positions else []
        for tuner, positions in zip(tuners, lists, strict=True)
    ]
    return _menu_of(tuners, shapes, [False] * len(tuners), levels, np.frombuffer(centers).size)


@lru_cache(maxsize=4_096)
def _shape_of(tuner: Tuner, centers: bytes, width_mhz: float, positions: tuple[int, ...]) -> Shape:
    """A list that the radio cannot take has one too, so that it reaches the checker."""
    own_mhz = np.frombuffer(centers)[list(positions)]
    fitting = [
        shape._replace(positions=positions)
        for shape in shapes_of(tuner, own_mhz, width_mhz, in_parts=False)
        if len(shape.positions) == len(positions)
    ]
    unfit = Shape(positions, float(np.ptp(own_mhz)) + width_mhz)
    return max(fitting, key=lambda shape: shape.rate_factor, default=unfit)


def _menu_of(
    tuners: Sequence[Tuner],
    shapes: Sequence[Sequence[Shape]],
    is_contested: Sequence[bool],
    levels: Levels,
    channels: int,
    is_complete: bool = False,
) -> Menu:
    numbers: dict[tuple[Any, ...], int] = {}
    kinds = []
    slots: list[tuple[Any, ...]] = []
    radios = []
    for radio, tuner in enumerate(tuners):
        own = []
        for positions, span_mhz, rate_factor in shapes[radio]:
            ends = (positions[0], positions[-1]) if is_contested[radio] else ANYWHERE
            circuit_mw = tuner.analog_mw + tuner.span_mw_per_mhz * span_mhz
            for entry in range(len(positions)):
                count = len(positions) if tuner.patterns else entry + 1
                key = radio, count, ends, span_mhz, rate_factor, positions if is_complete else ()
                if key not in numbers:
                    numbers[key] = len(numbers)
                    share = count * rate_factor * tuner.airtime
                    for level, (_, rate) in enumerate(levels):
                        own.append((numbers[key], count, *ends, level, share * rate, circuit_mw))
                kinds.append(numbers[key])
        slots += sorted(own, key=lambda slot: (-slot[-2], slot[3] - slot[2], slot[-1]))
        radios.append((*(getattr(tuner, key) for key in _COPIED), len(slots)))
    pairs = [(tuner, shape) for tuner, own in zip(tuners, shapes, strict=True) for shape in own]
    return Menu(
        positions=np.array([each for _, shape in pairs for each in shape.positions], np.int64),
        kinds=np.array(kinds, np.int64),
        starts=np.cumsum([0, *(len(shape.positions) for _, shape in pairs)]),
        is_whole=np.array([bool(tuner.patterns) for tuner, _ in pairs], np.bool_),
        slots=np.array(slots, _SLOT),
        radios=np.array(radios, _RADIO),
        snrs=np.array([snr for snr, _ in levels]),
        channels=channels,
        is_complete=is_complete,
    )
