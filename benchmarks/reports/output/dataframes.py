"""A store's rows and tables as DataFrames, for use in Python."""

from collections.abc import Sequence

import pandas as pd

from benchmarks.notebook import Tables
from benchmarks.reports.analysis.study import Folder, Study, load_study
from benchmarks.reports.analysis.summaries import DEFAULT_SHIFT_SECONDS
from benchmarks.reports.tables.catalog import all_tables


def results(folder: Folder, *, each_run: bool = False) -> pd.DataFrame:
    """A row for each instance and method of the folder's latest suite, as in `results.csv`.

    With repeats, powers and gaps are means over the runs with a schedule, and times are medians.
    `each_run` gives a row for each run instead, as in `runs.csv`.
    """
    study = load_study(folder)
    return study.public_runs() if each_run else study.public_rows()


def tables(
    folder: Folder,
    *,
    by: str | Sequence[str] = (),
    shift: float = DEFAULT_SHIFT_SECONDS,
    focus: str | None = None,
) -> dict[str, pd.DataFrame]:
    """The report's tables by name, such as `gap`, `head-to-head`, `power` and `solvers`.

    With `by`, one or more of the suite's parameters, the main ones are grouped by them. `shift` is
    that of the geometric mean of times, in seconds. With `focus`, a method's label, `head-to-head`
    sets that method against each rival, over all groups.
    """
    return tables_of(load_study(folder), by, shift, focus)


def tables_of(
    study: Study,
    by: str | Sequence[str] = (),
    shift: float = DEFAULT_SHIFT_SECONDS,
    focus: str | None = None,
) -> dict[str, pd.DataFrame]:
    """As `tables`, for a study."""
    made = all_tables(study, by, shift, focus)
    return Tables({table.name: table.frame for table in made})
