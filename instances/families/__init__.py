"""Seeded families of instances, and the built-in instances drawn from them."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from instances.diagnostics import InputError, unknown
from instances.families.cities import cities, limits_by_city
from instances.families.fading import Site
from instances.families.hard_shapes import masked, near_flat, two_ray
from instances.families.ofdm import ofdm
from instances.families.pool import pool
from instances.families.propagation import Path, Source, seeded
from instances.families.rack import rack
from instances.families.six_ghz import afc, bitload
from instances.families.tv_band import PAPERS_SEED, cambridge, tv_band
from instances.families.wifi7 import wifi7
from instances.fields import SETTINGS
from instances.problem import (
    MAX_NAME_LENGTH,
    RANGES,
    Instance,
    assembled,
    checked_count,
    checked_number,
)

# A family takes a `Source`, a `Path` or `Site`, and its own keywords. It returns arguments for
# `Instance`.
FAMILIES: dict[str, Callable[..., dict[str, Any]]] = {
    "tv-band": tv_band,
    "cambridge": cambridge,
    "cities": cities,
    "ofdm": ofdm,
    "masked": masked,
    "near-flat": near_flat,
    "two-ray": two_ray,
    "wifi7": wifi7,
    "afc": afc,
    "rack": rack,
    "bitload": bitload,
    "pool": pool,
}
_SITES = {
    "wifi7": Site(distance_m=12, walls=0, profile="TDL-A", usual_spread_ns=50),
    "afc": Site(distance_m=100, walls=0, profile="TDL-C"),
    "rack": Site(distance_m=40, walls=1, profile="TDL-B"),
    "bitload": Site(distance_m=40, walls=0, profile="TDL-C"),
}
OF_TODAYS_RADIOS = (*_SITES, "pool")
"""The families whose path is their own. All but `wifi7` have assumed circuit powers."""
MAX_SEED = 2**63 - 1
_PAPERS_LINK = {"demand_mbps": 75, "front_ends": 2}


def generate(family: str, seed: int = 0, **parameters: Any) -> Instance:
    """Draw an instance of a family.

    Args:
        family: A name such as `tv-band` or `ofdm`; `spanbench list` has them all.
        seed: It fixes the gains, on any machine and whatever the demand, limits or radio.
        **parameters: The family's own, such as `channels`, and any setting that `load` takes.

    Returns:
        The link. Unless its family has its own, it has 75 Mbps and two front ends.

    Example:
        >>> instances.generate("tv-band", seed=1, channels=12, plan="europe").channel_width_mhz
        8.0
    """
    seed = checked_count("seed", seed, MAX_SEED, least=0)
    stem = parameters.get("city", family)
    name = f"{stem}-{seed}"[-MAX_NAME_LENGTH:]
    return generate_from(family, seeded(seed), {"name": name} | parameters)


def generate_from(family: str, source: Source, parameters: dict[str, Any]) -> Instance:
    """As `generate`, from any source of draws."""
    valid = parameters_of(family)
    parameters = dict(parameters)
    for key in parameters:
        if key not in valid and key not in ("name", "radio"):
            raise InputError(unknown(f"{family} parameter", key, valid))
    own = _taken(parameters, FAMILIES[family].__kwdefaults__ or {})
    path = _SITES.get(family, Path())
    drawn = FAMILIES[family](source, path._replace(**_taken(parameters, path._asdict())), **own)
    if parameters.get("mean_gain_db") is None and np.max(drawn["gain_db"]) >= 0:
        raise InputError(
            f"{family} draws gains of 0 dB or more, which no radio path gives; "
            "raise distance_m or path_loss_exponent, or let the gains vary less"
        )
    return assembled(_PAPERS_LINK | drawn, parameters)


@cache
def parameters_of(family: str) -> tuple[str, ...]:
    """The names of a family's parameters, in the order that names a suite's stored instances."""
    if family not in FAMILIES:
        raise InputError(unknown("family", str(family), FAMILIES))
    path = list(Path._fields)
    if family in ("ofdm", "two-ray"):  # their gains vary by fading instead
        path.remove("variation_db")
    if family in OF_TODAYS_RADIOS:
        path = ["distance_m", "walls", "profile", "delay_spread_ns"] if family in _SITES else []
    own = FAMILIES[family].__kwdefaults__ or {}
    names = sorted([*own, *path], key=lambda name: name in ("interfered", "circuit_factor"))
    return tuple(dict.fromkeys([*names, *SETTINGS]))


def _taken(parameters: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """Take some keys out of the parameters. Every number that has a range is checked here."""
    taken = {key: parameters.pop(key) for key in defaults if key in parameters}
    numbers = [key for key in taken if key in RANGES and taken[key] is not defaults[key]]
    return taken | {key: checked_number(key, taken[key]) for key in numbers}


def built_in_names() -> list[str]:
    """`cambridge` and the 50 cities."""
    return ["cambridge", *limits_by_city()]


def built_in(name: str, settings: dict[str, Any]) -> Instance:
    """One of `built_in_names`, with some settings changed."""
    settings = {"name": name} | settings
    if name == "cambridge":
        return generate("cambridge", PAPERS_SEED, **settings)
    return generate("cities", 0, city=name, **settings)
