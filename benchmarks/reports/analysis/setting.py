"""The set-up of an experiment in words, so that a caption can stand alone."""

import math
import re

import pandas as pd

from benchmarks.reports.analysis.summaries import heuristic_rows
from benchmarks.wording import axis_phrase, axis_title, counted, listed
from instances import library
from instances.families import OF_TODAYS_RADIOS
from instances.fields import EQUIPMENT_KEYS, READING_KEYS
from instances.problem import BUILT_IN

_COUNTS = {"channels": "channel", "front_ends": "front end"}
_MAX_LISTED_VALUES = 4
_MAX_PARAMETERS = 4  # beside the sizes and the demand
_SAID_OTHERWISE = ["group", "source", "seed", "demand_mbps", *_COUNTS]
_NOT_SAID = [*_SAID_OTHERWISE, *READING_KEYS]  # how a file was read is no part of the experiment
_DRAW_ENDING = r"-d\d+$"  # of an instance's name; a seed has -s
_FAMILY_NAME = re.compile(r"[a-z][a-z0-9-]{0,23}")  # a file's path says nothing to a reader


def setting_sentence(rows: pd.DataFrame, parameters: list[str], *, counts: bool = True) -> str:
    """The set-up, as in `2,000 instances (cambridge): 7 channels; 2 front ends; 75 Mbps.`

    It counts the instances only if every method met them all.
    """
    if rows.empty:
        return ""
    is_counted = counts and len(rows) == rows["method"].nunique() * rows["member"].nunique()
    links = rows[list(dict.fromkeys(["member", "impossible", "library", *parameters]))]
    links = links.drop_duplicates("member")
    parts = [_count_phrase(links[key], noun) for key, noun in _COUNTS.items()]
    parts.append(f"{values_in_words(links['demand_mbps'])} Mbps")
    others = [key for key in parameters if key not in _NOT_SAID and _is_set(links[key])]
    parts.extend(_parameter_phrase(links[key], key) for key in others[:_MAX_PARAMETERS])
    for key in EQUIPMENT_KEYS:
        if key in parameters and links[key].notna().any():
            parts.append(
                f"{axis_phrase(key)} {listed(links[key].fillna('none').unique().tolist())}"
            )
    if _has_assumed_circuits(links):
        parts.append("assumed circuit powers")
    return f"{_instances(links, is_counted)}: {'; '.join(parts)}."


def _has_assumed_circuits(links: pd.DataFrame) -> bool:
    assumed = {*OF_TODAYS_RADIOS, *library.entries(2), *library.matching("lib3-pool-*")}
    assumed.remove(BUILT_IN)  # whose own are cited
    return bool(links["source"].isin(assumed).any())


def seed_nouns(rows: pd.DataFrame) -> list[str]:
    """What the column `seed` holds: a family's `seed`, an array file's `draw`, or both."""
    names = rows.loc[rows["seed"].notna(), "instance"]
    is_draw = names.str.contains(_DRAW_ENDING)
    return [noun for noun, own in (("seed", ~is_draw), ("draw", is_draw)) if own.any()]


def _instances(links: pd.DataFrame, is_counted: bool) -> str:
    source, *other_sources = links["source"].unique()
    remarks = []
    is_group_name = all(group.lower() == source for group in links["group"].unique())
    if not other_sources and not is_group_name and _FAMILY_NAME.fullmatch(source):
        remarks.append(source)
    feasible = int((~links["impossible"]).sum())
    if is_counted and feasible < len(links):
        remarks.append(f"{feasible:,} feasible")
    phrase = counted(len(links), "instance") if is_counted else "Instances"
    if links["library"].all():
        versions = listed([str(version) for version in sorted(links["library"].unique())])
        phrase += f" of the spanbench library, version {versions}"
    return f"{phrase} ({', '.join(remarks)})" if remarks else phrase


def _is_set(values: "pd.Series[float]") -> bool:
    """Whether every instance has a number for a parameter, and some have a finite one."""
    if values.dtype.kind not in "if":
        return False
    return bool(values.notna().all() and (values < math.inf).any())


def _count_phrase(values: "pd.Series[float]", noun: str) -> str:
    if values.nunique() == 1:
        return counted(int(values.iloc[0]), noun)
    return f"{values_in_words(values)} {noun}s"


def _parameter_phrase(values: "pd.Series[float]", key: str) -> str:
    unit = axis_title(key).partition(" (")[2].removesuffix(")")
    phrase = f"{axis_phrase(key)} {values_in_words(values[values < math.inf])} {unit}".strip()
    if (values == math.inf).any():
        return f"{phrase}, or none"
    return phrase


def values_in_words(values: "pd.Series[float]", most_listed: int = _MAX_LISTED_VALUES) -> str:
    """A few values as a list, and more as their range."""
    texts = [f"{value:,.6g}".replace("-", "−") for value in sorted(values.unique())]
    if len(texts) > most_listed:
        return f"{texts[0]} to {texts[-1]}"
    return listed(texts)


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
