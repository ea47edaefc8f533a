"""`report.html`: one page that needs no other file."""

import json
import re
from pathlib import Path
from typing import NamedTuple

import jinja2
import pandas as pd

from benchmarks.reports.analysis.findings import Findings
from benchmarks.reports.analysis.study import Study
from benchmarks.reports.formats.alignment import longest_parts
from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.overview import OVERVIEW
from benchmarks.wording import MISSING, axis_value, counted

_MAX_SECTIONS = 100
_MAX_ENVIRONMENTS = 50
# A description may end with how long the suite takes, for `spanbench list`.
_RUNNING_TIME = re.compile(r"(?<=\.) (About|Under) [\w ]*\b(second|minute|hour)s?\b[\w ]*\.$")


class Picture(NamedTuple):
    """A figure as the page embeds it; `png` is in base64."""

    name: str
    caption: str
    png: str


def as_html(
    study: Study,
    findings: Findings,
    pictures: list[Picture],
    left_out: dict[str, str],
    tables: list[tuple[Table, str]],
) -> str:
    """The page, with each table beside its LaTeX. `left_out` says what a figure would need."""
    source = Path(__file__).with_name("report.html.j2").read_text("utf-8")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    instances = study.rows["member"].nunique()
    size = f"{counted(instances, 'instance')}, {counted(len(study.rows), 'result')}"
    if study.repeats > 1:
        size += f" of {counted(len(study.runs), 'run')}"
    shown = [(table, latex, _tail_lengths(table)) for table, latex in tables]
    return environment.from_string(source).render(
        study=study,
        description=_RUNNING_TIME.sub("", study.description),
        size=size,
        left_out=left_out,
        findings=findings,
        pictures=pictures,
        overviews=[each for each in shown if each[0].name == OVERVIEW],
        tables=[each for each in shown if each[0].name != OVERVIEW],
        max_sections=_MAX_SECTIONS,
        concurrency_note=concurrency_note(study),
        provenance=[_methods(study), _environments(study)],
    )


def concurrency_note(study: Study) -> str:
    """How many solves shared the machine, which bears on their times."""
    if study.environments.empty:
        return ""
    jobs = int(study.environments["jobs"].max())
    if jobs == 1:
        return "One job ran at a time."
    return f"Up to {jobs} jobs ran side by side."


def _tail_lengths(table: Table) -> list[int]:
    """The most characters that follow a value in each column, by which the page lines values up."""
    lengths = [0] * len(table.headings)
    for position, longest in longest_parts(table).items():
        lengths[position] = len(longest.tail)
    return lengths


def _methods(study: Study) -> pd.DataFrame:
    methods = study.lineup.drop_duplicates("method")
    return pd.DataFrame(
        {
            "Method": methods["method"],
            "Runs": methods["algorithm"],
            "Options": [_options_text(stored) for stored in methods["options"]],
            "Time limit (s)": methods["time_limit"].map(axis_value),
            "Memory limit (MiB)": methods["memory_limit_mb"].map(axis_value),
        }
    )


def _options_text(options_json: str) -> str:
    options = json.loads(options_json)
    if not options:
        return MISSING
    return ", ".join(f"{key} = {value}" for key, value in options.items())


def _environments(study: Study) -> pd.DataFrame:
    runs = study.environments.sort_values("jobs").drop_duplicates(
        ["machine", "versions", "started"], keep="last"
    )
    headings = {
        "machine": "Machine",
        "hardware": "Hardware",
        "versions": "Versions",
        "jobs": "Jobs",
        "started": "Started (UTC)",
    }
    return runs.head(_MAX_ENVIRONMENTS)[list(headings)].rename(columns=headings)
