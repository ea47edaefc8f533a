"""What a study shows, in a few computed sentences."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

import greedy
from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.caveats import caveats
from benchmarks.reports.analysis.rivals import rival_sentences
from benchmarks.reports.analysis.study import Study
from benchmarks.reports.analysis.summaries import Line
from benchmarks.wording import counted, duration, listed, number
from minlp.solvers import catalog

_MAX_USER_METHODS = 3  # beside the first heuristic and the best
_MAX_GROUPS = 20
_MAX_SAVING_STEPS = 4


class Findings(NamedTuple):
    """Points of a few short sentences each."""

    caveats: list[str]
    """What limits the whole study."""
    by_group: dict[str, list[str]]


def findings(study: Study, shift: float) -> Findings:
    """What limits the study, and each group's gaps and proofs."""
    found = Findings(list(caveats(study)), {})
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
            f"These findings cover the first {_MAX_GROUPS} groups. The tables also have the "
            f"other {further:,}."
        )
    return found


def _gaps(rows: pd.DataFrame) -> Iterator[str]:
    lines = summaries.as_lines(summaries.gap(rows, []))
    if not lines or not summaries.has_yardstick(rows):
        return
    user_lines = [line for line in lines if line["method"] not in greedy.METHODS]
    user_lines.sort(key=lambda line: (line["no_schedule_pct"], line["mean_pct"]))
    mentioned = [lines[0], *user_lines[:_MAX_USER_METHODS]]
    with_schedules = [line for line in lines if not _has_no_schedule(line)]
    if with_schedules:
        mentioned.append(min(with_schedules, key=lambda line: line["mean_pct"]))
    sentences = [_gap_point(line) for line in mentioned]
    yield from dict.fromkeys(sentences)  # each once, though a method may be both first and best


def _has_no_schedule(line: Line) -> bool:
    return bool(line["no_schedule_pct"] == 100)


def _gap_point(line: Line) -> str:
    method = line["method"]
    instances = counted(line["instances"], "instance")
    if _has_no_schedule(line):
        return f"{method} found no schedule on {instances}."
    unit = "runs" if line["runs"] > line["instances"] else "instances"
    if line["varies"]:
        instances += f" and all {line['runs']:,} runs"
    reference = "the best schedule known" if line["unproved"] else "the optimum"
    average = f"is on average {number(line['mean_pct'])}% above {reference}"
    if line["no_schedule_pct"]:  # first, since the mean leaves them out
        failures = f"{line['failed_runs']:,} of {line['runs']:,} {unit}"
        sentences = [f"{method} finds no schedule on {failures}.", f"On the rest it {average}."]
    else:
        sentences = [f"Over {instances}, {method} {average}."]
    if line["unproved"]:
        sentences.append(f"That is not proved optimal on {counted(line['unproved'], 'instance')}.")
    else:
        sentences.append(f"It is optimal on {number(line['optimal_pct'])}% of all {unit}.")
        sentences.append(f"Its worst gap is {number(line['worst_pct'])}%.")
    if line["varies"]:
        sentences.extend(_spread_sentences(line))
    return " ".join(sentences)


def _spread_sentences(line: Line) -> Iterator[str]:
    yield f"Its best of {line['repeats']} runs has a mean gap of {number(line['best_pct'])}%."
    if not math.isnan(line["std_pct"]):
        yield f"The runs' standard deviation is {number(line['std_pct'])} points."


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
