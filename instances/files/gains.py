"""The check that every reader makes of values in dB, as the file has them.

It comes before any calibration. `mean_gain_db` brings any numbers to a likely level, and would so
hide that they are ratios, or have the wrong sign.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from instances.compiling import Floats
from instances.diagnostics import Assumption, ChannelError, tell

UNITS_IN_DB = ("db", "loss_db")
_LEAST_LOSS_DB = 1
_IF_GAINS = "name them gain_db or gain_linear, or in an array file give gain_unit (--gain-unit)"


def is_calibrated(keys: Mapping[str, Any]) -> bool:
    """Whether the gains are about to be shifted, and so may lie at any level."""
    return keys.get("mean_gain_db") is not None


def check_gains(gain_db: Floats, unit: str, keys: Mapping[str, Any]) -> None:
    """Refuse a flat array of gains whose values, as written, do not look like their `gain_unit`."""
    is_finite = np.isfinite(gain_db)
    if unit not in UNITS_IN_DB or not is_finite.any():
        return
    lowest_db = gain_db.min(where=is_finite, initial=np.inf)
    highest_db = gain_db.max(where=is_finite, initial=-np.inf)
    if unit == "loss_db":
        # Losses that await calibration may count from any channel, so only the largest must be one.
        loss_db = -lowest_db if is_calibrated(keys) else -highest_db
        if loss_db < _LEAST_LOSS_DB:
            position = int(np.argmax(is_finite & (gain_db > -_LEAST_LOSS_DB)))
            raise ChannelError(
                f"{-gain_db[position]:g} is no path loss in dB; if these are gains, {_IF_GAINS}; "
                "for a null subcarrier, write inf",
                position,
            )
    elif lowest_db >= 0 and 0 < highest_db < 1:
        raise ChannelError(
            "the gains all lie from 0 to 1, and so look like ratios and not dB; name ratios of "
            "powers gain_linear, or shift true dB out of that range",
            int(is_finite.argmax()),
        )
    elif lowest_db > 0 and is_calibrated(keys) and keys.get("gain_unit") is None:
        way_out = "name losses path_loss_db, or give gain_unit (--gain-unit) as db"
        tell(Assumption.of("that values above 0 dB are raw gains, and not losses", way_out))
