"""Links under a spectral mask that binds, which makes the choice of channels a knapsack.

Cheap front ends and nearly equal gains then give it many nearly equal solutions. The demand is
`load` times what the channels carry at the family's own mask and width, in thermal noise.
"""

import cmath
import math
from dataclasses import replace
from typing import Any

from instances.families.propagation import DECIMALS, Draw, Path, Source, gains_db, mean_gain_db
from instances.problem import (
    MAX_CHANNELS,
    PAPER_RADIO,
    PAPER_WIDTH_MHZ,
    THERMAL_NOISE_DBM_PER_HZ,
    checked_count,
)

_CHEAP_RADIO = replace(PAPER_RADIO, alpha1_mw=3, beta1_mw=7)
_CARRIER_MHZ = 600
_TWO_RAY_BAND_MHZ = 160
_TWO_RAY_MASK_MW_PER_MHZ = 2.56


def masked(source: Source, path: Path, *, channels: int = 300, load: float = 0.4) -> dict[str, Any]:
    """Scattered channels with independent gains, each limited to 1 mW."""
    link = _scattered(source("masked"), path, channels)
    return _under_mask(link, 1, load) | {"front_ends": 32}


def near_flat(
    source: Source,
    path: Path,
    *,
    channels: int = 100,
    load: float = 0.4,
    variation_db: float = 0.2,
) -> dict[str, Any]:
    """Scattered channels whose gains nearly tie, each limited to 4 mW, and cheap front ends."""
    path = path._replace(variation_db=variation_db)
    link = _scattered(source("near-flat"), path, channels)
    return _under_mask(link, 4, load) | {"front_ends": 16, "radio": _CHEAP_RADIO}


def two_ray(
    source: Source, path: Path, *, channels: int = 512, load: float = 0.4
) -> dict[str, Any]:
    """A direct path and one echo over 160 MHz, whose peaks all look alike, and cheap front ends."""
    count = checked_count("channels", channels, MAX_CHANNELS)
    width_mhz = _TWO_RAY_BAND_MHZ / count
    draw = source("two-ray")
    delay_us = 0.05 + 0.45 * draw()
    echo = 0.3 + 0.65 * draw()
    first_turn = draw()
    direct_db = mean_gain_db(path, _CARRIER_MHZ)
    gains = []
    for place in range(count):
        turns = first_turn + place * width_mhz * delay_us
        response = 1 + cmath.rect(echo, math.tau * turns)
        gains.append(round(direct_db + 20 * math.log10(abs(response)), DECIMALS))
    link = {"gain_db": gains, "channel_width_mhz": width_mhz}
    mask_mw = _TWO_RAY_MASK_MW_PER_MHZ * width_mhz
    return _under_mask(link, mask_mw, load) | {"front_ends": 4, "radio": _CHEAP_RADIO}


def _scattered(draw: Draw, path: Path, channels: int) -> dict[str, Any]:
    """A random half of a row of slots. The mean gain is that of the carrier on all of them."""
    count = checked_count("channels", channels, MAX_CHANNELS)
    shuffled = sorted(range(1, 2 * count + 1), key=lambda _: draw())
    return {
        "index": sorted(shuffled[:count]),
        "gain_db": gains_db(path, [_CARRIER_MHZ] * count, draw),
        "channel_width_mhz": PAPER_WIDTH_MHZ,
    }


def _under_mask(link: dict[str, Any], mask_mw: float, load: float) -> dict[str, Any]:
    """The link with its mask and demand. Four digits hide where maths libraries differ."""
    width_mhz = link["channel_width_mhz"]
    noise_mw = width_mhz * 1e6 * 10 ** (THERMAL_NOISE_DBM_PER_HZ / 10)
    nats = math.fsum(math.log1p(mask_mw * 10 ** (gain / 10) / noise_mw) for gain in link["gain_db"])
    demand_mbps = load * width_mhz * nats / math.log(2)
    return link | {"max_power_mw": mask_mw, "demand_mbps": float(f"{demand_mbps:.4g}")}
