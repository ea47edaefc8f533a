"""Water-fills, checks and costs a block's choices, by the very kernels that judge a single solve.

Only routine draws are settled here. One that fails in any way, or lies so near a limit that its
feasibility is in doubt, is left for `solve`.
"""

import numpy as np

from instances.compiling.kernels import Flags, Floats, Ints, kernel, leaf
from instances.draws.blocks import Block, Choices
from instances.draws.results import NO_FRONT_END, Draws
from instances.judging.answers import meets
from instances.judging.result import Status
from instances.problem.instance import Instance, demand_nats
from instances.problem.ranges import MAX_POWER_MW
from instances.schedules.checker import NO_FAULT, Rules, first_fault, rules_of
from instances.schedules.objective import priced, totals
from instances.schedules.waterfilling import filled, grouped

_EMITTED, _SPAN, _IN_USE = range(3)
_CLEARANCE = 1e-6  # of the most that a schedule's channels could emit


def settle(draws: Draws, link: Instance, block: Block, choices: Choices) -> Ints:
    """Enter the results of a block's routine draws, and return the rows of the others."""
    positions = np.arange(block.columns.shape[1])
    positions.setflags(write=False)
    power_mw = np.zeros(block.columns.shape)
    front_end = np.full(block.columns.shape, NO_FRONT_END)
    sums = np.full((3, block.rows.size), np.nan)
    _judge_each(
        block,
        positions,
        choices.owners,
        choices.keep_dark,
        demand_nats(link),
        rules_of(link),
        power_mw,
        front_end,
        sums,
    )
    transmit_mw, circuit_mw = priced(link.radio, sums[_EMITTED], sums[_SPAN], sums[_IN_USE])
    system_mw = transmit_mw + circuit_mw
    is_routine: Flags = np.isfinite(system_mw)
    if choices.lower_bound_mw is not None:
        is_routine &= meets(choices.lower_bound_mw, system_mw)
    rows = block.rows[is_routine]
    if choices.lower_bound_mw is None:
        draws.status[rows] = Status.FEASIBLE.value
    else:
        draws.status[rows] = Status.OPTIMAL.value
        draws.lower_bound_mw[rows] = np.minimum(choices.lower_bound_mw, system_mw)[is_routine]
    draws.system_power_mw[rows] = system_mw[is_routine]
    draws.transmit_power_mw[rows] = transmit_mw[is_routine]
    draws.circuit_power_mw[rows] = circuit_mw[is_routine]
    cells = (rows[:, np.newaxis], block.columns[is_routine])
    draws.power_mw[cells] = power_mw[is_routine]
    draws.front_end[cells] = front_end[is_routine]
    return block.rows[~is_routine]


@kernel
def _judge_each(
    block: Block,
    index: Ints,
    owners: Ints,
    keep_dark: bool,
    demand: float,
    rules: Rules,
    power_mw: Floats,
    front_end: Ints,
    sums: Floats,
) -> None:
    """Write the schedule and the sums of each draw that passes. `index` numbers the columns."""
    for row in range(len(owners)):
        centers = block.center_mhz[row]
        limits = block.limits_mw[row]
        positions, starts = grouped(owners[row])
        if positions.size == 0:
            continue
        is_carried, channels, powers, starts = filled(
            positions, starts, index, block.floors_mw[row], limits, demand, keep_dark
        )
        fault, _, _ = first_fault(
            channels, powers, starts, index, centers, block.gain_db[row], limits, rules
        )
        if not is_carried or fault != NO_FAULT:
            continue
        emitted_mw, span_mhz = totals(channels, powers, starts, index, centers, rules.width_mhz)
        if emitted_mw > _most_emitted_mw(channels, limits, rules) * (1 - _CLEARANCE):
            continue
        sums[_EMITTED, row] = emitted_mw
        sums[_SPAN, row] = span_mhz
        sums[_IN_USE, row] = starts.size - 1
        for owner in range(starts.size - 1):
            for entry in range(starts[owner], starts[owner + 1]):
                power_mw[row, channels[entry]] = powers[entry]
                front_end[row, channels[entry]] = owner


@leaf
def _most_emitted_mw(positions: Ints, limits_mw: Floats, rules: Rules) -> float:
    total_mw = 0.0
    for position in positions:
        total_mw += limits_mw[position]
    return min(total_mw, rules.max_total_power_mw, MAX_POWER_MW / limits_mw.size)
