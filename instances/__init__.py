"""The problem: instances, schedules, their cost, the checker, files and generators."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from instances.diagnostics import InputError
    from instances.families import generate
    from instances.files import from_table, load, save
    from instances.judging import Claim, Result, Status
    from instances.problem import Channel, Instance, Radio
    from instances.schedules import (
        Cost,
        FrontEnd,
        Schedule,
        ScheduleError,
        check,
        cost,
        water_fill,
    )

__all__ = [
    "Channel",
    "Claim",
    "Cost",
    "FrontEnd",
    "InputError",
    "Instance",
    "Radio",
    "Result",
    "Schedule",
    "ScheduleError",
    "Status",
    "check",
    "cost",
    "from_table",
    "generate",
    "load",
    "save",
    "water_fill",
]

_HOMES = ("diagnostics", "problem", "schedules", "judging", "families", "library", "files")


def __getattr__(name: str) -> object:
    """Import on first use, so that `spanbench --help` reads `fields` without loading NumPy."""
    if name in _HOMES:
        return import_module(f"{__name__}.{name}")
    if name in __all__:
        for home in _HOMES:
            offered = vars(import_module(f"{__name__}.{home}"))
            if name in offered:
                globals()[name] = offered[name]
                return offered[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
