"""What a study shows, in a few computed sentences."""

from collections.abc import Iterator

import pandas as pd

import greedy
from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.study import Study
from benchmarks.reports.analysis.summaries import Line
from benchmarks.wording import counted, duration, number
from minlp.solvers import catalog

_MAX_USER_METHODS = 3  # beside the first heuristic and the best
_MAX_GROUPS = 6
_MAX_SAVING_STEPS = 4


def findings(study: Study, shift: float) -> list[str]:
    """What limits the study first, then each group's gaps and proofs."""
    paragraphs = [
        *_missing_results(study),
        *_failures(study.rows),
        *_infeasible_instances(study.rows),
    ]
    for group, rows in list(study.groups())[:_MAX_GROUPS]:
        sentences = [*_gaps(rows), *_proofs(rows, shift)]
        if not sentences:
            sentences.extend(_powers(rows))
        if "front_ends" in study.axes[group]:
            sentences.extend(_savings(study, rows))
        if sentences:
            prefix = f"{group}: " if group else ""
            paragraphs.append(prefix + " ".join(sentences))
    return paragraphs


def _missing_results(study: Study) -> Iterator[str]:
    if study.unfinished:
        planned = len(study.rows) + study.unfinished
        yield (
            f"The run is not finished: {study.unfinished:,} of {planned:,} "
            "results are missing. Run the suite again to add them."
        )
    skipped = study.lineup.dropna(subset="skipped").drop_duplicates("method")
    for reason, own in skipped.groupby("skipped", sort=False):
        yield f"The suite ran without {' and '.join(own['method'])}: {reason}."


def _failures(rows: pd.DataFrame) -> Iterator[str]:
    yield from _failures_by_method(rows[rows["refuted"]], "refuted claim")
    yield from _failures_by_method(rows[rows["status"] == "error"], "error")
    # The solver table has the exact methods' time-outs.
    yield from _failures_by_method(rows[rows["timed_out"] & ~rows["proves"]], "time-out")


def _failures_by_method(failed: pd.DataFrame, noun: str) -> Iterator[str]:
    for method, own in failed.groupby("method", sort=False):
        first = own.iloc[0]
        example = f"on {first['instance']}: {first['message']}"
        yield f"{method} has {counted(len(own), noun)}; {example}."


def _infeasible_instances(rows: pd.DataFrame) -> Iterator[str]:
    total = rows["member"].nunique()
    infeasible = total - summaries.feasible(rows)["member"].nunique()
    if infeasible:
        yield (
            f"The power limits cannot carry the demand on {counted(infeasible, 'instance')} of "
            f"{total:,}; the tables leave those out."
        )


def _gaps(rows: pd.DataFrame) -> Iterator[str]:
    lines = summaries.as_lines(summaries.gap(rows, []))
    if not lines or rows["method"].nunique() == 1:
        return
    user_lines = [line for line in lines if line["method"] not in greedy.METHODS]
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
    sentence = f"Over {instances}, {method} is on average {number(line['mean_pct'])}% above"
    if line["unproved"]:
        sentence += " the best schedule known,"
        sentence += f" which is not proved optimal on {line['unproved']:,} of them"
    else:
        sentence += f" the optimum, optimal on {number(line['optimal_pct'])}%"
        sentence += f" and at worst {number(line['worst_pct'])}% above"
    if line["no_schedule_pct"]:
        sentence += f"; it finds no schedule on {line['no_schedule_pct']:.2g}%"
    return f"{sentence}."


def _proofs(rows: pd.DataFrame, shift: float) -> Iterator[str]:
    lines = summaries.as_lines(summaries.solvers(rows, [], shift))
    if not lines:
        return
    fastest, *slower = sorted(lines, key=lambda line: line["time_seconds"])
    general_solvers = set(rows.loc[rows["runs"].isin(catalog.METHODS), "method"])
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
    ]
    if steps:
        yield f"At the optimum, more front ends save on average {', '.join(steps)}."


def _powers(rows: pd.DataFrame) -> Iterator[str]:
    for line in summaries.as_lines(summaries.power(rows, [])):
        if line["no_schedule"] == line["instances"]:
            yield f"{line['method']} found no schedule."
            continue
        count = counted(line["instances"] - line["no_schedule"], "schedule")
        yield f"{line['method']} draws {number(line['system_power_mw'])} mW, the mean of {count}."
        yield "Add the method exact to learn its gap."
