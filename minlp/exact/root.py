"""Where the search begins: the diagram of all schedules, a first level and a first incumbent."""

import math

from instances.compiling.kernels import Ints, inlined, leaf
from minlp.exact.band import Band, channel_of
from minlp.exact.graph import Node, Runs
from minlp.exact.incumbent import offer
from minlp.exact.lagrangian import clipped
from minlp.exact.sums import POWER, RATE, RISING, Sums, move_to, reset
from minlp.exact.workspace import BLEND, Workspace

_TYPICAL_LEVEL = 3.0
_MOST_STEPS = 8
_NEAR_ENOUGH = 0.05


@inlined
def begin(band: Band, work: Workspace) -> None:
    """Put the root on the stack. The path in BLEND is offered as the first incumbent."""
    reset(work.sums, band)
    root = work.nodes[0]
    _fill_root(band, root, work.pool, work.tables.first_state)
    root["level"] = _opening_level(band, work.sums)
    offer(band, work.sums, work.incumbent, work.paths[BLEND], root["level"])


@leaf
def _fill_root(band: Band, root: Node, pool: Runs, first_state: Ints) -> None:
    """A state for each rank, and a run for each edge."""
    first_odd = band.front_ends + 1
    for rank in range(first_state.size):
        first_state[rank] = rank // 2 + first_odd * (rank % 2)
    edges = 2 * band.center_mhz.size
    for edge in range(edges):
        run = pool[edge]
        run["edge"] = edge
        run["source"] = first_state[edge % 2]
        run["target"] = first_state[edge % 2 + 1]
        run["count"] = min(channel_of(edge) + 1, band.front_ends)
    root["start"] = 0
    root["stop"] = edges
    root["first_end"] = 1
    root["last_end"] = band.front_ends
    root["lowest_key"] = 0
    root["highest_key"] = 0
    root["bound"] = 0.0
    root["weight"] = 1.0
    root["was_counted"] = False


@leaf
def _opening_level(band: Band, sums: Sums) -> float:
    """Roughly the lowest level at which the whole band pays for its span and meets the demand."""
    span = band.per_mhz * (band.center_mhz[-1] - band.center_mhz[0] + band.width_mhz)
    level = _TYPICAL_LEVEL
    for _ in range(_MOST_STEPS):
        move_to(sums, level)
        rising = sums.before[-1, RISING]
        rate = sums.before[-1, RATE] + rising * level
        power = sums.before[-1, POWER] + rising * math.expm1(level)
        paying = math.log((span + power) / rate)
        carrying = level + (band.demand - rate) / rising if rising > 0 else 0.0
        previous = level
        level = clipped(max(max(paying, carrying), level / 4))
        if abs(level - previous) < _NEAR_ENOUGH:
            break
    return level
