"""The options of Bonmin and Couenne: which would do nothing, and the file that carries the rest.

Their reader checks only what follows a name's last dot, so it takes any prefix without a word.
"""

from collections.abc import Mapping
from pathlib import Path

from instances import InputError
from minlp.solvers.options import ipopt_lines, ipopt_word
from minlp.solvers.protocol import Option

Options = Mapping[str, Option]

_HANDOVER_SECONDS = 60.0  # only ever used for the root node, and cut short by our own clock

_REFUSED = {
    "option_file_name": "the file's options would go unrecorded; give them one by one",
    "file_solution": "the solution would not reach us",
    "read_solution_file": "there is no such file in the solver's folder",
}
# All that Bonmin's two decompositions read under their own prefix.
_DECOMPOSITION_OPTIONS = (
    "time_limit",
    "solution_limit",
    "allowable_fraction_gap",
    "milp_solver",
    "milp_strategy",
    "number_cpx_threads",
    "cpx_parallel_strategy",
    "number_before_trust",
    "number_strong_branch",
    "Gomory_cuts",
    "clique_cuts",
    "cover_cuts",
    "flow_cover_cuts",
    "mir_cuts",
    "probing_cuts",
)
_READ_UNDER = {
    "oa_decomposition": _DECOMPOSITION_OPTIONS,
    "pump_for_minlp": (*_DECOMPOSITION_OPTIONS, "fp_pass_infeasible"),
}
_DECOMPOSITION_OF = {
    "b-oa": "oa_decomposition",
    "b-hyb": "pump_for_minlp",
    "b-ifp": "pump_for_minlp",
}
_LOCAL_SOLVERS = (
    "heuristic_RINS",
    "heuristic_local_branching",
    "fix_and_solve_heuristic",
    "dummy_pump_heuristic",
)
_OTHER_INNER_SEARCHES = ("pump_for_minlp", "iterative_rounding_heuristic", "feas_pump_heuristic")


def refuse_ignored(solver: str, options: Options) -> None:
    """Raise for an option that the solver would accept and then not act on."""
    for key in options:
        if reason := _why_ignored(solver, key, options):
            raise InputError(f"{solver} cannot take the option {key}: {reason}")


def _why_ignored(solver: str, key: str, options: Options) -> str:
    prefix, dot, name = key.rpartition(".")
    if name in _REFUSED:
        return _REFUSED[name]
    if solver == "couenne" and key == "algorithm":
        return "only Bonmin has a choice of algorithms"
    if solver == "bonmin" and key == "oa_decomposition" and algorithm_of(options) == "b-bb":
        return "B-BB has no such step; choose another algorithm"
    if not dot:
        return ""
    if prefix == "local_solver":
        if any(_is_on(heuristic, options) for heuristic in _LOCAL_SOLVERS):
            return ""
        return "no heuristic with a local solver, such as heuristic_RINS, is switched on"
    if solver != "bonmin" or name not in _READ_UNDER.get(prefix, ()):
        return f"it is not passed on with the prefix '{prefix}.'; write {name}"
    if not _is_in_use(prefix, options):
        return f"{prefix} does not run with algorithm={options['algorithm']} and these options"
    return ""


def algorithm_of(options: Options) -> str:
    """Return Bonmin's algorithm in lower case, since it takes any case; empty for Couenne."""
    return str(options.get("algorithm", "")).lower()


def _is_on(name: str, options: Options) -> bool:
    return ipopt_word(options.get(name, False)).lower() != "no"


def _is_in_use(decomposition: str, options: Options) -> bool:
    if decomposition in options:
        return _is_on(decomposition, options)
    return _DECOMPOSITION_OF.get(algorithm_of(options)) == decomposition


def has_inner_searches(options: Options) -> bool:
    """Return whether a heuristic searches a subproblem, and logs as the main search does."""
    return any(_is_on(name, options) for name in (*_LOCAL_SOLVERS, *_OTHER_INNER_SEARCHES))


def with_handover(options: Options) -> dict[str, Option]:
    """Return options under which Bonmin keeps a decomposition's point at the time limit.

    B-OA and B-iFP do all their work at the root node of a search, which picks up their point only
    if it has time left. So the limit goes to the decomposition, and the search gets no other node.
    """
    limit = options["time_limit"]
    algorithm = algorithm_of(options)
    if algorithm not in ("b-oa", "b-ifp") or not isinstance(limit, int | float):
        return dict(options)
    if any(key.startswith(("node_limit", *_READ_UNDER)) for key in options):
        return dict(options)  # the user has divided the work differently
    return {
        **options,
        f"{_DECOMPOSITION_OF[algorithm]}.time_limit": limit,
        "time_limit": limit + _HANDOVER_SECONDS,
        "node_limit": 0,
    }


def write_file(solver: str, options: Options) -> None:
    """Write `bonmin.opt` or `couenne.opt` here: only so does a time limit reach both."""
    # Bonmin sets some defaults under its prefix, where they would outrank the user's plain name.
    prefixed = {f"bonmin.{key}": value for key, value in options.items() if "." not in key}
    text = ipopt_lines(options) + ipopt_lines(prefixed)
    Path(f"{solver}.opt").write_text(text, encoding="utf-8")
