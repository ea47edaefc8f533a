"""The statistics behind the tables and figures."""

import math
from functools import cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from instances.compiling.kernels import Floats


def mean_margin(values: ArrayLike, draws: ArrayLike) -> float:
    """Half the width of the 95% interval of a mean; NaN for fewer than two draws.

    Values with the same entry in `draws` share their gains, so they count as one observation (the
    cluster-robust error). Where all draws differ this is Student's usual interval.
    """
    numbers, (_, draw) = (
        np.asarray(values, float),
        np.unique(np.asarray(draws), return_inverse=True),
    )
    count = int(draw.max(initial=0)) + 1
    if count < 2:
        return math.nan
    residuals = np.bincount(draw, numbers - numbers.mean())
    error = math.sqrt(count / (count - 1) * float(residuals @ residuals)) / numbers.size
    return student_975(count - 1) * error


@cache
def student_975(freedom: int) -> float:
    """The 97.5% point of Student's t (Abramowitz and Stegun, 26.7.3 to 26.7.5)."""
    if freedom > 200:
        z = NormalDist().inv_cdf(0.975)
        return z + (z**3 + z) / (4 * freedom) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * freedom**2)
    low, high = 0.0, math.pi / 2
    for _ in range(50):
        angle = (low + high) / 2
        low, high = (angle, high) if _central_share(angle, freedom) < 0.95 else (low, angle)
    return math.sqrt(freedom) * math.tan(low)


def _central_share(angle: float, freedom: int) -> float:
    """The probability that |t| is below √freedom · tan(angle)."""
    odd = freedom % 2
    total, term = 0.0, math.cos(angle) if odd else 1.0
    for k in range(1 + odd, freedom, 2):
        total, term = total + term, term * math.cos(angle) ** 2 * k / (k + 1)
    return 2 / math.pi * (angle + math.sin(angle) * total) if odd else math.sin(angle) * total


def percentile(values: ArrayLike, percent: float) -> float:
    """A percentile by linear interpolation, in which values may be infinite; NaN if none."""
    ordered = np.sort(np.asarray(values, float))
    if not ordered.size:
        return math.nan
    place = (ordered.size - 1) * percent / 100
    low, high = float(ordered[math.floor(place)]), float(ordered[math.ceil(place)])
    return low if low == high else low + (high - low) * (place % 1)


def shifted_geometric_mean(seconds: ArrayLike, shift: float) -> float:
    """exp(mean(ln(t + shift))) − shift: neither the hardest nor the easiest solves dominate it."""
    with np.errstate(divide="ignore"):
        return float(np.exp(np.log(np.asarray(seconds, float) + shift).mean()) - shift)


def performance_ratios(seconds: Floats) -> Floats:
    """Dolan and Moré's ratios: each time over the best in its row. Unsolved is infinite in both."""
    with np.errstate(invalid="ignore"):
        ratios: Floats = seconds / seconds.min(axis=1, keepdims=True)
    return np.where(np.isnan(ratios), np.inf, ratios)


def cumulative_share(values: ArrayLike, most_steps: int = 500) -> tuple[Floats, Floats]:
    """The finite values in order, and the share of all values, finite or not, up to each."""
    numbers = np.asarray(values, float)
    steps, counts = np.unique(numbers[np.isfinite(numbers)], return_counts=True)
    kept = np.unique(
        np.linspace(0, steps.size - 1, min(steps.size, most_steps)).round().astype(int)
    )
    return steps[kept], (counts.cumsum() / max(numbers.size, 1))[kept]
