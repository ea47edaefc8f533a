"""The spectrum figure: the channels' gains, and under them what each method does with them."""

import math
import os
import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from benchmarks.reports.figures.broken_axis import bands_of, break_between_bands
from benchmarks.reports.figures.style import (
    COLOURS,
    add_footnote,
    house_style,
    label_text,
    new_figure,
    save,
)
from benchmarks.wording import (
    TIME_OUT_MARK,
    counted,
    level_heading,
    link_limits,
    listed,
    milliwatts,
    radio_name,
    receiver,
)
from instances import InputError, Instance, Result, Schedule, Status
from instances.compiling import Floats
from instances.files import refuse_to_replace, writing
from instances.schedules import examine, positions_of

_FORMATS = (".pdf", ".png", ".svg")
_HATCHES = ("", "//////", "......", "xxxxxx")
_MAX_BARS = 120  # more channels are drawn as one filled outline
_BAR_WIDTH = 0.85  # of a channel's
_BASE_HEIGHT_INCHES = 1.35
_PANEL_HEIGHT_INCHES = 0.89  # with one line of its title
_MIN_GAIN_RANGE_DB = 3
# Channel numbers fit above the bars if the band is this narrow and they have two digits.
_MAX_NUMBERED_WIDTHS = 32
_MAX_CHANNEL_NUMBER = 99
# Heights in a schedule's panel, as multiples of the tallest bar in any.
_SPAN_HEIGHT = 1.15
_SPAN_STAGGER = 0.1
_PANEL_TOP = 1.4
_LEGEND_COLUMNS = 3
_MAX_RADIO_NAME_LENGTH = 18

_LINE_CHARACTERS = 40  # of the names in a title
_TITLE_LINE_INCHES = 0.11
_SAME_POWER = 1e-4  # relative; a general solver's powers are no more exact


def plot_spectrum(
    instance: Instance,
    results: Result | Iterable[Result],
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
) -> None:
    """Draw a link's gains, and the powers and spans of some schedules.

    Args:
        instance: The link.
        results: One or more results on it. Those with the same schedule share a panel.
        path: The PDF, PNG or SVG file to write.
        overwrite: Whether to replace a file that exists.
    """
    check_plot_path(Path(path), overwrite)
    if isinstance(results, Result):
        results = [results]
    figure = spectrum(instance, list(results))
    with writing(Path(path), overwrite=overwrite) as draft:
        save(figure, draft)


def check_plot_path(path: Path, overwrite: bool) -> None:
    """Raise unless a figure can go there; worth knowing before a long solve."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: a figure's name must end in .pdf, .png or .svg")
    refuse_to_replace(path, overwrite)


def spectrum(
    instance: Instance,
    results: list[Result],
    limit: str = "the time limit",
    most_panels: int = sys.maxsize,
) -> Figure:
    """A panel of gains, and one for each different schedule, all on one scale of power."""
    groups = _group_by_schedule(results)
    left_out = [result.method for group in groups[most_panels:] for result in group]
    groups = groups[:most_panels]
    schedules = [group[0].schedule for group in groups]
    front_ends = [each for schedule in schedules if schedule for each in schedule.front_ends]
    tallest_mw = max((max(each.power_mw) for each in front_ends), default=1.0)
    with house_style():
        below = len(groups) + instance.has_own_noise
        figure = new_figure(_BASE_HEIGHT_INCHES + _PANEL_HEIGHT_INCHES * below)
        gains, *panels = figure.subplots(1 + below, sharex=True, squeeze=False)[:, 0]
        _draw_levels(gains, instance, instance.gain_db, "Gain (dB)")
        if title := _link_title(instance):
            gains.set_title(title, loc="left", size=7, pad=2)
        if instance.has_own_noise:
            _draw_levels(panels.pop(0), instance, _noise_dbm(instance), "Noise (dBm)")
        for panel, group in zip(panels, groups, strict=True):
            _draw_panel(panel, instance, group, tallest_mw)
        breaks = sum(panel.get_title("left").count("\n") for panel in panels)
        figure.set_figheight(figure.get_figheight() + _TITLE_LINE_INCHES * breaks)
        if instance.names_radios:
            break_between_bands(figure.axes, bands_of(instance))
        if len(set(instance.radios)) > 1 and front_ends:
            _name_radios(figure, instance, sorted({each.radio or 0 for each in front_ends}))
        figure.axes[-1].set_xlabel("Frequency (MHz)")
        figure.align_ylabels()
        figure.set_layout_engine("constrained", hspace=0.06)
        notes = []
        if left_out:
            notes.append(f"Not drawn, for want of room: {listed(left_out)}.")
        if any(result.timed_out for result in results):
            notes.append(f"{TIME_OUT_MARK} Timed out at {limit}")
        add_footnote(figure, *notes)
    return figure


def spectrum_caption(instance: Instance) -> str:
    """What the figure shows, for a report."""
    caption = (
        f"Gains of {instance.name}, and the power that each method emits per channel to carry "
        f"{instance.demand_mbps:g} Mbps with {counted(instance.front_ends, 'front end')}. Methods "
        "with the same schedule share a panel, and all panels have one scale. Each front end has "
        "its own fill, and the line above its channels is its span."
    )
    if instance.has_own_noise:
        caption += " The second panel has each channel's noise and interference."
    return caption


def _link_title(instance: Instance) -> str:
    lines = []
    if instance.has_link_limits:
        lines.append(f"Limits: {link_limits(instance.max_span_mhz, instance.max_total_power_mw)}")
    if traits := receiver(instance):
        lines.append(traits[0].upper() + traits[1:])
    return "\n".join(lines)


def _name_radios(figure: Figure, instance: Instance, radios: list[int]) -> None:
    """A legend of the radios that some schedule uses."""
    patches = []
    for radio in radios:
        colour, hatch = _look_of(radio)
        name = label_text(radio_name(instance, radio), _MAX_RADIO_NAME_LENGTH)
        face = "white" if hatch else colour
        patches.append(Patch(facecolor=face, edgecolor=colour, hatch=hatch, lw=0.6, label=name))
    figure.legend(
        handles=patches,
        loc="outside upper center",
        ncols=_LEGEND_COLUMNS,
        fontsize=7,
        handlelength=1.4,
    )


def _look_of(front_end: int) -> tuple[str, str]:
    """A front end's colour and hatch."""
    return COLOURS[front_end % len(COLOURS)], _HATCHES[front_end % len(_HATCHES)]


def _noise_dbm(instance: Instance) -> Floats:
    thermal_dbm = instance.noise_dbm_per_hz + 10 * math.log10(instance.channel_width_mhz * 1e6)
    return np.where(instance.noise_dbm > -math.inf, instance.noise_dbm, thermal_dbm)


def _draw_levels(axes: Axes, instance: Instance, levels_db: Floats, label: str) -> None:
    range_db = max(float(np.ptp(levels_db)), _MIN_GAIN_RANGE_DB)
    bottom_db = levels_db.min() - range_db / 4
    _draw_bars(axes, instance, instance.center_mhz, levels_db, bottom_db, colour="0.6", hatch="")
    axes.set_ylabel(label, size=7)
    axes.set_ylim(bottom_db, levels_db.max() + range_db / 3)
    if _has_room_for_numbers(instance):
        heights_db = levels_db + range_db / 30
        for index, x, y in zip(instance.index, instance.center_mhz, heights_db, strict=True):
            axes.text(x, y, str(index), ha="center", va="bottom", size=6)


def _has_room_for_numbers(instance: Instance) -> bool:
    band_mhz = np.ptp(instance.center_mhz) + instance.channel_width_mhz
    is_narrow = band_mhz / instance.channel_width_mhz <= _MAX_NUMBERED_WIDTHS
    has_short_numbers = np.abs(instance.index).max() <= _MAX_CHANNEL_NUMBER
    return bool(is_narrow and has_short_numbers)


def _draw_panel(axes: Axes, instance: Instance, results: list[Result], tallest_mw: float) -> None:
    axes.set_title(_panel_title(instance, results), loc="left", size=7, pad=2, linespacing=1.1)
    schedule = results[0].schedule
    if schedule is None:
        axes.set_yticks([])
        return
    axes.set_ylabel("Emitted (mW)", size=7)
    for number, (low_mhz, high_mhz) in enumerate(examine(instance, schedule).bands_mhz):
        front_end = schedule.front_ends[number]
        colour, hatch = _look_of(number if front_end.radio is None else front_end.radio)
        positions = positions_of(np.array(front_end.channels), instance.index)
        order = positions.argsort()
        centers_mhz = instance.center_mhz[positions[order]]
        powers_mw = np.array(front_end.power_mw)[order]
        _draw_bars(axes, instance, centers_mhz, powers_mw, 0, colour, hatch)

        height = _SPAN_HEIGHT
        if number % 2 == 1:  # staggered, since a heuristic's spans can overlap
            height += _SPAN_STAGGER
        heights_mw = [height * tallest_mw] * 2
        axes.plot(
            [low_mhz, high_mhz], heights_mw, color=colour, marker="|", markersize=4, linewidth=0.9
        )
    axes.set_ylim(0, _PANEL_TOP * tallest_mw)


def _draw_bars(
    axes: Axes,
    instance: Instance,
    centers_mhz: Floats,
    tops: Floats,
    bottom: float,
    colour: str,
    hatch: str,
) -> None:
    width_mhz = instance.channel_width_mhz
    if instance.index.size <= _MAX_BARS:
        axes.bar(
            centers_mhz,
            tops - bottom,
            width=_BAR_WIDTH * width_mhz,
            bottom=bottom,
            linewidth=0.6 if hatch else 0,  # an edge would join the bars of adjacent channels
            facecolor="white" if hatch else colour,
            edgecolor=colour,
            hatch=hatch,
        )
        return
    edges = np.stack([centers_mhz - width_mhz / 2, centers_mhz + width_mhz / 2], axis=1).ravel()
    heights = np.stack([tops, np.full(tops.size, bottom)], axis=1).ravel()
    axes.fill_between(
        edges, bottom, heights, step="post", color=colour, linewidth=0, rasterized=True
    )


def _group_by_schedule(results: list[Result]) -> list[list[Result]]:
    """The results in groups that would draw the same panel, in order of first appearance."""
    groups: list[list[Result]] = []
    for result in results:
        for group in groups:
            if _look_alike(group[0].schedule, result.schedule):
                group.append(result)
                break
        else:
            groups.append([result])
    return groups


def _panel_title(instance: Instance, results: list[Result]) -> str:
    """The methods and the sum of their bars; below that, the power that the system draws."""
    labels = ", ".join(label_text(each.method + TIME_OUT_MARK * each.timed_out) for each in results)
    names = textwrap.fill(labels, _LINE_CHARACTERS, break_long_words=False, break_on_hyphens=False)
    first = results[0]
    if first.schedule is None:
        return f"{names}: no schedule"
    emitted = milliwatts(sum(sum(each.power_mw) for each in first.schedule.front_ends))
    if instance.max_total_power_mw < np.inf:
        emitted += f" of {milliwatts(instance.max_total_power_mw)}"
    system = (
        f"System: {milliwatts(first.transmit_power_mw)} transmit + "
        f"{milliwatts(first.circuit_power_mw)} circuit = {milliwatts(first.system_power_mw)} mW"
    )
    if any(result.status is Status.OPTIMAL for result in results):
        system += ", optimal"
    lines = [f"{names}: {emitted} mW emitted", system]
    if bursts := [each for each in first.schedule.front_ends if each.level is not None]:
        levels = [f"{each.level} at duty {each.duty:.2g}" for each in bursts]
        lines += textwrap.wrap(f"{level_heading(instance)} {listed(levels)}", _LINE_CHARACTERS)
    return "\n".join(lines)


def _look_alike(one: Schedule | None, other: Schedule | None) -> bool:
    if one is None or other is None:
        return one is other
    ours = _bars_of(one)
    theirs = _bars_of(other)
    return ours.keys() == theirs.keys() and all(
        math.isclose(ours[bar], theirs[bar], rel_tol=_SAME_POWER) for bar in ours
    )


def _bars_of(schedule: Schedule) -> dict[tuple[int | None, int, int], float]:
    """Each power by its radio, its front end's least channel and its own, in whatever order."""
    return {
        (each.radio, min(each.channels), channel): power_mw
        for each in schedule.front_ends
        for channel, power_mw in zip(each.channels, each.power_mw, strict=True)
    }
