"""SCIP, from the pyscipopt wheel."""

import signal
from pathlib import Path
from typing import Any

import pyscipopt

from instances import Claim, Status
from minlp.solvers.protocol import Decoder, Ending, Job, Solve, finite
from minlp.solvers.scip_options import set_options

_PROVED = {"optimal": Status.OPTIMAL, "gaplimit": Status.OPTIMAL, "infeasible": Status.INFEASIBLE}


def load(model_file: Path, job: Job, decode: Decoder) -> Solve:
    """Set the options, which are SCIP's parameters such as `limits/gap`, and read the model."""
    names = _name_variables(model_file)
    scip = pyscipopt.Model()
    set_options(scip, job.options)  # first, as some are about reading
    scip.readProblem(str(model_file))

    def solve(seconds: float) -> Ending:
        scip.setParam("limits/time", min(seconds, scip.getParam("limits/time")))
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # SCIP catches it while it solves
        scip.optimize()
        return _ending(scip, names)

    return solve


def _name_variables(model_file: Path) -> list[str]:
    """SCIP reorders the variables, so they get names that tell their place in the file."""
    sizes = model_file.read_text("ascii").split("\n", 2)[1]
    count = int(sizes.split()[0])
    names = [f"v{place}" for place in range(count)]
    model_file.with_suffix(".col").write_text("\n".join(names) + "\n")
    return names


def _ending(scip: Any, names: list[str]) -> Ending:
    words = scip.getStatus()
    bound_mw = finite(scip.getDualbound())
    stopped = words not in _PROVED
    if scip.getNSols() == 0:
        claim = Claim(_PROVED.get(words, Status.NO_SOLUTION), words, None, bound_mw)
        return Ending(claim, None, stopped)
    by_name = {variable.name: scip.getVal(variable) for variable in scip.getVars()}
    claim = Claim(_PROVED.get(words, Status.FEASIBLE), words, finite(scip.getObjVal()), bound_mw)
    return Ending(claim, [by_name[name] for name in names], stopped)
