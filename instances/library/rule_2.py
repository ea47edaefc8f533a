"""The rule that chose version 2 of the library. It is frozen, like the instances that it gives.

As in version 1, each class crosses five sizes with six links, and each instance takes the next
seed. No draw is rejected, and no method's result picks one. The demand is a share of the link's
capacity, so every instance is feasible. The assumed circuit powers vary eightfold across a class.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from instances.families import generate
from instances.families.circuits import QUOTED_LEVELS, with_circuits
from instances.families.six_ghz import tight_masks
from instances.library.rule import LINKS, SIZES, Cell, Recipe, recipes_of
from instances.problem import Instance, wifi

PREFIX = "lib2-"
_FIRST_SEED = 2_000_001

_CIRCUIT_FACTORS = (1, 0.5, 2, 4)
PROFILES = ("TDL-A", "TDL-B", "TDL-C", "TDL-D", "TDL-E")
_WIFI_K_PA = (4, 6, 7)


def draw(family: str, seed: int, **parameters: Any) -> Instance:
    """As `generate`. This version's Wi-Fi has no patterns and no sleep, and assumed circuits."""
    if family == "wifi7":
        radios = [
            replace(radio, k_pa=k_pa, patterns=None, sleep_mw=None)
            for radio, k_pa in zip(wifi.wifi7_radios(), _WIFI_K_PA, strict=True)
        ]
        radios = [with_circuits(radio, parameters["circuit_factor"]) for radio in radios]
        parameters |= {"radios": radios, "mcs": QUOTED_LEVELS}
    return generate(family, seed, **parameters)


def _setting(size: int, link: int) -> dict[str, Any]:
    """Each size and each link meets all the profiles and all the circuit powers."""
    return {
        "profile": PROFILES[(size + link) % len(PROFILES)],
        "circuit_factor": _CIRCUIT_FACTORS[(size + link) % len(_CIRCUIT_FACTORS)],
    }


def _mask(size: int, link: int) -> str:
    """Thirty of the tighter masks, evenly spaced. Each size has both tight and loose ones."""
    masks = tight_masks()
    return masks[(link * SIZES + size) * (len(masks) - 1) // (SIZES * LINKS - 1)]


def _wifi7(size: int, link: int) -> Cell:
    distance_m, walls, load = [
        (8, 0, 0.15),
        (8, 1, 0.4),
        (12, 0, 0.6),
        (15, 1, 0.25),
        (20, 1, 0.5),
        (25, 2, 0.8),
    ][link]
    parameters = {"channels": [55, 63, 71, 79, 90][size], "distance_m": distance_m, "walls": walls}
    return Cell(family="wifi7", parameters=parameters | _setting(size, link), load=load)


def _afc(size: int, link: int) -> Cell:
    front_ends, distance_m, load = [
        (2, 60, 0.35),
        (1, 100, 0.5),
        (3, 100, 0.3),
        (2, 150, 0.5),
        (4, 120, 0.6),
        (4, 200, 0.8),
    ][link]
    parameters = {
        "mask": _mask(size, link),
        "channel_width_mhz": [20, 10, 5, 2, 1][size],
        "front_ends": front_ends,
        "distance_m": distance_m,
    }
    return Cell(family="afc", parameters=parameters | _setting(size, link), load=load)


def _rack(size: int, link: int) -> Cell:
    radio_count, distance_m, load = [
        (3, 30, 0.6),
        (3, 60, 0.85),
        (4, 20, 0.7),
        (5, 80, 0.8),
        (6, 30, 0.55),
        (6, 40, 0.9),
    ][link]
    parameters = {
        "channels": [25, 40, 70, 120, 200][size],
        "radio_count": radio_count,
        "distance_m": distance_m,
    }
    return Cell(family="rack", parameters=parameters | _setting(size, link), load=load)


def _bitload(size: int, link: int) -> Cell:
    radio_count, distance_m, load = [
        (2, 30, 0.4),
        (2, 60, 0.7),
        (3, 40, 0.5),
        (3, 80, 0.8),
        (4, 30, 0.6),
        (4, 50, 0.7),
    ][link]
    parameters = {
        "mask": _mask(size, link),
        "channel_width_mhz": [8, 5, 4, 2.5, 2][size],
        "radio_count": radio_count,
        "distance_m": distance_m,
    }
    return Cell(family="bitload", parameters=parameters | _setting(size, link), load=load)


def recipes() -> Iterator[Recipe]:
    """Every instance, named as in `lib2-wifi7-01-m55`."""
    classes = {"wifi7": _wifi7, "afc": _afc, "rack": _rack, "bitload": _bitload}
    return recipes_of(classes, PREFIX, _FIRST_SEED, draw)
