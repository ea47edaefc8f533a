"""SHOT, from the SHOTpy wheel. The options are its settings, such as `Dual.CutStrategy`."""

import re
from collections.abc import Mapping
from typing import Any

import SHOTpy

from instances import InputError
from instances.diagnostics import shown, unknown
from minlp.solvers import endings, salvage
from minlp.solvers.model import Model
from minlp.solvers.options import convert_like
from minlp.solvers.protocol import Ending, Job, Option, Solve, SolverError

_LOG_OFF = 6


def load(model: Model, job: Job) -> Solve:
    """Return the function that solves the model."""
    model_file = model.write_nl(with_named_expressions=False)  # which SHOT misreads

    def note_incumbent(solution: Any) -> None:
        if solution.isIncumbent:  # for the case that SHOT overruns its limit, and is killed
            salvage.note_point(solution.objectiveValue, model.front_ends_at(solution.point))

    def solve(options: dict[str, Option]) -> Ending:
        # SHOT's clock starts here, and it tightens and reformulates a model as it reads it.
        shot = SHOTpy.Solver()
        _set_options(shot, options)
        shot.outputSolverHeader()
        if not shot.setProblem(str(model_file)):
            raise SolverError("SHOT could not read the model")
        shot.outputOptionsReport()
        shot.registerCallback(SHOTpy.CallbackLocation.NewPrimalSolution, note_incumbent)
        shot.solveProblem()
        shot.outputSolutionReport()
        return _read_ending(shot)

    return solve


def _set_options(shot: Any, options: Mapping[str, Option]) -> None:
    """Set each option by itself. SHOT's reader of files would pass over a bad value."""
    names = re.findall(r"(?m)^([\w.]+) =", shot.getOptions())
    for key, value in options.items():
        default = _read_default(key)
        if default is None:
            raise InputError(unknown("SHOT option", key, names, most=3))
        try:
            shot.updateSetting(key, convert_like(default, value))
        except (KeyError, TypeError, ValueError, RuntimeError):
            raise InputError(f"SHOT's option {key} cannot be {shown(value)}") from None


def _read_default(key: str) -> Option | None:
    """Return a setting's default, or None for no such one. SHOT has a getter for each type."""
    shot = SHOTpy.Solver()
    shot.updateSetting("Output.Console.LogLevel", _LOG_OFF)  # a wrong getter logs an error
    shot.updateLogLevels()
    getters = shot.getBoolSetting, shot.getIntSetting, shot.getDoubleSetting, shot.getStringSetting
    for getter in getters:
        try:
            setting: Option = getter(key)
        except RuntimeError:
            continue
        return setting
    return None


def _read_ending(shot: Any) -> Ending:
    status = endings.status_of(shot.getModelReturnStatus().name)
    reason = shot.getTerminationReason().name
    bound_mw = shot.getGlobalDualBound()
    nodes = int(shot.getSolutionStatistics().numberOfExploredNodes)
    if not shot.hasPrimalSolution():
        return endings.ending_of(status, reason, None, bound_mw=bound_mw, nodes=nodes)
    best = shot.getPrimalSolution()
    return endings.ending_of(
        status, reason, best.point, objective_mw=best.objValue, bound_mw=bound_mw, nodes=nodes
    )
