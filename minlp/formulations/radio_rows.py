"""What both formulations state alike on a link with unlike radios or levels.

`I` holds the radios from 1, `M` the channel indexes, and `IM` each radio with the channels that it
can take. A formulation gives its own binary that says whether a radio has a channel.
"""

import math
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from instances import Instance
from instances.allocation import spans_of
from instances.compiling import Floats
from instances.problem import PER_FRONT_END, SPACING_TOLERANCE, lowered_of
from minlp.formulations.indexing import by_channel, is_set

ByChannel = dict[tuple[int, int], Any]
"""An expression for each member of `IM`."""


def begin_model(instance: Instance, big_a_mw: Floats, name: str) -> Any:
    """The sets, the powers `p` with their limits, the radios `in_use` and their spans `q`."""
    device = lowered_of(instance).devices[0]
    radios = dict(enumerate(instance.radios, 1))
    big_a = by_channel(instance, big_a_mw)
    model = pyo.ConcreteModel(name=name)
    add_sets(model, instance)

    def power_bounds(_: Any, i: int, m: int) -> tuple[float, float]:
        return 0, min(big_a[m], radios[i].max_total_power_mw)

    def span_bounds(_: Any, i: int) -> tuple[float, float]:
        spans = spans_of(device, i - 1)
        return 0, float(spans[spans < np.inf].max())

    def own_power(_: Any, i: int) -> Any:
        if radios[i].max_total_power_mw == math.inf:
            return pyo.Constraint.Skip
        return sum(p[i, m] for m in channels_of(model, i)) <= radios[i].max_total_power_mw

    p = model.p = pyo.Var(model.IM, bounds=power_bounds)
    q = model.q = pyo.Var(model.I, bounds=span_bounds)
    in_use = model.in_use = pyo.Var(model.I, domain=pyo.Binary)
    model.system_power = pyo.Objective(
        expr=sum(radios[i].k_pa * p[i, m] for i, m in model.IM)
        + sum(radios[i].analog_mw * in_use[i] + radios[i].span_mw_per_mhz * q[i] for i in model.I)
    )
    model.front_ends = pyo.Constraint(expr=sum(in_use.values()) <= instance.front_ends)
    model.own_power = pyo.Constraint(model.I, rule=own_power)
    if instance.max_total_power_mw < math.inf:
        model.max_total_power = pyo.Constraint(expr=sum(p.values()) <= instance.max_total_power_mw)
    return model


def add_sets(model: Any, instance: Instance) -> None:
    """`I`, `M` and `IM`."""
    device = lowered_of(instance).devices[0]
    reaches = dict(enumerate(map(device.reach, range(len(instance.radios))), 1))
    model.I = pyo.Set(initialize=[i for i in reaches if reaches[i].any()])
    model.M = pyo.Set(initialize=instance.index.tolist())
    model.IM = pyo.Set(
        initialize=[(i, m) for i in model.I for m in instance.index[reaches[i]].tolist()]
    )


def channels_of(model: Any, i: int) -> list[int]:
    """The channels that a radio can take, by rising frequency."""
    return [m for m in model.M if (i, m) in model.IM]


def share_out_channels(model: Any, has: Any) -> None:
    """Let a binary give each channel to at most one radio. A solved model is read from it."""

    def one_front_end(_: Any, m: int) -> Any:
        takers = [has[i, m] for i in model.I if (i, m) in model.IM]
        return sum(takers) <= 1 if takers else pyo.Constraint.Skip

    model.one_front_end = pyo.Constraint(model.M, rule=one_front_end)
    model.read_front_ends = partial(_channels_by_radio, has.name)


def add_blocks(model: Any, instance: Instance, has: Any) -> None:
    """A radio with `blocks_mhz` opens one of them, which holds its channels and sets its span."""
    center_mhz = by_channel(instance, instance.center_mhz)
    inset_mhz = instance.channel_width_mhz * (0.5 - SPACING_TOLERANCE)
    blocks: dict[int, dict[int, tuple[float, float]]] = {}
    for i in model.I:
        if own := instance.radios[i - 1].blocks_mhz:
            widest_mhz = model.q[i].ub
            blocks[i] = {
                b: each for b, each in enumerate(own, 1) if each[1] - each[0] <= widest_mhz
            }
    opens = model.opens = pyo.Var([(i, b) for i in blocks for b in blocks[i]], domain=pyo.Binary)

    def in_block(_: Any, i: int, m: int) -> Any:
        holding = [
            opens[i, b]
            for b, (low_mhz, high_mhz) in blocks[i].items()
            if low_mhz + inset_mhz <= center_mhz[m] <= high_mhz - inset_mhz
        ]
        return has[i, m] <= sum(holding)

    def block_span(_: Any, i: int) -> Any:
        return model.q[i] >= sum((high - low) * opens[i, b] for b, (low, high) in blocks[i].items())

    model.one_block = pyo.Constraint(
        list(blocks), rule=lambda _, i: sum(opens[i, b] for b in blocks[i]) <= model.in_use[i]
    )
    model.in_block = pyo.Constraint([(i, m) for i, m in model.IM if i in blocks], rule=in_block)
    model.block_span = pyo.Constraint(list(blocks), rule=block_span)


def add_levels(model: Any, instance: Instance, big_a_mw: Floats, has: Any) -> None:
    """A channel is `at_level` one of `L` or none. That takes its power, and gives its rate."""
    p = model.p
    model.L = pyo.Set(initialize=range(1, len(instance.mcs or ()) + 1))
    needed_mw, powered = choose_levels(model, instance, big_a_mw, has)
    model.level_power = pyo.Constraint(model.IM, rule=lambda _, i, m: p[i, m] >= needed_mw[i, m])
    demand_levels(model, instance, p)
    if instance.mcs_per == PER_FRONT_END:
        _share_levels(model, powered)


def choose_levels(
    model: Any, instance: Instance, big_a_mw: Floats, has: Any
) -> tuple[ByChannel, ByChannel]:
    """Add `at_level`, from 1, for the levels that A and the radio's limit allow.

    Returns the power that each channel then needs, and whether it has a level.
    """
    floor_mw = by_channel(instance, instance.noise_floor_mw)
    big_a = by_channel(instance, big_a_mw)
    snrs = dict(enumerate(lowered_of(instance).curve.snrs.tolist(), 1))
    allowed = {}
    for i, m in model.IM:
        most_mw = min(big_a[m], instance.radios[i - 1].max_total_power_mw) * (1 + 1e-9)
        allowed[i, m] = [k for k in snrs if floor_mw[m] * snrs[k] <= most_mw]
    at_level = model.at_level = pyo.Var(
        [(i, m, k) for i, m in model.IM for k in allowed[i, m]], domain=pyo.Binary
    )
    needed_mw = {}
    powered = {}
    for i, m in model.IM:
        needed_mw[i, m] = sum(floor_mw[m] * snrs[k] * at_level[i, m, k] for k in allowed[i, m])
        powered[i, m] = sum(at_level[i, m, k] for k in allowed[i, m])
    model.one_level = pyo.Constraint(model.IM, rule=lambda _, i, m: powered[i, m] <= has[i, m])
    return needed_mw, powered


def demand_levels(model: Any, instance: Instance, stand_in: Any) -> None:
    """The levels' rates add up to the demand. `stand_in` is any variable that is not negative."""
    levels = dict(enumerate(instance.mcs or (), 1))
    at_level = model.at_level
    bits_per_hz = sum(levels[k].bits_per_hz * at_level[i, m, k] for i, m, k in at_level)
    if len(at_level) == 0:  # no point is feasible, which Pyomo can only state of a variable
        bits_per_hz = -sum(stand_in.values())
    model.demand = pyo.Constraint(
        expr=instance.channel_width_mhz * bits_per_hz >= instance.demand_mbps
    )


def _share_levels(model: Any, powered: ByChannel) -> None:
    """A radio has one level and one power, for all the channels that it powers."""
    p = model.p
    most_mw = {i: max(p[i, m].ub for m in channels_of(model, i)) for i in model.I}
    level = model.radio_level = pyo.Var(model.I, model.L, domain=pyo.Binary)
    shared = model.shared_power = pyo.Var(model.I, bounds=lambda _, i: (0, most_mw[i]))
    model.one_radio_level = pyo.Constraint(
        model.I, rule=lambda _, i: sum(level[i, k] for k in model.L) <= model.in_use[i]
    )
    model.same_level = pyo.Constraint(
        list(model.at_level), rule=lambda _, i, m, k: model.at_level[i, m, k] <= level[i, k]
    )
    model.at_most_shared = pyo.Constraint(model.IM, rule=lambda _, i, m: p[i, m] <= shared[i])
    model.at_least_shared = pyo.Constraint(
        model.IM, rule=lambda _, i, m: p[i, m] >= shared[i] - most_mw[i] * (1 - powered[i, m])
    )


def _channels_by_radio(binary: str, model: Any) -> list[list[int]]:
    """The channels of each radio in a solved model, with an empty list for one that is off."""
    has = model.component(binary)
    return [
        [m for m in channels_of(model, i) if is_set(has[i, m])] for i in range(1, max(model.I) + 1)
    ]
