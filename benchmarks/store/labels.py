"""A run's instances and their proved optima as arrays, to plot or to train on."""

import math
import os
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.store import Store, named_rows, reading
from benchmarks.store.lookup import outcomes_of
from benchmarks.store.packing import unpacked_fields, unpacked_instance
from instances import InputError, Instance, Result, Status
from instances.compiling import Floats, Ints
from instances.diagnostics import unknown
from instances.fields import CHANNEL_KEYS, FIELDS, LINK_KEYS, RADIO_KEYS
from instances.files import EQUIPMENT, as_codes, save_arrays
from instances.numerics import NO_FRONT_END
from instances.problem import NULL_GAIN_DB, equipment_text, linear_mean_db, value_of
from instances.schedules import positions_of, rows_of

MAX_CELLS = 50_000_000
_COLUMN_KEYS = [key for key in CHANNEL_KEYS if key not in ("index", "center_mhz")]
_POWER_KEYS = ("system_power_mw", "transmit_power_mw", "circuit_power_mw")

_MEMBERS = """
SELECT name AS instance, "group", source, coalesce(seed, -1) AS seed, content,
    instances.id AS content_id
FROM members JOIN points ON points.id = point JOIN instances ON instances.id = members.instance
WHERE :group IS NULL OR "group" = :group ORDER BY members.id
"""
_MOST_TELLING_FIRST = ("optimal", "infeasible", "feasible", "no_solution", "error")


class Arrays(SimpleNamespace):
    """A row for each instance of a run, and a column for each channel that any of them has.

    Beside the arrays below, there is one for every other field of a link, such as `demand_mbps`
    for each instance and `max_power_mw` for instances × channels.
    """

    # For each channel, by rising frequency
    index: Ints
    center_mhz: Floats

    # Instances × channels
    gain_db: Floats
    """-inf where the instance lacks the channel."""
    power_mw: Floats
    front_end: NDArray[np.int16]
    """Counted from 0. A channel that is not scheduled has -1, and no power."""
    duty: Floats
    """That of the channel's front end; 0 without one."""

    # For each instance
    status: NDArray[np.str_]
    system_power_mw: Floats
    transmit_power_mw: Floats
    circuit_power_mw: Floats
    instance: NDArray[np.str_]
    """Its name in `results.csv`."""
    group: NDArray[np.str_]
    source: NDArray[np.str_]
    seed: Ints
    """A family's seed, or the draw of an array file; -1 for neither."""
    mean_gain_db: Floats
    equipment_json: NDArray[np.str_]
    """Its `radios`, `mcs` and `mcs_per`, if any. With `radios`, `k_pa` and the like are NaN."""

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write these arrays by their names.

        Args:
            path: The `.npz` or `.mat` file to write.
            overwrite: Whether to replace a file that exists.
        """
        of_rows = dict(vars(self))
        equipment = of_rows.pop(EQUIPMENT).tolist()
        if any(equipment):
            of_rows[EQUIPMENT] = as_codes(equipment)
        shared = {key: of_rows.pop(key) for key in ("index", "center_mhz")}
        save_arrays(Path(path), of_rows, shared, overwrite=overwrite)

    def __repr__(self) -> str:
        rows, columns = self.gain_db.shape
        return f"<Arrays of {rows:,} instances × {columns:,} channels: {', '.join(vars(self))}>"


def arrays(folder: str | os.PathLike[str], *, group: str | None = None) -> Arrays:
    """Get a run's instances and their optimal schedules as arrays.

    Args:
        folder: The `out` folder of a run.
        group: One group of its suite; by default all.

    Returns:
        A row for each instance. Without a proved optimum that no checked schedule refutes,
        `system_power_mw` is NaN, no channel is scheduled, and `status` says why.
    """
    with reading(folder) as store:
        members = _members(store, group)
        outcomes = {key: min(own, key=_weakness) for key, own in outcomes_of(store)}
    channels = _all_channels(members)
    fields = _blank(len(members), channels.size)
    unsolved = Result(method="", status=Status.NO_SOLUTION)
    results = [outcomes.get(member["content_id"], unsolved) for member in members]
    for row, (member, result) in enumerate(zip(members, results, strict=True)):
        link = unpacked_instance(member.pop("content"), "link")
        columns = np.searchsorted(channels, link.center_mhz + 1j * link.index)
        for key in _COLUMN_KEYS:
            fields[key][row, columns] = value_of(link, key)
        for key in (*LINK_KEYS, *RADIO_KEYS):
            fields[key][row] = value_of(link, key)
        member.update(
            mean_gain_db=linear_mean_db(link.gain_db),
            equipment_json=equipment_text(link),
            status=result.status.value,
        )
        if result.status is Status.OPTIMAL:
            _enter_optimum(fields, row, columns, link, result)
    for key in ("instance", "group", "source", "seed", "mean_gain_db", EQUIPMENT, "status"):
        fields[key] = np.array([member[key] for member in members])
    return Arrays(index=channels.imag.astype(np.int64), center_mhz=channels.real.copy(), **fields)


def _members(store: Store, group: str | None) -> list[dict[str, Any]]:
    groups = [name for (name,) in store.execute('SELECT DISTINCT "group" FROM points')]
    if group is not None and groups == [""]:
        raise InputError("this suite has no groups; leave group (--group) out")
    if group is not None and group not in groups:
        raise InputError(unknown("group", str(group), groups))
    return list(named_rows(store, _MEMBERS, {"group": group}))


def _weakness(outcome: Result) -> tuple[int, float]:
    """A sort key that puts a proof first, then the schedules from the best, then the rest."""
    rank = _MOST_TELLING_FIRST.index(outcome.status.value)
    return rank, math.inf if outcome.system_power_mw is None else outcome.system_power_mw


def _all_channels(members: list[dict[str, Any]]) -> NDArray[np.complex128]:
    """Every pair of a centre and an index as a complex number, since those sort by the centre."""
    channels = np.empty(0, np.complex128)
    for member in members:
        fields = unpacked_fields(member["content"])
        channels = np.union1d(channels, fields["center_mhz"] + 1j * fields["index"])
        if len(members) * len(channels) > MAX_CELLS:
            raise InputError(
                f"{len(members):,} instances with {len(channels):,} or more channels among them "
                f"pass the limit of {MAX_CELLS:,} values in an array; split the suite into groups, "
                "and name one with group (--group)"
            )
    return channels


def _blank(rows: int, columns: int) -> dict[str, NDArray[Any]]:
    fields: dict[str, NDArray[Any]] = {}
    for key in _POWER_KEYS:
        fields[key] = np.full(rows, np.nan)
    for key in (*LINK_KEYS, *RADIO_KEYS):
        fields[key] = np.zeros(rows, np.int64 if FIELDS[key].is_count else np.float64)
    for key in _COLUMN_KEYS:
        fields[key] = np.full(
            (rows, columns), NULL_GAIN_DB if key == "gain_db" else FIELDS[key].default
        )
    fields["power_mw"] = np.zeros((rows, columns))
    fields["duty"] = np.zeros((rows, columns))
    fields["front_end"] = np.full((rows, columns), NO_FRONT_END, np.int16)
    return fields


def _enter_optimum(
    fields: dict[str, NDArray[Any]], row: int, columns: Ints, link: Instance, result: Result
) -> None:
    assert result.schedule is not None
    owners, power_mw = rows_of(result.schedule, link.index)
    fields["front_end"][row, columns] = owners
    fields["power_mw"][row, columns] = power_mw
    for each in result.schedule.front_ends:
        fields["duty"][row, columns[positions_of(np.array(each.channels), link.index)]] = each.duty
    for key in _POWER_KEYS:
        fields[key][row] = getattr(result, key)
