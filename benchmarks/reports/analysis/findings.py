"""What a study shows and what limits it, in a few computed sentences."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.standing import gap_points, overall_points, rival_sentences
from benchmarks.reports.analysis.study import Study
from benchmarks.reports.analysis.summaries import Line
from benchmarks.reports.analysis.time_outs import limit_phrase
from benchmarks.wording import counted, duration, listed, not_repeatable, number
from minlp.solvers import catalog

_MAX_GROUPS = 20
_FEW_GROUPS = 3
_MAX_SAVING_STEPS = 4
_MAX_NOTES = 50
_MISHAPS = {
    "^(?!$|yielded |killed at the time)": "raised or crashed in {}, whose best until then counts",
    "yielded an invalid": "yielded invalid schedules in {}, where only its valid ones count",
    "yielded too fast": "yielded too fast to check in {}, which may hide a better schedule",
}
"""What befell an anytime run that has a schedule, by a pattern of its message."""


class Findings(NamedTuple):
    """Points of a few short sentences each."""

    caveats: list[str]
    """What limits the whole study."""
    overall: list[str]
    """What holds over all groups, where there are several."""
    by_group: dict[str, list[str]]
    notes: list[str]
    """What was assumed, left out or adjusted in reading the instances."""

    @property
    def has_many_groups(self) -> bool:
        """Whether the findings on each group are too many to take in at a glance."""
        return len(self.by_group) > _FEW_GROUPS


def findings(study: Study, shift: float, focus: str | None = None) -> Findings:
    """What limits the study, and the gaps and proofs over all groups and in each."""
    found = Findings(
        caveats=list(_caveats(study)),
        overall=list(_overall(study.rows, shift)),
        by_group={},
        notes=_notes(study),
    )
    against_rivals = rival_sentences(study.rows, focus)
    for group, rows in itertools.islice(study.groups(), _MAX_GROUPS):
        points = [*gap_points(rows), *against_rivals.get(group, []), *_proofs(rows, shift)]
        if not points:
            points.extend(_powers(rows))
        if "front_ends" in study.axes[group]:
            points.extend(_savings(study, rows))
        if points:
            found.by_group[group] = points
    further = study.rows["group"].nunique() - _MAX_GROUPS
    if further > 0:
        found.caveats.append(
            f"The first {_MAX_GROUPS} groups have findings of their own. The tables also have the "
            f"other {further:,}."
        )
    return found


def _notes(study: Study) -> list[str]:
    notes = list(study.notes)
    if len(notes) > _MAX_NOTES:
        notes[_MAX_NOTES:] = [f"The store's table `notes` has {len(notes) - _MAX_NOTES:,} more"]
    return notes


def _overall(rows: pd.DataFrame, shift: float) -> Iterator[str]:
    if rows["group"].nunique() < 2:
        return
    yield from overall_points(rows)
    yield from _proofs(summaries.exact_on_every_instance(rows), shift)


def _proofs(rows: pd.DataFrame, shift: float) -> Iterator[str]:
    lines = summaries.as_lines(summaries.solvers(rows, [], shift))
    if not lines:
        return
    fastest, *slower = sorted(lines, key=lambda line: (not line["solved"], line["time_seconds"]))
    general_solvers = set(rows.loc[rows["algorithm"].isin(catalog.METHODS), "method"])
    slower_general = [line for line in slower if line["method"] in general_solvers]
    sentence = (
        f"{fastest['method']} proved {fastest['solved']:,} of {fastest['instances']:,} optimal"
    )
    if fastest["solved"]:
        sentence += f", typically in {duration(fastest['proof_seconds'])}"
    yield f"{sentence}."
    if fastest["solved"] and slower_general and fastest["method"] not in general_solvers:
        yield _general_solver_point(slower_general[0], fastest)


def _general_solver_point(general: Line, fastest: Line) -> str:
    if not general["solved"]:
        return "No general solver proved any."
    ratio = number(general["time_seconds"] / fastest["time_seconds"], 0)
    proved = f"The fastest general solver, {general['method']}, proved {general['solved']:,}."
    if general["charged"] or fastest["charged"]:
        rule = "If a solve without a proof counts as the time limit"
        return f"{proved} {rule}, it is {ratio} times as slow."
    return f"{proved} It took {ratio} times as long."


def _savings(study: Study, rows: pd.DataFrame) -> Iterator[str]:
    lines = summaries.as_lines(summaries.savings(rows, [], study.parameters))
    lines = lines[:_MAX_SAVING_STEPS]
    steps = [
        f"{number(line['mean_pct'])}% from {line['fewer']:.0f} to {line['front_ends']}"
        for line in lines
        if line["instances"]
    ]
    if steps:
        yield f"At the optimum, more front ends save on average {listed(steps)}."
    rescues = [
        f"{counted(line['made_feasible'], 'link')} from {line['fewer']:.0f} to {line['front_ends']}"
        for line in lines
        if line.get("made_feasible")
    ]
    if rescues:
        yield f"More front ends make infeasible links feasible: {listed(rescues)}."


def _powers(rows: pd.DataFrame) -> Iterator[str]:
    for line in summaries.as_lines(summaries.power(rows, [])):
        if line["no_schedule"] == line["instances"]:
            yield f"{line['method']} found no schedule."
            continue
        count = counted(line["runs"] - line["failed_runs"], "schedule")
        yield f"{line['method']} draws {number(line['system_power_mw'])} mW, the mean of {count}."


def _caveats(study: Study) -> Iterator[str]:
    """The findings that a reader needs before any number."""
    yield from _missing_results(study)
    yield from _missing_references(study)
    if note := study.note_on_machines(study.lineup["method"]):
        yield note
    yield from _unrepeatable_methods(study)
    yield from _failures(study)
    yield from _infeasible_instances(study.rows)


def _missing_results(study: Study) -> Iterator[str]:
    if study.unfinished:
        yield f"{study.note_on_unfinished()} Run the suite again to add them."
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


def _unrepeatable_methods(study: Study) -> Iterator[str]:
    lineup = study.lineup
    labels = lineup.loc[lineup["is_unrepeatable"] == 1, "method"].unique()
    if labels.size:
        yield not_repeatable(list(labels))


def _failures(study: Study) -> Iterator[str]:
    runs = study.runs
    is_stopped = runs["timed_out"] & ~runs["proves"]  # the solver table has the exact methods'
    has_yielded = runs["traced"] & (runs["status"] == "feasible")
    limit = limit_phrase(runs[is_stopped])
    yield from _by_method(study, runs["refuted"], "has {}", "refuted claim")
    if study.is_batch:
        for line in summaries.as_lines(summaries.failures(study.rows)):
            yield f"{line['method']} {line['reason']} on {counted(line['draws'], 'draw')}."
    else:
        yield from _by_method(study, runs["status"] == "error", "has {}", "error")
    yield from _by_method(study, is_stopped & ~has_yielded, f"has {{}} at {limit}", "time-out")
    for method, count in (
        runs.loc[is_stopped & has_yielded, "method"].value_counts(sort=False).items()
    ):
        yield f"{method} searched until {limit} in {counted(count, 'run')}."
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
