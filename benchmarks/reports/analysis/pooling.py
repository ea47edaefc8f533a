"""What else varies among the runs that share a value of an axis."""

import pandas as pd

from benchmarks.reports.analysis.setting import seed_nouns
from benchmarks.reports.analysis.summaries import heuristic_rows
from benchmarks.wording import axis_phrase, listed


def pooling_sentence(rows: pd.DataFrame, axis: str, parameters: list[str]) -> str:
    """What a heuristic's mean at one value of an axis is taken over."""
    heuristics = heuristic_rows(rows, [*parameters, "instance", "point", "runs"])
    points = heuristics.drop_duplicates("point")
    varied = []
    for key in parameters:
        holders = heuristics if key == "seed" else points  # all else is the same within a point
        if holders.groupby(axis)[key].nunique(dropna=False).max() > 1:
            varied.append(key)
    pooled = [f"all {noun}s" for noun in seed_nouns(points)] if "seed" in varied else []
    if others := [axis_phrase(key) for key in varied if key != "seed"]:
        pooled.append(f"all values of {listed(others)}")
    repeats = heuristics["runs"].max()
    if not pooled and repeats > 1:
        return f"Each mean is over {repeats} runs, and pools no other axis."
    if not pooled:
        return "No other axis is pooled."
    sentence = f"Each mean pools {listed(pooled)}"
    if repeats > 1:
        sentence += f", with {repeats} runs per instance"
    return f"{sentence}."
