"""What a table's column is, and the parts and marks that several tables share."""

import math
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from benchmarks.reports.analysis.summaries import Line, is_apart, is_partial
from benchmarks.wording import TIME_OUT_MARK, percent

Rank = Callable[[Line], float]

PARTIAL_MARK = "‡"
UNPROVED_MARK = "†"
APART = "n/c"
NOT_RUN = "n/a"
NO_PROOF = "no proof"


class Cell(NamedTuple):
    """As in `3.46 ± 0.23‡`."""

    value: str
    tail: str = ""
    """All that follows the value: a margin, marks, and a count of failures, as ` (3)`."""
    bold: bool = False
    """Whether it is the best of its kind."""

    @property
    def text(self) -> str:
        """The whole cell."""
        return self.value + self.tail

    def marked(self, mark: str, *, when: object = True) -> "Cell":
        """The cell with one more mark, if a condition holds."""
        return self._replace(tail=self.tail + mark) if when else self


class Column(NamedTuple):
    """How a summary's line becomes a cell. The least `rank` within a group is set in bold."""

    heading: str
    content: Callable[[Line], Cell | str]
    rank: Rank | None = None
    is_text: bool = False
    in_print: bool = True
    """Whether it earns its room in a paper."""
    is_result: bool = False
    """Whether time-outs can shape it though it has no rank, as they can any column with one."""
    is_mean: bool = False
    """Whether it is over a method's schedules, and so compares only on common instances."""
    marks_failures: bool = False
    """Whether it is the mean that has a mark if its line leaves out failures."""

    def cell(self, line: Line) -> Cell:
        """A line's cell, with its marks for failures and time-outs."""
        if self.is_mean and is_apart(line):
            return Cell(APART)
        content = self.content(line)
        cell = Cell(content) if isinstance(content, str) else content
        cell = cell.marked(PARTIAL_MARK, when=self.marks_failures and is_partial(line))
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


def instances_column(frame: pd.DataFrame, rows: pd.DataFrame) -> Column:
    """The number of instances. In print it is left out where the caption gives it."""
    feasible = rows.loc[~rows["impossible"], "member"].nunique()
    is_stated = frame.empty or (frame["instances"] == feasible).all()
    return count_column("Instances", "instances")._replace(in_print=not is_stated)


def compared_columns(frame: pd.DataFrame) -> list[Column]:
    """The number of instances that the means are over, if that is not all of them."""
    if frame.empty or not frame["compared"].between(0, frame["instances"], "neither").any():
        return []
    return [count_column("Compared", "compared")._replace(is_mean=True)]


def has_any(frame: pd.DataFrame, key: str) -> bool:
    """Whether a summary's column holds anything but zeros."""
    return not frame.empty and bool(frame[key].any())


def with_margin(mean: str, margin: float, wording: Callable[[float], str] = percent) -> Cell:
    """A mean with the half-width of its confidence interval, if it has one."""
    return Cell(mean, "" if math.isnan(margin) else f" ± {wording(margin)}")


def most_repeats(frame: pd.DataFrame) -> int:
    """The most runs that a summary has of one method on one instance."""
    return 0 if frame.empty else int(frame["repeats"].max())


def spread_note(repeats: int) -> str:
    """What the columns beside a mean of repeated runs are."""
    return f"Best of {repeats} and SD are taken on each instance, then averaged."
