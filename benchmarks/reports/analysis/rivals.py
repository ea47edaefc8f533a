"""The findings on how a user's own method fares against its rivals."""

import math
from collections.abc import Iterator

import pandas as pd

import greedy
from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.head_to_head import head_to_head
from benchmarks.reports.analysis.summaries import Line
from benchmarks.wording import counted, listed, number, p_value

_MAX_USER_METHODS = 3
_SIGNIFICANCE = 0.05


def rival_sentences(rows: pd.DataFrame) -> dict[str, list[str]]:
    """For each group, what the head-to-head table says of the user's best methods."""
    heuristics = summaries.heuristic_rows(rows, ["group", "algorithm"]).drop_duplicates()
    if heuristics["algorithm"].isin(greedy.METHODS).all():
        return {}
    pairs = {
        (line["group"], line["method"], line["rival"]): line
        for line in summaries.as_lines(head_to_head(rows, ["group"]))
    }
    ranked = summaries.gap(rows, ["group"]).merge(heuristics, on=["group", "method"])
    ranked = ranked.sort_values(["no_schedule_pct", "mean_pct"])
    sentences: dict[str, list[str]] = {}
    for group, own in ranked.groupby("group"):
        for method, rival in _matches(own):
            if (group, method, rival) in pairs:
                line = pairs[group, method, rival]
            elif (group, rival, method) in pairs:
                line = _reversed(pairs[group, rival, method])
            else:
                continue
            sentences.setdefault(str(group), []).append(_sentence(line))
    return sentences


def records(rows: pd.DataFrame, method: str, rivals: list[str]) -> str:
    """A method's wins, ties and losses against each rival, on all the instances that both met."""
    scores = []
    for rival in rivals:
        for pair in summaries.as_lines(
            head_to_head(rows[rows["method"].isin([method, rival])], [])
        ):
            line = pair if pair["method"] == method else _reversed(pair)
            scores.append(f"{line['wins']:,}–{line['ties']:,}–{line['losses']:,} against {rival}")
    return f"Wins–ties–losses of {method}: {listed(scores)}." if scores else ""


def _matches(ranked: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """The best setting of each user's method, with the best other method, or else setting."""
    users = ranked[~ranked["algorithm"].isin(greedy.METHODS)].drop_duplicates("algorithm")
    told = set()
    for line in summaries.as_lines(users.head(_MAX_USER_METHODS)):
        rivals = ranked[ranked["algorithm"] != line["algorithm"]]
        if rivals.empty:
            rivals = ranked[ranked["method"] != line["method"]]
        if rivals.empty:
            continue
        rival = rivals["method"].iloc[0]
        if (rival, line["method"]) not in told:
            told.add((line["method"], rival))
            yield line["method"], rival


def _reversed(line: Line) -> Line:
    return line | {
        "method": line["rival"],
        "rival": line["method"],
        "wins": line["losses"],
        "losses": line["wins"],
        "mean_pct": -line["mean_pct"],
    }


def _sentence(line: Line) -> str:
    sentence = (
        f"Against its best rival, {line['rival']}, {line['method']} wins {line['wins']:,}, ties "
        f"{line['ties']:,} and loses {line['losses']:,} of {counted(line['instances'], 'instance')}"
    )
    if not line["paired"] or line["ties"] == line["instances"]:
        return f"{sentence}."
    sentence += ". "
    if line["paired"] < line["instances"]:
        sentence += f"Both have a schedule on {line['paired']:,}. There its"
    else:
        sentence += "Its"
    direction = "lower" if line["mean_pct"] < 0 else "higher"
    size = number(abs(line["mean_pct"]), 2)
    if math.isnan(line["p_value"]):
        return f"{sentence} gap is {size} points {direction}. One draw allows no test."
    verdict = "significant" if line["p_value"] < _SIGNIFICANCE else "not significant"
    return (
        f"{sentence} gap is {size} ± {number(line['margin_pct'], 2)} points {direction}. "
        f"That is {verdict} (corrected p-value {p_value(line['p_value'])})."
    )
