"""The tables of system power, and of what more front ends save of it."""

import pandas as pd

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.summaries import Line
from benchmarks.reports.analysis.time_outs import limit_phrase
from benchmarks.reports.tables.cells import Table, long_table, wide_table
from benchmarks.reports.tables.columns import (
    Column,
    compared_columns,
    count_column,
    has_any,
    instances_column,
    lowest,
    most_repeats,
    spread_note,
    with_margin,
)
from benchmarks.wording import axis_phrase, counted, milliwatts, number, slug


def power_table(rows: pd.DataFrame, by: list[str]) -> Table:
    """System power by method, with its two parts."""
    power = summaries.power(rows, by)
    system = _system_power_column("System (mW)")
    if has_any(power, "varies"):
        repeats = most_repeats(power)
        notes = [spread_note(repeats)]
        leading = [
            count_column("Runs", "runs"),
            count_column("Failed runs", "failed_runs"),
            system,
            _mean_column(f"Best of {repeats} (mW)", "best_power_mw"),
            _mean_column("SD (mW)", "power_std_mw"),
        ]
    else:
        notes = []
        failures = count_column("No schedule", "no_schedule")
        leading = [failures._replace(in_print=has_any(power, "no_schedule")), system]
    columns = [
        instances_column(power, rows),
        *compared_columns(power),
        *leading,
        _mean_column("Transmit (mW)", "transmit_power_mw"),
        _mean_column("Circuit (mW)", "circuit_power_mw"),
    ]
    caption = "Mean system power by method"
    return long_table("power", caption, " ".join(notes), power, by, columns)


def _mean_column(heading: str, key: str) -> Column:
    return Column(heading, lambda line: milliwatts(line[key]), is_mean=True)


def power_by_axis_table(rows: pd.DataFrame, axis: str) -> Table:
    """Each method's system power at each value of an axis."""
    power = summaries.power(rows, [axis])
    shows_means = summaries.has_means(power)
    quantity = "Mean system power" if shows_means else "System power"
    name = f"power-{slug('vs', axis)}"
    caption = f"{quantity} in mW by {axis_phrase(axis)}"
    column = _system_power_column("")
    note = ""
    if shows_means and rows["impossible"].any():
        note = "Each row is over its own feasible instances, so rows do not compare."
    return wide_table(name, caption, note, power, axis, column)


def _system_power_column(heading: str) -> Column:
    column = _mean_column(heading, "system_power_mw")
    return column._replace(rank=lowest("system_power_mw"), marks_failures=True)


def savings_table(rows: pd.DataFrame, by: list[str], parameters: list[str]) -> Table:
    """The optimal power saved by each step up in the number of front ends."""
    caption = "Optimal system power saved by more front ends"
    note = "Each link is solved with both numbers of front ends. ±: 95% confidence interval."
    columns = [
        Column("Front ends", _step, is_text=True),
        count_column("Instances", "instances"),
        Column(
            "Mean (%)", lambda line: with_margin(number(line["mean_pct"], 2), line["margin_pct"])
        ),
        Column("Most (%)", lambda line: number(line["most_pct"], 2)),
        Column("Links helped (%)", lambda line: number(line["helped_pct"])),
    ]
    savings = summaries.savings(rows, by, parameters)
    is_open = ~rows["proved"] & ~rows["impossible"]
    if unproved := rows.loc[is_open, "member"].nunique():
        note += (
            f" It leaves out {counted(unproved, 'instance')} without a proof at "
            f"{limit_phrase(rows[is_open])}."
        )
    if "made_feasible" in savings:
        columns.append(count_column("Made feasible", "made_feasible"))
        note += " Links that only the further front end makes feasible are in no other column."
    return long_table("front-end-savings", caption, note, savings, by, columns)


def _step(line: Line) -> str:
    return f"{line['fewer']:.0f} to {line['front_ends']}"
