"""The findings on the heuristics: their gaps, and how a user's method fares against its rivals."""

import math
from collections.abc import Iterator

import pandas as pd

import greedy
from benchmarks.reports.analysis import common, summaries
from benchmarks.reports.analysis.head_to_head import head_to_head
from benchmarks.reports.analysis.summaries import (
    ALL_GROUPS,
    Line,
    as_lines,
    users_methods,
)
from benchmarks.wording import counted, listed, number, p_value, percent

_MAX_USER_METHODS = 3  # that the findings mention
_MAX_OTHER_METHODS = 4
_MAX_NAMED_GROUPS = 6
_MOST_PCT = 50

_HUGE_MEAN_PCT = 1000
_SKEW = 10  # a mean this many times its median comes from a few instances

_SIGNIFICANCE = 0.05


def overall_points(rows: pd.DataFrame) -> Iterator[str]:
    """The user's best methods in full and against the others; then the others in short."""
    lines = _with_yardsticks(as_lines(common.overview(rows)), rows)
    in_groups = [line for line in lines if line["group"] != ALL_GROUPS]
    whole = [line for line in lines if line["group"] == ALL_GROUPS]
    users = users_methods(rows)
    own = sorted((line for line in whole if line["method"] in users), key=_merit)
    own = own[:_MAX_USER_METHODS]
    ours = [line for line in whole if line["method"] not in users]
    best = sorted(ours, key=_merit)[:_MAX_OTHER_METHODS]
    others = [line for line in ours if any(line is each for each in best)]
    for place, line in enumerate(own, 1):
        yield " ".join([_gap_point(line), *_reservations(line, in_groups)])
        rivals = [rival["method"] for rival in [*own[place:], *others]]
        if record := _record_sentence(rows, line["method"], rivals):
            if line["failed_runs"]:
                record += " Where both fail, it is a tie."
            yield record
    for line in others:
        yield " ".join([_mean_gap_point(line), *_reservations(line, in_groups)])
    if further := len(whole) - len(own) - len(others):
        yield f"The tables have {counted(further, 'more heuristic')}."


def _with_yardsticks(lines: list[Line], rows: pd.DataFrame) -> list[Line]:
    """Beside a mean that leaves out instances, put that of the best other heuristic on the same."""
    scheduled = summaries.heuristic_rows(rows, ["member", "gap"]).dropna(subset="gap")
    for line in lines:
        if line.get("group", ALL_GROUPS) != ALL_GROUPS or not line["failed_runs"]:
            continue
        is_own = scheduled["method"] == line["method"]
        there = scheduled[~is_own & scheduled["member"].isin(scheduled.loc[is_own, "member"])]
        gaps = there.groupby("method", sort=False)["gap"]
        means_pct = 100 * gaps.mean()[gaps.size() == is_own.sum()]
        if not means_pct.empty:
            best = f"{means_pct.idxmin()} has {percent(means_pct.min(), 1)}%"
            line["yardstick"] = f"On those same instances, {best}."
    return lines


def _merit(line: Line) -> tuple[bool, float, float]:
    return not line["complete"], line["no_schedule_pct"], line["mean_pct"]


def _reservations(whole: Line, in_groups: list[Line]) -> Iterator[str]:
    """Where a method's mean over the study says little: it mostly failed there, or was not run."""
    groups = {line["group"] for line in in_groups}
    own = [line for line in in_groups if line["method"] == whole["method"]]
    failing = [line["group"] for line in own if line["no_schedule_pct"] > _MOST_PCT]
    if failing and not _has_no_schedule(whole):
        yield f"It fails on most of {_group_names(failing)}."
    if len(own) < len(groups):
        yield f"It was run only in {_group_names([line['group'] for line in own])}."
    elif not whole["complete"]:
        yield "It was not run on every instance."


def _group_names(groups: list[str]) -> str:
    if len(groups) > _MAX_NAMED_GROUPS:
        return counted(len(groups), "group")
    return listed(groups)


def gap_points(rows: pd.DataFrame) -> Iterator[str]:
    """The gaps in one group: of the user's best methods, of the first heuristic and of the best."""
    lines = _with_yardsticks(as_lines(common.gap(rows, [])), rows)
    if not lines or not summaries.has_yardstick(rows):
        return
    users = users_methods(rows)
    user_lines = [line for line in lines if line["method"] in users]
    user_lines.sort(key=lambda line: (line["no_schedule_pct"], line["mean_pct"]))
    mentioned = [*user_lines[:_MAX_USER_METHODS], lines[0]]
    with_schedules = [line for line in lines if line["common_instances"]]
    if with_schedules:
        mentioned.append(min(with_schedules, key=lambda line: line["common_mean_pct"]))
    sentences = [_gap_point(line) for line in mentioned]
    yield from dict.fromkeys(sentences)  # each once, though a method may be both first and best


def _has_no_schedule(line: Line) -> bool:
    """Whether every run of a line failed."""
    return bool(line["no_schedule_pct"] == 100)


def _gap_point(line: Line) -> str:
    """A method's failures and mean gap, how often it is optimal, and its worst gap."""
    sentences = [_mean_gap_point(line)]
    if _has_no_schedule(line):
        return sentences[0]
    if line["unproved"]:
        sentences.append(f"That is not proved optimal on {counted(line['unproved'], 'instance')}.")
    else:
        sentences.append(f"It is optimal on {number(line['optimal_pct'])}% of all {_unit(line)}.")
        sentences.append(f"Its worst gap is {percent(line['worst_pct'], 1)}%.")
    if line["varies"]:
        sentences.extend(_spread_sentences(line))
    return " ".join(sentences)


def _mean_gap_point(line: Line) -> str:
    """A method's mean gap, after the failures that it leaves out."""
    method = line["method"]
    instances = counted(line["instances"], "instance")
    if _has_no_schedule(line):
        return f"{method} found no schedule on {instances}."
    reference = "the best schedule known" if line["unproved"] else "the optimum"
    average = f"is on average {percent(line['mean_pct'], 1)}% above {reference}."
    if line["mean_pct"] > max(_HUGE_MEAN_PCT, _SKEW * line["median_pct"]):
        average += f" Huge gaps drive that mean; the median is {percent(line['median_pct'], 1)}%."
    if line["timed_out"]:
        average += f" That holds time-outs on {counted(line['timed_out'], 'instance')}."
    if line["no_schedule_pct"]:
        failures = f"{line['failed_runs']:,} of {line['runs']:,} {_unit(line)}"
        sentence = f"{method} finds no schedule on {failures}. On the rest it {average}"
        return f"{sentence} {line.get('yardstick', '')}".strip()
    if line["varies"]:
        instances += f" and all {line['runs']:,} runs"
    return f"Over {instances}, {method} {average}"


def _unit(line: Line) -> str:
    return "runs" if line["runs"] > line["instances"] else "instances"


def _spread_sentences(line: Line) -> Iterator[str]:
    yield f"Its best of {line['repeats']} runs has a mean gap of {percent(line['best_pct'], 1)}%."
    if not math.isnan(line["std_pct"]):
        yield f"The runs' standard deviation is {percent(line['std_pct'], 1)} points."


def rival_sentences(rows: pd.DataFrame, focus: str | None = None) -> dict[str, list[str]]:
    """For each group, what the head-to-head table says of the user's best methods."""
    heuristics = summaries.heuristic_rows(rows, ["group", "algorithm"]).drop_duplicates()
    if heuristics["algorithm"].isin(greedy.METHODS).all():
        return {}
    pairs = {
        (line["group"], line["method"], line["rival"]): line
        for line in as_lines(head_to_head(rows, ["group"], focus))
    }
    ranked = summaries.gap(rows, ["group"]).merge(heuristics, on=["group", "method"])
    ranked = ranked.sort_values(["no_schedule_pct", "mean_pct"])
    sentences: dict[str, list[str]] = {}
    for group, own in ranked.groupby("group"):
        for method, rival in _matches(own):
            if (group, method, rival) in pairs:
                line = pairs[group, method, rival]
            elif (group, rival, method) in pairs:
                line = _swap_sides(pairs[group, rival, method])
            else:
                continue
            sentences.setdefault(str(group), []).append(_rival_sentence(line))
    return sentences


def _record_sentence(rows: pd.DataFrame, method: str, rivals: list[str]) -> str:
    """A method's wins, ties and losses against each rival, on all the instances that both met."""
    scores = []
    for rival in rivals:
        both = rows[rows["method"].isin([method, rival])]
        for pair in as_lines(head_to_head(both, [])):
            line = pair if pair["method"] == method else _swap_sides(pair)
            scores.append(f"{line['wins']:,}–{line['ties']:,}–{line['losses']:,} against {rival}")
    return f"Wins–ties–losses of {method}: {listed(scores)}." if scores else ""


def _matches(ranked: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """The best setting of each user's method, with the best other method, or else setting."""
    users = ranked[~ranked["algorithm"].isin(greedy.METHODS)].drop_duplicates("algorithm")
    told = set()
    for line in as_lines(users.head(_MAX_USER_METHODS)):
        rivals = ranked[ranked["algorithm"] != line["algorithm"]]
        if rivals.empty:
            rivals = ranked[ranked["method"] != line["method"]]
        if rivals.empty:
            continue
        rival = rivals["method"].iloc[0]
        if (rival, line["method"]) not in told:
            told.add((line["method"], rival))
            yield line["method"], rival


def _swap_sides(line: Line) -> Line:
    return line | {
        "method": line["rival"],
        "rival": line["method"],
        "wins": line["losses"],
        "losses": line["wins"],
        "mean_pct": -line["mean_pct"],
    }


def _rival_sentence(line: Line) -> str:
    sentence = (
        f"Against its best rival, {line['rival']}, {line['method']} wins {line['wins']:,}, ties "
        f"{line['ties']:,} and loses {line['losses']:,} of {counted(line['instances'], 'instance')}"
    )
    if not line["paired"] or line["ties"] == line["instances"]:
        return f"{sentence}."
    if not math.isnan(line["p_wins"]):
        sentence += f" (corrected p-value {p_value(line['p_wins'])})"
    sentence += ". "
    if line["paired"] < line["instances"]:
        sentence += f"Both have a schedule on {line['paired']:,}. There its"
    else:
        sentence += "Its"
    direction = "lower" if line["mean_pct"] < 0 else "higher"
    size = percent(abs(line["mean_pct"]))
    if math.isnan(line["p_value"]):
        return f"{sentence} gap is {size} points {direction}. One draw allows no test."
    verdict = "significant" if line["p_value"] < _SIGNIFICANCE else "not significant"
    return (
        f"{sentence} gap is {size} ± {percent(line['margin_pct'])} points {direction}. "
        f"That is {verdict} (corrected p-value {p_value(line['p_value'])})."
    )
