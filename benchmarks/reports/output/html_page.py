"""`report.html`: one page that needs no other file."""

import json
from pathlib import Path
from typing import NamedTuple

import jinja2
import pandas as pd

from benchmarks.reports.analysis.study import Study
from benchmarks.reports.tables.cells import Table
from benchmarks.wording import MISSING, axis_value, counted

_MOST_SECTIONS = 100
_MOST_ENVIRONMENTS = 50


class Picture(NamedTuple):
    """A figure as the page embeds it; `png` is in base64."""

    name: str
    caption: str
    png: str


def as_html(
    study: Study, findings: list[str], pictures: list[Picture], tables: list[tuple[Table, str]]
) -> str:
    """The page, with each table beside its LaTeX."""
    source = Path(__file__).with_name("report.html.j2").read_text("utf-8")
    template = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    instances, results = study.rows["member"].nunique(), len(study.rows)
    return template.from_string(source).render(
        study=study,
        size=f"{counted(instances, 'instance')}, {counted(results, 'result')}",
        findings=findings,
        pictures=pictures,
        tables=tables,
        most_sections=_MOST_SECTIONS,
        side_by_side=side_by_side(study),
        provenance=[_methods(study), _environments(study)],
    )


def side_by_side(study: Study) -> str:
    """How many solves shared the machine, which bears on their times."""
    if study.environments.empty:
        return ""
    most = int(study.environments["jobs"].max())
    return "One job ran at a time." if most == 1 else f"Up to {most} jobs ran side by side."


def _methods(study: Study) -> pd.DataFrame:
    methods = study.lineup.drop_duplicates("method")
    options = [json.loads(text).items() for text in methods["options"]]
    return pd.DataFrame(
        {
            "Method": methods["method"],
            "Runs": methods["runs"],
            "Options": [", ".join(f"{k} = {v}" for k, v in each) or MISSING for each in options],
            "Time limit (s)": methods["time_limit"].map(axis_value),
            "Memory limit (MiB)": methods["memory_limit_mb"].map(axis_value),
        }
    )


def _environments(study: Study) -> pd.DataFrame:
    places = study.environments.sort_values("jobs").drop_duplicates(
        ["host", "versions", "started"], keep="last"
    )
    headings = ["Host", "Machine", "Versions", "Jobs", "Started (UTC)"]
    return places.head(_MOST_ENVIRONMENTS).set_axis(headings, axis="columns")
