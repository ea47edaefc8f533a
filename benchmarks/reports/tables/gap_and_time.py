"""The table of the greedy's gap and of every method's time, against the size of the link."""

import math

import pandas as pd

from benchmarks.reports.analysis import summaries, timing
from benchmarks.reports.analysis.summaries import Line, as_lines
from benchmarks.reports.analysis.time_outs import time_out_note
from benchmarks.reports.tables.cells import GroupLabel, Table, shown_lines
from benchmarks.reports.tables.columns import APART, PARTIAL_MARK, Cell, footnotes_for
from benchmarks.reports.tables.gap import leaves_out_failures, value_or_range
from benchmarks.reports.tables.times import limit_of_proofs
from benchmarks.wording import CHARGED_MARK, CHARGED_NOTE, TIME_OUT_MARK, duration

SIZE = ["channels", "front_ends"]
_NOT_RUN = Cell("n/a")
_NO_PROOF = "no proof"


def gap_and_time_table(rows: pd.DataFrame, shift: float, label: GroupLabel) -> Table | None:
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
        gaps = as_lines(summaries.gap(own[own["method"] == measured], []))
        timed = shown_lines(timing.times(own, [], shift))
        timed += as_lines(summaries.solvers(own, [], shift))
        times = {line["method"]: line for line in timed}
        body.append(
            [
                *(Cell(f"{count:,}") for count in size.values()),
                _gap_cell(gaps[0]) if gaps else _NOT_RUN,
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
        name=f"gap-and-time{label.name_suffix}",
        caption=f"The gap of {measured}, and each method's time, by size{label.caption_suffix}",
        note="M is the channels and I the front ends. The gap is the mean over the "
        f"schedules found, and a time the geometric mean with a shift of {duration(shift)}.",
        headings=headings,
        is_text=[False] * len(headings),
        sections=[body],
        frame=pd.DataFrame(lines),
        caveats=_footnotes([cell for row in body for cell in row], rows),
        timed_methods=tuple(methods),
    )


def _gap_cell(line: Line) -> Cell:
    cell = value_or_range(line, "mean_pct").marked(PARTIAL_MARK, when=leaves_out_failures(line))
    return cell.marked(TIME_OUT_MARK, when=line["timed_out"])


def _time_cell(line: Line) -> Cell:
    cell = Cell(duration(line["time_seconds"]))
    if "solved" not in line:  # a heuristic's
        if line["is_apart"]:
            return Cell(APART)
        cell = cell.marked(PARTIAL_MARK, when=line["partial"])
        return cell.marked(TIME_OUT_MARK, when=line["timed_out"])
    if not line["solved"]:
        return Cell(_NO_PROOF)
    return cell.marked(CHARGED_MARK, when=line["charged"])


def _time_fields(method: str, line: Line) -> Line:
    """A method's time and, if it is exact, how many proofs that rests on."""
    if "solved" not in line:
        return {f"{method}_seconds": line["time_seconds"]}
    seconds = line["time_seconds"] if line["solved"] else math.nan
    return {f"{method}_seconds": seconds, f"{method}_solved": line["solved"]}


def _footnotes(cells: list[Cell], rows: pd.DataFrame) -> str:
    sentences = [footnotes_for(cells)]
    limit = limit_of_proofs(rows)
    if any(CHARGED_MARK in cell.marks for cell in cells):
        sentences.append(f"{CHARGED_NOTE}{limit}.")
    if any(cell.value == _NO_PROOF for cell in cells):
        sentences.append(f"No proof: each solve failed, was refused, or reached the limit{limit}.")
    if any(TIME_OUT_MARK in cell.marks for cell in cells):
        sentences.append(time_out_note(rows[~rows["proves"]]))
    return " ".join(sentences).strip()
