"""A link's values as arrays for the checker. They are copied, and nothing is derived from them."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Floats, Ints, Packed, pack
from instances.problem import PER_FRONT_END, Instance, Radio, Structure, findings_of

_COPIED = ("k_pa", "analog_mw", "span_mw_per_mhz", "max_span_mhz", "max_total_power_mw", "airtime")
_RADIO = np.dtype(
    [(key, np.float64) for key in (*_COPIED, "sleep_mw", "low_mhz", "high_mhz")]
    + [(key, np.int64) for key in ("first_block", "stop_block", "first_pattern", "stop_pattern")]
)
_PATTERN = np.dtype([("length", np.int64), ("bits", np.int64), ("rate_factor", np.float64)])


class Link(NamedTuple):
    """What schedules are checked against, beside the gains, which differ from draw to draw."""

    indexes: Ints
    center_mhz: Floats
    limits_mw: Floats
    own_noise_dbm: Floats
    """-inf where a channel has the thermal noise."""
    radios: NDArray[Any]
    """The `sleep_mw` of one that cannot sleep is NaN."""
    patterns: NDArray[Any]
    """Bit k stands for the k-th channel from a block's low edge."""
    blocks_mhz: Floats
    """A row of two edges for each block of each radio, whose narrowest come first."""
    levels: Floats
    """A row of `snr_db` and `bits_per_hz` for each. With none, the rate is Shannon's."""
    shares_level: bool
    is_papers: bool
    """If so, the one radio stands for every front end, and spans may overlap."""
    front_ends: int
    width_mhz: float
    noise_dbm_per_hz: float
    snr_gap_db: float
    max_bits_per_hz: float
    max_span_mhz: float
    max_total_power_mw: float


def as_given(instance: Instance) -> Packed:
    """An instance's `Link`."""
    known = findings_of(instance)
    if known.as_given is None:
        is_papers = instance.structure is Structure.PAPERS
        own = instance.radios[:1] if is_papers else instance.radios
        radios, patterns, blocks_mhz, levels = _tables_of(own, instance.mcs or ())
        link = Link(
            indexes=instance.index,
            center_mhz=instance.center_mhz,
            limits_mw=instance.max_power_mw,
            own_noise_dbm=instance.noise_dbm,
            radios=radios,
            patterns=patterns,
            blocks_mhz=blocks_mhz,
            levels=levels,
            shares_level=instance.mcs_per == PER_FRONT_END,
            is_papers=is_papers,
            front_ends=instance.front_ends,
            width_mhz=instance.channel_width_mhz,
            noise_dbm_per_hz=instance.noise_dbm_per_hz,
            snr_gap_db=instance.snr_gap_db,
            max_bits_per_hz=instance.max_bits_per_hz,
            max_span_mhz=instance.max_span_mhz,
            max_total_power_mw=instance.max_total_power_mw,
        )
        known.as_given = pack(link)
    return known.as_given


@lru_cache(maxsize=64)
def _tables_of(
    radios: tuple[Radio, ...], levels: tuple[tuple[float, float], ...]
) -> tuple[NDArray[Any], NDArray[Any], Floats, Floats]:
    rows = []
    blocks: list[tuple[float, float]] = []
    patterns: list[tuple[int, int, float]] = []
    for radio in radios:
        first_block = len(blocks)
        first_pattern = len(patterns)
        blocks += sorted(radio.blocks_mhz or (), key=lambda block: block[1] - block[0])
        for channels, rate_factor in radio.patterns or ():
            patterns.append((len(channels), int(channels[::-1], 2), rate_factor))
        numbers = [getattr(radio, key) for key in _COPIED]
        numbers.append(math.nan if radio.sleep_mw is None else radio.sleep_mw)
        numbers += radio.band_mhz or (-math.inf, math.inf)
        rows.append((*numbers, first_block, len(blocks), first_pattern, len(patterns)))
    edges_mhz, pairs = (np.array(each, np.float64).reshape(-1, 2) for each in (blocks, levels))
    return np.array(rows, _RADIO), np.array(patterns, _PATTERN), edges_mhz, pairs
