"""The TV channels free for portable devices in 50 US cities; docs/instances.md gives the source."""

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
