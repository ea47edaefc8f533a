"""Asks for all that a table or an array file of channels leaves open."""

from collections.abc import Callable, Container, Mapping

import numpy as np

from instances.diagnostics import InputError, shown
from instances.files.reading import Column, Reading, giving, ignoring, naming
from instances.files.units import as_db, title
from instances.problem import BUILT_IN, WIFI_WIDTH_MHZ, look_like_wifi, with_presets

_LEAST_LOSS_DB = 1
_NEEDED = {
    "demand_mbps": "the rate to carry",
    "front_ends": "the number of front ends",
    "channel_width_mhz": "the width of a channel",
}


Place = Callable[[int, int], str]
"""Where in its file a draw has a channel."""


def ask_about_link(held: Container[str], reading: Reading) -> None:
    """Ask for the settings that have no default, unless the file holds them."""
    given = with_presets(reading.settings)
    for key, what in _NEEDED.items():
        keys = (key, "radios") if key == "front_ends" else (key,)
        if not any(each in held or given.get(each) is not None for each in keys):
            reading.ask(what, f"give {giving(key)}")


def ask_about_channels(columns: Mapping[str, Column], place: Place, reading: Reading) -> None:
    """Ask what the columns by role leave open, beside their units."""
    if "gain" in columns and columns["gain"].unit:
        _ask_about_level(columns["gain"], place, reading)
    _ask_about_places(columns, reading)
    if (noise := columns.get("noise")) and (other := columns.get("interference")):
        what = f"{shown(noise.name)} may or may not include {shown(other.name)}"
        reading.ask(what, f"if it does, give {ignoring([other.name])}; else save their total")


def _ask_about_level(gain: Column, place: Place, reading: Reading) -> None:
    """Ask about gains that no path has. A calibration must not hide the wrong sign of losses."""
    gain_db = as_db(gain.values, gain.unit)
    is_finite = np.isfinite(gain_db)
    is_loss = gain.unit == "loss_db"
    is_high = is_finite & (gain_db > -_LEAST_LOSS_DB if is_loss else gain_db >= 0)
    is_calibrated = reading.settings.get("mean_gain_db") is not None
    if not is_high.any() or (is_calibrated and not (is_loss and is_high[is_finite].all())):
        return
    draw, channel = np.unravel_index(is_high.argmax(), is_high.shape)
    found = f"a gain of {gain_db[draw, channel] + 0.0:.4g} dB"
    if is_loss:
        found = f"a loss of {gain.values[draw, channel]:.4g} dB"
    way_out = "check its unit"
    if gain.name and gain.values.dtype.kind != "c":
        key = "gain_db" if is_loss else "path_loss_db"
        way_out = f"if it holds {'gains' if is_loss else 'losses'}, give {naming(key, gain.name)}"
        way_out += ", or for ratios of powers the same with gain_linear"
    if not is_calibrated:
        way_out += f"; calibrate raw or normalised values with {giving('mean_gain_db')}"
    where = place(int(draw), int(channel))
    reading.ask(f"{where}: {title(gain.name)} has {found}, which no radio path has", way_out)


def _ask_about_places(columns: Mapping[str, Column], reading: Reading) -> None:
    """Ask where the channels lie, unless centres or places on a grid say so."""
    index = columns.get("index")
    placed = columns.get("center", index)
    order = reading.choice("channel_order", ("rising", "fft"))
    is_wifi = reading.settings.get("radios") == BUILT_IN
    if is_wifi and "center" not in columns and reading.keys.get("raster_mhz") is None:
        reading.ask(
            f"the channels' centres, which the radios of {BUILT_IN} need",
            "add the column center_mhz, where channel n of the 2.4, 5 or 6 GHz band has "
            f"2407 + 5n, 5000 + 5n or 5950 + 5n; or name yours with {naming('center_mhz')}",
        )
    elif placed is None:
        if not order and not ("gain" in columns and columns["gain"].values.shape[1] == 1):
            reading.ask(
                "where the channels lie",
                f"if they are adjacent, give {giving('channel_order', 'rising|fft')}, where fft "
                f"has the carrier first; or name their centres, as with {naming('center_mhz')}",
            )
    elif order == "fft" or (order and (placed.values[0, 1:] < placed.values[0, :-1]).any()):
        raise InputError(
            f"{shown(placed.name)} settles the channels' order; leave channel_order out or, if it "
            f"only counts the bins of an FFT, give {ignoring([placed.name])}"
        )
    elif placed is index:
        _ask_about_raster(placed, reading)
    elif (
        index
        and np.unique(index.values[0]).size < np.unique(placed.values[0], equal_nan=False).size
    ):
        what = f"two channels have the same number in {shown(index.name)}, as if in different bands"
        reading.ask(what, f"give {ignoring([index.name])} to have them numbered from 1")


def _ask_about_raster(index: Column, reading: Reading) -> None:
    if reading.take("raster_mhz") is not None:
        return
    what = f"the spacing in MHz of the numbers in {shown(index.name)}"
    width_mhz = reading.settings.get("channel_width_mhz")
    if index.unit == "place":
        known_mhz = width_mhz if isinstance(width_mhz, int | float) else WIFI_WIDTH_MHZ
        if not look_like_wifi(index.values[0], known_mhz):
            return
        what += f", if channels are {WIFI_WIDTH_MHZ} MHz or wider"
    reading.ask(
        what,
        f"give {giving('raster_mhz')}, which is 5 for Wi-Fi's 36, 40, 44 and the width for TV; "
        f"or name the centres, as with {naming('center_mhz')}",
    )
