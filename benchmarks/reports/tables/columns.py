"""What a table's column is, and the parts that columns of several tables share."""

import math
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from benchmarks.reports.analysis.summaries import Line
from benchmarks.wording import number

Rank = Callable[[Line], float]


class Column(NamedTuple):
    """How a summary's line becomes a cell. The least `rank` within a group is set in bold."""

    heading: str
    text: Callable[[Line], str]
    rank: Rank | None = None
    is_text: bool = False


def lowest(key: str) -> Rank:
    """The ranking in which the lowest value is the best."""
    return lambda line: float(line[key])


def highest(key: str) -> Rank:
    """The ranking in which the highest value is the best."""
    return lambda line: -float(line[key])


def count_column(heading: str, key: str, rank: Rank | None = None) -> Column:
    """A column of whole numbers."""
    return Column(heading, lambda line: f"{line[key]:,}", rank)


def with_margin(mean: str, margin: float) -> str:
    """A mean with the half-width of its confidence interval, if it has one."""
    if math.isnan(margin):
        return mean
    return f"{mean} ± {number(margin, 2)}"


def most_repeats(frame: pd.DataFrame) -> int:
    """The most runs that a summary has of one method on one instance."""
    return 0 if frame.empty else int(frame["repeats"].max())


def has_spread(frame: pd.DataFrame) -> bool:
    """Whether any method's runs on an instance differ in a summary."""
    return not frame.empty and bool(frame["varies"].any())
