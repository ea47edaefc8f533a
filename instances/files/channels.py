"""From the columns of a table or an array file to an instance for each draw."""

from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from instances.compiling import Floats
from instances.diagnostics import ChannelError, InputError, shown
from instances.fields import FIELDS, RADIO_KEYS
from instances.files.questions import Place, ask_about_channels, ask_about_link
from instances.files.reading import Column, Reading
from instances.files.units import HZ, NULLS, as_db, as_mhz, as_mw, title
from instances.files.unread import ask_about_unread
from instances.problem import (
    NULL_GAIN_DB,
    Instance,
    Written,
    apply_settings,
    assembled,
    checked_value,
    with_presets,
    without_replaced,
)

_HIGHEST_CENTER_MHZ = 400_000
_SUM_DECIMALS = 11  # so that the last bits of a machine's logarithm do not reach the instance


class Channels:
    """A file's columns by role. `are_ours` if we saved them, so that they stand as they are."""

    def __init__(
        self,
        columns: dict[str, Column],
        held: Container[str],
        unread: list[str],
        place: Place,
        reading: Reading,
        are_ours: bool = False,
    ) -> None:
        """Refuses the file if anything is left open. `held` are the settings that it holds."""
        ask_about_link(held, reading)
        if not are_ours:
            ask_about_channels(columns, place, reading)
        ask_about_unread(unread, reading, "center_mhz, max_power_dbm, noise_dbm or available")
        reading.check_answered()
        if "limit" not in columns or np.isnan(columns["limit"].values).any():
            reading.take("max_power_mw")
        if "noise" not in columns or not np.isfinite(columns["noise"].values).all():
            reading.take("noise_dbm_per_hz")
        self.columns = columns
        self._place = place
        self._are_ours = are_ours
        with self.placing_faults(0):
            self.places = self._places(reading)

    def link(
        self, draw: int, held: Mapping[str, Any], settings: Mapping[str, Any], **instead: Any
    ) -> Instance:
        """A draw, with the settings that its file holds and those given, and any other columns."""
        if "radios" in held or settings.get("radios") is not None or "radio" in settings:
            held = {key: value for key, value in held.items() if key not in RADIO_KEYS}
        given = with_presets(without_replaced(held, settings) | dict(settings))
        with self.placing_faults(draw):
            channels = self.places | self._limits(draw, given) | self._noise(draw, given) | instead
            if "gain_db" not in channels:
                channels["gain_db"] = self.gains_db(draw, channels["max_power_mw"] == 0)
            if not self._are_ours:
                return assembled({"written_centers": self._written_centers()}, given | channels)
            is_null = channels["gain_db"] == NULL_GAIN_DB  # as for another link's channel
            channels["index"] = np.where(is_null, np.nan, channels["index"])
            changes = {key: value for key, value in settings.items() if key not in channels}
            return assembled(apply_settings({}, {**held, **channels}), changes)

    def gains_db(self, draws: int | slice, is_closed: Any) -> Floats:
        """The gains of some draws, with -inf for a null subcarrier. A closed channel needs none."""
        gain = self.columns["gain"]
        gain_db = as_db(gain.values[draws], gain.unit)
        is_valid = (gain_db < np.inf) | is_closed
        if is_valid.all():
            return gain_db
        position = int(is_valid.argmin())
        value = gain.values[draws].flat[position]
        if np.isfinite(value):
            fault = f"{value:g}, but no {gain.unit} is negative; check its unit"
        else:
            fault = "an empty cell or NaN" if np.isnan(value) else "an infinite value"
            fault += f"; fill it in, or make it {NULLS[gain.unit]:g} for a null subcarrier"
        raise ChannelError(f"{title(gain.name)} has {fault}", position)

    @contextmanager
    def placing_faults(self, first_draw: int) -> Iterator[None]:
        """Say where in the file a fault lies, whose position counts from the start of a draw."""
        try:
            yield
        except ChannelError as error:
            channels = self.columns["gain"].values.shape[1]
            here, *others = (
                self._place(first_draw + position // channels, position % channels)
                for position in error.positions
            )
            references = "".join(f" (see {other})" for other in others)
            raise InputError(f"{here}: {error}{references}") from None

    def _row(self, role: str, draw: int = 0) -> Floats:
        return np.array(self.columns[role].values[draw], np.float64)

    def _places(self, reading: Reading) -> dict[str, Any]:
        count = self.columns["gain"].values.shape[1]
        places: dict[str, Any] = {"index": np.arange(1, count + 1)}
        if reading.choice("channel_order", ("rising", "fft")) == "fft":
            places["index"] = np.fft.ifftshift(np.arange(count) - count // 2)
        if "index" in self.columns:
            places["index"] = self._row("index")
        if center := self.columns.get("center"):
            places["center_mhz"] = as_mhz(self._row("center"), center.unit)
            is_high = np.abs(places["center_mhz"]) > _HIGHEST_CENTER_MHZ
            if is_high.any() and not self._are_ours:
                fault = f"{shown(center.name)} lies beyond 400 GHz; check its unit"
                raise ChannelError(fault, int(is_high.argmax()))
        elif "index" in self.columns:
            places["raster_mhz"] = reading.take("raster_mhz")
        return places

    def _limits(self, draw: int, given: Mapping[str, Any]) -> dict[str, Any]:
        """A channel's own limit wins over the link's, and a closed channel has 0."""
        limits_mw: Any = _number("max_power_mw", given)
        if limit := self.columns.get("limit"):
            width_mhz = _number("channel_width_mhz", given)
            own_mw = as_mw(self._row("limit", draw), limit.unit, width_mhz)
            limits_mw = np.where(np.isnan(own_mw), limits_mw, own_mw)
        if "available" in self.columns:
            limits_mw = np.where(self._row("available", draw) == 0, 0.0, limits_mw)
        return {"max_power_mw": limits_mw}

    def _noise(self, draw: int, given: Mapping[str, Any]) -> dict[str, Any]:
        """Each channel's own noise, or its interference added to N0 · W."""
        role = "noise" if "noise" in self.columns else "interference"
        if role not in self.columns:
            return {}
        own_dbm = self._row(role, draw)
        if (is_high := own_dbm >= 0).any() and not self._are_ours:
            raise ChannelError(
                f"{shown(self.columns[role].name)} has {own_dbm[is_high][0]:g} dBm, which no "
                "receiver hears; check its sign and its unit, or leave it empty or NaN",
                int(is_high.argmax()),
            )
        if role == "noise":
            return {"noise_dbm": own_dbm}
        density_mw = 10 ** (_number("noise_dbm_per_hz", given) / 10)
        thermal_mw = _number("channel_width_mhz", given) * 1e6 * density_mw
        total_dbm = (10 * np.log10(thermal_mw + 10 ** (own_dbm / 10))).round(_SUM_DECIMALS)
        return {"noise_dbm": np.where(own_dbm > -np.inf, total_dbm, -np.inf)}

    def _written_centers(self) -> Written | None:
        if not (center := self.columns.get("center")):
            return None
        return center.texts or map(repr, map(float, center.values[0])), HZ[center.unit] / 1e6


def _number(key: str, given: Mapping[str, Any]) -> float:
    return checked_value(FIELDS[key], given.get(key, FIELDS[key].default))
