"""What a study shows, in a few computed sentences."""

from collections.abc import Iterator

import pandas as pd

import greedy
from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.study import Study
from benchmarks.reports.analysis.summaries import Line
from benchmarks.wording import counted, duration, number
from minlp.solvers import catalog

_MOST_METHODS = 3  # of the user's own, beside the first heuristic and the best
_MOST_GROUPS = 6


def findings(study: Study, shift: float) -> list[str]:
    """What limits the study first, then each group's gaps and proofs."""
    sentences = list(_caveats(study))
    for group, rows in list(study.groups())[:_MOST_GROUPS]:
        found = [*_gaps(rows), *_proofs(rows, shift)] or [*_powers(rows)]
        found += _savings(study, rows) if "front_ends" in study.axes[group] else []
        if found:
            sentences.append(f"{group}: " * bool(group) + " ".join(found))
    return sentences


def _caveats(study: Study) -> Iterator[str]:
    rows = study.rows
    if study.unfinished:
        yield (
            f"The run is not finished: {study.unfinished:,} of {len(rows) + study.unfinished:,} "
            "results are missing. Run the suite again to add them."
        )
    skipped = study.lineup.dropna(subset="skipped").drop_duplicates("method")
    for reason, own in skipped.groupby("skipped", sort=False):
        yield f"The suite ran without {' and '.join(own['method'])}: {reason}."
    troubles = {"refuted claim": rows["refuted"], "error": rows["status"] == "error"}
    troubles["time-out"] = rows["timed_out"] & ~rows["proves"]  # the solver table has the others
    for what, kind in troubles.items():
        for method, own in rows[kind].groupby("method", sort=False):
            first = own.iloc[0]
            example = f"on {first['instance']}: {first['message']}"
            yield f"{method} has {counted(len(own), what)}; {example}."
    if impossible := rows["member"].nunique() - summaries.feasible(rows)["member"].nunique():
        yield (
            f"The power limits cannot carry the demand on {counted(impossible, 'instance')} of "
            f"{rows['member'].nunique():,}; the tables leave those out."
        )


def _gaps(rows: pd.DataFrame) -> Iterator[str]:
    lines = summaries.as_lines(summaries.gap(rows, []))
    if not lines or rows["method"].nunique() == 1:
        return
    own = [line for line in lines if line["method"] not in greedy.METHODS][:_MOST_METHODS]
    best = min(lines, key=lambda line: (line["no_schedule_pct"] == 100, line["mean_pct"]))
    yield from dict.fromkeys(map(_gap_sentence, [lines[0], *own, best]))


def _gap_sentence(line: Line) -> str:
    method, count = line["method"], counted(line["instances"], "instance")
    if line["no_schedule_pct"] == 100:
        return f"{method} found no schedule on {count}."
    opening = f"Over {count}, {method} is on average {number(line['mean_pct'])}% above"
    failing = f"; it finds no schedule on {line['no_schedule_pct']:.2g}%"
    ending = f"{failing if line['no_schedule_pct'] else ''}."
    if line["unproved"]:
        unproved = f"which is not proved optimal on {line['unproved']:,} of them"
        return f"{opening} the best schedule known, {unproved}{ending}"
    optimal, worst = number(line["optimal_pct"]), number(line["worst_pct"])
    return f"{opening} the optimum, optimal on {optimal}% and at worst {worst}% above{ending}"


def _proofs(rows: pd.DataFrame, shift: float) -> Iterator[str]:
    lines = summaries.as_lines(summaries.solvers(rows, [], shift))
    if not lines:
        return
    first, *slower = sorted(lines, key=lambda line: line["time_seconds"])
    general = set(rows.loc[rows["runs"].isin(catalog.METHODS), "method"])
    rival = next((line for line in slower if line["method"] in general), None)
    sentence = f"{first['method']} proved {first['solved']:,} of {first['instances']:,} optimal"
    if first["solved"]:
        sentence += f", typically in {duration(first['time_seconds'])}"
    if first["solved"] and rival and first["method"] not in general:
        ratio = number(rival["time_seconds"] / first["time_seconds"], 0)
        sentence += f"; the fastest general solver, {rival['method']}, proved {rival['solved']:,}"
        sentence += f" and took {ratio} times as long"
    yield f"{sentence}."


def _savings(study: Study, rows: pd.DataFrame) -> Iterator[str]:
    steps = [
        f"{number(line['mean_pct'])}% from {line['fewer']:.0f} to {line['front_ends']}"
        for line in summaries.as_lines(summaries.savings(rows, [], study.parameters))
    ]
    if steps:
        yield f"At the optimum, more front ends save on average {', '.join(steps[:4])}."


def _powers(rows: pd.DataFrame) -> Iterator[str]:
    for line in summaries.as_lines(summaries.power(rows, [])):
        if line["no_schedule"] == line["instances"]:
            yield f"{line['method']} found no schedule."
            continue
        count = counted(line["instances"] - line["no_schedule"], "schedule")
        yield f"{line['method']} draws {number(line['system_power_mw'])} mW, the mean of {count}."
        yield "Add the method exact to learn its gap."
