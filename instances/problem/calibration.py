"""Shifts raw or normalised gains to the mean gain of a path."""

import math

import numpy as np

from instances.compiling import Floats
from instances.diagnostics import InputError
from instances.problem.ranges import checked_number

_SHIFT_DECIMALS = 9  # so that the last bits of a machine's logarithm do not reach the instance


def linear_mean_db(gain_db: Floats) -> float:
    """The mean of finite gains as ratios of powers, in dB."""
    highest = float(gain_db.max())
    with np.errstate(over="ignore", under="ignore"):
        ratios = 10 ** ((gain_db - highest) / 10)
    return highest + 10 * math.log10(ratios.mean())


def calibrated(gain_db: Floats, mean_gain_db: object) -> Floats:
    """The gains, shifted to a linear mean. Null subcarriers do not count, and faults stay."""
    target_db = checked_number("mean_gain_db", mean_gain_db)
    finite = gain_db[np.isfinite(gain_db)]
    if finite.size == 0:
        return gain_db
    if finite.min() >= 0 and 0 < finite.max() < 1:
        raise InputError(
            "the gains all lie from 0 to 1 dB, and so look like ratios, which mean_gain_db would "
            "hide; convert ratios to dB or name them gain_linear, or shift true dB out of there"
        )
    shift_db = round(target_db - linear_mean_db(finite), _SHIFT_DECIMALS)
    with np.errstate(over="ignore"):
        return gain_db + shift_db
