"""The problem: instances, schedules, their cost, the checker, files and generators."""

from instances.diagnostics.errors import InputError
from instances.diagnostics.name_clashes import warn_of_hidden
from instances.families import generate
from instances.files import from_table, load, save
from instances.judging.result import Claim, Result, Status
from instances.problem.channels import Channel
from instances.problem.instance import Instance
from instances.problem.radio import Radio
from instances.schedules.checker import check
from instances.schedules.objective import Cost, cost
from instances.schedules.schedule import FrontEnd, Schedule, ScheduleError
from instances.schedules.waterfilling import water_fill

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
