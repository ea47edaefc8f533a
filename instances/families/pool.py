"""A pool of unlike radios under one limit on power, on gains that nearly tie."""

from dataclasses import replace
from typing import Any

import numpy as np

from instances.families.circuits import with_circuits
from instances.families.fading import RECEIVER
from instances.families.propagation import DECIMALS, Draw, Path, Source
from instances.problem import Radio, checked_count, wifi

SPAN_MHZ = 160

_LOWEST_MHZ = 5180
_GAIN_DB = -65
_MOST_CHANNELS = 1_000
_MOST_RADIOS = 12


def pool(
    source: Source,
    _path: Path,
    *,
    channels: int = 60,
    radio_count: int = 6,
    variation_db: float = 0.6,
    circuit_factor: float = 1,
) -> dict[str, Any]:
    """Adjacent channels of 20 MHz, each with a level of its own. The band is no real one."""
    count = checked_count("channels", channels, _MOST_CHANNELS)
    draw = source("pool/gains")
    gain_db = [round(_GAIN_DB + variation_db * (draw() - 0.5), DECIMALS) for _ in range(count)]
    draw = source("pool/radios")
    radios = range(checked_count("radio_count", radio_count, _MOST_RADIOS))
    return RECEIVER | {
        "center_mhz": _LOWEST_MHZ + wifi.WIDTH_MHZ * np.arange(count),
        "gain_db": gain_db,
        "channel_width_mhz": wifi.WIDTH_MHZ,
        "demand_mbps": 1_200,
        "max_total_power_mw": 13,
        "radios": [_radio(draw, circuit_factor) for _ in radios],
        "front_ends": None,
        "mcs": wifi.wifi7_levels(),
    }


def _radio(draw: Draw, circuit_factor: float) -> Radio:
    """Its transmitter's analog power is within a fifth of the assumed one, and `k_pa` 4 to 8."""
    radio = with_circuits(Radio(max_span_mhz=SPAN_MHZ), circuit_factor)
    alpha1_mw = round(radio.alpha1_mw * (0.8 + 0.4 * draw()), 2)
    return replace(radio, alpha1_mw=alpha1_mw, k_pa=round(4 + 4 * draw(), 1))
