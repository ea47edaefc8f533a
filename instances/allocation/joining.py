"""With levels, the hot loops that join the blocks' options into whole schedules.

An *arc* is an option of a block. A *label* is the beginning of a schedule: an arc each for a few
blocks, by rising frequency.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.allocation.device import Channels
from instances.allocation.options import (
    MOST_OPTIONS,
    SLICE,
    STEPS_PER_OPTION,
    Options,
    Window,
    advance,
    only_option,
)
from instances.allocation.program import Region
from instances.compiling import Floats, Ints, by_reference, kernel, leaf, signed

_TOTALS = [("rate", np.float64), ("cost_mw", np.float64), ("emitted_mw", np.float64)]
ARC = np.dtype([*_TOTALS, ("place", np.int64), ("option", np.int64)])
LABEL = np.dtype([*_TOTALS, *((key, np.int64) for key in ("state", "stop", "parent", "arc"))])
"""Its `parent` is a place among the labels with one arc less."""

_MOST_COMPARED = 500  # a label is held against so many of those nearest in rate
_STEPS_PER_LABEL = 100

Table = NDArray[Any]


class Task(NamedTuple):
    """A region, what is asked of it, and a few of its relaxations, with a row for each."""

    channels: Channels
    region: Region
    k_pa: Floats
    own_limits_mw: Floats
    demand: float
    most_emitted_mw: float
    surplus_mw_per_rate: float
    rate_prices: Floats
    power_prices: Floats
    reduced_mw: Floats
    completions_mw: Floats
    """With the offset."""
    through_mw: Floats


@kernel
def window_of(task: Task, place: int, threshold_mw: float) -> Window:
    """What an option of a block needs if it is to lead below the threshold."""
    blocks = task.region.blocks
    own_mw = task.own_limits_mw[blocks.radio[place]]
    levels_mw = np.empty(task.rate_prices.size)
    least_worths_mw = np.empty(task.rate_prices.size)
    for row, rate_price in enumerate(task.rate_prices):
        power_price = task.power_prices[row] + task.k_pa[blocks.radio[place]]
        slack_mw = threshold_mw - task.through_mw[row, place]
        least_mw = blocks.circuit_mw[place] - task.reduced_mw[row, place] - slack_mw
        levels_mw[row] = min(rate_price / power_price, blocks.full_level_mw[place])
        if levels_mw[row] < rate_price / power_price:  # the radio's limit then has a price too
            least_mw -= (rate_price / levels_mw[row] - power_price) * own_mw
        least_worths_mw[row] = least_mw * levels_mw[row] / rate_price
    return Window(
        first=signed(blocks.first[place]),
        stop=signed(blocks.stop[place]),
        most_emitted_mw=own_mw,
        levels_mw=levels_mw,
        least_worths_mw=least_worths_mw,
    )


@kernel
def list_arcs(
    task: Task, places: Ints, threshold_mw: float, options: Options, cursor: Ints
) -> tuple[Table, Options, int]:
    """The arcs of the next few of some blocks, the options of one that is begun, and the steps.

    The cursor has the number of blocks that are done, and of channels of the next.
    """
    arcs = np.empty(2 * SLICE // STEPS_PER_OPTION + MOST_OPTIONS, ARC)
    count = 0
    steps = 0
    while cursor[0] < places.size and steps < SLICE:
        place = places[cursor[0]]
        window = window_of(task, place, threshold_mw)
        options, channel, spent = advance(task.channels, window, options, window.first + cursor[1])
        steps += spent
        cursor[1] = channel - window.first
        if channel < window.stop or options.size > MOST_OPTIONS:
            break
        k_pa = task.k_pa[task.region.blocks.radio[place]]
        for number, option in enumerate(options):
            arcs[count]["rate"] = option["rate"]
            arcs[count]["cost_mw"] = (
                task.region.blocks.circuit_mw[place] + k_pa * option["power_mw"]
            )
            arcs[count]["emitted_mw"] = option["power_mw"]
            arcs[count]["place"] = place
            arcs[count]["option"] = number
            count += 1
        options = only_option()
        cursor[0] += 1
        cursor[1] = 0
    return arcs[:count].copy(), options, steps


@kernel
def extend(
    whole: Task, labels: Table, start: int, arcs: Table, starts: Ints, threshold_mw: float
) -> tuple[Table, Table, int, int]:
    """Add each arc that may lead below the threshold to each of a slice of labels.

    `starts` has each block's first arc, and then their number. Returns the new labels that can go
    on, the best that is a schedule if any is, the next slice's start, and the steps.
    """
    task = by_reference(whole)
    blocks = task.region.blocks
    extended = np.empty(SLICE // _STEPS_PER_LABEL + arcs.size + 1, LABEL)
    best = np.empty(1, LABEL)
    best_mw = np.inf
    count = 0
    steps = 0
    while start < labels.size and steps < SLICE:
        label = labels[start]
        for block in range(starts.size - 1):
            place = arcs[starts[block]]["place"]
            state = task.region.after[blocks.radio[place], label["state"]]
            if state < 0 or not _may_follow(task, label, place, state, threshold_mw):
                continue
            can_go_on = _can_go_on(task, state)
            for arc in range(starts[block], starts[block + 1]):
                child = extended[count]
                _join(child, label, arcs[arc])
                if not _may_lead_below(task, child, blocks.stop[place], state, threshold_mw):
                    continue
                child["state"] = state
                child["stop"] = blocks.stop[place]
                child["parent"] = start
                child["arc"] = arc
                value_mw = child["cost_mw"] - task.surplus_mw_per_rate * child["rate"]
                is_whole = task.region.accepted[state] and child["rate"] >= task.demand
                if is_whole and value_mw < best_mw:
                    best[0] = child
                    best_mw = value_mw
                count += can_go_on
                steps += can_go_on * _STEPS_PER_LABEL
            steps += 2 * (starts[block + 1] - starts[block])
        steps += starts.size
        start += 1
    return extended[:count], best[: int(best_mw < np.inf)], start, steps


@leaf
def _may_follow(task: Task, label: Any, place: int, state: int, threshold_mw: float) -> bool:
    """Whether a block fits after a label, and may then lead below the threshold."""
    blocks = task.region.blocks
    room = blocks.first[place] - label["stop"]
    if room < 0 or (room > 0 and blocks.can_move_down[place]):
        return False
    for row in range(task.rate_prices.size):
        rest_mw = task.reduced_mw[row, place] + task.completions_mw[row, blocks.stop[place], state]
        if _reduced_mw(task, row, label) + rest_mw >= threshold_mw:
            return False
    return True


@leaf
def _may_lead_below(task: Task, label: Any, stop: int, state: int, threshold_mw: float) -> bool:
    for row in range(task.rate_prices.size):
        if _reduced_mw(task, row, label) + task.completions_mw[row, stop, state] >= threshold_mw:
            return False
    return bool(label["emitted_mw"] <= task.most_emitted_mw)


@leaf
def _reduced_mw(task: Task, row: int, label: Any) -> float:
    priced_mw = task.power_prices[row] * label["emitted_mw"] - task.rate_prices[row] * label["rate"]
    return float(label["cost_mw"] + priced_mw)


@leaf
def _can_go_on(task: Task, state: int) -> bool:
    is_open = False
    for radio in range(len(task.region.after)):
        is_open |= task.region.after[radio, state] >= 0
    return is_open


@leaf
def _join(child: Any, label: Any, arc: Any) -> None:
    child["rate"] = label["rate"] + arc["rate"]
    child["cost_mw"] = label["cost_mw"] + arc["cost_mw"]
    child["emitted_mw"] = label["emitted_mw"] + arc["emitted_mw"]


def undominated(labels: Table, *, minds_power: bool) -> Table:
    """Some labels without those that another beats. Emitted power counts only under a limit."""
    order = np.lexsort((labels["stop"], labels["cost_mw"], -labels["rate"], labels["state"]))
    return _undominated(labels, order, minds_power)


@kernel
def _undominated(labels: Table, order: Ints, minds_power: bool) -> Table:
    """The order is by state, and then by falling rate. So only an earlier one can beat one."""
    kept = np.empty(labels.size, LABEL)
    count = 0
    first_of_state = 0
    least_mw = np.inf
    for place in order:
        label = labels[place]
        if count > 0 and label["state"] != kept[count - 1]["state"]:
            first_of_state = count
            least_mw = np.inf
        rivals = kept[max(first_of_state, count - _MOST_COMPARED) : count]
        if label["cost_mw"] < least_mw or not _is_beaten(label, rivals, minds_power):
            kept[count] = label
            count += 1
            least_mw = min(least_mw, label["cost_mw"])
    return kept[:count]


@leaf
def _is_beaten(label: Any, rivals: Table, minds_power: bool) -> bool:
    for place in range(rivals.size - 1, -1, -1):
        rival = rivals[place]
        costs_no_more = rival["cost_mw"] <= label["cost_mw"]
        emits_no_more = not minds_power or rival["emitted_mw"] <= label["emitted_mw"]
        if costs_no_more and emits_no_more and rival["stop"] <= label["stop"]:
            return True
    return False
