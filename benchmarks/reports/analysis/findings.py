"""What a study shows, in a few computed sentences."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.caveats import caveats
from benchmarks.reports.analysis.gap_sentences import gap_point, has_no_schedule
from benchmarks.reports.analysis.overview import users_methods
from benchmarks.reports.analysis.rivals import rival_sentences
from benchmarks.reports.analysis.standing import standing
from benchmarks.reports.analysis.study import Study
from benchmarks.reports.analysis.summaries import Line
from benchmarks.wording import counted, duration, listed, number
from minlp.solvers import catalog

_MAX_USER_METHODS = 3  # beside the first heuristic and the best
_MAX_GROUPS = 20
_FEW_GROUPS = 3
_MAX_SAVING_STEPS = 4


class Findings(NamedTuple):
    """Points of a few short sentences each."""

    caveats: list[str]
    """What limits the whole study."""
    overall: list[str]
    """What holds over all groups, where there are several."""
    by_group: dict[str, list[str]]

    @property
    def has_many_groups(self) -> bool:
        """Whether the findings on each group are too many to take in at a glance."""
        return len(self.by_group) > _FEW_GROUPS


def findings(study: Study, shift: float) -> Findings:
    """What limits the study, and the gaps and proofs over all groups and in each."""
    found = Findings(list(caveats(study)), list(_overall(study.rows, shift)), {})
    against_rivals = rival_sentences(study.rows)
    for group, rows in itertools.islice(study.groups(), _MAX_GROUPS):
        points = [*_gaps(rows), *against_rivals.get(group, []), *_proofs(rows, shift)]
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


def _overall(rows: pd.DataFrame, shift: float) -> Iterator[str]:
    if rows["group"].nunique() < 2:
        return
    yield from standing(rows)
    # Times compare only among methods that met the same instances.
    exact_rows = rows[rows["proves"]]
    instances = exact_rows.groupby("method")["member"].transform("size")
    yield from _proofs(exact_rows[instances == rows["member"].nunique()], shift)


def _gaps(rows: pd.DataFrame) -> Iterator[str]:
    lines = summaries.as_lines(summaries.gap(rows, []))
    if not lines or not summaries.has_yardstick(rows):
        return
    users = users_methods(rows)
    user_lines = [line for line in lines if line["method"] in users]
    user_lines.sort(key=lambda line: (line["no_schedule_pct"], line["mean_pct"]))
    mentioned = [*user_lines[:_MAX_USER_METHODS], lines[0]]
    with_schedules = [line for line in lines if not has_no_schedule(line)]
    if with_schedules:
        mentioned.append(min(with_schedules, key=lambda line: line["mean_pct"]))
    sentences = [gap_point(line) for line in mentioned]
    yield from dict.fromkeys(sentences)  # each once, though a method may be both first and best


def _proofs(rows: pd.DataFrame, shift: float) -> Iterator[str]:
    lines = summaries.as_lines(summaries.solvers(rows, [], shift))
    if not lines:
        return
    fastest, *slower = sorted(lines, key=lambda line: line["time_seconds"])
    general_solvers = set(rows.loc[rows["algorithm"].isin(catalog.METHODS), "method"])
    slower_general = [line for line in slower if line["method"] in general_solvers]
    sentence = (
        f"{fastest['method']} proved {fastest['solved']:,} of {fastest['instances']:,} optimal"
    )
    if fastest["solved"]:
        sentence += f", typically in {duration(fastest['time_seconds'])}"
    yield f"{sentence}."
    if fastest["solved"] and slower_general and fastest["method"] not in general_solvers:
        yield _general_solver_point(slower_general[0], fastest)


def _general_solver_point(general: Line, fastest: Line) -> str:
    ratio = number(general["time_seconds"] / fastest["time_seconds"], 0)
    return (
        f"The fastest general solver, {general['method']}, proved {general['solved']:,}. "
        f"It took {ratio} times as long."
    )


def _savings(study: Study, rows: pd.DataFrame) -> Iterator[str]:
    lines = summaries.as_lines(summaries.savings(rows, [], study.parameters))
    steps = [
        f"{number(line['mean_pct'])}% from {line['fewer']:.0f} to {line['front_ends']}"
        for line in lines[:_MAX_SAVING_STEPS]
        if line["instances"]
    ]
    if steps:
        yield f"At the optimum, more front ends save on average {listed(steps)}."
    rescues = [
        f"{counted(line['made_feasible'], 'link')} from {line['fewer']:.0f} to {line['front_ends']}"
        for line in lines[:_MAX_SAVING_STEPS]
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
