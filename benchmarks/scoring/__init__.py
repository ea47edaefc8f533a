"""Methods scored on many draws at once, with no store and no worker."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from benchmarks.methods import listed_methods, name_of
from benchmarks.scoring.score import Score, Scorer, checked_method
from benchmarks.store import FILE_NAME
from instances import InputError, Instance
from instances.diagnostics import Listener, one_line, shown, unknown
from instances.draws import checked_gains

if TYPE_CHECKING:
    import pandas as pd

    from benchmarks.reports.analysis.study import Study
    from benchmarks.reports.analysis.view import Selection
    from benchmarks.reports.output.report import Report

BulkMethod = str | Callable[[Instance, Any], Any] | ArrayLike
"""A built-in name, a function of the link and all its gains, or a matrix of choices."""


class Scores(dict[str, Score]):
    """Each method's `Score` by its label, and the `optimum` that the gaps are measured to."""

    def __init__(self, scorer: Scorer, scores: dict[str, Score]) -> None:
        super().__init__(scores)
        self.optimum = scorer.optimum
        self.notes: list[str] = []
        """What was left out of a file of draws. The report lists them."""
        self._scorer = scorer

    def __missing__(self, label: str) -> Score:
        raise KeyError(unknown("method", str(label), self))

    def __repr__(self) -> str:
        return f"<Scores on {len(self.optimum):,} draws: {', '.join(self)}>"

    def tables(
        self, *, focus: str | None = None, methods: "Selection | None" = None
    ) -> dict[str, "pd.DataFrame"]:
        """Return the tables of a run's report, as `benchmarks.tables` gives them, and `failures`.

        Args:
            focus: The label of the method that `head-to-head` sets against each rival.
            methods: The methods to show, as for `benchmarks.report`.
        """
        from benchmarks.reports.analysis.view import View  # pandas is slow to import
        from benchmarks.reports.output.dataframes import tables_of

        return tables_of(self._study(), View(focus=focus, methods=methods))

    def report(
        self,
        folder: str | os.PathLike[str],
        *,
        focus: str | None = None,
        methods: "Selection | None" = None,
        overwrite: bool = False,
    ) -> Path:
        """Write the files of a run's report, and return the path of its page.

        Args:
            folder: Where to write them.
            focus: The label of the method that `head-to-head` sets against each rival.
            methods: The methods to show, as for `benchmarks.report`.
            overwrite: Whether to replace scores that the folder holds.
        """
        check_folder(Path(folder), overwrite=overwrite)
        return write_report(self, Path(folder), focus, methods).page

    def _study(self) -> "Study":
        from benchmarks.scoring.study import study_of

        return study_of(self._scorer, self, self.notes)


def compare_draws(
    link: Instance,
    gain_db: ArrayLike,
    methods: Mapping[str, BulkMethod] | Iterable[str | Callable[[Instance, Any], Any]],
    *,
    index: ArrayLike | None = None,
    jobs: int = 1,
    time_limit: float | None = None,
    progress: Listener | bool | None = None,
) -> Scores:
    """Score methods on each row of a matrix of gains, against the proved optimum of each.

    Args:
        link: The channels, demand and limits. Its own gains are not used.
        gain_db: Draws × channels, in dB.
        methods: The methods by label. Each is a built-in name, a function `predict(link, gain_db)`
            of all the draws at once, or the matrix that such a function gave. That matrix is draws
            × channels: a mask of truth values, or each channel's front end with -1 for none.
            Any row labels or channel numbers on it must be those of the draws.
        index: The channel of each column, in the gains and in the choices. By default it is
            `link.index`. It is needed if the link's channels were not given by rising frequency.
        jobs: The number of threads.
        time_limit: The most seconds for a built-in method on each draw.
        progress: True for a bar, which a notebook shows by default, or a function that gets `(done,
            total, seconds_left)` as one named tuple.

    Returns:
        Each method's `Score` by its label, with the tables and the report of a run.

    Example:
        >>> link = instances.load("cambridge")
        >>> methods = {"two": lambda link, gain_db: [np.isin(link.index, [26, 28])]}
        >>> benchmarks.compare_draws(link, [link.gain_db], methods)["two"].gap.round(6)
        array([0.])
    """
    gains = checked_gains(link, gain_db, index)
    if len(gains.gain_db) == 0:
        raise InputError("gain_db has no draws; give at least one")
    gains = replace(gains, gain_db=gains.gain_db.copy())  # reports read it later
    checked = {
        label: checked_method(label, method, gains) for label, method in _by_label(methods).items()
    }
    scorer = Scorer(gains, jobs, time_limit, progress)
    return Scores(scorer, {label: scorer.score(label, each) for label, each in checked.items()})


def check_folder(folder: Path, *, overwrite: bool) -> None:
    """Raise if scores would take the place of a run's report or, unasked, of other scores."""
    if os.path.lexists(folder / FILE_NAME):
        raise InputError(f"{folder} holds a run and its report; name another folder")
    if os.path.lexists(folder / "results.csv") and not overwrite:
        raise InputError(
            f"{folder} already holds scores; name another folder, or give overwrite=True "
            "(--overwrite)"
        )


def write_report(
    scores: Scores, folder: Path, focus: str | None, methods: "Selection | None" = None
) -> "Report":
    """As `Scores.report`, with what a terminal shows of it."""
    from benchmarks.reports.analysis.view import View
    from benchmarks.reports.output.report import write_study

    view = View(focus=focus, methods=methods)
    return write_study(scores._study(), folder, view, all_figures=False)


def _by_label(methods: Any) -> dict[str, Any]:
    if not isinstance(methods, Mapping):
        listed = listed_methods(methods)
        methods = {name_of(method): method for method in listed}
        if len(methods) < len(listed):
            raise InputError("two methods have one name; give a dict of the methods by label")
    for label in methods:
        if not isinstance(label, str) or not label or label != one_line(label):
            raise InputError(f"a method's label must be one line of text, not {shown(label)}")
    if not methods:
        raise InputError("there are no methods; give at least one")
    return dict(methods)
