"""Imports and calls a user's method. Only a worker process does this."""

import copy
import importlib
import importlib.util
import math
import os
import sys
import time
import traceback
import types
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.methods import Setup
from benchmarks.methods.user_code import UserCode
from instances import Instance, Result, Schedule, ScheduleError, Status, water_fill
from instances.compiled import timing_compilation
from instances.method import Answer, cpu_clock, infeasibility, judge

_COPIES = "copied-code"


def imported(code: UserCode, scratch: Path) -> Callable[..., Any]:
    """The user's function: from its own folder if that holds this very code, else from a copy.

    A process only ever imports code that `can_share` it, so module names cannot be confused.
    """
    if code.module and code.is_installed:
        module = importlib.import_module(code.module)
    else:
        root = Path(code.root) if _is_in_place(code) else _copied(code, scratch / _COPIES)
        _put_on_path(root, code)
        name = code.module or Path(code.entry).stem
        module = (
            importlib.import_module(name)
            if code.module or _is_free(name, root)
            else _aliased(root, code)
        )
    function: Callable[..., Any] = getattr(module, code.function)
    return function


def _is_in_place(code: UserCode) -> bool:
    try:
        return all(Path(code.root, name).read_bytes() == own for name, own in code.files.items())
    except OSError:
        return False


def _copied(code: UserCode, root: Path) -> Path:
    for name, source in code.files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(source)
    return root


def _put_on_path(root: Path, code: UserCode) -> None:
    if str(root) not in sys.path[:1]:
        sys.path.insert(0, str(root))  # ours are imported already, so a greedy.py shadows nothing
    # Cached bytecode is told apart by the second and the size, which would miss a quick edit.
    sys.dont_write_bytecode = True
    for name in code.files:
        with suppress(OSError):
            Path(importlib.util.cache_from_source(str(root / name))).unlink()
    importlib.invalidate_caches()


def _is_free(name: str, root: Path) -> bool:
    """Whether importing a name gives the file of that name in `root`, as multiprocessing needs."""
    spec = importlib.util.find_spec(name) if name.isidentifier() and name != "__main__" else None
    return spec is not None and spec.origin == str(root / f"{name}.py")


def _aliased(root: Path, code: UserCode) -> types.ModuleType:
    """A file such as greedy.py, imported under a name that is not taken."""
    name = f"spanbench_method_{Path(code.entry).stem}"
    if name not in sys.modules:
        module = types.ModuleType(name)
        module.__file__, sys.modules[name] = str(root / code.entry), module
        try:
            exec(compile(code.files[code.entry], module.__file__, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def call(setup: Setup, function: Callable[..., Any], instance: Instance) -> Result:
    """Time the function, and check whatever it returns."""
    if (settled := infeasibility(setup.method, instance)) is not None:
        return settled
    own, options = instance.replace(), copy.deepcopy(setup.options)  # it cannot harm our copies
    process, compiling = os.getpid(), [0.0]
    cpu_started, started = cpu_clock(), time.perf_counter()
    try:
        with timing_compilation(compiling.append):
            outcome: Answer | Result = _answer(instance, function(own, **options))
    except (Exception, SystemExit) as error:
        outcome = failure(setup.method, error)
    if os.getpid() != process:  # a fork of the method's, which must not go on as a second worker
        os._exit(0)
    wall = time.perf_counter() - started - sum(compiling)
    cpu = max(cpu_clock() - cpu_started - sum(compiling), 0.0)
    if isinstance(outcome, Result):
        return replace(outcome, solve_seconds=wall, cpu_seconds=cpu)
    if wall > (setup.time_limit or math.inf):
        outcome = outcome._replace(timed_out=True, message="returned only after the time limit")
    return judge(setup.method, instance, outcome, wall, cpu)


def _answer(instance: Instance, returned: Any) -> Answer:
    schedule = returned.schedule if isinstance(returned, Result) else returned
    if schedule is None:
        return Answer(None, message="the method returned no schedule")
    if isinstance(schedule, Schedule):
        return Answer(Schedule(schedule.front_ends))
    return Answer(water_fill(instance, schedule))


def failure(method: str, error: BaseException) -> Result:
    """An exception in a user's code as a result, with the traceback as its log."""
    if isinstance(error, ScheduleError):
        return Result(method=method, status=Status.ERROR, message=f"invalid schedule: {error}")
    frames = [
        each for each in traceback.extract_tb(error.__traceback__) if each.filename != __file__
    ]
    place = "".join(f" ({Path(each.filename).name}, line {each.lineno})" for each in frames[-1:])
    return Result(
        method=method,
        status=Status.ERROR,
        message=traceback.format_exception_only(error)[-1].strip()[:500] + place,
        log="".join(traceback.format_exception(error))[-20_000:],
    )
