"""The search again, once a bound is known: it proves just that bound, and notes how."""

from instances.compiling import Ints, clock
from instances.numerics import GAP, Problem
from minlp.intervals.journal import ATTEMPT, REFINE, Step, new_journal, take_entries
from minlp.intervals.keys import Key
from minlp.intervals.state import Plan, cutoff
from minlp.intervals.steering import Search
from minlp.intervals.subproblems import Subproblem
from minlp.intervals.workspace import Workspace


class ProvingSearch(Search):
    """Keeps the steps of each attempt that succeeds, and drops those of the others.

    A `REFINE` step has a level and a weight, and then the key.
    """

    most_refined_arcs = 8_000_000  # below the checker's limit

    def __init__(
        self, problem: Problem, target_mw: float, first_owners: Ints, limit: clock.TimeLimit
    ) -> None:
        super().__init__(
            problem, Plan(gap=GAP, ceiling_mw=target_mw, aspires=False), first_owners, limit
        )
        self._work = self._work._replace(journal=new_journal())
        self._steps: list[Step] = []

    def find_steps(self) -> list[Step] | None:
        """The proof that no path costs less than the target; None if time ran out or one does."""
        outcome = self.run()
        if outcome.timed_out[0] or cutoff(self._state) < self._state["ceiling"]:
            return None
        return [(kind, numbers) for kind, numbers in self._steps if kind != ATTEMPT]

    def _attempt(
        self, work: Workspace, budget: int, subproblem: Subproblem, key: Key | None
    ) -> bool:
        self._steps.append((ATTEMPT, []))
        if key is not None:
            node = subproblem.node[0]
            self._steps.append((REFINE, [node["level"], node["weight"], *key]))
        return super()._attempt(work, budget, subproblem, key)

    def _after_slice(self, *, has_failed: bool) -> None:
        self._steps += take_entries(self._work.journal)
        while has_failed and self._steps[-1][0] != ATTEMPT:
            self._steps.pop()
