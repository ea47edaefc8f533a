"""A file's array of gains as draws of one link, each of which makes an instance."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Floats, Ints
from instances.diagnostics import InputError, Note, collected, shown, tell
from instances.files.arrays.choices import check_for_parts, chosen_axis, chosen_variable, meaning_of
from instances.files.arrays.saving import EQUIPMENT, are_ours, equipment_in, without_results
from instances.files.arrays.variables import MAX_VALUES, Variable
from instances.files.channels import Channels
from instances.files.headings import CHANNELS, HELD_KEYS, Meaning
from instances.files.reading import Column, Reading, giving, naming
from instances.files.units import NULLS, with_units
from instances.files.unread import could_count
from instances.problem import MAX_CHANNELS, RANGES, Instance, calibrated
from instances.schedules import positions_of

_ANY_GAIN_DB = -100.0
_MOST_LOOKED_AT = 100_000  # values of a variable that is not read


class GainMatrix(NamedTuple):
    """A link, and its gains as draws × channels in the order of `link.index`."""

    link: Instance
    gain_db: Floats
    columns: Ints
    """Where each of the link's channels stands in the file."""


class DrawsInFile:
    """The gains in a file. Every axis but the channels' counts draws, the last one fastest.

    A variable with the name of a setting gives that, for all draws or for each.
    """

    def __init__(self, found: list[Variable], reading: Reading, *, needs_one: bool = False) -> None:
        """`needs_one` asks which of the draws to take."""
        by_name = {each.name: each for each in found}
        reading.ignored(by_name)  # which may name our results
        self._are_ours = are_ours(by_name) and reading.keys.get("variable") in (None, "gain_db")
        self.variables = without_results(by_name)
        equipment = self.variables.pop(EQUIPMENT, None)
        axis = self._stated_axis(reading)
        self.gains = chosen_variable(self.variables, reading)
        roles, unread = self._sorted_out(reading)
        by_role = {role: self.variables[each.name] for role, each in roles.items()}
        self._shape = self.gains.values.shape or (1,)
        self._axis = chosen_axis(self.gains, by_role, axis, reading)
        self.channels = self._shape[self._axis]
        self.count = self.gains.values.size // self.channels
        if self.channels > MAX_CHANNELS or self.gains.values.size > MAX_VALUES:
            limit = f"{MAX_CHANNELS:,} channels, and {MAX_VALUES:,} values in all"
            raise InputError(f"{self.gains.title} is too large; the limit is {limit}")
        if not roles["gain"].unit:
            check_for_parts(self.gains, self._axis)
        if needs_one and self.count > 1 and reading.keys.get("draw") is None:
            way_out = f"give {giving('draw')}, from 0, or solve all by naming the file in a suite"
            reading.ask("which of the draws to take", way_out)

        columns = self._columns(roles, unread, reading)
        self._held = {key: columns.pop(key).values for key in HELD_KEYS if key in columns}
        self._equipment = _equipment_by_draw(equipment, self.count)
        held = {*self._held, *equipment_in(self._equipment[0])}
        counting = [name for name in unread if _could_count(self.variables[name], reading)]
        self.file = Channels(columns, held, counting, self._place, reading, self._are_ours)

    def instance(self, draw: int, settings: Mapping[str, Any], **instead: Any) -> Instance:
        """The instance of one draw, counted from 0, perhaps with other columns than its own."""
        held = equipment_in(self._equipment[draw])
        held |= {key: by_draw[draw].item() for key, by_draw in self._held.items()}
        with collected() as notes:
            link = self.file.link(draw, held, settings, **instead)
        for note in () if self._are_ours else notes:
            tell(note)
        return link

    def instance_or_blocked(self, draw: int, settings: Mapping[str, Any]) -> Instance:
        """As `instance`, but a draw of nothing but nulls gives a link that is infeasible.

        An instance needs a channel, so each of them gets the least gain and power that there are.
        """
        gain = self.file.columns["gain"]
        if self.count == 1 or (gain.values[draw] != NULLS[gain.unit]).any():
            return self.instance(draw, settings)
        least_db, _ = RANGES["gain_db"]
        least_mw, _ = RANGES["max_power_mw"]
        stored = f"is stored with gains of {least_db:g} dB and power limits of {least_mw:g} mW"
        tell(Note(f"a draw of nothing but null subcarriers is infeasible, and {stored}"))
        return self._with_flat_gains(draw, least_db, settings, max_power_mw=least_mw)

    def as_matrix(self, settings: Mapping[str, Any]) -> GainMatrix:
        """All the draws as one link and a matrix of its gains, if they differ in nothing else."""
        by_draw = {key: each for key, each in self._held.items() if key not in settings}
        by_draw |= {each.name: each.values for each in self.file.columns.values()}
        by_draw |= {EQUIPMENT: self._equipment}
        del by_draw[self.gains.name]
        if differing := [name for name, values in by_draw.items() if _varies(values)]:
            raise InputError(
                f"its draws differ in {', '.join(differing)}, and not only in their gains; save "
                "each link's draws apart, or name the file in a suite"
            )
        link = self._with_flat_gains(0, _ANY_GAIN_DB, settings)
        index = self.file.places["index"].astype(np.int64)
        columns = positions_of(link.index, index)
        with self.file.placing_faults(0):
            gain_db = self.file.gains_db(slice(None), ~np.isin(index, link.index))[:, columns]
        if settings.get("mean_gain_db") is not None:
            gain_db = np.array([calibrated(row, settings["mean_gain_db"]) for row in gain_db])
        if gain_db.max() >= 0:  # calibrated, or ours; the link then says that such gains are meant
            link = self._with_flat_gains(0, 0.0, settings)
        return GainMatrix(link=link, gain_db=gain_db, columns=columns)

    def by_draw(self, values: NDArray[Any]) -> NDArray[Any]:
        """An array that is laid out as the gains are, as draws × channels."""
        shaped = values.reshape(self._shape)
        return np.moveaxis(shaped, self._axis, -1).reshape(self.count, self.channels)

    def _with_flat_gains(
        self, draw: int, level_db: float, settings: Mapping[str, Any], **instead: Any
    ) -> Instance:
        flat = np.zeros(self.channels)
        return self.instance(draw, {**settings, "mean_gain_db": level_db}, gain_db=flat, **instead)

    def _stated_axis(self, reading: Reading) -> object:
        given = reading.take("channel_axis")
        in_file = self.variables.pop("channel_axis", None)
        if given is None and in_file and in_file.values.size == 1:
            return in_file.values.item()
        return -1 if given is None and self._are_ours else given

    def _sorted_out(self, reading: Reading) -> tuple[dict[str, Column], list[str]]:
        """As `Reading.sorted_out`, where only the chosen variable has gains."""
        meanings = {name: meaning_of(each) for name, each in self.variables.items()}
        own = meanings[self.gains.name]
        meanings = {name: Meaning("") if m.role == "gain" else m for name, m in meanings.items()}
        meanings[self.gains.name] = own if own.role == "gain" else Meaning("gain")
        roles, unread = reading.sorted_out(meanings, CHANNELS, kept=[self.gains.name])
        if self.gains.holds("c"):
            if unit := roles["gain"].unit:
                raise InputError(f"{self.gains.title} is a frequency response, and not in {unit}")
            roles["gain"] = Column(self.gains.name, "amplitude")
        return roles, unread

    def _columns(
        self, roles: dict[str, Column], unread: list[str], reading: Reading
    ) -> dict[str, Column]:
        """The variables by role. One whose shape does not fit its role joins the unread."""
        named = reading.named(self.variables, CHANNELS)
        fitted = {role: self.fitted(role, self.variables[roles[role].name]) for role in roles}
        unread += [roles.pop(role).name for role, values in fitted.items() if values is None]
        if misfits := named.keys() & unread:
            raise InputError(f"{shown(misfits.pop())} does not fit the gains, {self.gains.title}")
        columns = {}
        for role, (name, unit, _, _) in with_units(roles, reading).items():
            variable = self.variables[name]
            values: Any = fitted[role]
            is_square = variable.values.size == self.channels == self.count
            is_clear = self._are_ours or name in named or role in ("index", "center")
            if is_square and not is_clear and _varies(variable.values.ravel()):
                meant = "draws" if role in HELD_KEYS else "channels"
                key = next((k for k, m in CHANNELS.keys.items() if m == (role, unit)), "KEY")
                reading.ask(
                    f"{shown(name)} could be for the draws or for the channels, which are as many",
                    f"if it is for the {meant}, give {naming(key, name)}",
                )
            if role == "limit":
                values = np.where(values == np.inf, np.nan, values)  # no limit of its own
            columns[role] = Column(name=name, unit=unit, values=values)
        return columns

    def fitted(self, role: str, variable: Variable) -> NDArray[Any] | None:
        """A setting's value for each draw, or any other role's for each draw and channel."""
        values = variable.values
        if role != "gain" and not variable.holds("iufb"):
            return None
        length = values.size if variable.is_vector else 0
        if role in HELD_KEYS:
            return (
                np.broadcast_to(values.ravel(), self.count) if length in (1, self.count) else None
            )
        is_place = role in ("index", "center")
        if length == self.channels or (length == 1 and not is_place):
            return np.broadcast_to(values.ravel(), (self.count, self.channels))
        return self.by_draw(values) if values.shape == self._shape and not is_place else None

    def _place(self, draw: int, channel: int) -> str:
        others = np.delete(self._shape, self._axis)
        subscripts = [int(each) for each in np.unravel_index(draw, tuple(others))]
        subscripts.insert(self._axis, channel)
        if len(subscripts) == 2:
            return f"row {subscripts[0]}, column {subscripts[1]} (counted from 0)"
        return f"entry {subscripts} (counted from 0)"


def _equipment_by_draw(variable: Variable | None, draws: int) -> NDArray[Any]:
    """The bytes of `EQUIPMENT` for each draw; none if the file lacks that variable."""
    codes = variable.values if variable else np.zeros((1, 0))
    if codes.shape[:-1] not in ((1,), (draws,)) or codes.dtype.kind not in "iuf":
        raise InputError(f"{EQUIPMENT} must have one row, or a row for each draw")
    return np.broadcast_to(codes, (draws, codes.shape[1]))


def _could_count(variable: Variable, reading: Reading) -> bool:
    values = variable.values
    if variable.holds("iufcb") and values.size > _MOST_LOOKED_AT:
        return True
    if variable.holds("iufcbSU") or values.size == 0:
        return could_count(variable.own_name, values.flat[:_MOST_LOOKED_AT].astype(str), reading)
    return True


def _varies(by_draw: NDArray[Any]) -> bool:
    return not np.array_equal(by_draw, np.broadcast_to(by_draw[0], by_draw.shape), equal_nan=True)
