"""The best powers and levels for a choice of channels, on a link that is not the paper's problem.

A *block* is one radio on an interval of channels, and a *cover* is some blocks that do not overlap.
A radio's costs, range and limits all stay inside its blocks. So once rate has a price, each block
has a reduced cost of its own. `allocate` prices and searches a single cover. The heuristics and the
search over blocks do the same for many at once.
"""

from instances.allocation.device import (
    Block,
    Channels,
    Cover,
    Device,
    Tuner,
    channels_of,
    channels_within,
    reach_of,
)
from instances.allocation.incumbent import Allocation, Incumbent, Outcome
from instances.allocation.labels import search_labels
from instances.allocation.powers import allocate, allocate_roughly
from instances.allocation.pricing import (
    Blocks,
    Prices,
    most_cost_mw,
    priced,
    sharpen,
    with_tangents,
)
from instances.allocation.program import Region, Relaxation, best_places, bounds_through, relax
from instances.allocation.spans import Tunings, spans_of, tunings_of, write_spans
from instances.allocation.sweep import Sweep, opening_prices
