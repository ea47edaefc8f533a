"""A rack of real software-defined radios, which aggregates channels from several bands."""

from typing import Any

import numpy as np

from instances.compiling import Floats
from instances.data import rows_of
from instances.families.circuits import unlike_radio
from instances.families.fading import RECEIVER, Site, faded_gains_db
from instances.families.propagation import Draw, Source
from instances.problem import Radio, checked_count

_WIDTH_MHZ = 5
_BANDS_MHZ = ((470, 605), (902, 927), (2400, 2480), (3550, 3700), (5725, 5875), (5925, 6425))
"""UHF television, two ISM bands, CBRS, U-NII-3 and U-NII-5."""
_LIMITS_MW = (10, 20, 50, 100)  # assumed
_MOST_RADIOS = 8


def rack(
    source: Source,
    site: Site,
    *,
    channels: int = 60,
    radio_count: int = 4,
    circuit_factor: float = 1,
) -> dict[str, Any]:
    """Some free channels and some radios, all picked at random."""
    bands: list[Floats] = [
        np.arange(low + _WIDTH_MHZ / 2, high, _WIDTH_MHZ, dtype=float) for low, high in _BANDS_MHZ
    ]
    gains_db = [
        faded_gains_db(site, centers, _WIDTH_MHZ, source(f"rack/{centers[0]}")) for centers in bands
    ]
    center_mhz = np.concatenate(bands)
    count = checked_count("channels", channels, center_mhz.size)
    draw = source("rack/channels")
    free = np.sort(sorted(range(center_mhz.size), key=lambda _: draw())[:count])
    draw = source("rack/radios")
    models = sorted(_models(), key=lambda _: draw())
    picked = models[: checked_count("radio_count", radio_count, _MOST_RADIOS)]
    return RECEIVER | {
        "index": free + 1,
        "center_mhz": center_mhz[free],
        "gain_db": np.concatenate(gains_db)[free],
        "channel_width_mhz": _WIDTH_MHZ,
        "demand_mbps": 300,
        "radios": [_radio(model, draw, circuit_factor) for model in picked],
        "front_ends": None,
    }


def _models() -> list[dict[str, str]]:
    """The whole SDRs in the table, without the bare chips and the Wi-Fi radios."""
    rows = rows_of("front_ends")
    return [row for row in rows if "chip" not in row["radio"] and row["source"] != "mt76"]


def _radio(model: dict[str, str], draw: Draw, circuit_factor: float) -> Radio:
    return unlike_radio(
        draw,
        circuit_factor,
        name=model["radio"],
        band_mhz=(float(model["low_mhz"]), float(model["high_mhz"])),
        max_span_mhz=float(model["max_span_mhz"]),
        max_total_power_mw=_LIMITS_MW[int(draw() * len(_LIMITS_MW))],
    )
