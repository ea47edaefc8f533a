"""Calls a user's method on the clock, and judges what it returns or yields."""

import bdb
import inspect
import math
import os
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.methods.anytime import AnytimeRun, IncumbentListener
from benchmarks.methods.import_pauses import imports_off_the_clock
from benchmarks.methods.seeding import global_generators_seeded
from benchmarks.methods.user_answers import as_answer, failure, judge_users
from instances import InputError, Instance, Result
from instances.compiling import clock
from instances.diagnostics import unknown
from instances.judging import result_before_solving

_BY_KEYWORD = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
_OURS = ("rng", "seconds_left")  # the parameters that we fill


class UserMethod:
    """A user's function, with the name and the time limit that its results get."""

    def __init__(self, name: str, function: Callable[..., Any], time_limit: float | None) -> None:
        self._name = name
        self._function = function
        self._seconds = math.inf if time_limit is None else time_limit
        self._keywords = _keywords(function)

    def solve(
        self,
        instance: Instance,
        options: Mapping[str, Any],
        seed: int | None,
        on_incumbent: IncumbentListener | None = None,
    ) -> Result:
        """One run. Without a seed, `rng` is fresh and the global generators are left alone."""
        settled = result_before_solving(self._name, instance, self._seconds)
        if settled is not None:
            return settled
        keywords = dict(options)
        if "rng" in self._keywords:
            keywords.setdefault("rng", np.random.default_rng(seed))
        process = os.getpid()
        with global_generators_seeded(seed) as seed_library, imports_off_the_clock(seed_library):
            result = self._timed_call(instance, keywords, on_incumbent)
        if os.getpid() != process:  # a fork of the method's, which must not go on in our place
            os._exit(0)
        return replace(result, seed=seed)

    def _timed_call(
        self, instance: Instance, keywords: dict[str, Any], on_incumbent: IncumbentListener | None
    ) -> Result:
        own_copy = instance.replace()  # whatever it does to that, ours is what counts
        stopwatch = clock.Stopwatch(clock.cpu_clock)
        anytime = AnytimeRun(self._name, instance, stopwatch, self._seconds, on_incumbent)
        if "seconds_left" in self._keywords:
            keywords.setdefault(
                "seconds_left", lambda: max(self._seconds - stopwatch.wall_seconds(), 0.0)
            )
        try:
            given = self._function(own_copy, **keywords)
            if isinstance(given, Generator):
                given = anytime.follow(given)
            if anytime.has_begun:
                return anytime.result()
            answer = as_answer(instance, given)
        except bdb.BdbQuit:
            raise
        except (Exception, SystemExit) as error:
            return anytime.result(failure(self._name, error))
        seconds = stopwatch.wall_seconds()
        if seconds > self._seconds:
            answer = answer._replace(timed_out=True, message="returned only after the time limit")
        return judge_users(self._name, instance, answer, seconds, stopwatch.cpu_seconds())


def check_callable(name: str, function: Callable[..., Any], options: Mapping[str, Any]) -> None:
    """Raise unless a function can be called with an instance and these options."""
    if inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function):
        raise InputError(f"{name} is async; a method must be a plain function")
    if (signature := _signature(function)) is None:
        return
    keywords = _keywords(function)
    if not _takes_any_keyword(signature):
        first = next(iter(signature.parameters), None)
        check_option_names(name, options, [key for key in keywords if key != first])
    ours = {key: None for key in _OURS if key in keywords}
    try:
        signature.bind(None, **(ours | dict(options)))
    except TypeError as error:
        raise InputError(
            f"{name} cannot be called with an instance and its options: {error}"
        ) from None


def check_option_names(name: str, options: Iterable[str], keywords: list[str]) -> None:
    """Raise if an option is none of a method's keywords."""
    offered = [key for key in keywords if key not in _OURS]
    for key in options:
        if key in keywords:
            continue
        if not offered:
            raise InputError(f"{name} takes no options")
        raise InputError(f"{name}: {unknown('option', key, offered)}")


def _signature(function: Callable[..., Any]) -> inspect.Signature | None:
    """A wrapper's own parameters, unless it passes any on to the function that it wraps."""
    for follows in (False, True):
        with suppress(TypeError, ValueError):  # compiled code need not have a signature
            signature = inspect.signature(function, follow_wrapped=follows)
            if follows or not _takes_any_keyword(signature):
                return signature
    return None


def _takes_any_keyword(signature: inspect.Signature) -> bool:
    return any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values())


def _keywords(function: Callable[..., Any]) -> list[str]:
    signature = _signature(function)
    parameters: Mapping[str, inspect.Parameter] = signature.parameters if signature else {}
    return [name for name, parameter in parameters.items() if parameter.kind in _BY_KEYWORD]
