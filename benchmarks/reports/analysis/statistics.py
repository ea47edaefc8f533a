"""The statistics behind the tables and figures."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtr, stdtr, stdtrit

from instances.compiling import Floats

_ROUNDING = 1e-12  # a standard error this small beside its mean is none


class TTest(NamedTuple):
    """A mean, half the width of its 95% interval, and its two-sided p-value."""

    mean: float
    margin: float
    p_value: float


def mean_margin(values: ArrayLike, draws: ArrayLike) -> float:
    """Half the width of the 95% interval of a mean; NaN for fewer than two draws."""
    return t_test(values, draws).margin


def t_test(values: ArrayLike, draws: ArrayLike) -> TTest:
    """Student's test that some values are zero on average. It needs two draws.

    Values with the same whole number in `draws` share their gains, so they count as one
    observation (the cluster-robust error). Where all draws differ this is Student's usual test.
    """
    numbers = np.asarray(values, float)
    mean = float(numbers.mean()) if numbers.size else math.nan
    cluster = np.asarray(draws, np.intp)
    freedom = int(np.count_nonzero(np.bincount(cluster))) - 1
    if freedom < 1:
        return TTest(mean=mean, margin=math.nan, p_value=math.nan)
    residuals = np.bincount(cluster, weights=numbers - mean)
    norm = float(np.hypot.reduce(residuals))  # the square of a huge gap would overflow
    standard_error = math.sqrt((freedom + 1) / freedom) * norm / numbers.size
    if mean == 0:
        p_value = 1.0
    elif standard_error <= _ROUNDING * abs(mean):
        # Without variance there is no t. This is the chance that all draws agree in sign.
        p_value = 0.5**freedom
    else:
        p_value = 2 * float(stdtr(freedom, -abs(mean) / standard_error))
    return TTest(mean=mean, margin=float(stdtrit(freedom, 0.975)) * standard_error, p_value=p_value)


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


def holm(p_values: ArrayLike) -> Floats:
    """Holm's correction for making several tests. A NaN is no test, and stays NaN."""
    corrected = np.array(p_values, float)
    tests = np.count_nonzero(~np.isnan(corrected))
    rising = np.argsort(corrected)[:tests]
    scaled = corrected[rising] * np.arange(tests, 0, -1)
    corrected[rising] = np.minimum(np.maximum.accumulate(scaled), 1.0)
    return corrected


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
