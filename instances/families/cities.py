"""The TV channels free for portable devices in 50 US cities.

The table derives from 8,028 FCC station records of about July 2014, as kept in the
kate-harrison/west repository, and from GeoNames' city points. A station's protected contour is a
circle from the FCC's curves (41 dBu F(50,90) digital, 64 dBu F(50,50) analog), without terrain or
antenna pattern. A channel is free 4.0 km outside all co-channel contours, and gets 100 mW if also
0.4 km outside the adjacent ones (47 CFR 15.712). Channel 21 is dropped near land mobile use of
channel 20. Foreign stations and microphones are ignored.

The heights of low-power stations are estimated, and another estimate changes 15 cities by up to 6
channels. For Cambridge the method finds six of the paper's seven channels, misses 50, and adds 36,
44 and 46.
"""

import csv
from functools import cache
from importlib import resources
from typing import Any

from instances.diagnostics import InputError, unknown
from instances.families.propagation import Path, Source
from instances.families.tv_band import PLANS, drawn

# 47 CFR 15.709, as of 2014
_NEXT_TO_A_STATION_MW = 40.0
_CLEAR_MW = 100.0


@cache
def limits_by_city() -> dict[str, dict[int, float]]:
    """For each city, such as `denver-co`, the power limit of each free channel."""
    table = resources.files("instances.families").joinpath("us_cities.csv").read_text("utf-8")
    cities = {}
    for row in csv.DictReader(table.splitlines()):
        clear = row["channels_at_100_mw"].split()
        name = f"{row['city']} {row['state']}".lower().replace(" ", "-")
        cities[name] = {
            int(channel): _CLEAR_MW if channel in clear else _NEXT_TO_A_STATION_MW
            for channel in row["channels"].split()
        }
    return cities


def cities(source: Source, path: Path, *, city: str = "cambridge-ma") -> dict[str, Any]:
    """A city's channels and limits, with fresh gains."""
    if not isinstance(city, str) or city not in limits_by_city():
        raise InputError(unknown("city", str(city), limits_by_city()))
    limits = limits_by_city()[city]
    channels = drawn(PLANS["us"], list(limits), path, source(f"cities/{city}"))
    return channels | {"max_power_mw": list(limits.values())}
