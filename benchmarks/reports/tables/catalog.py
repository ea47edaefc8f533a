"""Which tables a study gets, and their columns."""

import math
from collections.abc import Callable, Iterator, Sequence

import pandas as pd

from benchmarks import wording
from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.study import Study
from benchmarks.reports.analysis.summaries import Line
from benchmarks.reports.tables.cells import UNPROVED, Column, Table, long_table, wide_table
from benchmarks.wording import axis_phrase, counted, duration, milliwatts, number
from instances import InputError
from instances.diagnostics.errors import shown, unknown

_MOST_AXIS_VALUES = 60
_PARTIAL = "‡ Leaves out instances on which the method has no schedule, which can flatter it."


def all_tables(study: Study, by: Sequence[str], shift: float) -> list[Table]:
    """Every table that applies to a study. With `by`, the main ones are grouped so."""
    _check_request(study, by, shift)
    groups = ["group"] if study.rows["group"].nunique() > 1 else []
    by = list(dict.fromkeys([*groups, *by]))
    tables = [power_table(study.rows, by), solver_table(study.rows, by, shift)]
    if study.rows["method"].nunique() > 1:  # alone, a heuristic has nothing to be measured against
        tables.insert(0, gap_table(study.rows, by))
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


def power_table(rows: pd.DataFrame, by: list[str]) -> Table:
    """System power by method, with its two parts."""
    power = summaries.power(rows, by)
    is_partial = any(line["partial"] for line in summaries.as_lines(power))
    columns = [
        _count("Instances", "instances"),
        _count("No schedule", "no_schedule"),
        Column("System (mW)", _power_text, _power_rank),
        Column("Transmit (mW)", lambda line: milliwatts(line["transmit_power_mw"])),
        Column("Circuit (mW)", lambda line: milliwatts(line["circuit_power_mw"])),
    ]
    return long_table(
        "power", "Mean system power by method", _PARTIAL * is_partial, power, by, columns
    )


def gap_table(rows: pd.DataFrame, by: list[str]) -> Table:
    """How far each heuristic is from the optimum."""
    gap = summaries.gap(rows, by)
    note = "Gaps are over the schedules found, shares over all feasible instances."
    note += " ± is the 95% interval."
    if not gap.empty and gap["unproved"].any():
        note += f" {UNPROVED}"
    if not gap.empty and gap["timed_out"].any():
        note += f" It includes {counted(gap['timed_out'].sum(), 'solve')} cut short by the limit."
    return long_table("gap", "Optimality gap", note, gap, by, _GAP_COLUMNS)


def solver_table(rows: pd.DataFrame, by: list[str], shift: float) -> Table:
    """How each exact method ended, and how soon."""
    note = (
        f"Time is the geometric mean with a shift of {duration(shift)}; a solve without a proof "
        "counts as the time limit. The final gap is the mean of (cost − bound) / cost, or 100% "
        "without either."
    )
    solvers = summaries.solvers(rows, by, shift)
    return long_table("solvers", "Exact methods", note, solvers, by, _SOLVER_COLUMNS)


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
        column = Column("", _power_text, _power_rank)
        yield wide_table(f"power-{name}", caption + where, _PARTIAL, power, axis, column)
        if not is_single and rows["method"].nunique() > 1:
            caption = f"Mean optimality gap in percent by {axis_phrase(axis)}{where}"
            column, gap = Column("", _mean_gap_text, _by("mean_pct")), summaries.gap(rows, [axis])
            yield wide_table(f"gap-{name}", caption, _PARTIAL, gap, axis, column)


def _power_text(line: Line) -> str:
    return milliwatts(line["system_power_mw"]) + ("‡" if line["partial"] else "")


def _power_rank(line: Line) -> float:
    """A mean that leaves out the hard instances cannot be the best."""
    return math.nan if line["partial"] else float(line["system_power_mw"])


def _mean_gap_text(line: Line) -> str:
    return _ranged("mean_pct")(line) + ("‡" if 0 < line["no_schedule_pct"] < 100 else "")


def _savings(study: Study, rows: pd.DataFrame, tag: str, where: str) -> Table:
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
        f"front-end-savings{tag}",
        caption,
        note,
        summaries.savings(rows, by, study.parameters),
        by,
        columns,
    )
