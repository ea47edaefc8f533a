"""What a table's column is, and the parts, marks and notes that several tables share."""

import math
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from benchmarks.reports.analysis.summaries import Line
from benchmarks.wording import MISSING, TIME_OUT_MARK, percent

Rank = Callable[[Line], float]

PARTIAL_MARK = "‡"
PARTIAL_NOTE = (
    f"{PARTIAL_MARK} Failed on some runs. Means side by side are over the same instances."
)
APART = "n/c"
APART_NOTE = f"{APART}: not comparable, as it lacks a schedule on over a tenth of the instances."
UNPROVED_MARK = "†"
UNPROVED_NOTE = (
    f"{UNPROVED_MARK} Against a reference that is not proved optimal: from the gap to the best "
    "schedule known to the gap to the best bound."
)
BEST_KNOWN_NOTE = f"{UNPROVED_MARK} Against the best schedule known, which is not proved optimal."


class Cell(NamedTuple):
    """As in `3.46 ± 0.23‡`. A count of failures, as ` (3)`, is among the marks."""

    value: str
    margin: str = ""
    marks: str = ""
    bold: bool = False
    """Whether it is the best of its kind."""

    @property
    def tail(self) -> str:
        """All that follows the value."""
        return f" ± {self.margin}{self.marks}" if self.margin else self.marks

    @property
    def text(self) -> str:
        """The whole cell."""
        return self.value + self.tail

    def marked(self, mark: str, *, when: object = True) -> "Cell":
        """The cell with one more mark, if a condition holds."""
        return self._replace(marks=self.marks + mark) if when else self


class Column(NamedTuple):
    """How a summary's line becomes a cell. The least `rank` within a group is set in bold."""

    heading: str
    content: Callable[[Line], Cell | str]
    rank: Rank | None = None
    is_text: bool = False
    in_print: bool = True
    """Whether it earns its room in a paper."""
    is_partial: Callable[[Line], bool] | None = None
    """Whether a value leaves out failures, which can flatter it. Such a value is never bold."""
    is_result: bool = False
    """Whether time-outs can shape it though it has no rank, as they can any column with one."""

    is_mean: bool = False
    """Whether it is over a method's schedules, and so compares only on common instances."""

    def cell(self, line: Line) -> Cell:
        """A line's cell, with a mark if it holds a time-out."""
        if self.is_mean and line.get("is_apart"):
            return Cell(APART)
        content = self.content(line)
        cell = Cell(content) if isinstance(content, str) else content
        is_marked = (self.is_result or self.rank is not None) and line.get("timed_out")
        return cell.marked(TIME_OUT_MARK, when=is_marked)


def lowest(key: str) -> Rank:
    """The ranking in which the lowest value is the best."""
    return lambda line: float(line[key])


def highest(key: str) -> Rank:
    """The ranking in which the highest value is the best."""
    return lambda line: -float(line[key])


def count_column(heading: str, key: str, rank: Rank | None = None) -> Column:
    """A column of whole numbers."""
    return Column(heading, lambda line: f"{line[key]:,}", rank=rank)


def instances_column(frame: pd.DataFrame, rows: pd.DataFrame, by: list[str]) -> Column:
    """The number of instances. In print it is left out where the set-up gives it."""
    column = count_column("Instances", "instances")
    if frame.empty or set(by) - {"group"}:
        return column
    counts = rows.loc[~rows["impossible"], ["group", "member"]].groupby("group")["member"].nunique()
    stated = frame["group"].map(counts) if by else counts.sum()
    is_stated = (frame["instances"] == stated).all()
    return column._replace(in_print=not is_stated)


def compared_columns(frame: pd.DataFrame) -> list[Column]:
    """The number of instances that the means are over, if that is not all of them."""
    if frame.empty:
        return []
    is_compared = frame["common_instances"] > 0
    if (frame["common_instances"] == frame["instances"])[is_compared].all():
        return []
    return [Column("Common", lambda line: f"{line['common_instances']:,}", is_mean=True)]


def has_any(frame: pd.DataFrame, key: str) -> bool:
    """Whether a summary's column holds anything but zeros."""
    return not frame.empty and bool(frame[key].any())


def is_partial(line: Line) -> bool:
    """Whether a line's mean leaves out failures."""
    return bool(line["partial"])


def mark_if_partial(text: str, line: Line) -> Cell:
    """A mean's cell, with a mark if its line leaves out failures."""
    return Cell(text).marked(PARTIAL_MARK, when=is_partial(line))


def with_margin(mean: str, margin: float) -> Cell:
    """A mean with the half-width of its confidence interval, if it has one."""
    return Cell(mean, margin="" if math.isnan(margin) else percent(margin))


def most_repeats(frame: pd.DataFrame) -> int:
    """The most runs that a summary has of one method on one instance."""
    return 0 if frame.empty else int(frame["repeats"].max())


def has_spread(frame: pd.DataFrame) -> bool:
    """Whether any method's runs on an instance differ in a summary."""
    return has_any(frame, "varies")


def footnotes_for(cells: list[Cell]) -> str:
    """The notes for those marks that occur in some cells."""
    notes = []
    if any(PARTIAL_MARK in cell.marks for cell in cells):
        notes.append(PARTIAL_NOTE)
    if any(UNPROVED_MARK in cell.marks for cell in cells):
        notes.append(UNPROVED_NOTE)
    if any(cell.value == APART for cell in cells):
        notes.append(APART_NOTE)
    if any(cell.value == MISSING for cell in cells):
        notes.append("A dash means no schedule.")
    return " ".join(notes)


def spread_note(repeats: int) -> str:
    """What the columns beside a mean of repeated runs are."""
    return (
        f"Best of {repeats} is an instance's best run and SD the standard deviation of its runs, "
        "each averaged over the instances."
    )
