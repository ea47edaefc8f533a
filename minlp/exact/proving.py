"""The search again, once a bound is known: it proves just that bound, and notes how."""

from collections.abc import Sequence

from minlp.exact.band import Band
from minlp.exact.depth_first import BOUND_ROUGHLY
from minlp.exact.incumbent import TARGET
from minlp.exact.journal import REFINE, drained, new_journal
from minlp.exact.keys import Key
from minlp.exact.search import OutOfTimeError, Search
from minlp.exact.subproblems import Subproblem, bottom_of
from minlp.exact.window import new_window
from minlp.exact.workspace import Workspace

Step = tuple[int, list[float]]
"""An entry of the journal. `REFINE` has a level and a weight, and then the key."""


class ProvingSearch(Search):
    """Keeps the steps of each attempt that succeeds, and drops those of the others."""

    most_refined_arcs = 8_000_000  # below the checker's limit

    def __init__(self, band: Band, first_path: Sequence[int], deadline: float) -> None:
        super().__init__(band, first_path, deadline)
        tables = self.work.tables
        tables = tables._replace(window=new_window(band, tables.keys.size, tables.reach.size))
        self._journal = new_journal()
        self.work = self.work._replace(tables=tables, journal=self._journal)
        self._steps: list[Step] = []

    def steps_proving(self, target: float) -> list[Step] | None:
        """The proof that no path costs less than the target; None if time ran out or one does."""
        self.work.incumbent.values[TARGET] = target
        try:
            self._begin(BOUND_ROUGHLY)
            self._close(bottom_of(self.work))
        except OutOfTimeError:
            return None
        if self._cutoff() < target:
            return None
        return self._steps + drained(self._journal)

    def _attempt(
        self, work: Workspace, budget: int, subproblem: Subproblem, key: Key | None
    ) -> bool:
        self._after_slice()
        before = len(self._steps)
        if key is not None:
            node = subproblem.node[0]
            self._steps.append((REFINE, [node["level"], node["weight"], *key]))
        is_closed = super()._attempt(work, budget, subproblem, key)
        if not is_closed:
            del self._steps[before:]
        return is_closed

    def _after_slice(self) -> None:
        self._steps += drained(self._journal)
