"""One method on all the draws: called or looked up, water-filled, checked and costed."""

import inspect
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import greedy
import minlp
from benchmarks.methods import BUILT_IN, OUR_OWN, prepare_built_in
from benchmarks.methods.import_pauses import imports_off_the_clock
from benchmarks.scoring.predictions import as_matrix, checked_matrix
from instances import InputError, Instance, Status
from instances.compiling import Floats, clock
from instances.diagnostics import Listener, located, unknown
from instances.draws import Draws, Gains, by_choices, solve_all
from instances.schedules import REASONS
from minlp.solvers import catalog

_REASONS = np.array([REASONS.get(code, "") for code in range(max(REASONS) + 1)], object)
"""By the checker's code for a fault."""


@dataclass(frozen=True, eq=False, repr=False)
class Score:
    """One method on all the draws.

    Attributes:
        draws: Its schedules and their powers.
        gap: Each draw's gap, as a fraction. NaN without a valid schedule or a proved optimum.
        seconds_per_draw: The whole batch's time over its draws; NaN for a matrix made elsewhere.
        algorithm: The built-in name, or else `function` or `matrix`.
        reason: Why each draw failed; empty where it has a valid schedule, or is infeasible.
    """

    draws: Draws
    gap: Floats
    seconds_per_draw: float
    algorithm: str
    reason: NDArray[np.object_]

    @property
    def status(self) -> NDArray[np.str_]:
        """Each draw's status. A broken limit is `error`, and too little rate `no_solution`."""
        return self.draws.status

    @property
    def system_power_mw(self) -> Floats:
        """NaN without a valid schedule."""
        return self.draws.system_power_mw

    @property
    def failures(self) -> dict[str, int]:
        """How many draws failed for each reason."""
        return dict(Counter(filter(None, self.reason)))

    def __repr__(self) -> str:
        return f"<Score on {self.gap.size:,} draws, {sum(self.failures.values()):,} failed>"


def checked_method(label: str, method: Any, gains: Gains) -> Any:
    """A name or a function that can be run, or else the checked choices of a matrix."""
    with located(label):
        if isinstance(method, str):
            if method not in BUILT_IN:
                raise InputError(unknown("built-in method", method, BUILT_IN))
            if method.removesuffix("-tight") in catalog.INTERFACES:
                raise InputError(f"{method} needs options, which only a suite can give it")
            if method in OUR_OWN:
                OUR_OWN[method].algorithm_for(gains.link)  # or refuses the link
            return method
        if callable(method):
            _check_signature(method)
            if not gains.is_in_order:
                raise InputError(
                    "the link and the gains would reach this function in different orders; give "
                    "the matrix of its choices, or sort the columns as link.index is"
                )
            return method
    return checked_matrix(label, method, as_matrix(label, method), gains)


def _check_signature(function: Callable[..., Any]) -> None:
    try:
        inspect.signature(function).bind(None, None)
    except ValueError:  # compiled code need not have a signature
        return
    except TypeError:
        raise InputError(
            "a function here takes all the draws at once, as predict(link, gain_db); give a method "
            "of one instance to benchmarks.run"
        ) from None


class Scorer:
    """Scores methods on one link's draws."""

    def __init__(
        self,
        gains: Gains,
        jobs: int,
        time_limit: float | None,
        progress: Listener | bool | None,
    ) -> None:
        self.link = gains.link
        self.gain_db = gains.gain_db
        self.gains = gains
        self.jobs = jobs
        self.time_limit = time_limit
        self._progress = progress
        self.optimum, self._optimum_seconds = self._solve("exact")

    def score(self, label: str, method: Any) -> Score:
        """The score of a method that `checked_method` has passed."""
        if isinstance(method, str):
            is_exact = method == "exact"
            draws, seconds = (
                (self.optimum, self._optimum_seconds) if is_exact else self._solve(method)
            )
            return self._measure(draws, seconds, method, _reasons_by_status(draws))
        seconds = math.nan
        choices = method
        if callable(method):
            choices, seconds = self._call(label, method)
        faults = np.zeros(len(self.optimum), np.int8)
        is_infeasible = self.optimum.status == Status.INFEASIBLE.value
        judge = partial(by_choices, choices, is_infeasible, faults)
        draws = solve_all(self.gains, judge, self.jobs, progress=False)
        algorithm = "function" if callable(method) else "matrix"
        return self._measure(draws, seconds, algorithm, _REASONS[faults])

    def _solve(self, method: str) -> tuple[Draws, float]:
        prepare_built_in(method)
        solve = greedy.solve_draws if method in greedy.METHODS else minlp.solve_draws
        stopwatch = clock.Stopwatch()
        draws = solve(
            self.link,
            self.gain_db,
            method,
            index=self.gains.index,
            jobs=self.jobs,
            time_limit=self.time_limit,
            progress=self._progress,
        )
        return draws, stopwatch.wall_seconds()

    def _call(self, label: str, function: Callable[[Instance, Any], Any]) -> tuple[Any, float]:
        own_gains = self.gain_db.copy()  # whatever it does to those, ours are what count
        with imports_off_the_clock(lambda _module: None):
            stopwatch = clock.Stopwatch()
            given = function(self.link.replace(), own_gains)
            values = as_matrix(label, given)  # a lazy array, as JAX's, is computed only now
            seconds = stopwatch.wall_seconds()
        return checked_matrix(label, given, values, self.gains), seconds

    def _measure(self, draws: Draws, seconds: float, algorithm: str, reason: NDArray[Any]) -> Score:
        is_proved = self.optimum.status == Status.OPTIMAL.value
        optimum_mw = np.where(is_proved, self.optimum.system_power_mw, np.nan)
        gap = np.maximum(draws.system_power_mw / optimum_mw - 1, 0.0)
        return Score(draws, gap, seconds / len(draws), algorithm, reason)


def _reasons_by_status(draws: Draws) -> NDArray[np.object_]:
    reason = np.full(len(draws), "", object)
    has_none = draws.status == Status.NO_SOLUTION.value
    reason[has_none] = "finds no schedule"
    reason[has_none & draws.timed_out] = "finds no schedule within the time limit"
    reason[draws.status == Status.ERROR.value] = "ends in an error"
    return reason
