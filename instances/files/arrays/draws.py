"""A file's array of gains as draws of one link, each of which makes an instance."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Floats, Ints
from instances.diagnostics import (
    ChannelError,
    GainWarning,
    InputError,
    InputWarning,
    collected,
    tell,
)
from instances.fields import RADIO_KEYS, READING_KEYS
from instances.files.arrays.choices import (
    chosen_axis,
    chosen_variable,
    is_column,
    role_and_unit,
)
from instances.files.arrays.places import places_of
from instances.files.arrays.saving import EQUIPMENT, SAVED_KEYS, equipment_in, without_results
from instances.files.arrays.unread import tell_of_variables
from instances.files.arrays.values import (
    as_db,
    check_for_parts,
    chosen_unit,
    columns_by_role,
    convert_column,
    digits_as_saved,
    gains_db,
)
from instances.files.arrays.variables import Entry, Variable
from instances.files.gains import UNITS_IN_DB, check_gains, is_calibrated
from instances.files.tables import check_given, with_own_noise
from instances.files.tables.assumptions import tell_of_defaults, tell_of_settings
from instances.files.tables.centers import on_raster, unit_of_centers, with_checked_channels
from instances.files.tables.headers import OPTIONAL_ROLES
from instances.files.unread import ignored_among
from instances.problem import (
    MAX_CHANNELS,
    NULL_GAIN_DB,
    RANGES,
    Instance,
    apply_settings,
    checked_count,
    with_own_limits,
    without_replaced,
)
from instances.schedules import positions_of

_ANY_GAIN_DB = -100.0
_IF_RAW = "calibrate raw or normalised values with mean_gain_db (--mean-gain)"
_IF_RAW_DB = (
    f"give gain_unit (--gain-unit) as loss_db, power or amplitude if they are; else {_IF_RAW}"
)


class GainMatrix(NamedTuple):
    """A link, and its gains as draws × channels in the order of `link.index`."""

    link: Instance
    gain_db: Floats
    channel_axis: int
    columns: Ints
    """Where each of the link's channels stands in the file."""

    def arranged(self, values: NDArray[Any]) -> NDArray[Any]:
        """An array that is laid out as the file's gains are, in the layout of `gain_db`."""
        by_draw = np.moveaxis(np.atleast_1d(values), self.channel_axis, -1)
        return by_draw.reshape(self.gain_db.shape)[:, self.columns]


class DrawsInFile:
    """The gains in a file. Every axis but the channels' counts draws, the last one fastest.

    A variable with the name of a setting gives that, for all draws or for each.
    """

    def __init__(self, entries: list[Entry], keys: Mapping[str, Any]) -> None:
        ignored = ignored_among([each.name for each in entries], keys) - {keys.get("variable")}
        entries = [each for each in without_results(entries) if each.name not in ignored]
        equipment = [each for each in entries if each.name == EQUIPMENT]
        entries = [each for each in entries if each.name != EQUIPMENT]
        gains = chosen_variable(entries, keys)
        variables = [each for each in entries if isinstance(each, Variable) and each is not gains]
        columns = [each for each in variables if is_column(each)]
        self._axis = chosen_axis(gains, columns, _axis_stated(variables, keys))
        self.unit = chosen_unit(gains, keys.get("gain_unit"))
        check_for_parts(gains, self.unit, self._axis)
        self.gains = gains
        self.variables = {each.name: each for each in variables}
        self.channels = gains.shape[self._axis] if gains.shape else 1
        self.count = gains.size // self.channels
        if self.channels > MAX_CHANNELS:
            raise InputError(f"there are {self.channels:,} channels; the limit is {MAX_CHANNELS:,}")
        self._values = np.moveaxis(np.atleast_1d(gains.values()), self._axis, -1)
        if self.unit in UNITS_IN_DB:
            with self._placing_faults():
                check_gains(as_db(self._values.ravel(), self.unit), self.unit, keys)

        self._by_role = columns_by_role(columns, gains, self.channels)
        self._optional = {
            role: (column, self._like_gains(column))
            for role, column in self._by_role.items()
            if role in OPTIONAL_ROLES
        }
        self.center_unit = ""
        if center := self._by_role.get("center"):
            _, own_unit = role_and_unit(center)
            self.center_unit = unit_of_centers(center.name, own_unit, keys.get("center_unit"))
        self._places = places_of(self._by_role, self.channels, self.center_unit, keys)
        self._saved = {
            each.name: np.broadcast_to(each.values().ravel(), self.count)
            for each in variables
            if each.name in SAVED_KEYS and each.size in (1, self.count) and not each.is_complex
        }
        self._equipment = _equipment_by_draw(equipment, self.count)
        used = {gains.name, "channel_axis", *self._saved, *(c.name for c in self._by_role.values())}
        unread = [each for each in entries if each.name not in used]
        tell_of_variables(unread, gains, self.channels, keys)

    def instance(self, draw: int, settings: Mapping[str, Any]) -> Instance:
        """The instance of one draw, counted from 0. Tells what it assumed, left out or adjusted."""
        with self._placing_faults(draw):
            gains = gains_db(self._values[self._where(draw)], self.unit)
            if self.count > 1 and gains.max() == NULL_GAIN_DB:
                raise ChannelError(
                    "every channel of this draw is a null subcarrier; take another", 0
                )
            with collected() as notes:
                instance = self._instance(draw, gains, settings)
        for note in notes:
            if isinstance(note, GainWarning):  # the same words for every draw
                note = GainWarning(f"no radio path has gains of 0 dB or more; {self._if_raw()}")
            tell(note)
        return instance

    def instance_or_blocked(self, draw: int, settings: Mapping[str, Any]) -> Instance:
        """As `instance`, but a draw of nothing but nulls gives a link that is infeasible.

        An instance needs a channel, so each of them gets the least gain and power that there are.
        """
        values = self._values[self._where(draw)]
        null = {"db": -np.inf, "loss_db": np.inf}.get(self.unit, 0)
        if self.count == 1 or (values != null).any():
            return self.instance(draw, settings)
        least_db, _ = RANGES["gain_db"]
        least_mw, _ = RANGES["max_power_mw"]
        with collected():
            gains = np.full(self.channels, least_db)
            link = self._instance(draw, gains, {**settings, "mean_gain_db": None}, least_mw)
        tell(
            InputWarning(
                "a draw of nothing but null subcarriers is infeasible, and is stored with gains of "
                f"{least_db:g} dB and power limits of {least_mw:g} mW"
            )
        )
        return link

    def as_matrix(self, settings: Mapping[str, Any]) -> "GainMatrix":
        """All the draws as one link and a matrix of its gains, if they differ in nothing else."""
        differing = [
            key for key, each in self._saved.items() if key not in settings and _varies(each)
        ]
        if _varies(self._equipment):
            differing.append(EQUIPMENT)
        for column, values in self._optional.values():
            if _varies(values.reshape(self.count, -1)):
                differing.append(column.name)
        if differing:
            raise InputError(
                f"its draws differ in {', '.join(differing)}, and not only in their gains; save "
                "each link's draws apart, or name the file in a suite"
            )
        flat = np.full(self.channels, _ANY_GAIN_DB)
        link = self._instance(0, flat, {**settings, "mean_gain_db": None})
        columns = positions_of(link.index, self._places["index"].astype(np.int64))
        with self._placing_faults():
            gain_db = gains_db(self._values.ravel(), self.unit).reshape(self.count, -1)
        if is_calibrated(settings):
            calibration = {"mean_gain_db": settings["mean_gain_db"]}
            for gains in gain_db:
                gains[:] = apply_settings({"gain_db": gains}, calibration)["gain_db"]
        return GainMatrix(
            link=link, gain_db=gain_db[:, columns], channel_axis=self._axis, columns=columns
        )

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

    def _like_gains(self, variable: Variable) -> NDArray[Any]:
        """A view of a variable with a value for each draw and channel."""
        values = variable.values()
        if variable.size == self.channels:
            return np.broadcast_to(values.ravel(), self._values.shape)
        return np.moveaxis(values, self._axis, -1)

    def _if_raw(self) -> str:
        return _IF_RAW_DB if self.unit == "db" else _IF_RAW

    def _instance(
        self, draw: int, gains: Floats, settings: Mapping[str, Any], limit_mw: float | None = None
    ) -> Instance:
        of_link = self._settings_of(draw, settings)
        given = apply_settings(self._places | {"gain_db": gains}, of_link)
        self._check_level(given["gain_db"], of_link)
        where = self._where(draw)
        own = {
            role: convert_column(column, values[where])
            for role, (column, values) in self._optional.items()
        }
        if limit_mw is not None:
            own["limit"] = [limit_mw] * self.channels
        if "limit" in own:
            given = with_own_limits(given, own["limit"])
        given = with_own_noise(given, own)
        if center := self._by_role.get("center"):
            digits = partial(digits_as_saved, center, self.center_unit)
            unitless = "" if self.center_unit else center.name
            given, notes = with_checked_channels(given, digits, unitless)
            for note in notes:
                tell(note)
        else:
            given = on_raster(given, settings.get("raster_mhz"))
        link = Instance(**given)
        tell_of_settings(settings, own.get("limit", []), self._by_role, link)
        tell_of_defaults(of_link | dict(settings), self._by_role, link)
        return link

    def _settings_of(self, draw: int, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The settings of a draw's link: those in the file, unless they are given."""
        saved = equipment_in(self._equipment[draw])
        has_other_radio = "radios" in saved or "radio" in settings or "radios" in settings
        for key, by_draw in self._saved.items():
            if not (has_other_radio and key in RADIO_KEYS):
                saved[key] = by_draw[draw].item()
        of_link = without_replaced(saved, settings) | {
            key: value for key, value in settings.items() if key not in READING_KEYS
        }
        check_given(of_link, "an array file")
        return of_link

    def _check_level(self, gain_db: Floats, settings: Mapping[str, Any]) -> None:
        low, high = RANGES["gain_db"]
        is_beyond = (gain_db > high) | ((gain_db < low) & (gain_db > -np.inf))
        if not is_beyond.any():
            return
        position = int(is_beyond.argmax())
        way_out = self._if_raw()
        if is_calibrated(settings):
            way_out = "check gain_unit, or make it a null subcarrier"
        raise ChannelError(
            f"a gain of {gain_db[position]:g} dB is not from {low:g} to {high:g}; {way_out}",
            position,
        )

    def _where(self, draw: int) -> tuple[Any, ...]:
        return np.unravel_index(draw, self._values.shape[:-1])

    @contextmanager
    def _placing_faults(self, first_draw: int = 0) -> Iterator[None]:
        """Say where in the file a fault lies, whose position counts from the start of a draw."""
        try:
            yield
        except ChannelError as error:
            later, channel = divmod(error.positions[0], self.channels)
            subscripts = [int(each) for each in self._where(first_draw + later)]
            subscripts.insert(self._axis, channel)
            place = f"entry {subscripts}"
            if len(subscripts) == 2:
                place = f"row {subscripts[0]}, column {subscripts[1]}"
            raise InputError(f"{place} (counted from 0): {error}") from None


def _equipment_by_draw(entries: list[Entry], draws: int) -> NDArray[Any]:
    """The bytes of `EQUIPMENT` for each draw; none if the file lacks that variable."""
    codes = np.zeros((1, 0))
    for entry in entries:
        if not isinstance(entry, Variable) or entry.shape[:-1] not in ((1,), (draws,)):
            raise InputError(f"{EQUIPMENT} must have one row, or a row for each draw")
        codes = entry.values()
    return np.broadcast_to(codes, (draws, codes.shape[1]))


def _varies(by_draw: NDArray[Any]) -> bool:
    return not np.array_equal(by_draw, np.broadcast_to(by_draw[0], by_draw.shape), equal_nan=True)


def _axis_stated(variables: list[Variable], keys: Mapping[str, Any]) -> object:
    """The axis of the channels as it is given, or else as the file has it."""
    saved = [each for each in variables if each.name == "channel_axis" and each.size == 1]
    if keys.get("channel_axis") is None and saved:
        return saved[0].values().item()
    return keys.get("channel_axis")
