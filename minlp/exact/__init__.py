"""The structured exact solver.

Front ends whose spans overlap can be merged at no loss, and a channel inside a span is free, so
some optimum is a few disjoint intervals. Pricing rate at a water level makes the best intervals a
dynamic program, and its value a lower bound. Branch and bound on where the intervals begin and end
closes what gap remains. docs/problem.md has the argument in full.
"""

import itertools

import numpy as np

from instances.compiling.kernels import Ints
from instances.diagnostics.errors import InputError
from instances.judging import clock
from instances.judging.answers import Answer
from instances.problem.instance import Instance, demand_nats
from instances.schedules.waterfilling import fill_positions
from minlp.exact.band import UNUSED, Band, covered
from minlp.exact.search import advance
from minlp.exact.twins import close_twins, signatures
from minlp.exact.work import BEST

MAX_CELLS = 64_000_000
"""The most channels × front ends: the program's table takes 16 bytes for each."""

_SHORT_SLICE, _LONG_SLICE = 2_000_000, 20_000_000  # cells between looks at the clock
_PLAIN_PASSES = 10  # over all edges: more than a band without ties needs
_FIRST_SWEEP, _LONGEST_SWEEP = 1_000_000, 40_000_000  # steps
_NO_EDGES, _NO_NODES = np.empty((0, 3), np.uint32), np.empty((0, 5))


def solve_exactly(instance: Instance, deadline: float) -> Answer:
    """The optimum and its proof or, at the deadline, the incumbent and a valid bound."""
    unit_mw = instance.radio.k_pa * float(instance.noise_floor_mw.min())
    band = as_band(instance, unit_mw)
    incumbent = np.full(2 * band.front_ends, UNUSED)
    bound, finished = _search(band, incumbent, deadline)
    schedule = fill_positions(instance, *covered(incumbent), keep_dark=False)
    return Answer(schedule, bound * unit_mw, timed_out=not finished)


def _search(band: Band, incumbent: Ints, deadline: float) -> tuple[float, bool]:
    """Branch in slices. Where that drags on and channels repeat, sweep for twins in between."""
    edges, nodes, costs = _NO_EDGES, _NO_NODES, np.array([np.inf, np.inf, 0.0])
    budget = _slice_edges(band)
    patience = 1 + _PLAIN_PASSES * 2 * band.center_mhz.size // budget
    signs, steps = None, _FIRST_SWEEP
    for slices in itertools.count(1):
        edges, nodes, bound = advance(band, edges, nodes, incumbent, costs, budget)
        if costs[BEST] == np.inf:  # not even the whole band will do, if only by rounding
            return 0.0, True
        if not nodes.size or clock.now() >= deadline:
            break
        if slices == patience:
            signs = signatures(band.floors_mw, band.limits_mw)
        if signs is not None:
            nodes = nodes[: close_twins(band, edges, nodes, incumbent, costs, signs, steps)]
            steps = min(2 * steps, _LONGEST_SWEEP)
    return bound, not nodes.size


def _slice_edges(band: Band) -> int:
    """Enough for a few visits to the root, as each slice sets up anew, if that is still brief."""
    cells = min(max(12 * band.center_mhz.size * band.front_ends, _SHORT_SLICE), _LONG_SLICE)
    return cells // (band.front_ends + 4)


def load_twin_sweep(instance: Instance, _: float) -> Answer:
    """Call the one kernel that an easy instance never reaches, so that warming up compiles it."""
    band = as_band(instance, 1.0)
    incumbent, signs = np.full(2 * band.front_ends, UNUSED), np.zeros((1, 2), np.int64)
    close_twins(band, _NO_EDGES, _NO_NODES, incumbent, np.full(3, np.inf), signs, 0)
    return Answer(None)


def as_band(instance: Instance, unit_mw: float) -> Band:
    """An instance in the search's units."""
    count = instance.index.size
    front_ends = min(instance.front_ends, count)
    if count * front_ends > MAX_CELLS:
        raise InputError(
            f"exact takes up to {MAX_CELLS:,} channels × front ends, and this instance has "
            f"{count:,} × {front_ends:,}; use fewer front ends"
        )
    return Band(
        instance.center_mhz,
        instance.noise_floor_mw,
        instance.max_power_mw,
        front_ends,
        demand_nats(instance),
        instance.channel_width_mhz,
        instance.radio.analog_mw / unit_mw,
        instance.radio.span_mw_per_mhz / unit_mw,
    )
