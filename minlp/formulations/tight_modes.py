"""The tight formulation where front ends have one level: a column for each mode.

`K` holds the modes. Each radio, from 1 in `I`, `uses` one of its own, of which one is to be off. A
mode's `share` is that of its radio's airtime.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from instances import InputError, Instance
from instances.compiling import Floats
from instances.modes import channels_of
from instances.problem import lowered_of
from minlp.formulations.indexing import is_set

_ROUNDING = 1 + 1e-9


def build(instance: Instance, big_a_mw: Floats, *, is_complete: bool = False) -> Any:
    """It leaves out a mode that passes every A and, unless it is complete, any that is beaten."""
    if is_complete and not all(radio.patterns for radio in instance.radios):
        raise InputError(
            "this link's model lists modes, and without patterns there are too many to list all, "
            "so a constraint of yours could miss the optimum; give every radio patterns, or take "
            "only the modes that no other beats with big_a_mw='least'"
        )
    lowered = lowered_of(instance)
    modes = lowered.list_modes(is_complete=is_complete)
    table = modes.table
    ranges = dict(enumerate(modes.ranges[0].tolist(), 1))
    kept = np.flatnonzero((table["level"] < 0) | (table["power_mw"] <= big_a_mw.max() * _ROUNDING))
    on = [k for k in kept.tolist() if table["level"][k] >= 0]
    sleeping = [k for k in on if table["idle_mw"][k] < table["full_mw"][k]]

    model = pyo.ConcreteModel(name="Problem I, tight, with modes")
    model.I = pyo.Set(initialize=list(ranges))
    model.K = pyo.Set(initialize=kept.tolist())
    uses = model.uses = pyo.Var(model.K, domain=pyo.Binary)
    share = model.share = pyo.Var(sleeping, bounds=(0, 1))

    def total(column: str, variables: Any) -> Any:
        return sum(float(table[column][k]) * variables[k] for k in variables)

    def one_taker(_: Any, position: int) -> Any:
        takers = [uses[k] for k in on if table["first"][k] <= position <= table["last"][k]]
        return sum(takers) <= 1 if takers else pyo.Constraint.Skip

    on_air = {k: share[k] if k in share else uses[k] for k in model.K}
    model.system_power = pyo.Objective(
        expr=total("idle_mw", uses) + total("full_mw", on_air) - total("idle_mw", on_air)
    )
    model.one_mode = pyo.Constraint(
        model.I, rule=lambda _, i: sum(uses[k] for k in range(*ranges[i]) if k in uses) == 1
    )
    model.airtime = pyo.Constraint(sleeping, rule=lambda _, k: share[k] <= uses[k])
    off = sum(uses[first] for first, _ in ranges.values())
    model.front_ends = pyo.Constraint(expr=len(ranges) - off <= instance.front_ends)
    rate = total("rate", on_air) if on else -off  # Pyomo needs a variable, even in what cannot hold
    model.demand = pyo.Constraint(expr=lowered.mbps_per_rate * rate >= instance.demand_mbps)
    model.one_front_end = pyo.Constraint(range(instance.index.size), rule=one_taker)
    if on and instance.max_total_power_mw < np.inf:
        model.max_total_power = pyo.Constraint(
            expr=total("emitted_mw", uses) <= instance.max_total_power_mw
        )
    model.channels = {k: instance.index[channels_of(modes, k)].tolist() for k in on}
    model.read_front_ends = _front_ends
    return model


def _front_ends(model: Any) -> list[list[int]]:
    """The channels of each radio in a solved model."""
    return [model.channels.get(k, []) for k in model.K if is_set(model.uses[k])]
