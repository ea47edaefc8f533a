"""A second exact method, for links on a grid, that shares no code with the first.

Schedules fall into classes by their front ends and total span, and a class has one circuit power.
At any water level, a dynamic program finds each class's intervals of most worth, which bounds the
whole class. Each class keeps its best bound, and the next level is that of the lowest class's own
schedule. There is no branching and nothing is pruned, so it can be slow or leave a gap.
"""

import numpy as np

from instances import cost, water_fill


def bounds(link, most_levels=40):
    """A lower and an upper bound on the optimum."""
    radio = link.radio
    slots = np.rint((link.center_mhz - link.center_mhz[0]) / link.channel_width_mhz).astype(int)
    front_ends, spans = np.ogrid[: link.front_ends + 1, : slots[-1] + 2]
    slot_mw = radio.span_mw_per_mhz * link.channel_width_mhz
    circuit_mw = radio.analog_mw * front_ends + slot_mw * spans
    demand = link.demand_mbps * np.log(2) / link.channel_width_mhz
    class_bounds = np.zeros(circuit_mw.shape)
    best_mw = np.inf
    level_mw = 100 * link.noise_floor_mw.max()
    for _ in range(most_levels):
        closed, opened = most_worth(link, slots, level_mw)
        bound_mw = circuit_mw + radio.k_pa * (level_mw * demand - closed[-1])
        class_bounds = np.maximum(class_bounds, bound_mw)
        lowest = np.unravel_index(class_bounds.argmin(), class_bounds.shape)
        schedule = water_fill(link, intervals_of(link, slots, closed, opened, *lowest))
        if schedule is None:
            level_mw *= 30
            continue
        best_mw = min(best_mw, cost(link, schedule).system_power_mw)
        if class_bounds.min() >= best_mw * (1 - 1e-10):
            break
        level_mw = level_of(link, schedule)
    return min(class_bounds.min(), best_mw), best_mw


def most_worth(link, slots, level_mw):
    """By slot, front ends and span: the most worth with no interval open, and with one."""
    power_mw = np.clip(level_mw - link.noise_floor_mw, 0, link.max_power_mw)
    worth = np.zeros(slots[-1] + 1)
    worth[slots] = level_mw * np.log1p(power_mw / link.noise_floor_mw) - power_mw
    shape = (worth.size + 1, link.front_ends + 1, worth.size + 1)
    closed = np.full(shape, -np.inf)
    opened = np.full(shape, -np.inf)
    closed[0, 0, 0] = 0
    for slot, own in enumerate(worth):
        opened[slot + 1, 1:, 1:] = own + np.maximum(opened[slot, 1:, :-1], closed[slot, :-1, :-1])
        closed[slot + 1] = np.maximum(closed[slot], opened[slot + 1])
    return closed, opened


def intervals_of(link, slots, closed, opened, front_ends, span):
    intervals = []
    slot = len(closed) - 1
    while front_ends > 0:
        while closed[slot, front_ends, span] != opened[slot, front_ends, span]:
            slot -= 1
        stop = slot
        while True:
            slot -= 1
            span -= 1
            if closed[slot, front_ends - 1, span] >= opened[slot, front_ends, span]:
                break
        front_ends -= 1
        intervals.append(link.index[(slot <= slots) & (slots < stop)])
    return intervals


def level_of(link, schedule):
    floor_mw = dict(zip(link.index, link.noise_floor_mw, strict=True))
    return max(
        floor_mw[channel] + power
        for front_end in schedule.front_ends
        for channel, power in zip(front_end.channels, front_end.power_mw, strict=True)
        if power > 0
    )
