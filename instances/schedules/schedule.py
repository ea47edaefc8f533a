"""A schedule: which front end takes which channels, and with what power."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from instances.compiling import Floats, Ints, fill, inner, kernel, leaf
from instances.diagnostics import shown
from instances.numerics import NO_FRONT_END
from instances.problem import MAX_INDEX

# Knuth's multiplicative hash, so that evenly spaced indexes do not crowd into a few slots.
_HASH_MULTIPLIER = 2_654_435_761
_HASH_MODULUS = 4_294_967_291  # the largest prime below 2^32


class ScheduleError(ValueError):
    """A schedule breaks a rule of the problem. The message says which."""


@dataclass(frozen=True)
class FrontEnd:
    """What one front end does in a schedule.

    Attributes:
        channels: The indexes of the channels that it takes.
        power_mw: The power that it emits on each of them, in mW.
        radio: On a link with `radios` or `mcs`, its position in `link.radios`. If you leave it out,
            that is its own position in the list that you give to `Schedule`.
    """

    channels: Sequence[int]
    power_mw: Sequence[float]
    radio: int | None = None

    def __repr__(self) -> str:
        radio = "" if self.radio is None else f", radio={self.radio!r}"
        return f"FrontEnd(channels={self.channels!r}, power_mw={self.power_mw!r}{radio})"


class Schedule:
    """Which front end takes which channels, and at what power.

    Args:
        front_ends: A `FrontEnd` for each one in use. One without channels is off, and is left out.

    Example:
        >>> instances.Schedule([instances.FrontEnd(channels=[26, 28], power_mw=[30, 35])])
        Schedule([FrontEnd(channels=(26, 28), power_mw=(30.0, 35.0))])
    """

    # Flat arrays, so that a schedule of 100,000 channels costs no Python loop.
    # Front end i owns the entries from _starts[i] up to _starts[i + 1].
    _channels: Ints
    _power_mw: Floats
    _starts: Ints
    _radios: Sequence[int] | None = None  # by default, each front end's own position
    _names_radios = False

    def __init__(self, front_ends: Iterable[FrontEnd]) -> None:
        given = list(front_ends)
        if any(len(each.channels) != len(each.power_mw) for each in given):
            raise ScheduleError("a front end must have exactly one power for each of its channels")
        self._channels, self._starts = flatten_groups([each.channels for each in given])
        powers = [as_plain(mw) for each in given for mw in as_plain(each.power_mw)]
        self._power_mw = np.array(powers, np.float64)
        self._names_radios = any(each.radio is not None for each in given)
        self._radios = [
            place if each.radio is None else _whole_number(each.radio, "a radio's position")
            for place, each in enumerate(given)
            if len(each.channels) > 0
        ]

    @cached_property
    def front_ends(self) -> tuple[FrontEnd, ...]:
        """The front ends, each with its channels and their powers."""
        channels = self._channels.tolist()
        powers = self._power_mw.tolist()
        radios = radios_of(self) if self._names_radios else [None] * (self._starts.size - 1)
        return tuple(
            FrontEnd(tuple(channels[start:stop]), tuple(powers[start:stop]), radio)
            for radio, (start, stop) in zip(radios, pairwise(self._starts.tolist()), strict=True)
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Schedule) and self.front_ends == other.front_ends

    def __hash__(self) -> int:
        return hash(self.front_ends)

    def __repr__(self) -> str:
        return f"Schedule({list(self.front_ends)})"


class Schedules(NamedTuple):
    """The schedules of many draws, one after another in the flat form of a single one."""

    channels: Ints
    power_mw: Floats
    starts: Ints
    firsts: Ints
    """Draw i has the front ends from `firsts[i]` up to `firsts[i + 1]`."""


def from_arrays(
    channels: Ints, power_mw: Floats, starts: Ints, radios: Sequence[int] | None = None
) -> Schedule:
    """A schedule straight from its flat form. It names its front ends' radios if they are given."""
    schedule = Schedule.__new__(Schedule)
    schedule._channels = channels
    schedule._power_mw = power_mw
    schedule._starts = starts
    if radios is not None:
        schedule._radios = radios
        schedule._names_radios = True
    return schedule


def to_arrays(schedule: Schedule) -> tuple[Ints, Floats, Ints]:
    """The flat form: channel indexes, powers, and where each front end's entries start."""
    return schedule._channels, schedule._power_mw, schedule._starts


def radios_of(schedule: Schedule) -> Sequence[int]:
    """The radio that each front end stands for, on a link with `radios` or `mcs`."""
    return range(schedule._starts.size - 1) if schedule._radios is None else schedule._radios


def names_radios(schedule: Schedule) -> bool:
    """Whether its front ends have a `radio`."""
    return schedule._names_radios


def channel_lists(groups: Any) -> list[list[int]]:
    """A user's channel indexes for each front end, checked. One that is off keeps its place."""
    return [list(map(_whole_number, _items(group))) for group in _items(groups)]


def flatten_groups(groups: Any) -> tuple[Ints, Ints]:
    """A user's channel indexes per front end as one array, and where each front end starts."""
    channels: list[int] = []
    starts = [0]
    for group in filter(None, channel_lists(groups)):
        channels += group
        starts.append(len(channels))
    return np.array(channels, np.int64), np.array(starts, np.int64)


def as_plain(value: Any) -> Any:
    """Any library's array as nested lists of Python's numbers, and any other value as it is."""
    if hasattr(type(value), "tolist"):
        return value.tolist()
    if hasattr(type(value), "__array__"):
        return np.asarray(value).tolist()
    return value


def _items(value: Any) -> Iterable[Any]:
    value = as_plain(value)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | dict):
        return value
    raise ScheduleError(
        "expected a list of channel indexes for each front end, such as [[26, 28], [48]], "
        f"but found {shown(value)} in place of a list"
    )


def _whole_number(value: Any, what: str = "a channel index") -> int:
    if type(value) is not int:
        value = as_plain(value)
    is_number: bool = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and abs(value) <= MAX_INDEX and value % 1 == 0:
        return int(value)
    raise ScheduleError(f"{shown(value)} is not {what}")


def owners_of(schedule: Schedule, index: Ints) -> tuple[Ints, Floats]:
    """The front end and the power of each of some channels, among which are the schedule's."""
    channels, scheduled_mw, starts = to_arrays(schedule)
    positions = known_positions(channels, index)
    numbers = radios_of(schedule) if names_radios(schedule) else range(starts.size - 1)
    owners = np.full(index.size, NO_FRONT_END)
    owners[positions] = np.repeat(numbers, np.diff(starts))
    power_mw = np.zeros(index.size)
    power_mw[positions] = scheduled_mw
    return owners, power_mw


def known_positions(channels: Ints, index: Ints) -> Ints:
    """As `positions_of`, but raises `ScheduleError` for a channel that the instance lacks."""
    positions = positions_of(channels, index)
    if (positions < 0).any():
        missing = channels[positions.argmin()]
        raise ScheduleError(f"channel {missing} is not one of the instance's channels")
    return positions


@kernel
def positions_of(channels: Ints, index: Ints) -> Ints:
    """Where each channel stands in an instance's arrays; -1 where it has no such channel."""
    positions = np.empty(channels.size, np.int64)
    position = 0
    for entry, channel in enumerate(channels):  # usually both are in order, and one walk does
        while position < index.size and index[position] != channel:
            position += 1
        if position == index.size:
            return _positions_by_table(channels, index)
        positions[entry] = position
    return positions


@inner
def _positions_by_table(channels: Ints, index: Ints) -> Ints:
    # Open addressing by hand: numba's own dict and sort each take seconds to compile.
    slots = np.empty(2 * index.size + 1, np.int64)
    fill(slots, -1)
    for position, channel in enumerate(index):
        slots[_slot(slots, index, channel)] = position
    positions = np.empty(channels.size, np.int64)
    for entry, channel in enumerate(channels):
        positions[entry] = slots[_slot(slots, index, channel)]
    return positions


@leaf
def _slot(slots: Ints, index: Ints, channel: int) -> int:
    """The slot that holds a channel's position, or else the empty one where it would go."""
    slot = channel * _HASH_MULTIPLIER % _HASH_MODULUS % slots.size
    while slots[slot] >= 0 and index[slots[slot]] != channel:
        slot = (slot + 1) % slots.size
    return slot
