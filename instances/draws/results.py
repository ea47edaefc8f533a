"""What solving many draws returns."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Flags, Floats, Ints
from instances.diagnostics import InputError
from instances.draws.gains import Gains, as_floats, checksum_of
from instances.fields import LINK_KEYS, RADIO_KEYS
from instances.judging import Status
from instances.numerics import NO_FRONT_END
from instances.problem import Structure, equipment_text, value_of


@dataclass(frozen=True, eq=False, repr=False)
class Draws:
    """A `Result` for each draw, as arrays. A number that a draw lacks is NaN.

    Attributes:
        status: How each solve ended.
        system_power_mw: What each schedule draws, in mW.
        transmit_power_mw: The amplifiers' part of that.
        circuit_power_mw: The circuits' part of that.
        lower_bound_mw: A bound on each optimum, in mW.
        timed_out: Whether the time limit ended each solve.
        power_mw: Draws × channels: the emitted power, in mW.
        front_end: Draws × channels: each channel's front end from 0, or -1 for none. On a link with
            `radios` or `mcs`, that is its radio.
        duty: Draws × radios: the share of time on the air, which is 0 for a radio that is off. It
            is None unless the link has patterns or sleep.
    """

    status: NDArray[np.str_]
    system_power_mw: Floats
    transmit_power_mw: Floats
    circuit_power_mw: Floats
    lower_bound_mw: Floats
    timed_out: Flags
    power_mw: Floats
    front_end: NDArray[np.int16]
    duty: Floats | None
    _gains: Gains
    _checksum: int
    """Of the gains, which are the caller's own array and are never copied."""

    @property
    def index(self) -> Ints:
        """The channel of each column, as in the gains."""
        return self._gains.index

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write these arrays, the gains and the whole link.

        `instances.load(path, draw=4)` then gives that draw's link, with no setting repeated.

        Args:
            path: The `.npz` or `.mat` file to write.
            overwrite: Whether to replace a file that exists.
        """
        from instances.files import EQUIPMENT, as_codes, save_arrays  # slow to import

        link = self._gains.link
        if checksum_of(self._gains.gain_db) != self._checksum:
            raise InputError(
                "the gains have been changed in place since they were solved, so these results are "
                "not theirs; save before you change them, or change a copy"
            )
        of_channels = {key: getattr(link, key) for key in ("index", "center_mhz", "max_power_mw")}
        if link.has_own_noise:
            of_channels["noise_dbm"] = link.noise_dbm
        of_channels = {key: column[self._gains.order] for key, column in of_channels.items()}
        values = {key: value_of(link, key) for key in (*LINK_KEYS, *RADIO_KEYS)}
        of_link = {key: value for key, value in values.items() if not np.isnan(value)}
        if equipment := equipment_text(link):
            of_link[EQUIPMENT] = as_codes([equipment])
        results = {key: array for key, array in vars(self).items() if isinstance(array, np.ndarray)}
        of_draws = {"gain_db": as_floats(self._gains.gain_db), **results}
        save_arrays(Path(path), of_draws, of_channels | of_link, overwrite=overwrite)

    def __len__(self) -> int:
        return self.status.size

    def __repr__(self) -> str:
        counts = {status: np.count_nonzero(self.status == status.value) for status in Status}
        endings = "".join(f", {count:,} {status}" for status, count in counts.items() if count)
        return f"<Draws: {len(self):,} × {self.power_mw.shape[1]:,} channels{endings}>"


def infeasible_draws(gains: Gains) -> Draws:
    """Draws with no schedule, to be overwritten unless they are infeasible."""
    count, channels = gains.gain_db.shape
    link = gains.link
    return Draws(
        status=np.full(count, Status.INFEASIBLE.value, f"U{max(map(len, Status))}"),
        system_power_mw=np.full(count, np.nan),
        transmit_power_mw=np.full(count, np.nan),
        circuit_power_mw=np.full(count, np.nan),
        lower_bound_mw=np.full(count, np.nan),
        timed_out=np.zeros(count, np.bool_),
        power_mw=np.zeros((count, channels)),
        front_end=np.full((count, channels), NO_FRONT_END, np.int16),
        duty=np.zeros((count, len(link.radios))) if link.structure is Structure.BURSTS else None,
        _gains=gains,
        _checksum=checksum_of(gains.gain_db),
    )
