"""Any method, built in or a user's, with its options and limits: a `Setup`."""

import hashlib
import json
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import greedy
import greedy.methods
import minlp
import minlp.methods
from benchmarks.methods.user_call import check_callable, check_option_names
from instances import InputError, Instance, Result
from instances.diagnostics import shown, unknown
from instances.problem import Structure, checked_seconds, refusal
from minlp.solvers import Formulation, catalog, defaults, formulation_of
from minlp.user_code import (
    UserCode,
    find_code,
    live_code,
    name_of_function,
    option_names,
    options_on_record,
    parsed,
)

BUILT_IN = (*minlp.METHODS, *greedy.METHODS)
OUR_OWN = minlp.methods.BY_NAME | greedy.methods.BY_NAME
"""The built-in methods that are no general solvers."""
_LIVE = "function:"  # before a function's name, so that one called `exact` is not taken for ours

Method = str | Callable[..., Any]
"""A built-in name, `file.py:function`, `module:function`, or a function itself."""


@dataclass(frozen=True)
class Setup:
    """How an instance is to be solved. `options` are complete, defaults included."""

    method: str
    options: dict[str, Any]
    time_limit: float | None
    memory_limit_mb: float | None
    code: UserCode | None
    label: str = ""
    """Only where its source and its options on record may not tell it from another."""
    formulation: Formulation | None = None
    """What a general solver's option of that name stands for."""

    @cached_property
    def key(self) -> str:
        """A digest of what we can see that a result depends on."""
        what: list[object] = [self.method] if self.code is None else self.code.identity()
        if self.solver == "ampl":
            what.append(catalog.digest_of_executable(self.options))
        if self.formulation is not None and self.formulation.code is not None:
            what.append(self.formulation.code.identity())
        if self.label:
            what.append(self.label)
        limits = [self.time_limit, self.memory_limit_mb]
        text = json.dumps([what, self.options, limits], sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    @property
    def users_code(self) -> UserCode | None:
        """The method or the formulation, if it is a user's."""
        return self.code or (self.formulation.code if self.formulation else None)

    @property
    def origin(self) -> object:
        """What is equal only for the very same code with the same options and limits."""
        return self.key, self.users_code and self.users_code.origin()

    @property
    def name(self) -> str:
        """What its results are called."""
        is_live = self.code is not None and not self.code.entry
        return self.method.removeprefix(_LIVE) if is_live else self.method

    @property
    def solver(self) -> str | None:
        """The general solver or the interface that the method runs, if any."""
        return catalog.METHODS[self.method][0] if self.method in catalog.METHODS else None

    def refusal(self, given: Collection[Structure]) -> str:
        """Why it takes none of some kinds of link; empty if it takes one, or is a user's."""
        if self.method in OUR_OWN:
            return refusal(self.method, OUR_OWN[self.method].algorithms, given)
        is_ours = self.solver is not None and self.formulation is None
        return catalog.solver_refusal(self.method, given) if is_ours else ""


def name_of(method: Method) -> str:
    """A method's label, unless it is given another."""
    if isinstance(method, str):
        return method
    if not callable(method):
        raise InputError(f"a method must be a name or a function, not {shown(method)}")
    return name_of_function(method)


def listed_methods(methods: Method | Iterable[Method]) -> list[Method]:
    """One method or several, as a list without repeats."""
    if isinstance(methods, str) or callable(methods):
        return [methods]
    if not isinstance(methods, Iterable):
        raise InputError(f"methods must be a list of names or functions, not {shown(methods)}")
    listed: list[Method] = []
    for method in methods:
        name_of(method)  # refuses what is no method
        if method not in listed:
            listed.append(method)
    return listed


def checked_options(options: Mapping[str, Any] | None) -> dict[str, Any]:
    """A copy of a method's options."""
    if options is None:
        return {}
    if not isinstance(options, Mapping) or not all(isinstance(key, str) for key in options):
        raise InputError(f"options must be a dict of values by name, not {shown(options)}")
    return dict(options)


def options_of_each(
    methods: Sequence[Method], options: Mapping[Any, Mapping[str, Any]] | None
) -> list[dict[str, Any]]:
    """Each method's own, of options that are given by the method or by its name."""
    if not isinstance(options, Mapping | None):
        raise InputError(f"options must be a dict of each method's own, not {shown(options)}")
    of_each: list[dict[str, Any]] = [{} for _ in methods]
    for key, own in (options or {}).items():
        places = [place for place, each in enumerate(methods) if key in (each, name_of(each))]
        if not places:
            raise InputError(f"there are options for {key}, which is not among the methods given")
        for place in places:
            of_each[place] |= checked_options(own)
    return of_each


def make_setup(
    method: Method,
    options: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    memory_limit_mb: float | None = None,
    folder: Path = Path(),
) -> Setup:
    """Check a method's name, options and limit. A user's file is looked for in `folder`."""
    seconds = checked_seconds(time_limit)
    options = checked_options(options)
    name = name_of(method)
    code = None
    formulation = None
    if callable(method):
        check_callable(name, method, options)
        code = live_code(method, name, options)
        method = _LIVE + name
    elif ":" in method:
        code = find_code(method, options, folder)
        keywords = option_names(parsed(code.files[code.entry]), code.function)
        if keywords is not None:
            check_option_names(name, options, keywords)
    elif method.endswith(".py"):
        raise InputError(f"name the function too, as in {method}:my_method")
    elif method not in BUILT_IN:
        raise InputError(unknown("method", method, BUILT_IN))
    elif method in catalog.METHODS:
        if options.get("formulation") is not None:
            formulation = options["formulation"] = formulation_of(options["formulation"], folder)
        options = defaults.options_for(method, options, folder)
    elif options:
        raise InputError(f"{method} takes no options")
    if code is not None:
        options = options_on_record(options)
    return Setup(
        method=method,
        options=options,
        time_limit=None if math.isinf(seconds) else seconds,
        memory_limit_mb=memory_limit_mb,
        code=code,
        formulation=formulation,
    )


def takes_options(method: str) -> bool:
    """Whether a method is a general solver or a user's."""
    return ":" in method or method in catalog.METHODS


def prepare_built_in(method: str) -> None:
    """Compile or load a built-in method."""
    if method in greedy.METHODS:
        greedy.methods.prepared(method)
    else:
        minlp.methods.prepare(method)


def solve_built_in(setup: Setup, instance: Instance) -> Result:
    """Run a built-in method in this process."""
    if setup.method in greedy.METHODS:
        return greedy.solve(instance, setup.method, time_limit=setup.time_limit)
    options = setup.options
    if setup.formulation is not None:
        options = options | {"formulation": setup.formulation}
    return minlp.solve(instance, setup.method, time_limit=setup.time_limit, options=options)
