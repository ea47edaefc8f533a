"""Whether a link's radios, levels and demand make sense with its channels."""

import math
from typing import Any

import numpy as np

from instances.allocation import reach_of
from instances.compiling import Flags, clock
from instances.diagnostics import InputError
from instances.numerics import INFEASIBLE, may_overflow
from instances.problem.capacity import refuse_overflow, settle_feasibility
from instances.problem.channels import SPACING_TOLERANCE
from instances.problem.equipment import PER_FRONT_END
from instances.problem.lowering import Lowered
from instances.problem.structure import Structure

MAX_CHANNELS = 4_096
MAX_CHANNELS_SHARING_LEVELS = 1_024


def check_equipment(link: Any, lowered: Lowered) -> None:
    """Refuse an `Instance` whose radios and levels make no sense with the rest of it."""
    if link.front_ends > len(link.radios):
        raise InputError(
            f"front_ends is {link.front_ends}, but radios has {len(link.radios)}; list a radio for "
            "each front end, or leave front_ends out"
        )
    if link.mcs is not None and link.max_bits_per_hz < math.inf:
        raise InputError("mcs and max_bits_per_hz both state the highest modulation; give one")
    if link.channel_width_mhz > lowered.problem.widest_span_mhz:
        raise InputError(
            f"max_span_mhz is {lowered.problem.widest_span_mhz:g}, below the channel width of "
            f"{link.channel_width_mhz:g} MHz, so no front end could take a channel; raise it, "
            "or check the width"
        )
    if link.structure is Structure.PAPERS:
        if may_overflow(lowered.problem):  # which its search settles at once
            verdicts, _, _ = settle_feasibility(lowered, clock.TimeLimit(math.inf))
            if verdicts[0] == INFEASIBLE:
                refuse_overflow(lowered, 0)
        return
    shares_level = link.mcs_per == PER_FRONT_END
    most = MAX_CHANNELS_SHARING_LEVELS if shares_level else MAX_CHANNELS
    if link.index.size > most:
        kind = "a level for each front end" if shares_level else link.structure.value
        raise InputError(
            f"there are {link.index.size:,} channels, and with {kind} the limit is {most:,}; "
            "group the subcarriers into wider channels"
        )
    if not reachable_channels(lowered).any():
        half_mhz = link.channel_width_mhz / 2
        raise InputError(
            f"no radio can take any of the channels, which are {link.channel_width_mhz:g} MHz wide "
            f"and lie from {link.center_mhz[0] - half_mhz:.10g} to "
            f"{link.center_mhz[-1] + half_mhz:.10g} MHz; check the centres, and each radio's "
            "band_mhz, blocks_mhz and max_span_mhz"
        )


def reachable_channels(lowered: Lowered) -> Flags:
    """Which of a link's channels some radio can take."""
    center_mhz = lowered.problem.center_mhz[0]
    is_reached = np.zeros(center_mhz.size, np.bool_)
    for tuner in set(lowered.tuners):
        own = reach_of(center_mhz, lowered.problem.width_mhz, tuner)
        if tuner.patterns and tuner.blocks_mhz:  # which fit only channels on a block's grid
            lows, highs = np.array(tuner.blocks_mhz).T[:, :, np.newaxis]
            places = (center_mhz - lows) / lowered.problem.width_mhz - 0.5
            is_on_grid = np.abs(places - places.round()) <= SPACING_TOLERANCE
            own &= (is_on_grid & (lows < center_mhz) & (center_mhz < highs)).any(axis=0)
        is_reached |= own
    return is_reached
