"""SCIP, from the pyscipopt wheel."""

from pathlib import Path
from typing import Any

import pyscipopt

from minlp.solvers import endings
from minlp.solvers.model import Model
from minlp.solvers.protocol import Ending, Job, Option, Solve


def load(model: Model, job: Job) -> Solve:
    """Return the function that solves the model."""
    model_file = model.write_nl()
    names = _name_variables(model_file, len(model.variables))
    scip = pyscipopt.Model()
    scip.setParams(job.options)  # first, as some are about reading
    scip.readProblem(str(model_file))

    def solve(options: dict[str, Option]) -> Ending:
        scip.setParams(options)
        scip.optimize()
        return _read_ending(scip, names)

    return solve


def _name_variables(model_file: Path, count: int) -> list[str]:
    """Return the names given to the variables, in the file's order, which SCIP does not keep."""
    names = [f"v{place}" for place in range(count)]
    model_file.with_suffix(".col").write_text("\n".join(names) + "\n")
    return names


def _read_ending(scip: Any, names: list[str]) -> Ending:
    word = scip.getStatus()
    status = endings.status_of(word)
    bound_mw = scip.getDualbound()
    if scip.getNSols() == 0:
        return endings.ending_of(status, word, None, bound_mw=bound_mw)
    by_name = {variable.name: scip.getVal(variable) for variable in scip.getVars()}
    point = [by_name[name] for name in names]
    return endings.ending_of(status, word, point, objective_mw=scip.getObjVal(), bound_mw=bound_mw)
