"""A file's array of gains as draws of one link, each of which makes an instance."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Floats
from instances.diagnostics import (
    ChannelError,
    DoubtWarning,
    GainWarning,
    InputError,
    collected,
    shown,
    tell,
)
from instances.fields import ARRAY_KEYS, FIELDS, FLAGS, LINK_KEYS, Holder, keys_of
from instances.files.arrays.choices import chosen_axis, chosen_variable, is_column, role_and_unit
from instances.files.arrays.values import (
    chosen_unit,
    columns_by_role,
    convert_column,
    digits_as_saved,
    fft_indexes,
    gains_db,
    has_guards_in_the_middle,
    is_fft_order,
)
from instances.files.arrays.variables import Entry, Variable
from instances.files.tables import check_given, with_checked_channels, with_own_noise
from instances.files.tables.assumptions import defaults_taken, doubts
from instances.files.tables.headers import OPTIONAL_ROLES, mentions_noise
from instances.problem import (
    MAX_CHANNELS,
    RANGES,
    Instance,
    apply_settings,
    checked_count,
    with_own_limits,
)

_RECEIVER_KEYS = keys_of(Holder.LINK, 3)
_IF_RAW = "calibrate raw or normalised values with mean_gain_db (--mean-gain)"
_IF_FFT = (
    "the faint channels in the middle look like the guard bands of an FFT; give channel_order "
    "(--channel-order) as fft if so, or else as rising"
)


class DrawsInFile:
    """The gains in a file. Every axis but the channels' counts draws, the last one fastest."""

    def __init__(self, entries: list[Entry], settings: Mapping[str, Any]) -> None:
        gains = chosen_variable(entries, settings.get("variable"))
        variables = [each for each in entries if isinstance(each, Variable) and each is not gains]
        columns = [each for each in variables if is_column(each)]
        self._axis = chosen_axis(gains, columns, settings.get("channel_axis"))
        self._unit = chosen_unit(gains, settings.get("gain_unit"))
        self.channels = gains.shape[self._axis] if gains.shape else 1
        self.count = gains.size // self.channels
        if self.channels > MAX_CHANNELS:
            raise InputError(f"there are {self.channels:,} channels; the limit is {MAX_CHANNELS:,}")
        self._values = np.moveaxis(np.atleast_1d(gains.values()), self._axis, -1)

        by_role = columns_by_role(columns, gains, self.channels)
        self._optional = {
            role: (column, self._like_gains(column))
            for role, column in by_role.items()
            if role in OPTIONAL_ROLES
        }
        self._unread_settings = [each for each in variables if each.name in _RECEIVER_KEYS]
        self._places = self._places_of(by_role, settings.get("channel_order"))
        self._is_order_assumed = not self._places and settings.get("channel_order") is None

        used_names = {each.name for each in (gains, *by_role.values())}
        self._unused = [each.name for each in entries if each.name not in used_names]
        self._center = by_role.get("center")
        self._warn_of_unread([each for each in variables if each.name not in used_names], by_role)
        self._warn_of_fft_order()

    def instance(self, draw: int, settings: Mapping[str, Any]) -> Instance:
        """The instance of one draw, counted from 0. Tells what it left out or adjusted."""
        where = np.unravel_index(draw, self._values.shape[:-1])
        of_link = {key: value for key, value in settings.items() if key not in ARRAY_KEYS}
        check_given(of_link, "an array file")
        try:
            with collected() as notes:
                instance = self._instance(where, of_link)
        except ChannelError as error:
            raise InputError(f"{self._place(where, error.positions[0])}: {error}") from None
        for note in notes:
            if isinstance(note, GainWarning):  # the same words for every draw
                note = GainWarning(f"no radio path has gains of 0 dB or more; {_IF_RAW}")
            tell(note)
        return instance

    def chosen(self, draw: object) -> int:
        """The draw that a user asks for. It goes without saying only where there is one."""
        if draw is not None:
            return checked_count("draw", draw, self.count - 1, least=0)
        if self.count > 1:
            raise InputError(
                f"this holds {self.count:,} draws; pick one with draw (--draw), from 0 to "
                f"{self.count - 1}, or solve them all by naming the file in a suite"
            )
        return 0

    def assumptions(self, settings: dict[str, Any], link: Instance) -> list[str]:
        """A few words on each default taken, and on the variables that went unused."""
        notes = defaults_taken(settings, self._optional, link)
        if self._is_order_assumed and self.channels > 1:
            notes.append("adjacent channels in rising order")
        if self._center and not role_and_unit(self._center)[1]:
            notes.append(f"{shown(self._center.name)} in MHz")
        if self._unused:
            notes.append(f"no use for the variables {shown(self._unused)}")
        return notes

    def _like_gains(self, variable: Variable) -> NDArray[Any]:
        """A view of a variable with a value for each draw and channel."""
        values = variable.values()
        if variable.size == self.channels:
            return np.broadcast_to(values.ravel(), self._values.shape)
        return np.moveaxis(values, self._axis, -1)

    def _places_of(self, by_role: dict[str, Variable], order: object) -> dict[str, Any]:
        """The arguments of `Instance` that say where the channels lie."""
        places: dict[str, Any] = {}
        for role, key in (("index", "index"), ("center", "center_mhz")):
            if column := by_role.get(role):
                places[key] = np.array(convert_column(column, column.values()))
        if not is_fft_order(order):
            return places
        if places:
            raise InputError(
                "the file has the channels' indexes or centres, which settle their order; "
                "leave channel_order (--channel-order) out"
            )
        return {"index": fft_indexes(self.channels)}

    def _warn_of_unread(self, unread: list[Variable], by_role: dict[str, Variable]) -> None:
        others = []
        for variable in unread:
            role, _ = role_and_unit(variable)
            if is_column(variable) and (variable.size > 1 or role in OPTIONAL_ROLES):
                tell(DoubtWarning(f"{variable.title} is not read, since it does not fit the gains"))
            elif self._could_be_a_column(variable):
                others.append(variable.name.rpartition(".")[2])
        for doubt in doubts(others, by_role):
            tell(doubt)

    def _could_be_a_column(self, variable: Variable) -> bool:
        if variable.name in LINK_KEYS and variable.size == self.count:  # as a run's arrays have
            return False
        if mentions_noise(variable.name) and variable.size == self._values.size > 1:
            return True
        return variable.size == self.channels > 1

    def _warn_of_unread_settings(self, settings: Mapping[str, Any]) -> None:
        for variable in self._unread_settings:
            key = variable.name
            if key not in settings and np.any(variable.values() != FIELDS[key].default):
                way_out = f"give it as the setting {key} ({FLAGS[key].name})"
                tell(DoubtWarning(f"{shown(key)} is not read; {way_out}"))

    def _warn_of_fft_order(self) -> None:
        if not self._is_order_assumed:
            return
        first = self._values[(0,) * (self._values.ndim - 1)]
        with suppress(ChannelError):  # it is refused if that draw is asked for
            if has_guards_in_the_middle(gains_db(first, self._unit)):
                tell(DoubtWarning(_IF_FFT))

    def _instance(self, where: tuple[Any, ...], settings: dict[str, Any]) -> Instance:
        gains = gains_db(self._values[where], self._unit)
        if self.count > 1 and gains.max() == -np.inf:
            raise ChannelError("every channel of this draw is a null subcarrier; leave it out", 0)
        given = apply_settings(self._places | {"gain_db": gains}, settings)
        _check_level(given["gain_db"], is_calibrated=settings.get("mean_gain_db") is not None)
        own = {
            role: convert_column(column, values[where])
            for role, (column, values) in self._optional.items()
        }
        if "limit" in own:
            given = with_own_limits(given, own["limit"])
        given = with_own_noise(given, own)
        self._warn_of_unread_settings(settings)
        if self._center:
            given, notes = with_checked_channels(given, partial(digits_as_saved, self._center))
            for note in notes:
                tell(note)
        return Instance(**given)

    def _place(self, where: tuple[Any, ...], channel: int) -> str:
        subscripts = [int(each) for each in where]
        subscripts.insert(self._axis, channel)
        if len(subscripts) == 2:
            return f"row {subscripts[0]}, column {subscripts[1]} (counted from 0)"
        return f"entry {subscripts} (counted from 0)"


def _check_level(gain_db: Floats, is_calibrated: bool) -> None:
    low, high = RANGES["gain_db"]
    is_beyond = (gain_db > high) | ((gain_db < low) & (gain_db > -np.inf))
    if not is_beyond.any():
        return
    position = int(is_beyond.argmax())
    way_out = "check gain_unit, or make it a null subcarrier" if is_calibrated else _IF_RAW
    raise ChannelError(
        f"a gain of {gain_db[position]:g} dB is not from {low:g} to {high:g}; {way_out}", position
    )
