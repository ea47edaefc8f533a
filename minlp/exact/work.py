"""What the search knows so far: the incumbent, and the bound at which it loses interest."""

from typing import NamedTuple

import numpy as np

from instances.compiling.kernels import Floats, Ints, inner, leaf
from minlp.exact.band import UNUSED, Band, copy_path, cost_below
from minlp.exact.program import Tables, new_tables
from minlp.exact.sums import Sums, new_sums

GAP = 5e-10
"""What cannot undercut the incumbent by this share is dropped: half of the promised tolerance."""

LATEST, LEAN, RICH = range(3)
"""Rows of `Work.paths`. The lean path carries too little at its level, the rich one too much."""

BEST, TARGET, HOPE = range(3)
"""Entries of `Work.costs`: the incumbent's cost, this round's target, and its lead on the bound."""


class Work(NamedTuple):
    """The arrays that the search reads and writes."""

    sums: Sums
    tables: Tables
    paths: Ints
    incumbent: Ints
    costs: Floats


@inner
def new_work(band: Band, incumbent: Ints, costs: Floats) -> Work:
    """Fresh working memory around an incumbent and its costs, which are updated in place."""
    sums = new_sums(band.floors_mw, band.limits_mw)
    tables = new_tables(band.center_mhz.size, band.front_ends)
    return Work(sums, tables, np.full((3, incumbent.size), UNUSED), incumbent, costs)


@leaf
def cutoff(work: Work) -> float:
    """The bound at which a node is closed."""
    return float(min(work.costs[BEST] * (1 - GAP), work.costs[TARGET]))


@inner
def offer(band: Band, work: Work, path: Ints, level: float) -> None:
    """Water-fill a path, and keep it if it beats the incumbent."""
    cost = cost_below(band, work.sums, path, level, work.costs[BEST])
    if cost < np.inf:
        work.costs[BEST] = cost
        copy_path(path, work.incumbent)
