"""Channel gains, drawn so that a seed gives the same ones on any machine and NumPy version.

Only `random.Random.random` is used, whose sequence Python promises to keep. Gains are rounded to
0.0001 dB, which hides the last bits in which maths libraries differ.
"""

import math
import random
from collections.abc import Callable, Iterable
from typing import NamedTuple

Draw = Callable[[], float]
Source = Callable[[str], Draw]
"""Gives the stream of uniform numbers in [0, 1) for a key, such as a family's name."""

DECIMALS = 4
_LIGHT_M_PER_US = 299.792458


class Path(NamedTuple):
    """Free space to 1 m, a power law from there, and a uniform variation over a range."""

    distance_m: float = 500
    path_loss_exponent: float = 3
    variation_db: float = 15


def seeded(seed: int) -> Source:
    """The source whose streams depend on the key and the seed alone."""
    return lambda key: random.Random(f"{key}/{seed}").random


def mean_gain_db(path: Path, center_mhz: float) -> float:
    """The gain before any variation or fading."""
    first_metre_db = 20 * math.log10(4 * math.pi * center_mhz / _LIGHT_M_PER_US)
    return -first_metre_db - 10 * path.path_loss_exponent * math.log10(path.distance_m)


def gains_db(path: Path, centers_mhz: Iterable[float], draw: Draw) -> list[float]:
    """An independent gain for each channel."""
    return [
        round(mean_gain_db(path, center) + path.variation_db * (draw() - 0.5), DECIMALS)
        for center in centers_mhz
    ]
