"""A line of the gap table in words."""

import math
from collections.abc import Iterator

from benchmarks.reports.analysis.summaries import Line
from benchmarks.wording import counted, number

_HUGE_MEAN_PCT = 1000
_SKEW = 10  # a mean this many times its median comes from a few instances


def has_no_schedule(line: Line) -> bool:
    """Whether every run of a line failed."""
    return bool(line["no_schedule_pct"] == 100)


def gap_point(line: Line) -> str:
    """A method's failures and mean gap, how often it is optimal, and its worst gap."""
    sentences = [mean_gap_point(line)]
    if has_no_schedule(line):
        return sentences[0]
    if line["unproved"]:
        sentences.append(f"That is not proved optimal on {counted(line['unproved'], 'instance')}.")
    else:
        sentences.append(f"It is optimal on {number(line['optimal_pct'])}% of all {_unit(line)}.")
        sentences.append(f"Its worst gap is {number(line['worst_pct'])}%.")
    if line["varies"]:
        sentences.extend(_spread_sentences(line))
    return " ".join(sentences)


def mean_gap_point(line: Line) -> str:
    """A method's mean gap, after the failures that it leaves out."""
    method = line["method"]
    instances = counted(line["instances"], "instance")
    if has_no_schedule(line):
        return f"{method} found no schedule on {instances}."
    reference = "the best schedule known" if line["unproved"] else "the optimum"
    average = f"is on average {number(line['mean_pct'])}% above {reference}."
    if line["mean_pct"] > max(_HUGE_MEAN_PCT, _SKEW * line["median_pct"]):
        average += f" Huge gaps drive that mean; the median is {number(line['median_pct'])}%."
    if line["no_schedule_pct"]:
        failures = f"{line['failed_runs']:,} of {line['runs']:,} {_unit(line)}"
        return f"{method} finds no schedule on {failures}. On the rest it {average}"
    if line["varies"]:
        instances += f" and all {line['runs']:,} runs"
    return f"Over {instances}, {method} {average}"


def _unit(line: Line) -> str:
    return "runs" if line["runs"] > line["instances"] else "instances"


def _spread_sentences(line: Line) -> Iterator[str]:
    yield f"Its best of {line['repeats']} runs has a mean gap of {number(line['best_pct'])}%."
    if not math.isnan(line["std_pct"]):
        yield f"The runs' standard deviation is {number(line['std_pct'])} points."
