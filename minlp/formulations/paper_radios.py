"""Problem I in the paper's manner, for a link with unlike radios or levels."""

import math
from itertools import combinations
from typing import Any

import pyomo.environ as pyo

from instances import Instance
from instances.compiling import Floats
from minlp.formulations.indexing import by_channel
from minlp.formulations.radio_rows import add_blocks, add_levels, begin_model, share_out_channels


def build(instance: Instance, big_a_mw: Floats) -> Any:
    """The paper's rows, with `in_use` for its analog powers, and then those that it lacks."""
    width = instance.channel_width_mhz
    slots = (instance.center_mhz - instance.center_mhz[0]) / width
    slot = by_channel(instance, slots)
    band = float(slots[-1])

    model = begin_model(instance, big_a_mw, "Problem I, with radios")
    pairs = model.IM
    p = model.p
    x = model.x = pyo.Var(pairs, domain=pyo.Binary)
    highest = model.highest = pyo.Var(model.I, bounds=(0, band))
    lowest = model.lowest = pyo.Var(model.I, bounds=(0, band + 1))

    model.max_index = pyo.Constraint(pairs, rule=lambda _, i, m: highest[i] >= slot[m] * x[i, m])
    model.min_index = pyo.Constraint(
        pairs, rule=lambda _, i, m: lowest[i] <= slot[m] * x[i, m] + (band + 1) * (1 - x[i, m])
    )
    model.span = pyo.Constraint(
        model.I, rule=lambda _, i: model.q[i] >= width * (highest[i] - lowest[i] + 1)
    )
    model.analog = pyo.Constraint(pairs, rule=lambda _, i, m: model.in_use[i] >= x[i, m])
    if instance.mcs is None:
        _add_shannons(model, instance)
    else:
        add_levels(model, instance, big_a_mw, x)
    model.coupling = pyo.Constraint(pairs, rule=lambda _, i, m: p[i, m] <= p[i, m].ub * x[i, m])
    share_out_channels(model, x)
    add_blocks(model, instance, x)

    # Of two radios, one lies wholly below the other. One that is off has its lowest above the band.
    couples = list(combinations(model.I, 2))
    is_below = model.is_below = pyo.Var(couples, domain=pyo.Binary)
    model.below = pyo.Constraint(
        couples, rule=lambda _, i, j: highest[i] <= lowest[j] + band * (1 - is_below[i, j])
    )
    model.above = pyo.Constraint(
        couples, rule=lambda _, i, j: highest[j] <= lowest[i] + band * is_below[i, j]
    )
    return model


def _add_shannons(model: Any, instance: Instance) -> None:
    floor_mw = by_channel(instance, instance.noise_floor_mw)
    mbps_per_nat = instance.channel_width_mhz / math.log(2)
    model.demand = pyo.Constraint(
        expr=sum(mbps_per_nat * pyo.log(1 + model.p[i, m] / floor_mw[m]) for i, m in model.IM)
        >= instance.demand_mbps
    )
