"""Adjacent OFDM subcarriers under Rayleigh multipath fading, which correlates neighbours."""

import cmath
import math
from typing import Any

import numpy as np

from instances.families.propagation import DECIMALS, Path, Source, mean_gain_db
from instances.problem import MAX_CHANNELS, checked_count

_ECHOES = 32


def ofdm(
    source: Source,
    path: Path,
    *,
    channels: int = 1024,
    channel_width_mhz: float = 0.078125,
    carrier_mhz: float = 600,
    delay_spread_ns: float = 100,
) -> dict[str, Any]:
    """Echoes with exponential delays and complex Gaussian amplitudes, of unit power in all."""
    spread_us = delay_spread_ns / 1000
    count = checked_count("channels", channels, MAX_CHANNELS)
    offset_mhz = np.arange(count) * channel_width_mhz
    draw = source("ofdm")
    response = np.zeros(offset_mhz.size, complex)
    for _ in range(_ECHOES):
        delay_us = -spread_us * math.log1p(-draw())
        magnitude = math.sqrt(-math.log1p(-draw()) / _ECHOES)
        phase = math.tau * draw()
        amplitude = cmath.rect(magnitude, phase)
        response += amplitude * np.exp(-1j * math.tau * delay_us * offset_mhz)
    gains = mean_gain_db(path, carrier_mhz) + 20 * np.log10(np.abs(response))
    gain_db = np.rint(gains * 10**DECIMALS) / 10**DECIMALS
    return {"gain_db": gain_db, "channel_width_mhz": channel_width_mhz}
