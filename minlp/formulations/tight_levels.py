"""The tight formulation with a level for each channel: a MILP of intervals and levels.

`I`, `M` and `IM` are as in `radio_rows`. An `interval` has its radio, and its first and last
channel. One that another does as well as is left out.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from greedy.regions import whole_region
from instances import Instance
from instances.compiling import Floats
from instances.problem import lowered_of
from minlp.formulations.radio_rows import (
    add_sets,
    channels_of,
    choose_levels,
    demand_levels,
    share_out_channels,
)


def build(instance: Instance, big_a_mw: Floats) -> Any:
    """A level that needs more than its channel's A is left out."""
    radios = dict(enumerate(instance.radios, 1))
    model = pyo.ConcreteModel(name="Problem I, tight, with levels")
    add_sets(model, instance)
    circuit_mw = _add_intervals(model, instance)
    needed_mw, _ = choose_levels(model, instance, big_a_mw, model.covered)
    p = model.p = pyo.Expression(model.IM, initialize=needed_mw)

    def own_power(_: Any, i: int) -> Any:
        most_mw = radios[i].max_total_power_mw
        if most_mw == math.inf:
            return pyo.Constraint.Skip
        return sum(p[i, m] for m in channels_of(model, i)) <= most_mw * model.in_use[i]

    model.system_power = pyo.Objective(
        expr=circuit_mw + sum(radios[i].k_pa * p[i, m] for i, m in model.IM)
    )
    model.own_power = pyo.Constraint(model.I, rule=own_power)
    if len(model.at_level) > 0 and instance.max_total_power_mw < math.inf:
        model.max_total_power = pyo.Constraint(expr=sum(p.values()) <= instance.max_total_power_mw)
    demand_levels(model, instance, model.covered)
    return model


def _add_intervals(model: Any, instance: Instance) -> Any:
    """Let each radio `in_use` cover one interval, and return what the circuits draw."""
    index = instance.index.tolist()
    below = {upper: lower for lower, upper in pairwise(index)}
    blocks = whole_region(lowered_of(instance).devices[0]).blocks
    circuit_mw = {
        (radio + 1, index[first], index[stop - 1]): own_mw
        for radio, first, stop, own_mw in map(blocks.block, range(blocks.size))
    }
    interval = model.interval = pyo.Var(list(circuit_mw), domain=pyo.Binary)
    covered = model.covered = pyo.Var(model.IM, domain=pyo.Binary)
    in_use = model.in_use = pyo.Var(model.I, domain=pyo.Binary)
    starts: dict[tuple[int, int], Any] = defaultdict(int)
    ends: dict[tuple[int, int], Any] = defaultdict(int)
    for i, first, last in interval:
        starts[i, first] += interval[i, first, last]
        ends[i, last] += interval[i, first, last]

    def running_cover(_: Any, i: int, m: int) -> Any:
        lower = i, below.get(m)
        goes_on = covered[lower] - ends[i, below[m]] if lower in model.IM else 0
        return covered[i, m] == goes_on + starts[i, m]

    model.one_interval = pyo.Constraint(
        model.I, rule=lambda _, i: sum(starts[i, m] for m in channels_of(model, i)) == in_use[i]
    )
    model.running_cover = pyo.Constraint(model.IM, rule=running_cover)
    model.front_ends = pyo.Constraint(expr=sum(in_use.values()) <= instance.front_ends)
    share_out_channels(model, covered)
    return sum(own_mw * interval[key] for key, own_mw in circuit_mw.items())
