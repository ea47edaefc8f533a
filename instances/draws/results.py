"""What solving many draws returns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Flags, Floats
from instances.judging import Status
from instances.numerics import NO_FRONT_END


@dataclass(frozen=True, eq=False, repr=False)
class Draws:
    """A `Result` for each draw, as arrays. A number that a draw lacks is NaN.

    `power_mw` and `front_end` are draws × channels. Front ends count from 0, and a channel that is
    not scheduled has the front end -1 and no power.
    """

    status: NDArray[np.str_]
    system_power_mw: Floats
    transmit_power_mw: Floats
    circuit_power_mw: Floats
    lower_bound_mw: Floats
    timed_out: Flags
    power_mw: Floats
    front_end: NDArray[np.int16]

    def __len__(self) -> int:
        return self.status.size

    def __repr__(self) -> str:
        counts = {status: np.count_nonzero(self.status == status.value) for status in Status}
        endings = "".join(f", {count:,} {status}" for status, count in counts.items() if count)
        return f"<Draws: {len(self):,} × {self.power_mw.shape[1]:,} channels{endings}>"


def infeasible_draws(count: int, channels: int) -> Draws:
    """Draws with no schedule, to be overwritten unless they are infeasible."""
    return Draws(
        status=np.full(count, Status.INFEASIBLE.value, f"U{max(map(len, Status))}"),
        system_power_mw=np.full(count, np.nan),
        transmit_power_mw=np.full(count, np.nan),
        circuit_power_mw=np.full(count, np.nan),
        lower_bound_mw=np.full(count, np.nan),
        timed_out=np.zeros(count, np.bool_),
        power_mw=np.zeros((count, channels)),
        front_end=np.full((count, channels), NO_FRONT_END, np.int16),
    )
