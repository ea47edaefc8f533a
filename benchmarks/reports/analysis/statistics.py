"""The statistics behind the tables and figures."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtr, stdtr, stdtrit

from instances.compiling import Floats

_ROUNDING = 1e-12  # a standard error this small beside its mean is none


class PairedTest(NamedTuple):
    """A mean difference, half the width of its 95% interval, and its two-sided p-value."""

    mean: float
    margin: float
    p_value: float


def mean_margin(values: ArrayLike, draws: ArrayLike) -> float:
    """Half the width of the 95% interval of a mean; NaN for fewer than two draws.

    Values with the same whole number in `draws` share their gains, so they count as one
    observation (the cluster-robust error). Where all draws differ this is Student's usual interval.
    """
    standard_error, clusters = _clustered_error(values, draws)
    if clusters < 2:
        return math.nan
    return student_975(clusters - 1) * standard_error


def paired_test(differences: Floats, draws: ArrayLike) -> PairedTest:
    """Student's test that differences are zero on average, with the error of `mean_margin`."""
    if not differences.size:
        return PairedTest(mean=math.nan, margin=math.nan, p_value=math.nan)
    mean = float(differences.mean())
    standard_error, clusters = _clustered_error(differences, draws)
    if clusters < 2:
        return PairedTest(mean=mean, margin=math.nan, p_value=math.nan)
    if mean == 0:
        p_value = 1.0
    elif standard_error <= _ROUNDING * abs(mean):
        # Without variance there is no t. This is the chance that all draws agree in sign.
        p_value = 0.5 ** (clusters - 1)
    else:
        p_value = 2 * float(stdtr(clusters - 1, -abs(mean) / standard_error))
    return PairedTest(mean=mean, margin=student_975(clusters - 1) * standard_error, p_value=p_value)


def sign_test(signs: Floats, draws: ArrayLike) -> float:
    """The two-sided p-value of wins (+1) against losses (−1); NaN for fewer than two draws.

    Each draw counts once, for the side that won more of its instances, and a tie counts for none.
    """
    cluster = np.asarray(draws, np.intp)
    if np.count_nonzero(np.bincount(cluster)) < 2:
        return math.nan
    balances = np.bincount(cluster, weights=signs)
    wins = np.count_nonzero(balances > 0)
    losses = np.count_nonzero(balances < 0)
    if wins == losses:
        return 1.0
    return min(2 * float(bdtr(min(wins, losses), wins + losses, 0.5)), 1.0)


def _clustered_error(values: ArrayLike, draws: ArrayLike) -> tuple[float, int]:
    """The standard error of a mean, and the number of distinct draws behind it."""
    numbers = np.asarray(values, float)
    cluster = np.asarray(draws, np.intp)
    clusters = int(np.count_nonzero(np.bincount(cluster)))
    if clusters < 2:
        return math.nan, clusters
    residuals = np.bincount(cluster, weights=numbers - numbers.mean())
    correction = clusters / (clusters - 1)
    norm = float(np.hypot.reduce(residuals))  # the square of a huge gap would overflow
    return math.sqrt(correction) * norm / numbers.size, clusters


def holm(p_values: ArrayLike) -> Floats:
    """Holm's correction for making several tests. A NaN is no test, and stays NaN."""
    corrected = np.array(p_values, float)
    tests = np.count_nonzero(~np.isnan(corrected))
    rising = np.argsort(corrected)[:tests]
    scaled = corrected[rising] * np.arange(tests, 0, -1)
    corrected[rising] = np.minimum(np.maximum.accumulate(scaled), 1.0)
    return corrected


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
    if np.size(seconds) == 0:
        return math.nan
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
