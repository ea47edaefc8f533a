"""A study's headline, and what its tables cannot show, in a few computed sentences."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.comparisons import in_every_group
from benchmarks.reports.analysis.records import new_records
from benchmarks.reports.analysis.study import Study
from benchmarks.reports.analysis.summaries import Line
from benchmarks.wording import counted, percent

_MAX_NOTES = 50
_MISHAPS = {
    "^(?!$|yielded |killed at the time)": "raised or crashed in {}, whose best until then counts",
    "yielded an invalid": "yielded invalid schedules in {}, where only its valid ones count",
    "yielded too fast": "yielded too fast to check in {}, which may hide a better schedule",
}
"""What befell an anytime run that has a schedule, by a pattern of its message."""


class Findings(NamedTuple):
    """Points of a few short sentences each."""

    headline: str
    caveats: list[str]
    """What limits the whole study."""
    notes: list[str]
    """What was left out or mended in reading the instances."""


def findings(study: Study, focus: str | None = None) -> Findings:
    """The study in one sentence, and what a reader needs to know before any number."""
    caveats = [
        *_new_records(study),
        *_missing_results(study),
        *_missing_references(study),
        study.note_on_machines(study.lineup["method"]),
        *_failures(study),
        *_infeasible_instances(study.rows),
    ]
    notes = list(study.notes)
    if len(notes) > _MAX_NOTES:
        notes[_MAX_NOTES:] = [f"The store's table `notes` has {len(notes) - _MAX_NOTES:,} more"]
    headline = _headline(study.rows, focus)
    return Findings(headline=headline, caveats=list(filter(None, caveats)), notes=notes)


def _headline(rows: pd.DataFrame, focus: str | None) -> str:
    """The mean gap of the focus, or else of the user's best heuristic, or else of the best."""
    lines = summaries.as_lines(summaries.gap(in_every_group(rows), []))
    lines = sorted((line for line in lines if line["compared"]), key=lambda line: line["mean_pct"])
    if not lines or not summaries.has_yardstick(rows):
        if rows["impossible"].all():
            return "No instance is feasible. `spanbench show` gives the capacity of each."
        proved = rows.loc[rows["proved"], "member"].nunique()
        instances = counted(rows["member"].nunique(), "instance")
        return f"The optimum is proved on {proved:,} of {instances}."
    users = summaries.users_methods(rows)
    lead = min(lines, key=lambda line: (line["method"] != focus, line["method"] not in users))
    decimals = 1 if rows["group"].nunique() > 1 else 2  # as in the first table
    reference = "the best known schedule" if lead["unproved"] else "the optimum"
    sentence = (
        f"On {counted(lead['compared'], 'instance')}, {lead['method']} is on average "
        f"{percent(lead['mean_pct'], decimals)}% above {reference}{_left_out(lead)}"
    )
    if rival := next((line for line in lines if line is not lead), None):
        sentence += (
            f", against {percent(rival['mean_pct'], decimals)}% for {rival['method']}"
            f"{_left_out(rival)}"
        )
    return f"{sentence}."


def _left_out(line: Line) -> str:
    """What may flatter or harm a mean."""
    if line["failed_runs"]:
        return f" (not counting its {counted(line['failed_runs'], 'run')} without a schedule)"
    if line["timed_out"]:
        return f" (with time-outs on {counted(line['timed_out'], 'instance')})"
    return ""


def _new_records(study: Study) -> Iterator[str]:
    for run in new_records(study).to_dict("records"):
        yield (
            f"{run['method']} beats the library's record on {run['source']}, with "
            f"{run['system_power_mw']:.8g} mW for {run['record_mw']:.8g}. The schedule is in "
            f"{run['file']}, and the library's page says how to submit it."
        )


def _missing_results(study: Study) -> Iterator[str]:
    if study.unfinished:
        yield f"{study.note_on_unfinished()} Run the suite again with --resume to add them."
    skipped = study.lineup.dropna(subset="skipped").drop_duplicates("method")
    for reason, own in skipped.groupby("skipped", sort=False):
        yield f"Some or all instances ran without {' and '.join(own['method'])}: {reason}."


def _missing_references(study: Study) -> Iterator[str]:
    rows = study.rows
    is_open = ~rows["proved"] & ~rows["impossible"]
    unsolved = rows.loc[is_open & ~rows["has_reference"], "member"].nunique()
    if unsolved:
        yield (
            f"The optimum has not been computed for {counted(unsolved, 'instance')}. "
            "Run the suite again with --resume to add it."
        )
    open_instances = rows.loc[is_open, ["member", "content", "instance"]]
    tried = open_instances.merge(study.references, on="content").drop_duplicates("member")
    if not tried.empty:
        first = tried.iloc[0]
        ending = first["message"] if first["message"] else first["status"]
        yield (
            f"No optimum is proved on {counted(len(tried), 'instance')}. "
            f"The first is {first['instance']}: {ending}."
        )


def _failures(study: Study) -> Iterator[str]:
    runs = study.runs
    has_yielded = runs["traced"] & (runs["status"] == "feasible")
    yield from _by_method(study, runs["refuted"], "has {}", "refuted claim")
    if study.is_batch:
        for line in summaries.as_lines(summaries.failures(study.rows)):
            yield f"{line['method']} {line['reason']} on {counted(line['draws'], 'draw')}."
    else:
        yield from _by_method(study, runs["status"] == "error", "has {}", "error")
    messages = runs.loc[has_yielded, "message"].astype(object)
    for pattern, what in _MISHAPS.items():
        has_it = messages.str.contains(pattern).reindex(runs.index, fill_value=False)
        yield from _by_method(study, has_it, what, "run")


def _by_method(study: Study, chosen: "pd.Series[bool]", what: str, noun: str) -> Iterator[str]:
    """A sentence for each method of some runs. `what` has a place for their count."""
    runs = study.runs.loc[chosen, ["method", "instance", "repeat", "message"]]
    for method, own in runs.groupby("method", sort=False):
        first = own.iloc[0]
        place = first["instance"]
        if study.repeats > 1:
            place += f", repeat {first['repeat']}"
        example = f" On {place}: {first['message']}." if first["message"] else ""
        yield f"{method} {what.format(counted(len(own), noun))}.{example}"


def _infeasible_instances(rows: pd.DataFrame) -> Iterator[str]:
    infeasible = rows.loc[rows["impossible"], "member"].nunique()
    if infeasible:
        yield (
            f"The link cannot carry the demand on {infeasible:,} of "
            f"{counted(rows['member'].nunique(), 'instance')}. The means leave those out."
        )
