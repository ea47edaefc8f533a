"""Instances and results as rows. The byte layouts are part of the store's format."""

import struct
import zlib
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from instances import Claim, Instance, Radio, Result, Schedule, Status
from instances.compiling.kernels import Floats
from instances.diagnostics.errors import one_line
from instances.problem.instance import rebuilt
from instances.problem.settings import RADIO_KEYS
from instances.schedules.schedule import from_arrays, to_arrays

_HEAD = struct.Struct("<9d")
_LIMITS = struct.Struct("<2d")
_CHANNEL_BYTES = 32


def packed_instance(instance: Instance) -> bytes:
    """All of an instance but its name, as little-endian doubles: nine values, then four columns.

    The span and total power limits follow only if there is one, so other instances keep their keys.
    """
    head = _HEAD.pack(
        instance.demand_mbps,
        instance.front_ends,
        instance.channel_width_mhz,
        instance.noise_dbm_per_hz,
        *[getattr(instance.radio, key) for key in RADIO_KEYS],
    )
    columns = [instance.index, instance.center_mhz, instance.gain_db, instance.max_power_mw]
    content = head + np.concatenate(columns, dtype="<f8").tobytes()
    if instance.has_link_limits:
        content += _LIMITS.pack(instance.max_span_mhz, instance.max_total_power_mw)
    return content


def unpacked_instance(content: bytes, name: str) -> Instance:
    """The reverse of `packed_instance`."""
    demand, front_ends, width, noise, *radio = _HEAD.unpack_from(content)
    index, centers, gains, limits = unpacked_columns(content)
    tail_bytes = (len(content) - _HEAD.size) % _CHANNEL_BYTES
    max_span, max_total = _LIMITS.unpack(content[-tail_bytes:]) if tail_bytes else (None, None)
    return rebuilt(
        name=name,
        demand_mbps=demand,
        front_ends=front_ends,
        channel_width_mhz=width,
        noise_dbm_per_hz=noise,
        radio=_radio(*radio),
        index=index,
        center_mhz=None if (centers == index * width).all() else centers,
        gain_db=gains,
        max_power_mw=limits,
        max_span_mhz=max_span,
        max_total_power_mw=max_total,
    )


def unpacked_columns(content: bytes) -> Floats:
    """A packed instance's indexes, centres, gains and limits, as four rows."""
    count = (len(content) - _HEAD.size) // _CHANNEL_BYTES
    return np.frombuffer(content, "<f8", 4 * count, _HEAD.size).reshape(4, count)


@lru_cache(maxsize=256)
def _radio(*values: float) -> Radio:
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


def recorded(result: Result) -> Record:
    """A result as a row. The method and its options are stored once, with the setup."""
    claim = result.claim
    return Record(
        result.status.value,
        result.transmit_power_mw,
        result.circuit_power_mw,
        result.lower_bound_mw,
        result.solve_seconds,
        result.cpu_seconds,
        result.build_seconds,
        result.timed_out,
        result.refuted,
        one_line(result.message),
        claim.status.value if claim else None,
        one_line(claim.solver_status) if claim else None,
        claim.objective_mw if claim else None,
        claim.bound_mw if claim else None,
        _packed_schedule(result.schedule) if result.schedule else None,
        zlib.compress(result.log.encode(errors="replace")) if result.log else None,
        result.seed,
        np.array(result.trace, "<f8").tobytes() if result.trace else None,
    )


def restored(record: Record, method: str, options: dict[str, object]) -> Result:
    """The reverse of `recorded`."""
    claim = None
    if record.claimed_status:
        claim = Claim(
            Status(record.claimed_status),
            "" if record.solver_status is None else record.solver_status,
            record.claimed_objective_mw,
            record.claimed_bound_mw,
        )
    return Result(
        method=method,
        status=Status(record.status),
        schedule=_unpacked_schedule(record.schedule) if record.schedule else None,
        transmit_power_mw=record.transmit_power_mw,
        circuit_power_mw=record.circuit_power_mw,
        lower_bound_mw=record.lower_bound_mw,
        solve_seconds=record.solve_seconds,
        cpu_seconds=record.cpu_seconds,
        build_seconds=record.build_seconds,
        timed_out=bool(record.timed_out),
        refuted=bool(record.refuted),
        message=record.message,
        options=options,
        claim=claim,
        log=zlib.decompress(record.log).decode() if record.log else "",
        seed=record.run_seed,
        trace=unpacked_trace(record.trace) if record.trace else (),
    )


def unpacked_trace(content: bytes) -> tuple[tuple[float, float], ...]:
    """A trace is stored as little-endian doubles: the seconds and the mW of each improvement."""
    return tuple(struct.iter_unpack("<2d", content))


def _packed_schedule(schedule: Schedule) -> bytes:
    """Little-endian doubles: the number of channels, their indexes, their powers, the starts."""
    channels, power_mw, starts = to_arrays(schedule)
    return np.concatenate(([channels.size], channels, power_mw, starts), dtype="<f8").tobytes()


def _unpacked_schedule(content: bytes) -> Schedule:
    numbers = np.frombuffer(content, "<f8").astype(np.float64)
    count = int(numbers[0])
    channels, power_mw, starts = np.split(numbers[1:], [count, 2 * count])
    return from_arrays(channels.astype(np.int64), power_mw, starts.astype(np.int64))
