"""A run's instances and their proved optima as arrays, to plot or to train on."""

import itertools
import os
from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from benchmarks.store import Store, named_rows, reading
from benchmarks.store.lookup import weakness
from benchmarks.store.packing import record_in, restored, unpacked_fields, unpacked_instance
from instances import InputError, Instance, Result, Status
from instances.compiling import Floats, Ints
from instances.diagnostics import unknown
from instances.fields import CHANNEL_KEYS, FIELDS, LINK_KEYS, RADIO_KEYS
from instances.files import EQUIPMENT, as_codes, save_arrays
from instances.judging import cross_examined
from instances.numerics import NO_FRONT_END
from instances.problem import NULL_GAIN_DB, equipment_text, linear_mean_db, value_of
from instances.schedules import positions_of, rows_of

Kind = TypeVar("Kind")

MAX_CELLS = 50_000_000
_COLUMN_KEYS = [key for key in CHANNEL_KEYS if key not in ("index", "center_mhz")]
_POWER_KEYS = ("system_power_mw", "transmit_power_mw", "circuit_power_mw")

_MEMBERS = """
SELECT name, "group", source, coalesce(seed, -1) AS seed, instance AS content_id, content
FROM members JOIN points ON points.id = point JOIN instances ON instances.id = instance
WHERE :group IS NULL OR "group" = :group ORDER BY members.id
"""
_OUTCOME = "status, transmit_power_mw, circuit_power_mw, lower_bound_mw"
_CLAIM = "refuted, claimed_status, claimed_objective_mw, claimed_bound_mw"
_SCHEDULE = "CASE WHEN status = 'optimal' THEN schedule END"
_OUTCOMES = f"""
SELECT instance, setup, {_OUTCOME}, FALSE AS refuted, NULL AS claimed_status,
    NULL AS claimed_objective_mw, NULL AS claimed_bound_mw, {_SCHEDULE} AS schedule
FROM optima WHERE instance IN (SELECT instance FROM members)
UNION ALL
SELECT instance, setup, {_OUTCOME}, {_CLAIM}, {_SCHEDULE}
FROM (SELECT DISTINCT instance, setup FROM pairs) JOIN results USING (instance, setup)
WHERE repeat < (SELECT repeats FROM suite)
ORDER BY instance, setup
"""


def _with_a_field_for_each_setting(kind: type[Kind]) -> type[Kind]:
    for key in (*_COLUMN_KEYS, *LINK_KEYS, *RADIO_KEYS):
        kind.__annotations__.setdefault(key, NDArray[Any])
    return kind


@dataclass(frozen=True, eq=False, repr=False)
@_with_a_field_for_each_setting
class Arrays:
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


class _Member(NamedTuple):
    name: str
    group: str
    source: str
    seed: int
    content_id: int
    content: bytes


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
        outcomes = dict(_best_outcomes(store))
    index, center_mhz = _all_channels(members)
    fields = _blank(len(members), index.size)
    column_keys = center_mhz + 1j * index  # complex numbers sort by their real part first
    unsolved = Result(method="", status=Status.NO_SOLUTION)
    results = [outcomes.get(member.content_id, unsolved) for member in members]
    equipment = []
    for row, (member, result) in enumerate(zip(members, results, strict=True)):
        link = unpacked_instance(member.content, "link")
        columns = np.searchsorted(column_keys, link.center_mhz + 1j * link.index)
        _enter_instance(fields, row, columns, link)
        equipment.append(equipment_text(link))
        if result.status is Status.OPTIMAL:
            _enter_optimum(fields, row, columns, link, result)
    return Arrays(
        index=index,
        center_mhz=center_mhz,
        status=np.array([result.status.value for result in results]),
        instance=np.array([member.name for member in members]),
        group=np.array([member.group for member in members]),
        source=np.array([member.source for member in members]),
        seed=np.array([member.seed for member in members], np.int64),
        equipment_json=np.array(equipment),
        **fields,
    )


def _members(store: Store, group: str | None) -> list[_Member]:
    groups = [name for (name,) in store.execute('SELECT DISTINCT "group" FROM points')]
    if group is not None and groups == [""]:
        raise InputError("this suite has no groups; leave group (--group) out")
    if group is not None and group not in groups:
        raise InputError(unknown("group", str(group), groups))
    return [_Member(**row) for row in named_rows(store, _MEMBERS, {"group": group})]


def _best_outcomes(store: Store) -> Iterator[tuple[int, Result]]:
    """For each stored instance, the most that its solves establish once they judge one another."""
    for content_id, rows in itertools.groupby(named_rows(store, _OUTCOMES), itemgetter("instance")):
        results = cross_examined([restored(record_in(row), "", {}) for row in rows])
        yield content_id, min(results, key=weakness)


def _all_channels(members: list[_Member]) -> tuple[Ints, Floats]:
    """Every pair of an index and a centre, by rising frequency."""
    layouts = set()
    channels: set[tuple[float, float]] = set()
    for member in members:
        fields = unpacked_fields(member.content)
        index = fields["index"]
        center_mhz = fields["center_mhz"]
        layout = index.tobytes() + center_mhz.tobytes()
        if layout not in layouts:
            layouts.add(layout)
            channels.update(zip(center_mhz.tolist(), index.tolist(), strict=True))
        if len(members) * len(channels) > MAX_CELLS:
            raise InputError(
                f"{len(members):,} instances with {len(channels):,} or more channels among them "
                f"pass the limit of {MAX_CELLS:,} values in an array; split the suite into groups, "
                "and name one with group (--group)"
            )
    center_mhz, index = np.array(sorted(channels)).T
    return index.astype(np.int64), center_mhz.copy()


def _blank(rows: int, columns: int) -> dict[str, NDArray[Any]]:
    fields: dict[str, NDArray[Any]] = {}
    for key in (*_POWER_KEYS, "mean_gain_db"):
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


def _enter_instance(
    fields: dict[str, NDArray[Any]], row: int, columns: Ints, link: Instance
) -> None:
    fields["mean_gain_db"][row] = linear_mean_db(link.gain_db)
    for key in (*LINK_KEYS, *RADIO_KEYS):
        fields[key][row] = value_of(link, key)
    for key in _COLUMN_KEYS:
        fields[key][row, columns] = value_of(link, key)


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
