"""The statistics behind the tables and figures."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from instances.compiling.kernels import Floats


def mean_margin(values: ArrayLike, draws: ArrayLike) -> float:
    """Half the width of the 95% interval of a mean; NaN for fewer than two draws.

    Values with the same entry in `draws` share their gains, so they count as one observation (the
    cluster-robust error). Where all draws differ this is Student's usual interval.
    """
    numbers = np.asarray(values, float)
    distinct_draws, cluster = np.unique(np.asarray(draws), return_inverse=True)
    clusters = distinct_draws.size
    if clusters < 2:
        return math.nan
    residuals = np.bincount(cluster, weights=numbers - numbers.mean())
    correction = clusters / (clusters - 1)
    standard_error = math.sqrt(correction * float(residuals @ residuals)) / numbers.size
    return student_975(clusters - 1) * standard_error


def student_975(degrees_of_freedom: int) -> float:
    """The 97.5% quantile of Student's t."""
    return float(stdtrit(degrees_of_freedom, 0.975))


def percentile(values: ArrayLike, percent: float) -> float:
    """A percentile by linear interpolation, in which values may be infinite; NaN if none."""
    ordered = np.sort(np.asarray(values, float))
    if not ordered.size:
        return math.nan
    position = (ordered.size - 1) * percent / 100
    low = float(ordered[math.floor(position)])
    high = float(ordered[math.ceil(position)])
    if low == high:  # interpolating between two infinities would give NaN
        return low
    fraction = position - math.floor(position)
    return low + (high - low) * fraction


def shifted_geometric_mean(seconds: ArrayLike, shift: float) -> float:
    """exp(mean(ln(t + shift))) − shift: neither the hardest nor the easiest solves dominate it."""
    with np.errstate(divide="ignore"):
        return float(np.exp(np.log(np.asarray(seconds, float) + shift).mean()) - shift)


def performance_ratios(seconds: Floats) -> Floats:
    """Dolan and Moré's ratios: each time over the best in its row. Unsolved is infinite in both."""
    with np.errstate(invalid="ignore"):
        ratios: Floats = seconds / seconds.min(axis=1, keepdims=True)
    return np.where(np.isnan(ratios), np.inf, ratios)


def cumulative_share(values: ArrayLike, max_steps: int = 500) -> tuple[Floats, Floats]:
    """The finite values in order, and the share of all values, finite or not, up to each."""
    numbers = np.asarray(values, float)
    steps, counts = np.unique(numbers[np.isfinite(numbers)], return_counts=True)
    shares = counts.cumsum() / max(numbers.size, 1)
    evenly_spaced = np.linspace(0, steps.size - 1, min(steps.size, max_steps))
    kept = np.unique(evenly_spaced.round().astype(int))
    return steps[kept], shares[kept]
