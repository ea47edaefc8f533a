"""A store's rows and tables as DataFrames, for use in Python."""

from collections.abc import Sequence

import pandas as pd

from benchmarks.notebook import Tables
from benchmarks.reports.analysis.study import Folder, Study, load_study
from benchmarks.reports.analysis.summaries import DEFAULT_SHIFT_SECONDS
from benchmarks.reports.analysis.view import Selection, View, narrowed
from benchmarks.reports.tables.catalog import all_tables


def results(folder: Folder, *, each_run: bool = False) -> pd.DataFrame:
    """Get a run's results, as in `results.csv`.

    Args:
        folder: The `out` folder of a run.
        each_run: Whether to give a row for each repeat, as in `runs.csv`.

    Returns:
        A row for each instance and method of the folder's latest suite, with `gap` as a fraction.
        With repeats, powers and gaps are means over the runs with a schedule, and times are
        medians.
    """
    study = load_study(folder)
    return study.public_runs() if each_run else study.public_rows()


def tables(
    folder: Folder,
    *,
    by: str | Sequence[str] = (),
    shift: float = DEFAULT_SHIFT_SECONDS,
    focus: str | None = None,
    methods: Selection | None = None,
) -> dict[str, pd.DataFrame]:
    """Get the tables of a run's report.

    Args:
        folder: The `out` folder of a run.
        by: One or more of the suite's parameters, by which the main tables are grouped.
        shift: The shift of the geometric mean of times, in seconds.
        focus: The label of the method that `head-to-head` sets against each rival.
        methods: The labels of the methods to show, in order; by default all. A dict, as in
            `{"Ours": "mine.py:idea"}`, renames them. The tests are corrected for those shown.

    Returns:
        A DataFrame by name, such as `gap`, `head-to-head`, `power` and `solvers`. A column whose
        name ends in `_pct` is in percent. The numbers are those that the report prints.
    """
    return tables_of(load_study(folder), View(by=by, shift=shift, focus=focus, methods=methods))


def tables_of(whole: Study, view: View) -> dict[str, pd.DataFrame]:
    """As `tables`, for a study."""
    study, focus = narrowed(whole, view)
    made = all_tables(study, view.by, view.shift, focus)
    return Tables({table.name: table.frame for table in made})
