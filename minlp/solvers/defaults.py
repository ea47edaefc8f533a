"""The options that give each solver our time limit, one thread and our gap, by any route."""

from collections.abc import Mapping
from pathlib import Path

from instances import InputError
from instances.diagnostics import Note
from minlp.formulations.choice import MODEL_OPTIONS, model_options
from minlp.solvers import coin_options
from minlp.solvers.catalog import INTERFACES, METHODS, solver_name
from minlp.solvers.executables import anchored
from minlp.solvers.options import SECONDS, by_plain_name
from minlp.solvers.protocol import COIN_SOLVERS, KNOWN_BY_ANY_ROUTE, RELATIVE_GAP, Option, maker_of

Options = dict[str, Option]

_COIN: Options = {"allowable_fraction_gap": RELATIVE_GAP}
_HIGHS: Options = {"threads": 1, "mip_rel_gap": RELATIVE_GAP, "mip_abs_gap": 0.0}
_KNITRO: Options = {"maxtime": SECONDS, "numthreads": 1, "mip_opt_gap_rel": RELATIVE_GAP}
_AMPL_DRIVER: Options = {"timelim": SECONDS, "threads": 1, "mipgap": RELATIVE_GAP}

# These key stored results, so a change has the solver's rows redone. The time limit is not
# among them, because these solvers' adapters set it.
_OF_OUR_SOLVERS: dict[str, Options] = {
    "scip": {"limits/gap": RELATIVE_GAP, "lp/threads": 1},
    "bonmin": _COIN,
    # At its own 1e-5, Couenne calls some links with a total power limit infeasible.
    "couenne": _COIN | {"feas_tolerance": 1e-7},
    "highs": _HIGHS,
    "shot": {
        "Dual.MIP.Solver": 2,  # Cbc, which is faster here than HiGHS
        "Dual.MIP.NumberOfThreads": 1,
        # At its own 1e-5, a channel that is off gets power through the big A.
        "Primal.Tolerance.Integer": 1e-9,
        "Termination.ObjectiveGap.Relative": RELATIVE_GAP,
        "Termination.ObjectiveGap.Absolute": 0.0,
        "Termination.PrimalStagnation.IterationLimit": 2**31 - 1,  # or it gives up before its time
    },
}
# Other solvers spell their options differently for Pyomo and for AMPL.
_OF_INTERFACES: dict[str, dict[str, Options]] = {
    "pyomo": {
        "baron": {"MaxTime": SECONDS, "threads": 1, "EpsR": RELATIVE_GAP},
        "gurobi": {"TimeLimit": SECONDS, "Threads": 1, "MIPGap": RELATIVE_GAP},
        "highs": _HIGHS | {"time_limit": SECONDS},
        "knitro": _KNITRO,
        "knitroampl": _KNITRO,
        "xpress": {"timelimit": SECONDS, "threads": 1, "miprelstop": RELATIVE_GAP},
    },
    "ampl": {
        "baron": {"maxtime": SECONDS, "threads": 1, "epsr": RELATIVE_GAP},
        "gurobi": _AMPL_DRIVER,
        "knitro": _KNITRO,
        "knitroampl": _KNITRO,
        "xpress": _AMPL_DRIVER,
    },
}
_OF_BONMIN: dict[str, Options] = {
    # From a cold start, Ipopt fails on a subproblem of `cambridge` at 50 Mbps.
    # `mu_strategy=monotone` mends that too, but takes over half as long again.
    "paper": {"algorithm": "B-BB", "warm_start": "optimum"},
    "tight": {"algorithm": "B-OA"},
}


def options_for(method: str, given: Mapping[str, object], folder: Path = Path()) -> Options:
    """Return a method's default options, with the user's laid over them.

    The relative path of an executable or a formulation starts from `folder`.
    """
    interface, _ = METHODS[method]
    name = solver_name(method, given)
    naming: Options = {}
    if key := INTERFACES.get(interface):
        naming[key] = str(given[key])
    if interface == "pyomo" and "executable" in given:
        raise InputError(
            f"{method} takes no executable; put the solver on the path, or use the method ampl"
        )
    if interface == "ampl":
        naming["executable"] = anchored(str(naming["executable"]), folder)
    own = {key: value for key, value in given.items() if key not in (*naming, *MODEL_OPTIONS)}
    maker = maker_of(name)
    options = _default_options(method, name) | by_plain_name(maker, own)
    if maker in COIN_SOLVERS:
        coin_options.refuse_ignored(maker, options)
    return naming | model_options(given, folder) | options


def changed_options(method: str, options: Mapping[str, Option]) -> list[str]:
    """Return the names of the options for the solver that differ from a method's defaults."""
    defaults = _default_options(method, solver_name(method, options))
    own = for_the_solver(method, options)
    return [key for key, value in own.items() if defaults.get(key) != value]


def for_the_solver(method: str, options: Mapping[str, Option]) -> Options:
    """Return a method's options without those that choose the solver and the model."""
    interface, _ = METHODS[method]
    ours = (INTERFACES.get(interface), *MODEL_OPTIONS)
    return {key: value for key, value in options.items() if key not in ours}


def note_on_unknown_options(method: str, options: Mapping[str, Option]) -> Note | None:
    """Return the warning for a solver to which nobody has told the time limit."""
    name = solver_name(method, options)
    if _default_options(method, name) or SECONDS in options.values():
        return None
    return Note(
        f"the options of {name} for a time limit, threads and the gap are not known, so it runs "
        "with its own defaults and is stopped at the limit, which may lose its best point; give "
        f"them by its names, as in maxtime={SECONDS}, threads=1 and gap={RELATIVE_GAP:g}"
    )


def _default_options(method: str, name: str) -> Options:
    interface, formulation = METHODS[method]
    maker = maker_of(name)
    if maker == "bonmin":
        return _OF_OUR_SOLVERS[maker] | _OF_BONMIN[formulation]
    if maker in KNOWN_BY_ANY_ROUTE or interface not in INTERFACES:
        return _OF_OUR_SOLVERS[maker]
    return _OF_INTERFACES[interface].get(maker, {})
