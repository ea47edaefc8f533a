"""The problem: instances, schedules, their cost, the checker, files and generators."""

from instances.channels import Channel
from instances.checker import check
from instances.errors import InputError
from instances.families import generate
from instances.files import from_table, load, save
from instances.name_clashes import warn_of_hidden
from instances.objective import Cost, cost
from instances.problem import Instance
from instances.radio import Radio
from instances.result import Claim, Result, Status
from instances.schedule import FrontEnd, Schedule, ScheduleError
from instances.waterfilling import water_fill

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

warn_of_hidden("greedy", "minlp", "benchmarks")
