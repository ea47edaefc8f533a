"""The table of the greedy's gap and of every method's time, against the size of the link."""

import math

import pandas as pd

from benchmarks.reports.analysis import summaries, timing
from benchmarks.reports.analysis.summaries import Line, as_lines
from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.columns import NOT_RUN, Cell
from benchmarks.reports.tables.gap import value_or_range
from benchmarks.reports.tables.times import MEAN_TIME, time_to_prove
from benchmarks.wording import duration

SIZE = ["channels", "front_ends"]
_NOT_RUN = Cell(NOT_RUN)
_GAP = MEAN_TIME._replace(content=lambda line: value_or_range(line, "mean_pct"))  # marked alike


def gap_and_time_table(rows: pd.DataFrame, shift: float) -> Table | None:
    """A row for each number of channels and front ends. None without a heuristic."""
    heuristics = summaries.heuristic_rows(rows, ["algorithm"]).drop_duplicates("method")
    if heuristics.empty:
        return None
    greedies = heuristics[heuristics["algorithm"] == "greedy"]
    measured = (heuristics if greedies.empty else greedies)["method"].iloc[0]
    methods = list(summaries.feasible_rows(rows)["method"].unique())
    body = []
    lines = []
    for _, own in summaries.feasible_rows(rows).groupby(SIZE):
        size = {key: int(own[key].iloc[0]) for key in SIZE}
        gaps = as_lines(summaries.gap(own, []))
        gaps = [line for line in gaps if line["method"] == measured]
        timed = as_lines(timing.times(own, [], shift))
        timed += as_lines(summaries.solvers(own, [], shift))
        times = {line["method"]: line for line in timed}
        body.append(
            [
                *(Cell(f"{count:,}") for count in size.values()),
                _GAP.cell(gaps[0]) if gaps else _NOT_RUN,
                *(_time_cell(times[each]) if each in times else _NOT_RUN for each in methods),
            ]
        )
        line: Line = size | {"instances": own["member"].nunique()}
        line["gap_pct"] = gaps[0]["mean_pct"] if gaps else math.nan
        for method, time in times.items():
            line |= _time_fields(method, time)
        lines.append(line)
    headings = ["M", "I", "Gap (%)", *methods]
    return Table(
        name="gap-and-time",
        caption=f"The gap of {measured}, and each method's time, by size",
        note=f"M: channels. I: front ends. Times: geometric means shifted by {duration(shift)}.",
        headings=headings,
        is_text=[False] * len(headings),
        sections=[body],
        frame=pd.DataFrame(lines),
        timed_methods=tuple(methods),
    )


def _time_cell(line: Line) -> Cell:
    is_exact = "solved" in line
    return time_to_prove(line) if is_exact else MEAN_TIME.cell(line)


def _time_fields(method: str, line: Line) -> Line:
    """A method's time and, if it is exact, how many proofs that rests on."""
    if "solved" not in line:
        return {f"{method}_seconds": line["time_seconds"]}
    seconds = line["time_seconds"] if line["solved"] else math.nan
    return {f"{method}_seconds": seconds, f"{method}_solved": line["solved"]}
