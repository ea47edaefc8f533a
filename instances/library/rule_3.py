"""The rule that chose version 3 of the library. It is frozen, like the instances that it gives.

Each class crosses five sizes with six links, and each instance takes the next seed. No draw is
rejected, and no method's result picks one.
"""

from collections.abc import Iterator

from instances.families.pool import SPAN_MHZ
from instances.library.rule import Cell, Recipe, recipes_of
from instances.library.rule_2 import PROFILES
from instances.problem import wifi

PREFIX = "lib3-"
_FIRST_SEED = 3_000_001


def _wifi7(size: int, link: int) -> Cell:
    distance_m, walls, airtime, load = [
        (8, 0, 1, 0.02),
        (20, 1, 0.5, 0.15),
        (12, 0, 1, 0.4),
        (15, 1, 0.8, 0.6),
        (10, 0, 0.5, 0.8),
        (18, 1, 1, 0.95),
    ][link]
    parameters = {
        "channels": [55, 63, 71, 79, 90][size],
        "distance_m": distance_m,
        "walls": walls,
        "profile": PROFILES[(size + link) % len(PROFILES)],
        "airtime": airtime,
    }
    return Cell(family="wifi7", parameters=parameters, load=load)


def _pool(size: int, link: int) -> Cell:
    """The demand is some bit/s/Hz on all that the radios can span, and the limit follows it."""
    radio_count, bits_per_hz, mw_per_gbps = [
        (6, 1.2, 11),
        (6, 1.7, 14),
        (6, 2.2, 16),
        (7, 2.0, 16),
        (8, 1.7, 14.5),
        (10, 1.2, 10),
    ][link]
    channels = [40, 60, 80, 120, 200][size]
    demand_mbps = round(bits_per_hz * min(radio_count * SPAN_MHZ, channels * wifi.WIDTH_MHZ))
    parameters = {
        "channels": channels,
        "radio_count": radio_count,
        "demand_mbps": demand_mbps,
        "max_total_power_mw": round(mw_per_gbps * demand_mbps / 1000, 1),
    }
    return Cell(family="pool", parameters=parameters)


def recipes() -> Iterator[Recipe]:
    """Every instance, named as in `lib3-pool-01-m40`."""
    return recipes_of({"wifi7": _wifi7, "pool": _pool}, PREFIX, _FIRST_SEED)
