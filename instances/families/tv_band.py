"""TV white space: some of a national plan's channels, and the paper's own seven."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from instances.diagnostics import InputError, unknown
from instances.families.propagation import Draw, Path, Source, gains_db
from instances.problem import checked_count

CAMBRIDGE_CHANNELS = (23, 24, 26, 28, 33, 48, 50)
PAPERS_SEED = 185
"""The first draw that fits the paper's text: 26 and 28 strongest, 23 and 24 weakest."""


class Plan(NamedTuple):
    """A channel plan: the width, and each channel's centre by its index."""

    width_mhz: float
    center_mhz: dict[int, float]


# 47 CFR 73.603. Channel 37 is kept for radio astronomy; portable devices start at 21.
_US = {2: 57.0, 3: 63.0, 4: 69.0, 5: 79.0, 6: 85.0}
_US |= {n: 177.0 + 6 * (n - 7) for n in range(7, 14)}
_US |= {n: 473.0 + 6 * (n - 14) for n in range(14, 52) if n != 37}
PLANS = {
    "us": Plan(width_mhz=6, center_mhz=_US),
    "us-portable": Plan(
        width_mhz=6, center_mhz={n: center for n, center in _US.items() if n >= 21}
    ),
    "europe": Plan(width_mhz=8, center_mhz={n: 474.0 + 8 * (n - 21) for n in range(21, 70)}),
}


def tv_band(source: Source, path: Path, *, channels: int = 20, plan: str = "us") -> dict[str, Any]:
    """Some channels of a plan, picked at random."""
    if not isinstance(plan, str) or plan not in PLANS:
        raise InputError(unknown("plan", str(plan), PLANS))
    available = PLANS[plan].center_mhz
    count = checked_count(f"channels in the {plan} plan", channels, len(available))
    draw = source(f"tv-band/{plan}")
    shuffled = sorted(available, key=lambda _: draw())
    free = sorted(shuffled[:count])
    return drawn(PLANS[plan], free, path, draw)


def cambridge(source: Source, path: Path) -> dict[str, Any]:
    """The paper's seven channels, with fresh gains."""
    return drawn(PLANS["us"], CAMBRIDGE_CHANNELS, path, source("cambridge"))


def drawn(plan: Plan, index: Sequence[int], path: Path, draw: Draw) -> dict[str, Any]:
    """Arguments for `Instance`: the given channels of a plan, with gains."""
    centers = [plan.center_mhz[channel] for channel in index]
    return {
        "index": index,
        "center_mhz": centers,
        "gain_db": gains_db(path, centers, draw),
        "channel_width_mhz": plan.width_mhz,
    }
