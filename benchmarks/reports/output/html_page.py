"""`report.html`: one page that needs no other file."""

import json
from pathlib import Path

import jinja2
import pandas as pd

from benchmarks.reports.analysis.findings import Findings
from benchmarks.reports.analysis.study import Study
from benchmarks.reports.figures.catalog import Plot
from benchmarks.reports.formats.alignment import pad_numbers
from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.overview import OVERVIEW
from benchmarks.wording import MISSING, axis_value, counted

_MAX_SECTIONS = 100
_MAX_ENVIRONMENTS = 50


def as_html(
    study: Study,
    findings: Findings,
    pictures: list[tuple[Plot, str]],
    left_out: dict[str, str],
    tables: list[tuple[Table, str]],
) -> str:
    """The page, with each figure's PNG in base64 and each table beside its LaTeX.

    `left_out` says what a figure would need.
    """
    source = Path(__file__).with_name("report.html.j2").read_text("utf-8")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    instances = study.rows["member"].nunique()
    size = f"{counted(instances, 'instance')}, {counted(len(study.rows), 'result')}"
    if study.repeats > 1:
        size += f" of {counted(len(study.runs), 'run')}"
    return environment.from_string(source).render(
        study=study,
        size=size,
        left_out=left_out,
        findings=findings,
        pictures=pictures,
        overviews=[each for each in tables if each[0].name == OVERVIEW],
        tables=[each for each in tables if each[0].name != OVERVIEW],
        pad_numbers=pad_numbers,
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
    return ", ".join(f"{key} = {value}" for key, value in options.items()) or MISSING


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
