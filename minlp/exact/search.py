"""Steers the compiled search. Nothing here bears on a result, only on how soon it comes.

The optimum usually lies just above the root's bound, and far below the first incumbents. So the
root is searched in rounds. Each looks only below a target, an aspiration gap above the bound, which
lets reduced-cost fixing remove nearly every arc. A round that finds no schedule has proved its
target to be a bound, and the next aims higher.

Within a round, plain branching and each refinement take turns with a growing budget. So the whole
takes at most a constant factor longer than whichever of them suits the instance best.
"""

import math
from collections.abc import Sequence

from instances.judging import clock
from minlp.exact.band import UNUSED, Band
from minlp.exact.cardinality import bound_by_cardinality
from minlp.exact.depth_first import BOUND_ONLY, BOUND_ROUGHLY, FROM_THE_ROOT, advance
from minlp.exact.incumbent import COST, GAP, TARGET
from minlp.exact.keys import Key, keys_to_try
from minlp.exact.subproblems import (
    Subproblem,
    bottom_of,
    put_on_stack,
    refined_workspace,
)
from minlp.exact.workspace import BLEND, Workspace, new_workspace, with_room

# Effort is counted in arcs of the nodes visited.
SMALL_BAND = 250  # channels, up to which plain branching is first tried without rounds
SMALL_BAND_BUDGET = 30_000
_BUDGET_PER_ROUND = 5_000
_BUDGET_PER_ARC = 3
_BUDGET_PER_CHANNEL = 60
_BUDGET_GROWTH = 3
_BUDGET_PER_COUNT = 500_000  # for each try of the cardinality bound that may fail
_REFINED_SIZE = 8  # arcs, for each unit of the budget
_REFINED_BUDGET = 60  # likewise
_SLICE = 2_000_000  # between looks at the clock
_FIRST_ASPIRATION = 1 / 256  # of the root's gap
_ASPIRATION_GROWTH = 4


class OutOfTimeError(Exception):
    """Ends the search wherever it is."""


class Search:
    """After `run`, `work.incumbent` holds the best path, and no path costs less than `bound`."""

    most_refined_arcs = 30_000_000

    def __init__(self, band: Band, first_path: Sequence[int], deadline: float) -> None:
        self._band = band
        self._deadline = deadline
        self.work = new_workspace(band)
        self._first_path = first_path
        self.bound = 0.0

    @property
    def cost(self) -> float:
        """The incumbent's; infinite if there is none."""
        return float(self.work.incumbent.values[COST])

    def run(self) -> bool:
        """Search until the deadline, and say whether the proof is complete."""
        if self._band.center_mhz.size <= SMALL_BAND:
            open_nodes, _ = self._begin(SMALL_BAND_BUDGET)
            if open_nodes == 0:
                self.bound = self._cutoff()
                return True
        try:
            self._search_in_rounds()
        except OutOfTimeError:
            return False
        return True

    def _begin(self, budget: int) -> tuple[int, float]:
        """Start at the root: how many nodes are then open, and the last one's peak."""
        path = self.work.paths[BLEND]
        path.fill(UNUSED)
        path[: len(self._first_path)] = self._first_path
        open_nodes, _, peak, _ = advance(self._band, self.work, FROM_THE_ROOT, budget, False)
        return open_nodes, peak

    def _cutoff(self) -> float:
        return min(self.cost * (1 - GAP), float(self.work.incumbent.values[TARGET]))

    def _search_in_rounds(self) -> None:
        _, peak = self._begin(BOUND_ROUGHLY)
        if self.cost == math.inf:  # the first path falls short after all, if only by rounding
            return
        root = bottom_of(self.work)
        self.bound = min(root.bound, self._cutoff())
        aspiration_gap = max(_FIRST_ASPIRATION * (self._cutoff() - self.bound), peak - self.bound)
        while self.bound < self._cutoff():
            if aspiration_gap < (self._cutoff() - self.bound) / 2:
                self.work.incumbent.values[TARGET] = self.bound + aspiration_gap
            self._close(root)
            self.bound = self._cutoff()
            self.work.incumbent.values[TARGET] = math.inf
            aspiration_gap *= _ASPIRATION_GROWTH

    def _close(self, root: Subproblem) -> None:
        """Find the best path below the cutoff, or prove that there is none."""
        self._check_the_clock()
        put_on_stack(self.work, root)
        advance(self._band, self.work, 1, BOUND_ROUGHLY, False)
        reduced = bottom_of(self.work)
        budget = _BUDGET_PER_ROUND + _BUDGET_PER_ARC * reduced.arcs
        budget += _BUDGET_PER_CHANNEL * self._band.center_mhz.size
        if self._attempt(self.work, budget, reduced, None):
            return
        while True:
            put_on_stack(self.work, reduced)
            advance(self._band, self.work, 1, BOUND_ONLY, False)  # the cutoff may have fallen
            reduced = bottom_of(self.work)
            if reduced.bound >= self._cutoff() or self._closes_within(reduced, budget):
                return
            budget *= _BUDGET_GROWTH

    def _closes_within(self, subproblem: Subproblem, budget: int) -> bool:
        most_arcs = min(_REFINED_SIZE * budget, self.most_refined_arcs)
        for key in keys_to_try(self._band):
            self._check_the_clock()
            work = refined_workspace(
                self._band, self.work, subproblem, key, self._cutoff(), most_arcs
            )
            if work and self._attempt(work, _REFINED_BUDGET * budget, subproblem, key):
                return True
        put_on_stack(self.work, subproblem)
        return self._attempt(self.work, _BUDGET_GROWTH * budget, subproblem, None)

    def _attempt(
        self, work: Workspace, budget: int, subproblem: Subproblem, key: Key | None
    ) -> bool:
        """Whether the one node on a stack, a subproblem as refined, closes within a budget."""
        open_nodes = 1
        counts_left = 1 + budget // _BUDGET_PER_COUNT
        while budget > 0:
            self._check_the_clock()
            work = with_room(work, open_nodes)
            open_nodes, effort, _, wants_cardinality = advance(
                self._band, work, open_nodes, min(budget, _SLICE), counts_left > 0
            )
            if wants_cardinality:
                bound_by_cardinality(self._band, work, open_nodes - 1)
                if work.nodes[open_nodes - 1]["bound"] >= self._cutoff():
                    counts_left += 1
                else:
                    counts_left -= 1
            self._after_slice()
            if open_nodes == 0:
                return True
            budget -= effort
            least = float(work.nodes["bound"][:open_nodes].min())
            self.bound = max(self.bound, min(least, self._cutoff()))
        return False

    def _after_slice(self) -> None:
        """For a search that keeps a journal."""

    def _check_the_clock(self) -> None:
        if clock.now() >= self._deadline:
            raise OutOfTimeError
