"""A schedule: which front end takes which channels, and with what power."""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from instances.compiling import Floats, Ints
from instances.diagnostics import shown
from instances.fields import FIELDS
from instances.numerics import NO_FRONT_END
from instances.problem import MAX_INDEX, Instance

MAX_FRONT_ENDS = int(FIELDS["front_ends"].high)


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
        duty: Its share of time on the air, which is below 1 only if its radio can sleep.
        level: With one level for each front end, the position in `link.mcs` of the highest that its
            power reaches. For `wifi7` that is the MCS. The checker finds it, so you need not.
    """

    channels: Sequence[int]
    power_mw: Sequence[float]
    radio: int | None = None
    duty: float = 1.0
    level: int | None = None

    def stated(self) -> dict[str, Any]:
        """Its attributes, without those that say nothing on its kind of link."""
        is_unsaid = {
            "radio": self.radio is None,
            "duty": self.level is None and self.duty == 1,
            "level": self.level is None,
        }
        return {key: value for key, value in vars(self).items() if not is_unsaid.get(key)}

    def __repr__(self) -> str:
        return f"FrontEnd({', '.join(f'{key}={value!r}' for key, value in self.stated().items())})"


class Schedule:
    """Which front end takes which channels, and at what power.

    Args:
        front_ends: A `FrontEnd` for each one in use. One without channels is off, and is left out.

    Example:
        >>> instances.Schedule([instances.FrontEnd(channels=[26, 28], power_mw=[30, 35])])
        Schedule([FrontEnd(channels=(26, 28), power_mw=(30.0, 35.0))])
    """

    _entries: "Entries"
    """It may have channels without a front end, which are left out when it is read."""
    _names_radios: bool
    _bursts: Mapping[int, "Burst"]
    """By front end, where they say anything."""

    def __init__(self, front_ends: Iterable[FrontEnd]) -> None:
        given = list(front_ends)
        if any(len(each.channels) != len(each.power_mw) for each in given):
            raise ScheduleError("a front end must have exactly one power for each of its channels")
        channels, places = flatten_groups([each.channels for each in given])
        powers = [as_plain(mw) for each in given for mw in as_plain(each.power_mw)]
        radios = np.array([_radio_of(each, place) for place, each in enumerate(given)], np.int64)
        for radio, count in Counter(radios[np.unique(places)].tolist()).items():
            if count > 1:
                raise ScheduleError(f"radio {radio} is used twice")
        self._entries = Entries(channels, radios[places], power_mw=np.array(powers, np.float64))
        self._names_radios = any(each.radio is not None for each in given)
        self._bursts = {
            radio: Burst(float(as_plain(each.duty)), each.level)
            for radio, each in zip(radios.tolist(), given, strict=True)
            if len(each.channels) > 0 and (each.duty != 1 or each.level is not None)
        }

    @cached_property
    def front_ends(self) -> tuple[FrontEnd, ...]:
        """The front ends, each with its channels and their powers."""
        entries = entries_of(self)
        return tuple(
            FrontEnd(
                tuple(entries.channels[entries.owners == owner].tolist()),
                tuple(entries.power_mw[entries.owners == owner].tolist()),
                owner if self._names_radios else None,
                *self._bursts.get(owner, ()),
            )
            for owner in np.unique(entries.owners).tolist()
        )

    def _content(self) -> tuple[Any, ...]:
        """A front end that names no radio stands for the one in its place."""
        return tuple(
            (each.channels, each.power_mw, _radio_of(each, place), each.duty)
            for place, each in enumerate(self.front_ends)
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Schedule) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def __repr__(self) -> str:
        return f"Schedule({list(self.front_ends)})"


class Entries(NamedTuple):
    """A schedule as arrays, so that one of 100,000 channels costs no Python loop."""

    channels: Ints
    owners: Ints
    """Each one's front end, which is the place of its radio."""
    power_mw: Floats


class Burst(NamedTuple):
    """A front end's duty and its level."""

    duty: float
    level: int | None


def _radio_of(front_end: FrontEnd, place: int) -> int:
    if front_end.radio is None:
        return place
    radio = _whole_number(front_end.radio, "a radio's position")
    if not 0 <= radio < MAX_FRONT_ENDS:
        raise ScheduleError(f"there is no radio {radio}")
    return radio


def from_entries(entries: Entries, bursts: Mapping[int, Burst], *, names_radios: bool) -> Schedule:
    """A schedule straight from its arrays."""
    schedule = Schedule.__new__(Schedule)
    schedule._entries = entries
    schedule._names_radios = names_radios
    schedule._bursts = bursts
    return schedule


def entries_of(schedule: Schedule) -> Entries:
    """The reverse of `from_entries`."""
    is_used = schedule._entries.owners != NO_FRONT_END
    return Entries._make(column[is_used] for column in schedule._entries)


def bursts_of(schedule: Schedule) -> Mapping[int, Burst]:
    """Those of its front ends that have a level, or a duty below 1."""
    return schedule._bursts


def names_radios(schedule: Schedule) -> bool:
    """Whether its front ends have a `radio`."""
    return schedule._names_radios


def from_rows(
    link: Instance, owners: Ints, power_mw: Floats, bursts: Mapping[int, Burst]
) -> Schedule:
    """The schedule with some front end and some power for each of a link's channels."""
    entries = Entries(link.index, owners, power_mw=power_mw)
    return from_entries(entries, bursts, names_radios=link.names_radios)


def rows_of(schedule: Schedule, index: Ints) -> tuple[Ints, Floats]:
    """The reverse of `from_rows`. Raises `ScheduleError` for a channel unknown or repeated."""
    entries = entries_of(schedule)
    positions = positions_of(entries.channels, index)
    owners = np.full(index.size, NO_FRONT_END)
    owners[positions] = entries.owners
    if np.count_nonzero(owners != NO_FRONT_END) < positions.size:
        raise ScheduleError(f"channel {index[np.bincount(positions).argmax()]} is scheduled twice")
    power_mw = np.zeros(index.size)
    power_mw[positions] = entries.power_mw
    return owners, power_mw


def positions_of(channels: Ints, index: Ints) -> Ints:
    """Where each channel stands in an instance's arrays. Raises `ScheduleError` if it lacks one."""
    order = index.argsort(kind="stable")
    positions: Ints = order.take(index.searchsorted(channels, sorter=order), mode="clip")
    for missing in channels[index[positions] != channels]:
        raise ScheduleError(f"channel {missing} is not one of the instance's channels")
    return positions


def channel_lists(groups: Any) -> list[list[int]]:
    """A user's channel indexes for each front end, checked. One that is off keeps its place."""
    return [list(map(_whole_number, _items(group))) for group in _items(groups)]


def flatten_groups(groups: Any) -> tuple[Ints, Ints]:
    """A user's channel indexes for each front end as one array, and each one's front end."""
    lists = channel_lists(groups)
    places = [place for place, group in enumerate(lists) for _ in group]
    return np.fromiter(itertools.chain(*lists), np.int64), np.array(places, np.int64)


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
