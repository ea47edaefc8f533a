"""SCIP, from the pyscipopt wheel."""

import signal
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyscipopt

from instances import Claim, InputError, Status
from instances.errors import shown, unknown
from minlp.solvers.protocol import Ending, Job, finite

_PROVED = {"optimal": Status.OPTIMAL, "gaplimit": Status.OPTIMAL, "infeasible": Status.INFEASIBLE}


def load(model_file: Path, job: Job) -> Callable[[float], Ending]:
    """Read the model and set the options, which are SCIP's parameters such as `limits/gap`."""
    count = int(model_file.read_text("ascii").split("\n", 2)[1].split()[0])
    names = [f"v{place}" for place in range(count)]
    model_file.with_suffix(".col").write_text("\n".join(names) + "\n")  # SCIP reorders variables
    scip = pyscipopt.Model()
    scip.readProblem(str(model_file))
    _set_options(scip, job)

    def solve(seconds: float) -> Ending:
        scip.setParam("limits/time", min(seconds, scip.getParam("limits/time")))
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # SCIP catches it while it solves
        scip.optimize()
        words, values, objective = scip.getStatus(), None, None
        if scip.getNSols():
            by_name = {variable.name: scip.getVal(variable) for variable in scip.getVars()}
            values, objective = [by_name[name] for name in names], finite(scip.getObjVal())
        status = _PROVED.get(words, Status.FEASIBLE if values else Status.NO_SOLUTION)
        claim = Claim(status, words, objective, finite(scip.getDualbound()))
        return Ending(claim, values, stopped=words not in _PROVED)

    return solve


def _set_options(scip: Any, job: Job) -> None:
    known = scip.getParams()
    for key, value in job.options.items():
        if key not in known:
            raise InputError(unknown("SCIP option", key, known, most=3))
        try:
            scip.setParam(key, value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"SCIP's option {key} cannot be {shown(value)}") from None
