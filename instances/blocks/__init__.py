"""The arithmetic of links with `radios` or `mcs`, which every method on them shares.

A *block* is one radio on an interval of channels, and a *cover* is some blocks that do not overlap.
A radio's costs, range and limits all stay inside its blocks. So once rate has a price, each block
has a reduced cost of its own, and a dynamic program finds the best cover. docs/radios.md has the
argument in full.
"""

from instances.blocks.allocation import allocate
from instances.blocks.device import (
    LIMIT_SLACK,
    Block,
    Cover,
    Device,
    Tuner,
    channels_of,
    circuits_mw,
    reach_of,
    spans_mhz,
)
from instances.blocks.incumbent import GAP, Allocation, Incumbent, Outcome
from instances.blocks.labels import search_labels
from instances.blocks.listing import most_cost_mw, whole_region
from instances.blocks.pricing import Blocks, Prices, priced, sharpen
from instances.blocks.program import Region, Relaxation, best_places, bounds_through, relax
from instances.blocks.sweep import Sweep
