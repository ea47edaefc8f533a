"""HiGHS, from the highspy wheel. It takes only linear models."""

from typing import Any

import highspy

from instances import InputError
from instances.diagnostics import shown, unknown
from minlp.solvers import endings
from minlp.solvers.model import Model
from minlp.solvers.options import convert_like, timed_options
from minlp.solvers.protocol import Ending, Job, Option, Solve, SolverError

_OK = highspy.HighsStatus.kOk


def load(model: Model, job: Job) -> Solve:
    """Return the function that solves the model."""
    highs = highspy.Highs()
    _set_options(highs, timed_options(job, job.seconds))
    path, names = model.write_mps()
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise SolverError("HiGHS could not read the model")

    def solve(options: dict[str, Option]) -> Ending:
        _set_options(highs, options)
        highs.run()
        return _read_ending(highs, names)

    return solve


def _set_options(highs: Any, options: dict[str, Option]) -> None:
    for key, value in options.items():
        status, default = highs.getOptionValue(key)
        if status != _OK:
            names = [name for name in dir(highs.getOptions()) if not name.startswith("_")]
            raise InputError(unknown("HiGHS option", key, names, most=3))
        try:
            status = highs.setOptionValue(key, convert_like(default, value))
        except (KeyError, TypeError, ValueError):
            status = None
        if status != _OK:
            raise InputError(f"HiGHS's option {key} cannot be {shown(value)}")


def _read_ending(highs: Any, names: list[str]) -> Ending:
    word = highs.modelStatusToString(highs.getModelStatus())
    status = endings.status_of(word)
    info = highs.getInfo()
    bound_mw = info.mip_dual_bound if info.mip_node_count >= 0 else None  # or else it is an LP
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return endings.ending_of(status, word, None, bound_mw=bound_mw)
    by_name = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    point = [by_name[name] for name in names]
    return endings.ending_of(
        status, word, point, objective_mw=info.objective_function_value, bound_mw=bound_mw
    )
