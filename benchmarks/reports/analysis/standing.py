"""The findings over all groups: how each heuristic stands, and the user's first."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.reports.analysis.gap_sentences import gap_point, has_no_schedule, mean_gap_point
from benchmarks.reports.analysis.overview import ALL_GROUPS, overview, users_methods
from benchmarks.reports.analysis.rivals import records
from benchmarks.reports.analysis.summaries import Line, as_lines
from benchmarks.wording import counted, listed

_MAX_USER_METHODS = 3
_MAX_OTHER_METHODS = 4
_MAX_NAMED_GROUPS = 6
_MOST_PCT = 50


def standing(rows: pd.DataFrame) -> Iterator[str]:
    """The user's best methods in full and against the others; then the others in short."""
    lines = as_lines(overview(rows))
    in_groups = [line for line in lines if line["group"] != ALL_GROUPS]
    whole = [line for line in lines if line["group"] == ALL_GROUPS]
    users = users_methods(rows)
    own = sorted((line for line in whole if line["method"] in users), key=_merit)
    own = own[:_MAX_USER_METHODS]
    others = [line for line in whole if line["method"] not in users][:_MAX_OTHER_METHODS]
    for place, line in enumerate(own, 1):
        yield " ".join([gap_point(line), *_reservations(line, in_groups)])
        rivals = [rival["method"] for rival in [*own[place:], *others]]
        if record := records(rows, line["method"], rivals):
            yield f"{record} Where both fail, it is a tie." if line["failed_runs"] else record
    for line in others:
        yield " ".join([mean_gap_point(line), *_reservations(line, in_groups)])
    if further := len(whole) - len(own) - len(others):
        yield f"The tables have {counted(further, 'more heuristic')}."


def _merit(line: Line) -> tuple[bool, float, float]:
    return not line["complete"], line["no_schedule_pct"], line["mean_pct"]


def _reservations(whole: Line, in_groups: list[Line]) -> Iterator[str]:
    """Where a method's mean over the study says little: it mostly failed there, or was not run."""
    groups = {line["group"] for line in in_groups}
    own = [line for line in in_groups if line["method"] == whole["method"]]
    failing = [line["group"] for line in own if line["no_schedule_pct"] > _MOST_PCT]
    if failing and not has_no_schedule(whole):
        yield f"It fails on most of {_named(failing)}."
    if len(own) < len(groups):
        yield f"It was run only in {_named([line['group'] for line in own])}."
    elif not whole["complete"]:
        yield "It was not run on every instance."


def _named(groups: list[str]) -> str:
    if len(groups) > _MAX_NAMED_GROUPS:
        return counted(len(groups), "group")
    return listed(groups)
