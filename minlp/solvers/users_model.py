"""A user's formulation, inside the solver's process."""

import inspect
import traceback
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from instances import InputError, ScheduleError
from instances.diagnostics import shown
from instances.schedules import channel_lists, water_fill
from minlp.formulations import BENCHMARKED_A, Reader
from minlp.solvers.protocol import FrontEnds, Job, SolverError
from minlp.user_code import UserCode, UserCodeError, describe, imported


class UsersFormulation:
    """Imports the function at once. All its code runs in `home`, the user's working folder."""

    def __init__(self, job: Job, code: UserCode, home: Path) -> None:
        self._job = job
        self._name = f"the formulation {job.formulation.name}"
        self._home = home
        scratch = Path.cwd()
        with self._running("could not be imported:"):
            self._function: Callable[..., Any] = imported(code, scratch).function

    def build(self) -> Any:
        """Return its model, which reads its own solution as ours do."""
        job = self._job
        BENCHMARKED_A.set((job.instance, job.big_a_mw))
        keywords = {}
        with self._running("raised"):
            if job.given_big_a_mw and "big_a_mw" in inspect.signature(self._function).parameters:
                keywords["big_a_mw"] = job.given_big_a_mw
            built = self._function(job.instance, **keywords)
        has_reader = isinstance(built, tuple) and len(built) == 2 and callable(built[1])
        model, read = built if has_reader else (built, getattr(built, "read_front_ends", None))
        self._check(model)
        if read is None:
            raise SolverError(
                f"{self._name} returned a model that is not from build_model; return "
                "(model, read), where read(model) gives each front end's channels"
            )
        if keywords and not hasattr(model, "big_a_mw"):
            model.big_a_mw = job.given_big_a_mw
        has_our_a = getattr(model, "big_a_mw", None) == job.big_a_mw.max()
        if job.given_big_a_mw and not keywords and not has_our_a:
            raise InputError(
                f"{self._name} would ignore big_a_mw; give it a parameter of that name"
            )
        model.read_front_ends = lambda solved: self._read(read, solved)
        return model

    def _check(self, model: Any) -> None:
        if not isinstance(model, pyo.Block) or not model.is_constructed():
            raise SolverError(f"{self._name} returned no Pyomo ConcreteModel, but {shown(model)}")
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or not objectives[0].is_minimizing():
            raise SolverError(f"{self._name} must minimise one objective, the system power in mW")

    def _read(self, read: Reader, model: Any) -> FrontEnds:
        with self._running("could not read the solver's point:"):
            front_ends = channel_lists(read(model))
            water_fill(self._job.instance, front_ends)  # refuses an unknown channel or radio
        return front_ends

    @contextmanager
    def _running(self, mishap: str) -> Iterator[None]:
        try:
            with chdir(self._home):
                yield
        except UserCodeError:
            raise
        except (Exception, SystemExit) as error:
            traceback.print_exception(error)  # to the log
            reason = str(error) if isinstance(error, ScheduleError) else describe(error)
            raise SolverError(f"{self._name} {mishap} {reason}") from None
