"""Any method, built in or a user's, with its options and limits: a `Setup`."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import greedy
import greedy.methods
import minlp
import minlp.methods
from benchmarks.methods.user_clashes import check_for_clashes
from benchmarks.methods.user_code import UserCode, find_code
from instances import InputError, Instance, Result
from instances.diagnostics.errors import unknown
from instances.problem.ranges import checked_seconds
from minlp.solvers import catalog

BUILT_IN = (*minlp.METHODS, *greedy.METHODS)


@dataclass(frozen=True)
class Setup:
    """How an instance is to be solved. `options` are complete, defaults included."""

    method: str
    options: dict[str, Any]
    time_limit: float | None
    memory_limit_mb: float | None
    code: UserCode | None

    @cached_property
    def key(self) -> str:
        """A digest of all that a result depends on. Where a user's file lies is not part of it."""
        what: list[object] = [self.method]
        if self.code:
            digests = {
                name: hashlib.sha256(own).hexdigest() for name, own in self.code.files.items()
            }
            what = [digests.pop(self.code.entry), self.code.function, digests]
        limits = [_as_float(self.time_limit), _as_float(self.memory_limit_mb)]
        text = json.dumps([what, self.options, limits], sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    @property
    def solver(self) -> str | None:
        """The general solver that the method runs, if any."""
        return catalog.METHODS[self.method][0] if self.method in catalog.METHODS else None


def _as_float(limit: float | None) -> float | None:
    """A limit of 60 and one of 60.0 must have the same digest."""
    return None if limit is None else float(limit)


def make_setup(
    method: str,
    options: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    memory_limit_mb: float | None = None,
    folder: Path = Path(),
) -> Setup:
    """Check a method's name, options and limit. A user's file is looked for in `folder`."""
    seconds = checked_seconds(time_limit)
    options = {} if options is None else dict(options)
    code = None
    if ":" in method:
        code = find_code(method, folder)
        check_for_clashes(code)
    elif method.endswith(".py"):
        raise InputError(f"name the function too, as in {method}:my_method")
    elif method not in BUILT_IN:
        raise InputError(unknown("method", method, BUILT_IN))
    elif method in catalog.METHODS:
        options = catalog.options_for(method, options)
    elif options:
        raise InputError(f"{method} takes no options")
    return Setup(method, options, None if math.isinf(seconds) else seconds, memory_limit_mb, code)


def takes_options(method: str) -> bool:
    """Whether a method is a general solver or a user's."""
    return ":" in method or method in catalog.METHODS


def prepare_built_in(method: str) -> None:
    """Compile or load a built-in method."""
    if method in greedy.METHODS:
        greedy.methods.prepare(method)
    else:
        minlp.methods.prepare(method)


def solve_built_in(setup: Setup, instance: Instance) -> Result:
    """Run a built-in method in this process."""
    if setup.method in greedy.METHODS:
        return greedy.solve(instance, setup.method, time_limit=setup.time_limit)
    return minlp.solve(instance, setup.method, time_limit=setup.time_limit, options=setup.options)
