"""What the options of all solvers share: their spelling, and the file in which Ipopt reads them."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from instances import InputError
from instances.diagnostics import shown
from minlp.solvers.protocol import KNOWN_BY_ANY_ROUTE, Job, Option

SECONDS = "{seconds}"
"""As an option's value, this stands for the time that the solver has."""

_LONGEST_SECONDS = 1e9
_TIME_LIMITS = {
    "scip": "limits/time",
    "bonmin": "time_limit",
    "couenne": "time_limit",
    "highs": "time_limit",
    "shot": "Termination.TimeLimit",
}

WITHOUT_METIS: dict[str, Option] = {"mumps_pivot_order": 2}
"""Has MUMPS order by minimum fill. For large matrices it would take METIS, which in the wheels of
SCIP and CasADi corrupts the heap."""

# Bonmin and Couenne read their own options and their libraries' from one list, without prefixes.
_OPTIONAL_PREFIXES = {
    "scip": ("scip.",),
    "bonmin": ("bonmin.", "ipopt."),
    "couenne": ("couenne.", "bonmin.", "ipopt."),
}
_FILE_OPTIONS = ("filename", "optfile", "output_file")  # how their names end
_NO_FILE = "-"  # to SCIP
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def by_plain_name(solver: str, given: Mapping[str, object]) -> dict[str, Option]:
    """Return a user's options, each under the one name by which the solver reads it."""
    options: dict[str, Option] = {}
    for key, value in given.items():
        word = _require_one_word(key, value)
        name = key
        for prefix in _OPTIONAL_PREFIXES.get(solver, ()):
            name = name.removeprefix(prefix)
        if options.setdefault(name, word) != word:
            raise InputError(f"the option {name} is given twice, the second time as {key}")
    return options


def _require_one_word(key: str, value: object) -> Option:
    """Return a value of one word. In an options file, any more would be another option."""
    is_one_word = isinstance(key, str) and re.fullmatch(r"\w[\w./:-]* [^\s#\"]+", f"{key} {value}")
    if not isinstance(value, Option) or not is_one_word or str(value).lower() == "nan":
        raise InputError(f"the option {shown(key)} must be one word or number, not {shown(value)}")
    return value


def with_absolute_paths(options: Mapping[str, Option]) -> dict[str, Option]:
    """Return the options with absolute paths, because a solver runs in a folder of its own."""
    resolved = dict(options)
    for key, value in options.items():
        if key.endswith(_FILE_OPTIONS) and value != _NO_FILE:
            resolved[key] = str(Path(str(value)).absolute())
    return resolved


def convert_like(default: Option, value: Option) -> Option:
    """Return the value in its parameter's type. A solver may cut 0.5 to 0 without a word."""
    if isinstance(default, bool):
        return _TRUTH[str(value).lower()]
    if isinstance(default, str):
        return str(value)
    if isinstance(default, float):
        return float(value)
    if not float(value).is_integer():
        raise ValueError
    return int(value)


def with_seconds(options: Mapping[str, Option], seconds: float) -> dict[str, Option]:
    """Return the options with the time that is left in place of `SECONDS`."""
    limit = math.ceil(min(seconds, _LONGEST_SECONDS))  # some solvers take only whole seconds
    return {key: limit if value == SECONDS else value for key, value in options.items()}


def timed_options(job: Job, seconds: float) -> dict[str, Option]:
    """Return a job's options with a time limit: ours, or the user's if it is shorter."""
    solver = job.solver
    key = _TIME_LIMITS.get(solver.maker if solver.maker in KNOWN_BY_ANY_ROUTE else solver.adapter)
    if key is None:
        return with_seconds(job.options, seconds)
    timed = with_seconds({key: SECONDS, **job.options}, seconds)
    with suppress(ValueError, OverflowError):  # the solver refuses what is no number
        timed[key] = min(float(timed[key]), seconds, _LONGEST_SECONDS)
    return timed


def ipopt_lines(options: Mapping[str, Option]) -> str:
    """Return options in the format of Ipopt's file, which Bonmin and Couenne use too."""
    return "".join(f"{key} {ipopt_word(value)}\n" for key, value in options.items())


def ipopt_word(value: Option) -> str:
    """Return a value as Ipopt's file spells it."""
    if value is True:
        return "yes"
    if value is False:
        return "no"
    if " " in str(value):  # an absolute path
        return f'"{value}"'
    return str(value)


def ipopt_complaint(log: str) -> str:
    """Return why Ipopt's reader rejected an options file; empty if it did not."""
    if "OPTION_INVALID" not in log:
        return ""
    said = re.search(r"(?:Read Option|Setting|Option \")[^\n]*", log)
    if said is None:
        return "a name or value is not valid"
    return said[0].strip()
