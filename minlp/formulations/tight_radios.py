"""The tight formulation for unlike radios or levels: an interval of channels for each radio.

A radio's `covered` channels are all those in its span, so no two radios can overlap.
"""

import math
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from instances import Instance
from instances.compiling import Floats
from instances.problem import rate_nats
from minlp.formulations.indexing import by_channel
from minlp.formulations.radio_rows import (
    add_blocks,
    add_levels,
    begin_model,
    channels_of,
    share_out_channels,
)
from minlp.formulations.tight import TANGENTS, least_power_mw


def build(instance: Instance, big_a_mw: Floats) -> Any:
    """A bridge has its radio and the index of its lower channel."""
    width = instance.channel_width_mhz
    center_mhz = by_channel(instance, instance.center_mhz)
    above = dict(pairwise(instance.index.tolist()))

    model = begin_model(instance, big_a_mw, "Problem I, tight, with radios")
    model.B = pyo.Set(
        initialize=[(i, m) for i, m in model.IM if (i, above.get(m)) in model.IM], dimen=2
    )
    covered = model.covered = pyo.Var(model.IM, domain=pyo.Binary)
    bridged = model.bridged = pyo.Var(model.B, domain=pyo.Binary)

    def ends(i: int) -> dict[int, Any]:
        """For each of a radio's channels, 1 if its interval ends there."""
        return {
            m: covered[i, m] - (bridged[i, m] if (i, m) in model.B else 0)
            for m in channels_of(model, i)
        }

    def span(_: Any, i: int) -> Any:
        inner = [m for m in channels_of(model, i) if (i, m) in model.B]
        bridges_mhz = sum((center_mhz[above[m]] - center_mhz[m]) * bridged[i, m] for m in inner)
        return model.q[i] >= width * model.in_use[i] + bridges_mhz

    def twin_order(_: Any, i: int, j: int) -> Any:
        """Of two radios that are alike, the first is the one whose interval ends higher."""
        own, other = (sum(k * end for k, end in enumerate(ends(r).values(), 1)) for r in (i, j))
        return own >= other

    model.bridge_from = pyo.Constraint(model.B, rule=lambda _, i, m: bridged[i, m] <= covered[i, m])
    model.bridge_to = pyo.Constraint(
        model.B, rule=lambda _, i, m: bridged[i, m] <= covered[i, above[m]]
    )
    model.one_interval = pyo.Constraint(
        model.I, rule=lambda _, i: sum(ends(i).values()) == model.in_use[i]
    )
    model.span = pyo.Constraint(model.I, rule=span)
    model.span_in_use = pyo.Constraint(
        model.I, rule=lambda _, i: model.q[i] <= model.q[i].ub * model.in_use[i]
    )
    model.coupling = pyo.Constraint(
        model.IM, rule=lambda _, i, m: model.p[i, m] <= model.p[i, m].ub * covered[i, m]
    )
    share_out_channels(model, covered)
    add_blocks(model, instance, covered)
    if instance.mcs is None:
        _add_shannons(model, instance)
    else:
        add_levels(model, instance, big_a_mw, covered)
    twins = [
        (i, j) for i, j in pairwise(model.I) if instance.radios[i - 1] == instance.radios[j - 1]
    ]
    model.twin_order = pyo.Constraint(twins, rule=twin_order)
    return model


def _add_shannons(model: Any, instance: Instance) -> None:
    """Shannon's rate, with the perspective cuts."""
    floor_mw = by_channel(instance, instance.noise_floor_mw)
    p = model.p
    covered = model.covered
    most_nats = {(i, m): math.log1p(p[i, m].ub / floor_mw[m]) for i, m in model.IM}
    rate = model.rate = pyo.Var(model.IM, bounds=lambda _, i, m: (0, most_nats[i, m]))

    def tangent(_: Any, i: int, m: int, k: int) -> Any:
        at_nats = most_nats[i, m] * k / TANGENTS
        return p[i, m] >= least_power_mw(floor_mw[m], at_nats, covered[i, m], rate[i, m])

    demand_nats = rate_nats(instance.channel_width_mhz, instance.demand_mbps)
    model.demand = pyo.Constraint(expr=sum(rate.values()) >= demand_nats)
    model.shannon = pyo.Constraint(
        model.IM, rule=lambda _, i, m: rate[i, m] <= pyo.log(1 + p[i, m] / floor_mw[m])
    )
    model.rate_coupling = pyo.Constraint(
        model.IM, rule=lambda _, i, m: rate[i, m] <= most_nats[i, m] * covered[i, m]
    )
    model.perspective = pyo.Constraint(model.IM, range(1, TANGENTS + 1), rule=tangent)
