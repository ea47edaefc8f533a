"""What limits a study: results that are missing, failed or have nothing to be measured against."""

from collections.abc import Iterator

import pandas as pd

import greedy
from benchmarks.reports.analysis.study import Study
from benchmarks.wording import counted


def caveats(study: Study) -> Iterator[str]:
    """The findings that a reader needs before any number."""
    yield from _missing_results(study)
    yield from _missing_references(study)
    yield from _failures(study)
    yield from _infeasible_instances(study.rows)


def _missing_results(study: Study) -> Iterator[str]:
    if study.unfinished:
        planned = len(study.runs) + study.unfinished
        yield (
            f"The run is not finished: {study.unfinished:,} of {planned:,} "
            "results are missing. Run the suite again to add them."
        )
    skipped = study.lineup.dropna(subset="skipped").drop_duplicates("method")
    for reason, own in skipped.groupby("skipped", sort=False):
        yield f"The suite ran without {' and '.join(own['method'])}: {reason}."


def _missing_references(study: Study) -> Iterator[str]:
    rows = study.rows
    is_open = ~rows["proved"] & ~rows["impossible"]
    unsolved = rows.loc[is_open & ~rows["has_reference"], "member"].nunique()
    if unsolved:
        yield (
            f"The optimum has not been computed for {counted(unsolved, 'instance')}. "
            "Run the suite again to add it; the stored results are kept."
        )
    open_instances = rows.loc[is_open, ["member", "content", "instance"]]
    tried = open_instances.merge(study.references, on="content").drop_duplicates("member")
    if not tried.empty:
        first = tried.iloc[0]
        ending = first["message"] if first["message"] else first["status"]
        yield (
            f"The reference solve ended without a proof on {counted(len(tried), 'instance')}. "
            f"On {first['instance']}: {ending}."
        )


def _failures(study: Study) -> Iterator[str]:
    runs = study.runs
    is_heuristic = ~runs["proves"]  # the solver table has the exact methods' time-outs
    is_feasible = runs["status"] == "feasible"
    is_stopped_anytime = runs["timed_out"] & runs["traced"] & is_feasible  # as it is meant to be
    is_users = is_heuristic & ~runs["algorithm"].isin(greedy.METHODS)
    is_cut_short = is_heuristic & runs["timed_out"] & ~is_stopped_anytime
    has_remark = is_users & is_feasible & (runs["message"] != "") & ~is_cut_short
    yield from _by_method(study, runs["refuted"], "refuted claim")
    yield from _by_method(study, runs["status"] == "error", "error")
    yield from _by_method(study, is_cut_short, "time-out")
    yield from _by_method(study, has_remark, "feasible run", " with a message")


def _by_method(study: Study, chosen: "pd.Series[bool]", noun: str, kind: str = "") -> Iterator[str]:
    runs = study.runs.loc[chosen, ["method", "instance", "repeat", "message"]]
    for method, own in runs.groupby("method", sort=False):
        first = own.iloc[0]
        place = first["instance"]
        if study.repeats > 1:
            place += f", repeat {first['repeat']}"
        yield f"{method} has {counted(len(own), noun)}{kind}. On {place}: {first['message']}."


def _infeasible_instances(rows: pd.DataFrame) -> Iterator[str]:
    infeasible = rows.loc[rows["impossible"], "member"].nunique()
    if infeasible:
        yield (
            f"The link cannot carry the demand on {infeasible:,} of "
            f"{counted(rows['member'].nunique(), 'instance')}. The means leave those out."
        )
