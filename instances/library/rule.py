"""The rule that chose version 1 of the library. It is frozen, like the instances that it gives.

Each class crosses five sizes with six links, and each instance takes the next seed. No draw is
rejected and no method is run. Where power is limited, the demand is a share of the link's capacity,
so every instance is feasible.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from instances.families import generate
from instances.families.cities import limits_by_city
from instances.problem import Instance

PREFIX = "lib1-"
_FIRST_SEED = 1_000_001  # far from the seeds that a user tunes on
SIZES = 5
LINKS = 6
_FEWEST_CHANNELS = 7


class Recipe(NamedTuple):
    """What `generate` needs to draw an instance of the library."""

    name: str
    class_name: str
    family: str
    seed: int
    parameters: dict[str, Any]


class Cell(NamedTuple):
    """A size with a link. A `load` sets the demand, as a share of the drawn link's capacity."""

    family: str
    parameters: dict[str, Any]
    load: float | None = None


def _uhf(size: int, link: int) -> Cell:
    plan, channels = [
        ("us-portable", 7),
        ("us-portable", 14),
        ("europe", 20),
        ("us-portable", 28),
        ("europe", 45),
    ][size]
    front_ends, demand_mbps = [(1, 100), (2, 75), (2, 150), (3, 125), (3, 250), (4, 200)][link]
    parameters = {"plan": plan, "channels": channels, "front_ends": front_ends}
    return Cell("tv-band", parameters | {"demand_mbps": demand_mbps})


def _city(size: int, link: int) -> Cell:
    """Thirty cities, evenly spaced in the order of how many channels they have."""
    counts = {city: len(limits) for city, limits in limits_by_city().items()}
    large_enough = [city for city in counts if counts[city] >= _FEWEST_CHANNELS]
    ranked = sorted(large_enough, key=lambda city: (counts[city], city))
    place = (size * LINKS + link) * (len(ranked) - 1) // (SIZES * LINKS - 1)
    front_ends, load = [(1, 0.3), (2, 0.2), (2, 0.5), (3, 0.3), (3, 0.7), (4, 0.4)][link]
    return Cell(
        family="cities", parameters={"city": ranked[place], "front_ends": front_ends}, load=load
    )


def _fading(size: int, link: int) -> Cell:
    channels, width_mhz = [
        (64, 2.5),
        (256, 0.625),
        (1_024, 0.3125),
        (4_096, 0.078125),
        (10_000, 0.03),
    ][size]
    front_ends, delay_spread_ns, bits_per_hz = [
        (1, 100, 1),
        (2, 30, 1.5),
        (2, 300, 2),
        (4, 10, 2),
        (4, 100, 1),
        (8, 30, 2.5),
    ][link]
    parameters = {
        "channels": channels,
        "channel_width_mhz": width_mhz,
        "delay_spread_ns": delay_spread_ns,
        "front_ends": front_ends,
        "demand_mbps": _three_digits(bits_per_hz * channels * width_mhz),
    }
    return Cell("ofdm", parameters)


def _radio(size: int, link: int) -> Cell:
    """The spans of a USRP N210, an ADRV9002 and an AD9361, and a limit on total power."""
    bands: list[tuple[str, dict[str, Any]]] = [
        ("tv-band", {"plan": "us-portable", "channels": 12}),
        ("tv-band", {"plan": "us-portable", "channels": 24}),
        ("tv-band", {"plan": "europe", "channels": 40}),
        ("ofdm", {"channels": 128, "channel_width_mhz": 1.25}),
        ("ofdm", {"channels": 512, "channel_width_mhz": 0.3125}),
    ]
    family, band = bands[size]
    front_ends, max_span_mhz, max_total_power_mw, load = [
        (2, 25, 200, 0.7),
        (4, 25, 400, 0.7),
        (2, 40, 400, 0.8),
        (3, 40, 100, 0.8),
        (2, 56, 100, 0.95),
        (3, 56, 40, 0.8),
    ][link]
    limits = {"max_span_mhz": max_span_mhz, "max_total_power_mw": max_total_power_mw}
    return Cell(family=family, parameters=band | {"front_ends": front_ends} | limits, load=load)


def _mask(size: int, link: int) -> Cell:
    channels = [30, 100, 300, 1_000, 3_000][size]
    front_ends, load = [(4, 0.2), (8, 0.6), (16, 0.4), (32, 0.7), (16, 0.2), (32, 0.5)][link]
    parameters = {"channels": channels, "front_ends": min(front_ends, channels // 3), "load": load}
    has_free_front_ends = link >= 4
    if has_free_front_ends:
        parameters |= {"alpha1_mw": 0, "beta1_mw": 0}
    return Cell("masked", parameters)


def _flat(size: int, link: int) -> Cell:
    channels = [50, 100, 200, 500, 1_000][size]
    front_ends, load = [(4, 0.2), (8, 0.3), (8, 0.7), (16, 0.5), (32, 0.4), (32, 0.8)][link]
    parameters = {"channels": channels, "front_ends": min(front_ends, channels // 3), "load": load}
    return Cell("near-flat", parameters)


def _echo(size: int, link: int) -> Cell:
    channels = [128, 256, 512, 1_024, 2_048][size]
    front_ends, load = [(2, 0.3), (3, 0.6), (4, 0.15), (6, 0.45), (8, 0.3), (8, 0.75)][link]
    return Cell("two-ray", {"channels": channels, "front_ends": front_ends, "load": load})


_CLASSES: dict[str, Callable[[int, int], Cell]] = {
    "uhf": _uhf,
    "city": _city,
    "fading": _fading,
    "radio": _radio,
    "mask": _mask,
    "flat": _flat,
    "echo": _echo,
}


def recipes() -> Iterator[Recipe]:
    """Every instance, named as in `lib1-uhf-08-m14`: its class, its number there, its channels."""
    return recipes_of(_CLASSES, PREFIX, _FIRST_SEED)


def recipes_of(
    classes: Mapping[str, Callable[[int, int], Cell]],
    prefix: str,
    first_seed: int,
    draw: Callable[..., Instance] = generate,
) -> Iterator[Recipe]:
    """The instances of some classes, each of which gives a cell for every size and link."""
    seeds = itertools.count(first_seed)
    for class_name, cell_at in classes.items():
        places = itertools.product(range(SIZES), range(LINKS))
        for number, (size, link) in enumerate(places, 1):
            family, parameters, load = cell_at(size, link)
            seed = next(seeds)
            drawn = draw(family, seed, **parameters)
            if load is not None:
                parameters |= {"demand_mbps": _three_digits(load * drawn.capacity_mbps)}
            name = f"{prefix}{class_name}-{number:02}-m{drawn.index.size}"
            yield Recipe(
                name=name, class_name=class_name, family=family, seed=seed, parameters=parameters
            )


def _three_digits(value: float) -> float:
    return float(f"{value:.3g}")
