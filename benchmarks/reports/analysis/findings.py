"""What a study shows, in a few computed sentences."""

import itertools
import math
from collections.abc import Iterator

import pandas as pd

import greedy
from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.caveats import caveats
from benchmarks.reports.analysis.rivals import rival_sentences
from benchmarks.reports.analysis.study import Study
from benchmarks.reports.analysis.summaries import Line
from benchmarks.wording import counted, duration, number
from minlp.solvers import catalog

_MAX_USER_METHODS = 3  # beside the first heuristic and the best
_MAX_GROUPS = 20
_MAX_SAVING_STEPS = 4


def findings(study: Study, shift: float) -> list[str]:
    """What limits the study first, then each group's gaps and proofs."""
    paragraphs = list(caveats(study))
    against_rivals = rival_sentences(study.rows)
    for group, rows in itertools.islice(study.groups(), _MAX_GROUPS):
        sentences = [*_gaps(rows), *against_rivals.get(group, []), *_proofs(rows, shift)]
        if not sentences:
            sentences.extend(_powers(rows))
        if "front_ends" in study.axes[group]:
            sentences.extend(_savings(study, rows))
        prefix = f"{group}: " if group else ""
        if group in against_rivals:  # too much for one paragraph
            paragraphs.extend(prefix + sentence for sentence in sentences)
        elif sentences:
            paragraphs.append(prefix + " ".join(sentences))
    further = study.rows["group"].nunique() - _MAX_GROUPS
    if further > 0:
        paragraphs.append(
            f"These findings cover the first {_MAX_GROUPS} groups; the tables also have the "
            f"other {further:,}."
        )
    return paragraphs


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
    sentences = [_gap_sentence(line) for line in mentioned]
    yield from dict.fromkeys(sentences)  # each once, though a method may be both first and best


def _has_no_schedule(line: Line) -> bool:
    return bool(line["no_schedule_pct"] == 100)


def _gap_sentence(line: Line) -> str:
    method = line["method"]
    instances = counted(line["instances"], "instance")
    if _has_no_schedule(line):
        return f"{method} found no schedule on {instances}."
    of_runs = ""
    if line["varies"]:
        instances += f" and all {line['runs']:,} runs"
        of_runs = " of runs"
    sentence = f"Over {instances}, {method} is on average {number(line['mean_pct'])}% above"
    if line["unproved"]:
        sentence += " the best schedule known,"
        sentence += f" which is not proved optimal on {line['unproved']:,} of "
        sentence += "the instances" if line["varies"] else "them"
    else:
        sentence += f" the optimum, optimal on {number(line['optimal_pct'])}%{of_runs}"
        sentence += f" and at worst {number(line['worst_pct'])}% above"
    if line["no_schedule_pct"]:
        sentence += f"; it finds no schedule on {line['no_schedule_pct']:.2g}%{of_runs}"
    if line["varies"]:
        sentence += f". {_spread_sentence(line)}"
    return f"{sentence}."


def _spread_sentence(line: Line) -> str:
    sentence = f"Its best of {line['repeats']} runs is on average {number(line['best_pct'])}% above"
    if not math.isnan(line["std_pct"]):
        sentence += f", and the runs' standard deviation {number(line['std_pct'])} points"
    return sentence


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
        if slower_general and fastest["method"] not in general_solvers:
            sentence += _general_solver_clause(slower_general[0], fastest)
    yield f"{sentence}."


def _general_solver_clause(general: Line, fastest: Line) -> str:
    ratio = number(general["time_seconds"] / fastest["time_seconds"], 0)
    return (
        f"; the fastest general solver, {general['method']}, proved {general['solved']:,}"
        f" and took {ratio} times as long"
    )


def _savings(study: Study, rows: pd.DataFrame) -> Iterator[str]:
    lines = summaries.as_lines(summaries.savings(rows, [], study.parameters))
    steps = [
        f"{number(line['mean_pct'])}% from {line['fewer']:.0f} to {line['front_ends']}"
        for line in lines[:_MAX_SAVING_STEPS]
        if line["instances"]
    ]
    if steps:
        yield f"At the optimum, more front ends save on average {', '.join(steps)}."
    rescues = [
        f"{counted(line['made_feasible'], 'link')} from {line['fewer']:.0f} to {line['front_ends']}"
        for line in lines[:_MAX_SAVING_STEPS]
        if line.get("made_feasible")
    ]
    if rescues:
        yield f"More front ends make infeasible links feasible: {', '.join(rescues)}."


def _powers(rows: pd.DataFrame) -> Iterator[str]:
    for line in summaries.as_lines(summaries.power(rows, [])):
        if line["no_schedule"] == line["instances"]:
            yield f"{line['method']} found no schedule."
            continue
        count = counted(line["runs"] - line["failed_runs"], "schedule")
        yield f"{line['method']} draws {number(line['system_power_mw'])} mW, the mean of {count}."
