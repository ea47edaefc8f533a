"""Instances and results as rows. The byte layouts are part of the store's format."""

import json
import struct
import zlib
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from instances import Claim, Instance, Radio, Result, Schedule, Status
from instances.diagnostics import one_line
from instances.fields import FIELDS, RADIO_KEYS, Holder, keys_of
from instances.problem import assembled, equipment_text, fields_in_use, value_of
from instances.schedules import Burst, Entries, bursts_of, entries_of, from_entries, names_radios

_HEAD_KEYS = (*keys_of(Holder.LINK, 1), *RADIO_KEYS)
_COLUMN_KEYS = keys_of(Holder.CHANNEL, 1)
_TAIL_KEYS = keys_of(Holder.LINK, 2)
_TAG = b"tagged:\xff"  # as a double it is negative, which no demand is
_EQUIPMENT_TAG = b"device:\xff"


def packed_instance(instance: Instance) -> bytes:
    """All of an instance but its name, as little-endian doubles.

    The fields of the first instance file come first: nine numbers, then four columns. The two of
    the second follow if either is in use. A link that uses any later field starts with a line
    that names all its fields in order. So no new field changes the bytes of any other link.
    A link with `radios` or `mcs` has those in a line before all that.
    """
    keys = [*_HEAD_KEYS, *_COLUMN_KEYS]
    later_fields = fields_in_use(instance)
    tag = b""
    if any(field.version > 2 for field in later_fields):
        keys += [field.key for field in later_fields]
        tag = _TAG + json.dumps(keys).encode() + b"\n"
    elif later_fields:
        keys += _TAIL_KEYS
    if equipment := equipment_text(instance):
        tag = _EQUIPMENT_TAG + equipment.encode() + b"\n" + tag
    return tag + b"".join([np.asarray(value_of(instance, key), "<f8").tobytes() for key in keys])


def unpacked_fields(content: bytes) -> dict[str, Any]:
    """The number or the column of each field that a packed instance holds."""
    fields = {}
    if content.startswith(_EQUIPMENT_TAG):
        equipment, _, content = content.removeprefix(_EQUIPMENT_TAG).partition(b"\n")
        fields = json.loads(equipment)
    keys = [*_HEAD_KEYS, *_COLUMN_KEYS]
    if content.startswith(_TAG):
        names, _, content = content.removeprefix(_TAG).partition(b"\n")
        keys = json.loads(names)
    elif (len(content) // 8 - len(_HEAD_KEYS)) % len(_COLUMN_KEYS):
        keys += _TAIL_KEYS
    numbers = np.frombuffer(content, "<f8")
    column_keys = {key for key in keys if FIELDS[key].holder is Holder.CHANNEL}
    channels = (numbers.size - len(keys)) // len(column_keys) + 1
    start = 0
    for key in keys:
        if key in column_keys:
            fields[key] = numbers[start : start + channels]
            start += channels
        else:
            fields[key] = numbers.item(start)
            start += 1
    return fields


def unpacked_instance(content: bytes, name: str) -> Instance:
    """The reverse of `packed_instance`."""
    fields = unpacked_fields(content)
    of_radio = [fields.pop(key) for key in RADIO_KEYS]
    if "radios" not in fields:
        fields["radio"] = _radio(*of_radio)
    if (fields["center_mhz"] == fields["index"] * fields["channel_width_mhz"]).all():
        del fields["center_mhz"]
    return assembled(fields | {"name": name}, {})


@lru_cache(maxsize=256)
def _radio(*values: Any) -> Radio:
    return Radio(**dict(zip(RADIO_KEYS, values, strict=True)))


class Record(NamedTuple):
    """A result as the store holds it, and as it travels between processes."""

    status: str
    transmit_power_mw: float | None
    circuit_power_mw: float | None
    lower_bound_mw: float | None
    solve_seconds: float
    cpu_seconds: float
    build_seconds: float
    timed_out: bool
    refuted: bool
    message: str
    claimed_status: str | None
    solver_status: str | None
    claimed_objective_mw: float | None
    claimed_bound_mw: float | None
    schedule: bytes | None
    log: bytes | None
    run_seed: int | None = None
    trace: bytes | None = None
    nodes: int | None = None
    root_bound_mw: float | None = None
    big_a_mw: float | None = None


_OF_RESULT = [key for key in Record._fields if key in Result.__annotations__]
"""The columns that a `Result` has under the same names."""


def record_in(row: dict[str, Any]) -> Record:
    """The record among a row's columns. A field that the row lacks is None."""
    fields: dict[str, Any] = {key: row.get(key) for key in Record._fields}
    return Record(**fields)


def recorded(result: Result) -> Record:
    """A result as a row. The method and its options are stored once, with the setup."""
    fields = {key: getattr(result, key) for key in _OF_RESULT}
    fields.update(
        status=result.status.value,
        message=one_line(result.message),
        schedule=_packed_schedule(result.schedule) if result.schedule else None,
        log=zlib.compress(result.log.encode(errors="replace")) if result.log else None,
        run_seed=result.seed,
        trace=np.array(result.trace, "<f8").tobytes() if result.trace else None,
    )
    if claim := result.claim:
        fields.update(
            claimed_status=claim.status.value,
            solver_status=one_line(claim.solver_status),
            claimed_objective_mw=claim.objective_mw,
            claimed_bound_mw=claim.bound_mw,
            nodes=claim.nodes,
            root_bound_mw=claim.root_bound_mw,
        )
    return record_in(fields)


def restored(record: Record, method: str, options: dict[str, object]) -> Result:
    """The reverse of `recorded`."""
    claim = None
    if record.claimed_status:
        claim = Claim(
            status=Status(record.claimed_status),
            solver_status="" if record.solver_status is None else record.solver_status,
            objective_mw=record.claimed_objective_mw,
            bound_mw=record.claimed_bound_mw,
            nodes=record.nodes,
            root_bound_mw=record.root_bound_mw,
        )
    fields = {key: getattr(record, key) for key in _OF_RESULT}
    fields.update(
        status=Status(record.status),
        schedule=unpacked_schedule(record.schedule) if record.schedule else None,
        timed_out=bool(record.timed_out),
        refuted=bool(record.refuted),
        log=zlib.decompress(record.log).decode() if record.log else "",
        trace=unpacked_trace(record.trace) if record.trace else (),
    )
    return Result(method=method, options=options, claim=claim, seed=record.run_seed, **fields)


def unpacked_trace(content: bytes) -> tuple[tuple[float, float], ...]:
    """A trace is stored as little-endian doubles: the seconds and the mW of each improvement."""
    return tuple(struct.iter_unpack("<2d", content))


def _packed_schedule(schedule: Schedule) -> bytes:
    """Little-endian doubles: the number of channels, their indexes, their powers, the starts.

    Front ends that name their radios have first their number, negated, and then those radios.
    After the starts they may each have a duty and a level, which is -1 for none.
    """
    channels, owners, power_mw = entries_of(schedule)
    order = owners.argsort(kind="stable")
    radios, starts = np.unique(owners[order], return_index=True)
    head = [-radios.size, *radios] if names_radios(schedule) else []
    bursts = [bursts_of(schedule).get(radio, Burst(1.0, None)) for radio in radios.tolist()]
    pairs = [(duty, -1 if level is None else level) for duty, level in bursts]
    tail = np.ravel(pairs if bursts_of(schedule) else [])
    parts = (head, [order.size], channels[order], power_mw[order], starts, [order.size], tail)
    return np.concatenate(parts, dtype="<f8").tobytes()


def unpacked_schedule(content: bytes) -> Schedule:
    """A record's `schedule`."""
    numbers = np.frombuffer(content, "<f8").astype(np.float64)
    is_named = numbers.item(0) < 0
    if is_named:
        radios, numbers = np.split(numbers[1:], [int(-numbers[0])])
    count = int(numbers[0])
    channels, power_mw, starts = np.split(numbers[1:], [count, 2 * count])
    bursts = {}
    if is_named:
        starts, tail = np.split(starts, [radios.size + 1])
        for radio, (duty, level) in zip(radios, tail.reshape(-1, 2).tolist(), strict=False):
            bursts[int(radio)] = Burst(duty, None if level < 0 else int(level))
    sizes = np.diff(starts).astype(np.int64)
    owners = (radios if is_named else np.arange(sizes.size)).astype(np.int64).repeat(sizes)
    entries = Entries(channels.astype(np.int64), owners, power_mw=power_mw)
    return from_entries(entries, bursts, names_radios=is_named)
