"""Which tables a study gets, and their columns."""

import math
from collections.abc import Callable, Iterator, Sequence

import pandas as pd

from benchmarks import wording
from benchmarks.reports import summaries
from benchmarks.reports.layout import UNPROVED, Column, Table, long_table, wide_table
from benchmarks.reports.study import Study
from benchmarks.reports.summaries import Line
from benchmarks.wording import axis_phrase, duration, milliwatts, number
from instances import InputError
from instances.errors import shown, unknown

_MOST_AXIS_VALUES = 60


def all_tables(study: Study, by: Sequence[str], shift: float) -> list[Table]:
    """Every table that applies to a study. With `by`, the main ones are grouped so."""
    _check_request(study, by, shift)
    groups = ["group"] if study.rows["group"].nunique() > 1 else []
    tables = list(_main_tables(study, list(dict.fromkeys([*groups, *by])), shift))
    for place, (group, rows) in enumerate(study.groups(), 1):
        tag = group_tag(study, place, group)
        tables += _axis_tables(rows, study.axes[group], tag, f" ({group})" if groups else "")
        if "front_ends" in study.axes[group]:
            tables.append(_savings(study, rows, tag, f" ({group})" if groups else ""))
    return [table for table in tables if not table.frame.empty]


def group_tag(study: Study, place: int, group: str) -> str:
    """What a group adds to the name of a file: nothing if it is the only one."""
    if len(study.axes) == 1:
        return ""
    tag = wording.slug(group)
    is_unique = tag and [wording.slug(each) for each in study.axes].count(tag) == 1
    return f"-{tag if is_unique else wording.slug(tag, 'group', str(place))}"


def _check_request(study: Study, by: Sequence[str], shift: float) -> None:
    for key in by:
        if key not in study.parameters:
            raise InputError(unknown("axis", key, study.parameters))
    if not 0 <= shift < math.inf:
        raise InputError(
            f"the shift must be zero or a positive number of seconds, not {shown(shift)}"
        )


def _main_tables(study: Study, by: list[str], shift: float) -> Iterator[Table]:
    rows = study.rows
    power = summaries.power(rows, by)
    note = ""
    columns = [
        _count("Instances", "instances"),
        Column(
            "System (mW)", lambda line: milliwatts(line["system_power_mw"]), _by("system_power_mw")
        ),
        Column("Transmit (mW)", lambda line: milliwatts(line["transmit_power_mw"])),
        Column("Circuit (mW)", lambda line: milliwatts(line["circuit_power_mw"])),
    ]
    if not power.empty and (power["compared"] < power["instances"]).any():
        columns[1:1] = [_count("No schedule", "no_schedule"), _count("Compared", "compared")]
        note = "Means are over the instances on which all methods that have schedules have one."
    yield long_table("power", "Mean system power by method", note, power, by, columns)
    gap = summaries.gap(rows, by)
    note = "Gaps are over the schedules found, shares over all feasible instances."
    note += " ± is the 95% interval."
    if not gap.empty and gap["unproved"].any():
        note += f" {UNPROVED}"
    if rows["method"].nunique() > 1:  # alone, a heuristic has nothing to be measured against
        yield long_table("gap", "Optimality gap", note, gap, by, _GAP_COLUMNS)
    note = (
        f"Time is the geometric mean with a shift of {duration(shift)}; a solve without a proof "
        "counts as the time limit. The final gap is the mean of (cost − bound) / cost, or 100% "
        "without either."
    )
    solvers = summaries.solvers(rows, by, shift)
    yield long_table("solvers", "Exact methods", note, solvers, by, _SOLVER_COLUMNS)


def _by(key: str, sign: int = 1) -> Callable[[Line], float]:
    return lambda line: sign * float(line[key])


def _count(heading: str, key: str, rank: Callable[[Line], float] | None = None) -> Column:
    return Column(heading, lambda line: f"{line[key]:,}", rank)


def _ranged(key: str, decimals: int = 2) -> Callable[[Line], str]:
    def text(line: Line) -> str:
        low, high = number(line[key], decimals), number(line[f"{key}_upper"], decimals)
        return f"{low}–{high}†" if line["unproved"] else low

    return text


def _with_margin(mean: str, line: Line) -> str:
    has_margin = not (math.isnan(line["margin_pct"]) or line.get("unproved"))
    return f"{mean} ± {number(line['margin_pct'], 2)}" if has_margin else mean


_GAP_COLUMNS = [
    _count("Instances", "instances"),
    Column("Mean (%)", lambda line: _with_margin(_ranged("mean_pct")(line), line), _by("mean_pct")),
    Column("Median (%)", _ranged("median_pct"), _by("median_pct")),
    Column("95th pct. (%)", _ranged("p95_pct"), _by("p95_pct")),
    Column("Worst (%)", _ranged("worst_pct"), _by("worst_pct")),
    Column("Worst instance", lambda line: line["worst_instance"] or wording.MISSING, is_text=True),
    Column("Optimal (%)", _ranged("optimal_pct", 1), _by("optimal_pct", -1)),
    Column("No schedule (%)", lambda line: number(line["no_schedule_pct"])),
]
_SOLVER_COLUMNS = [
    _count("Solved", "solved", _by("solved", -1)),
    _count("Timed out", "timed_out"),
    _count("Failed", "failed"),
    _count("Refuted", "refuted"),
    Column("Time", lambda line: duration(line["time_seconds"]), _by("time_seconds")),
    Column("Final gap (%)", lambda line: number(line["final_gap_pct"], 2)),
]


def _axis_tables(rows: pd.DataFrame, axes: list[str], tag: str, where: str) -> Iterator[Table]:
    """For each axis of a group, its values against the methods."""
    for axis in axes:
        if rows[axis].nunique() > _MOST_AXIS_VALUES:
            continue
        power, name = summaries.power(rows, [axis]), wording.slug("vs", axis) + tag
        if power.empty:
            continue
        is_single = power["instances"].max() == 1
        caption = f"{'System' if is_single else 'Mean system'} power in mW by {axis_phrase(axis)}"
        column = Column(
            "", lambda line: milliwatts(line["system_power_mw"]), _by("system_power_mw")
        )
        note = "‡ Over only the instances on which all methods have a schedule."
        yield wide_table(f"power-{name}", caption + where, note, power, axis, column, _is_partial)
        if not is_single and rows["method"].nunique() > 1:
            caption = f"Mean optimality gap in percent by {axis_phrase(axis)}{where}"
            column = Column("", _ranged("mean_pct"), _by("mean_pct"))
            note = "‡ The method found no schedule on some of these instances."
            gap = summaries.gap(rows, [axis])
            yield wide_table(f"gap-{name}", caption, note, gap, axis, column, _has_failures)


def _is_partial(line: Line) -> bool:
    return bool(0 < line["compared"] < line["instances"])


def _has_failures(line: Line) -> bool:
    return bool(line["no_schedule_pct"])


def _savings(study: Study, rows: pd.DataFrame, tag: str, where: str) -> Table:
    others = [key for key in study.parameters if key not in ("group", "front_ends")]
    by = [key for key in ["demand_mbps"] if 1 < rows[key].nunique() <= _MOST_AXIS_VALUES]
    columns = [
        Column(
            "Front ends", lambda line: f"{line['fewer']:.0f} to {line['front_ends']}", is_text=True
        ),
        _count("Instances", "instances"),
        Column("Mean (%)", lambda line: _with_margin(number(line["mean_pct"], 2), line)),
        Column("Most (%)", lambda line: number(line["most_pct"], 2)),
        Column("Links helped (%)", lambda line: number(line["helped_pct"])),
    ]
    caption = f"Optimal system power saved by more front ends{where}"
    note = "Each link is compared with itself. ± is the 95% interval."
    return long_table(
        f"front-end-savings{tag}", caption, note, summaries.savings(rows, by, others), by, columns
    )
