"""The tight formulation: intervals of channels, with no front-end index and so no symmetry.

A channel is `covered` or not, and two neighbours are `bridged` if one front end spans both, so the
front ends in use are the covered channels less the bridges. Perspective cuts make a channel that
is half covered pay for twice the rate.
"""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from instances import Instance
from instances.compiling import Floats
from instances.problem import lowered_of
from minlp.formulations.indexing import by_channel, is_set
from minlp.formulations.spans import has_span_limit, shortest_wide_runs

TANGENTS = 12


def build(instance: Instance, big_a_mw: Floats) -> Any:
    """`M` holds channel indexes, and a bridge has the index of its lower channel."""
    radio = instance.radio
    width = instance.channel_width_mhz
    channels = instance.index.tolist()
    above = dict(pairwise(channels))
    gap_mhz = dict(zip(above, (np.diff(instance.center_mhz) - width).tolist(), strict=True))
    floor_mw = by_channel(instance, instance.noise_floor_mw)
    big_a = by_channel(instance, big_a_mw)
    most_nats = {m: math.log1p(big_a[m] / floor_mw[m]) for m in channels}

    model = pyo.ConcreteModel(name="Problem I, tight")
    model.M = pyo.Set(initialize=channels)
    model.B = pyo.Set(initialize=list(above))
    covered = model.covered = pyo.Var(model.M, domain=pyo.Binary)
    bridged = model.bridged = pyo.Var(model.B, domain=pyo.Binary)
    p = model.p = pyo.Var(model.M, bounds=lambda _, m: (0, big_a[m]))
    rate = model.rate = pyo.Var(model.M, bounds=lambda _, m: (0, most_nats[m]))
    in_use = sum(covered.values()) - sum(bridged.values())
    span_mhz = width * sum(covered.values()) + sum(gap_mhz[m] * bridged[m] for m in model.B)

    def tangent(_: Any, m: int, k: int) -> Any:
        return p[m] >= least_power_mw(floor_mw[m], most_nats[m] * k / TANGENTS, covered[m], rate[m])

    model.system_power = pyo.Objective(
        expr=radio.k_pa * sum(p.values())
        + radio.analog_mw * in_use
        + radio.span_mw_per_mhz * span_mhz
    )
    model.bridge_from = pyo.Constraint(model.B, rule=lambda _, m: bridged[m] <= covered[m])
    model.bridge_to = pyo.Constraint(model.B, rule=lambda _, m: bridged[m] <= covered[above[m]])
    model.front_ends = pyo.Constraint(expr=in_use <= instance.front_ends)
    model.demand = pyo.Constraint(
        expr=sum(rate.values()) >= lowered_of(instance).problem.demand_nats
    )
    model.shannon = pyo.Constraint(
        model.M, rule=lambda _, m: rate[m] <= pyo.log(1 + p[m] / floor_mw[m])
    )
    model.coupling = pyo.Constraint(model.M, rule=lambda _, m: p[m] <= big_a[m] * covered[m])
    model.rate_coupling = pyo.Constraint(
        model.M, rule=lambda _, m: rate[m] <= most_nats[m] * covered[m]
    )
    model.perspective = pyo.Constraint(model.M, range(1, TANGENTS + 1), rule=tangent)
    if has_span_limit(instance):
        _limit_spans(model, instance)
    if instance.max_total_power_mw < math.inf:
        model.max_total_power = pyo.Constraint(expr=sum(p.values()) <= instance.max_total_power_mw)
    model.read_front_ends = _front_ends
    return model


def least_power_mw(floor_mw: float, at_nats: float, covered: Any, rate: Any) -> Any:
    """The perspective of the tangent to a channel's power at some rate."""
    slope = math.exp(at_nats)
    return floor_mw * ((slope * (1 - at_nats) - 1) * covered + slope * rate)


def _limit_spans(model: Any, instance: Instance) -> None:
    """A run that one front end spans has more bridges than covered inner channels; no other has."""
    channels = instance.index.tolist()
    runs = {
        channels[first]: channels[first : last + 1] for first, last in shortest_wide_runs(instance)
    }

    def is_broken(_: Any, lowest: int) -> Any:
        run = runs[lowest]
        return sum(model.bridged[m] for m in run[:-1]) <= sum(model.covered[m] for m in run[1:-1])

    model.max_span = pyo.Constraint(list(runs), rule=is_broken)


def _front_ends(model: Any) -> list[list[int]]:
    """The channels of each front end in a solved model."""
    groups: list[list[int]] = [[]]
    for m in model.M:
        if is_set(model.covered[m]):
            groups[-1].append(m)
        if m not in model.B or not is_set(model.bridged[m]):
            groups.append([])
    return [group for group in groups if group]
