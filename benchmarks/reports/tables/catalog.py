"""Which tables a study gets."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.comparisons import note_on_coverage
from benchmarks.reports.analysis.setting import seed_nouns, setting_sentence
from benchmarks.reports.analysis.study import Study
from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.failures import failures_table
from benchmarks.reports.tables.gap import gap_by_axis_table, gap_table
from benchmarks.reports.tables.gap_and_time import SIZE, gap_and_time_table
from benchmarks.reports.tables.groups import groups_table
from benchmarks.reports.tables.head_to_head import head_to_head_table
from benchmarks.reports.tables.like_for_like import gap_like_for_like, power_like_for_like
from benchmarks.reports.tables.notes import legend
from benchmarks.reports.tables.overview import overview_table
from benchmarks.reports.tables.power import power_by_axis_table, power_table, savings_table
from benchmarks.reports.tables.times import anytime_table, solver_table, times_table
from instances import InputError
from instances.diagnostics import shown, unknown

_MAX_AXIS_VALUES = 60


def all_tables(
    study: Study, by: str | Sequence[str], shift: float, focus: str | None = None
) -> list[Table]:
    """Every table that applies to a study. With `by`, the main ones are grouped so."""
    asked = list(dict.fromkeys([by] if isinstance(by, str) else by))
    _check_request(study, asked, shift, focus)
    has_several_groups = study.rows["group"].nunique() > 1
    by = list(dict.fromkeys(["group", *asked])) if has_several_groups else asked
    head_to_head = head_to_head_table(study.rows, by if focus is None else asked, focus)
    tables = _main_tables(study, by, shift, head_to_head)
    if "seed" in by:
        tables = [_with_seed_heading(table, seed_nouns(study.rows)) for table in tables]
    if has_several_groups:
        overview = overview_table(study.rows, users_first=not study.is_selection)
        tables = [overview, *tables, groups_table(study.rows)]
    tables = [_annotated(table, study, study.rows) for table in tables]
    for group, suffix, rows in study.groups():
        of_group = f" ({group})" if has_several_groups else ""
        for table in _group_tables(rows, study.axes[group], study.parameters, shift):
            named = replace(table, name=table.name + suffix, caption=table.caption + of_group)
            tables.append(_annotated(named, study, rows))
    return [table for table in tables if not table.frame.empty]


def _group_tables(
    rows: pd.DataFrame, axes: list[str], parameters: list[str], shift: float
) -> Iterator[Table]:
    """The tables that set the values of a group's axes against the methods."""
    is_by_size = not set(SIZE).isdisjoint(axes) and rows.groupby(SIZE).ngroups <= _MAX_AXIS_VALUES
    if is_by_size and (table := gap_and_time_table(rows, shift)):
        yield table
    for axis in axes:
        if rows[axis].nunique() <= _MAX_AXIS_VALUES:
            power = power_by_axis_table(rows, axis)
            yield power
            if summaries.has_means(power.frame) and summaries.has_yardstick(rows):
                yield gap_by_axis_table(rows, axis, parameters)
    if "front_ends" in axes:
        yield savings_table(rows, _savings_grouping(rows), parameters)


def _annotated(table: Table, study: Study, rows: pd.DataFrame) -> Table:
    """A table with its set-up after the caption, and with its marks and its limits in the note.

    It names no best if its methods met different instances.
    """
    methods = {*table.frame.get("method", ()), *table.frame.get("rival", ()), *table.timed_methods}
    if methods:
        rows = rows[rows["method"].isin(methods)]
    coverage = "" if study.is_covered or not methods else note_on_coverage(rows)
    if coverage:
        table = table.without_bold()
    sentences = [
        table.note,
        *legend(table, summaries.feasible_rows(rows)),
        coverage,
        study.note_on_machines(table.timed_methods),
        study.note_on_unfinished(),
    ]
    has_counts = "Instances" in table.without(table.screen_only).headings
    setting = setting_sentence(rows, study.parameters, counts=not has_counts)
    return replace(table, setting=setting, note=" ".join(filter(None, sentences)))


def _with_seed_heading(table: Table, nouns: list[str]) -> Table:
    """A table whose column `seed` is headed by what it holds."""
    if not nouns:
        return table
    heading = " or ".join(nouns).capitalize()
    return replace(table, headings=[heading if each == "Seed" else each for each in table.headings])


def _check_request(study: Study, by: Sequence[str], shift: float, focus: str | None) -> None:
    heuristics = list(study.lineup.loc[~study.lineup["proves"], "method"].unique())
    if focus is not None and focus not in heuristics:
        raise InputError(f"focus: {unknown('heuristic', str(focus), heuristics)}")
    for key in by:
        if key not in study.parameters:
            raise InputError(unknown("axis", key, study.parameters))
    if not 0 <= shift < math.inf:
        raise InputError(
            f"the shift must be zero or a positive number of seconds, not {shown(shift)}"
        )


def _main_tables(study: Study, by: list[str], shift: float, head_to_head: Table) -> list[Table]:
    rows = study.rows
    tables = [
        head_to_head,
        anytime_table(rows, by),
        power_table(rows, by),
        power_like_for_like(rows, by),
        times_table(rows, by, shift, is_batch=study.is_batch),
        solver_table(rows, by, shift),
    ]
    if study.is_batch:
        tables.insert(0, failures_table(rows))
    if summaries.has_yardstick(rows):
        tables[:0] = [gap_table(rows, by), gap_like_for_like(rows, by)]
    return tables


def _savings_grouping(rows: pd.DataFrame) -> list[str]:
    keys = [key for key in ("demand_mbps", "max_span_mhz") if key in rows]
    by = [key for key in keys if 1 < rows[key].nunique() <= _MAX_AXIS_VALUES]
    lines = math.prod(rows[key].nunique() for key in [*by, "front_ends"])
    if lines > summaries.MAX_GROUPS:
        return by[:1]
    return by
