"""Problem I as the paper states it, with the corrections of docs/problem.md."""

import math
from typing import Any

import pyomo.environ as pyo

from instances import Instance
from instances.compiling import Floats
from minlp.formulations.indexing import by_channel, is_set
from minlp.formulations.spans import has_span_limit, widest_fitting_mhz


def build(instance: Instance, big_a_mw: Floats) -> Any:
    """One named constraint per equation, in the paper's order. `M` holds channel indexes."""
    radio = instance.radio
    width = instance.channel_width_mhz
    # The paper's index m, measured from the first channel in widths, so that real centres count.
    slots = (instance.center_mhz - instance.center_mhz[0]) / width
    slot = by_channel(instance, slots)
    band = float(slots[-1])
    floor_mw = by_channel(instance, instance.noise_floor_mw)
    big_a = by_channel(instance, big_a_mw)

    model = pyo.ConcreteModel(name="Problem I")
    model.I = pyo.RangeSet(instance.front_ends)
    model.M = pyo.Set(initialize=instance.index.tolist())
    pairs = model.I, model.M
    x = model.x = pyo.Var(*pairs, domain=pyo.Binary)
    p = model.p = pyo.Var(*pairs, bounds=lambda _, i, m: (0, big_a[m]))
    q = model.q = pyo.Var(model.I, bounds=(0, width * (band + 1)))
    alpha1 = model.alpha1 = pyo.Var(model.I, bounds=(0, radio.alpha1_mw))
    beta1 = model.beta1 = pyo.Var(model.I, bounds=(0, radio.beta1_mw))
    highest = model.highest = pyo.Var(model.I, bounds=(0, band))
    lowest = model.lowest = pyo.Var(model.I, bounds=(0, band + 1))

    model.system_power = pyo.Objective(
        expr=sum(
            radio.k_pa * sum(p[i, m] for m in model.M)
            + alpha1[i]
            + 2 * radio.alpha2_mw_per_msps * q[i]
            + beta1[i]
            + 2 * radio.beta2_mw_per_msps * q[i]
            for i in model.I
        )
    )
    model.max_index = pyo.Constraint(*pairs, rule=lambda _, i, m: highest[i] >= slot[m] * x[i, m])
    model.min_index = pyo.Constraint(
        *pairs, rule=lambda _, i, m: lowest[i] <= slot[m] * x[i, m] + (band + 1) * (1 - x[i, m])
    )
    model.span = pyo.Constraint(
        model.I, rule=lambda _, i: q[i] >= width * (highest[i] - lowest[i] + 1)
    )
    model.transmitter_analog = pyo.Constraint(
        *pairs, rule=lambda _, i, m: alpha1[i] >= radio.alpha1_mw * x[i, m]
    )
    model.receiver_analog = pyo.Constraint(
        *pairs, rule=lambda _, i, m: beta1[i] >= radio.beta1_mw * x[i, m]
    )
    model.demand = pyo.Constraint(
        expr=sum(width / math.log(2) * pyo.log(1 + p[i, m] / floor_mw[m]) for i, m in x)
        >= instance.demand_mbps
    )
    model.coupling = pyo.Constraint(*pairs, rule=lambda _, i, m: p[i, m] <= big_a[m] * x[i, m])
    model.one_front_end = pyo.Constraint(
        model.M, rule=lambda _, m: sum(x[i, m] for i in model.I) <= 1
    )
    if has_span_limit(instance):
        widest_mhz = widest_fitting_mhz(instance)
        model.max_span = pyo.Constraint(model.I, rule=lambda _, i: q[i] <= widest_mhz)
    if instance.max_total_power_mw < math.inf:
        model.max_total_power = pyo.Constraint(expr=sum(p.values()) <= instance.max_total_power_mw)
    model.read_front_ends = _front_ends
    return model


def _front_ends(model: Any) -> list[list[int]]:
    """The channels of each front end in a solved model."""
    return [[m for m in model.M if is_set(model.x[i, m])] for i in model.I]
