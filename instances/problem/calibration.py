"""The setting `mean_gain_db`, which shifts all of an instance's gains by one amount."""

import math

import numpy as np
from numpy.typing import ArrayLike

from instances.compiling.kernels import Floats
from instances.problem.float_columns import float_column
from instances.problem.ranges import checked_number

_SHIFT_DECIMALS = 9  # so that the last bits of a machine's logarithm do not reach the instance


def linear_mean_db(gain_db: Floats) -> float:
    """The mean of finite gains as ratios of powers, in dB."""
    highest = float(gain_db.max())
    with np.errstate(over="ignore", under="ignore"):
        ratios = 10 ** ((gain_db - highest) / 10)
    return highest + 10 * math.log10(ratios.mean())


def calibrated(gain_db: ArrayLike, mean_gain_db: object) -> Floats:
    """The gains, shifted to a linear mean. Null subcarriers do not count, and faults stay."""
    target = checked_number("mean_gain_db", mean_gain_db)
    gains = float_column("gain_db", gain_db, masked_as=-math.inf)
    finite = gains[np.isfinite(gains)]
    if finite.size == 0:
        return gains
    shift = round(target - linear_mean_db(finite), _SHIFT_DECIMALS)
    with np.errstate(over="ignore"):
        return gains + shift
