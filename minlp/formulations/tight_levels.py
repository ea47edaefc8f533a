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
    add_one_front_end,
    add_sets,
    channels_by_radio,
    channels_of,
    needed_powers_mw,
)


def build(instance: Instance, big_a_mw: Floats) -> Any:
    """A level that needs more than its channel's A is left out."""
    assert instance.mcs is not None
    radios = dict(enumerate(instance.radios, 1))
    model = pyo.ConcreteModel(name="Problem I, tight, with levels")
    add_sets(model, instance)
    circuit_mw = _add_intervals(model, instance)
    needs_mw = needed_powers_mw(model, instance, big_a_mw)
    at_level = model.at_level = pyo.Var(
        [(*pair, k) for pair in model.IM for k in needs_mw[pair]], domain=pyo.Binary
    )
    p = model.p = pyo.Expression(
        model.IM,
        rule=lambda _, i, m: sum(mw * at_level[i, m, k] for k, mw in needs_mw[i, m].items()),
    )

    def one_level(_: Any, i: int, m: int) -> Any:
        return sum(at_level[i, m, k] for k in needs_mw[i, m]) <= model.covered[i, m]

    def own_power(_: Any, i: int) -> Any:
        most_mw = radios[i].max_total_power_mw
        if most_mw == math.inf:
            return pyo.Constraint.Skip
        return sum(p[i, m] for m in channels_of(model, i)) <= most_mw * model.in_use[i]

    model.system_power = pyo.Objective(
        expr=circuit_mw + sum(radios[i].k_pa * p[i, m] for i, m in model.IM)
    )
    model.one_level = pyo.Constraint(model.IM, rule=one_level)
    model.own_power = pyo.Constraint(model.I, rule=own_power)
    bits_per_hz = sum(instance.mcs[k - 1].bits_per_hz * at_level[i, m, k] for i, m, k in at_level)
    if len(at_level) == 0:  # no point is feasible, which Pyomo can only state of a variable
        bits_per_hz = -sum(model.covered.values())
    elif instance.max_total_power_mw < math.inf:
        model.max_total_power = pyo.Constraint(expr=sum(p.values()) <= instance.max_total_power_mw)
    model.demand = pyo.Constraint(
        expr=instance.channel_width_mhz * bits_per_hz >= instance.demand_mbps
    )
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
    add_one_front_end(model, covered)
    return sum(own_mw * interval[key] for key, own_mw in circuit_mw.items())


def front_ends(model: Any) -> list[list[int]]:
    """The channels of each radio in a solved model."""
    return channels_by_radio(model, model.covered)
