"""Imports and calls a user's method. Only a worker process does this."""

import copy
import importlib
import importlib.util
import sys
import tempfile
import time
import traceback
import types
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.methods.user_code import UserCode
from instances import Instance, Result, Schedule, ScheduleError, Status, water_fill
from instances.method import Answer, cpu_clock, infeasibility, judge

_roots: list[str] = []
_own_modules: set[str] = set()


def imported(code: UserCode, scratch: Path) -> Callable[..., Any]:
    """The user's function: from its own folder if that holds this very code, else from a copy."""
    if code.module and code.is_installed:
        module = importlib.import_module(code.module)
    else:
        root = Path(code.root) if _is_in_place(code) else _copied(code, scratch)
        _switch_to(root, code)
        module = importlib.import_module(code.module) if code.module else _run_file(root, code)
    function: Callable[..., Any] = getattr(module, code.function)
    return function


def _is_in_place(code: UserCode) -> bool:
    try:
        return all(Path(code.root, name).read_bytes() == own for name, own in code.files.items())
    except OSError:
        return False


def _copied(code: UserCode, scratch: Path) -> Path:
    root = Path(tempfile.mkdtemp(dir=scratch))
    for name, source in code.files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(source)
    return root


def _switch_to(root: Path, code: UserCode) -> None:
    """Make a method's neighbours importable, and forget another method's of the same names."""
    for name in [name for name in sys.modules if name.split(".")[0] in _own_modules]:
        del sys.modules[name]
    sys.path[:] = [entry for entry in sys.path if entry not in _roots]
    _roots.insert(0, str(root))
    sys.path[:0] = _roots  # ours are imported already, so a user's greedy.py shadows nothing
    tops = {Path(name).parts[0].removesuffix(".py") for name in code.files}
    _own_modules.update(tops - sys.modules.keys())
    # Cached bytecode is told apart by the second and the size, which would miss a quick edit.
    sys.dont_write_bytecode = True
    for name in code.files:
        with suppress(OSError):
            Path(importlib.util.cache_from_source(str(root / name))).unlink()
    importlib.invalidate_caches()


def _run_file(root: Path, code: UserCode) -> types.ModuleType:
    module = types.ModuleType(f"spanbench_method_{Path(code.entry).stem}")
    module.__file__ = str(root / code.entry)
    sys.modules[module.__name__] = module
    exec(compile(code.files[code.entry], module.__file__, "exec"), vars(module))
    return module


def call(
    method: str, function: Callable[..., Any], instance: Instance, options: Mapping[str, Any]
) -> Result:
    """Time the function, and check whatever it returns."""
    if (settled := infeasibility(method, instance)) is not None:
        return settled
    own, arguments = instance.replace(), copy.deepcopy(dict(options))  # it cannot harm our copies
    cpu_started, started = cpu_clock(), time.perf_counter()
    try:
        answer = _answer(instance, function(own, **arguments))
        clock = time.perf_counter() - started, cpu_clock() - cpu_started
        return judge(method, instance, answer, *clock)
    except (Exception, SystemExit) as error:
        wall, cpu = time.perf_counter() - started, cpu_clock() - cpu_started
        return replace(failure(method, error), solve_seconds=wall, cpu_seconds=cpu)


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
