"""The search's first stage on a block of draws, with no return to Python between them."""

from typing import Any

import numpy as np

from instances.compiling.kernels import Floats, Ints, inlined, kernel, signed
from instances.draws.blocks import Block, Choices
from instances.problem.coverage import best_cover
from instances.problem.instance import Instance
from instances.problem.ranges import MAX_POWER_MW
from minlp.exact.band import UNUSED, Band, band_of, channels_below, copy_path, length
from minlp.exact.depth_first import FROM_THE_ROOT, advance
from minlp.exact.incumbent import COST, cutoff
from minlp.exact.search import SMALL_BAND, SMALL_BAND_BUDGET
from minlp.exact.workspace import BLEND, Workspace, new_workspace


def exact_choices(link: Instance, block: Block) -> Choices | None:
    """The optimum and the bound of each draw that plain branching closes at once."""
    count, channels = block.floors_mw.shape
    if channels > SMALL_BAND:
        return None
    lowest_mw = block.floors_mw.min(axis=1)
    bands = band_of(link, block.center_mhz, block.floors_mw, block.limits_mw, lowest_mw)
    center_mhz = np.empty(channels)  # of the draw in hand, for the workspace's window
    read_only = center_mhz.view()
    read_only.setflags(write=False)
    work = new_workspace(
        band_of(link, read_only, block.floors_mw[0], block.limits_mw[0], lowest_mw[0])
    )
    owners = np.full((count, channels), -1)
    bounds = np.full(count, np.nan)
    _search_each(bands, _first_paths(bands), center_mhz, work, owners, bounds)
    return Choices(owners, keep_dark=False, lower_bound_mw=bounds * (link.radio.k_pa * lowest_mw))


def _first_paths(bands: Band) -> Ints:
    """For each draw the whole band or, if that is too wide, the intervals of most capacity."""
    count, channels = bands.floors_mw.shape
    paths = np.full((count, 2 * bands.front_ends), UNUSED)
    paths[:, :2] = [0, 2 * channels - 1]
    span_mhz = bands.center_mhz[:, -1] - bands.center_mhz[:, 0] + bands.width_mhz
    (too_wide,) = np.nonzero(span_mhz > bands.widest_span_mhz)
    if bands.widest_span_mhz < np.inf:
        budget_mw = np.reshape(bands.most_transmit * bands.lowest_floor_mw, (count, 1))
        most_mw = np.minimum(bands.limits_mw, np.minimum(budget_mw, MAX_POWER_MW / channels))
        _cover_each(bands, too_wide, np.log1p(most_mw / bands.floors_mw), paths)
    return paths


@kernel
def _cover_each(bands: Band, rows: Ints, capacity: Floats, paths: Ints) -> None:
    all_free = np.zeros(capacity.shape[1], np.int8)
    for row in rows:
        _, ends = best_cover(
            capacity[row],
            all_free,
            bands.center_mhz[row],
            bands.width_mhz,
            bands.widest_span_mhz,
            bands.front_ends,
        )
        for rank in range(ends.size):
            paths[row, rank] = 2 * ends[rank] - rank % 2


@kernel
def _search_each(
    bands: Band,
    first_paths: Ints,
    center_mhz: Floats,
    work: Workspace,
    owners: Ints,
    bounds: Floats,
) -> None:
    # With constants for arguments, numba would compile `advance` a second time.
    from_the_root = signed(FROM_THE_ROOT)
    budget = signed(SMALL_BAND_BUDGET)
    may_count = bool(np.bool_(False))
    for row in range(len(owners)):
        for channel in range(center_mhz.size):
            center_mhz[channel] = bands.center_mhz[row, channel]
        copy_path(first_paths[row], work.paths[BLEND])
        work.incumbent.values[COST] = np.inf
        band = _band_in_row(bands, row)
        open_nodes, _, _, _ = advance(band, work, from_the_root, budget, may_count)
        if open_nodes > 0 or work.incumbent.values[COST] == np.inf:
            continue
        bounds[row] = cutoff(work.incumbent)
        path = work.incumbent.path
        for rank in range(0, length(path), 2):
            for channel in range(channels_below(path[rank]), channels_below(path[rank + 1])):
                owners[row, channel] = rank // 2


@inlined
def _band_in_row(bands: Any, row: int) -> Band:
    return Band(
        bands.center_mhz[row],
        bands.floors_mw[row],
        bands.limits_mw[row],
        bands.front_ends,
        bands.demand,
        bands.width_mhz,
        bands.analog[row],
        bands.per_mhz[row],
        bands.lowest_floor_mw[row],
        bands.widest_span_mhz,
        bands.most_transmit[row],
    )
