"""Runs the compiled search, watches the clock, and helps where plain branching does not suffice.

In a round that outlasts its budget, plain branching and each refinement take turns with a growing
budget. So the whole takes at most a constant factor longer than whichever suits the instance best.
"""

import numpy as np

from instances.compiling import Ints, clock, pack
from instances.numerics import NO_FRONT_END, Choices, Problem, draw_at
from minlp.intervals import rounds
from minlp.intervals.cardinality import bound_by_cardinality
from minlp.intervals.depth_first import CLOSED, NEEDS_CARDINALITY, NEEDS_ROOM, OVER_BUDGET
from minlp.intervals.keys import Key, keys_to_try
from minlp.intervals.rounds import advance
from minlp.intervals.state import Draw, Plan, cutoff, in_search_units
from minlp.intervals.subproblems import Subproblem, put_on_stack, refined_workspace, subproblem_at
from minlp.intervals.workspace import Workspace, pack_workspace, with_room, workspace_for

_BUDGET_GROWTH = 3
_REFINED_SIZE = 8  # arcs, for each unit of the budget
_REFINED_BUDGET = 60  # likewise
_LONGEST_SLICE = 2e6  # of effort between looks at the clock
_EFFORT_PER_SECOND = 5e7  # roughly, so that a short time limit gets short slices


class _OutOfTimeError(Exception):
    """Ends the search of a draw wherever it is."""


class Search:
    """A search of each draw of a problem, from a first schedule for each, if one is known."""

    most_refined_arcs = 30_000_000

    def __init__(
        self, problem: Problem, plan: Plan, first_owners: Ints, limit: clock.TimeLimit
    ) -> None:
        self._problem = problem
        self._plan = plan
        self._limit = limit
        self._slice = min(_LONGEST_SLICE, limit.seconds * _EFFORT_PER_SECOND)
        self._owners = first_owners.copy()
        self._bounds_mw = np.empty(len(first_owners))
        self._first = workspace_for(problem)
        self._work = self._first.work
        self._state = self._work.state
        self._is_start = True

    def run(self) -> Choices:
        """Each draw's best schedule, if any, and its bound, once it is proved or its time is up."""
        timed_out = np.zeros(len(self._owners), np.bool_)
        while True:
            try:
                self._work, is_closed = self._advance(self._work)
                if is_closed:
                    return Choices(
                        self._owners, timed_out=timed_out, lower_bound_mw=self._bounds_mw
                    )
                self._close_hard_round()
            except _OutOfTimeError:
                timed_out[self._state["row"]] = True
                self._state["stage"] = rounds.END_OF_DRAW

    def _advance(self, work: Workspace) -> tuple[Workspace, bool]:
        """The workspace, which may have grown, and whether it closed within its budget."""
        problem = pack(self._problem)
        plan = pack(self._plan)
        while True:
            packed = self._first.packed if work is self._first.work else pack_workspace(work)
            stop = advance(
                problem, plan, packed, self._is_start, self._slice, self._owners, self._bounds_mw
            )
            self._is_start = False
            if stop == NEEDS_ROOM:
                work = with_room(work)
            elif stop == NEEDS_CARDINALITY:
                self._count_channels(work)
            self._after_slice(has_failed=stop == OVER_BUDGET)
            if stop == CLOSED:
                return work, True
            if self._state["stage"] in (rounds.ROUND, rounds.BRANCH_ONLY):
                self._raise_bound(work)
                self._check_the_clock()
            if stop == OVER_BUDGET:
                return work, False

    def _close_hard_round(self) -> None:
        """Find the best path below the cutoff, or prove that there is none."""
        work = self._work
        root = subproblem_at(work, 0)
        reduced = subproblem_at(work, 1)
        budget = int(self._state["round_budget"])
        while reduced.bound < cutoff(self._state):
            put_on_stack(work, reduced)  # to be reduced further, as the cutoff may have fallen
            self._state["stage"] = rounds.BOUND_ONLY
            self._advance(work)
            reduced = subproblem_at(work, 0)
            if reduced.bound < cutoff(self._state) and self._closes_within(reduced, budget):
                break
            budget *= _BUDGET_GROWTH
        put_on_stack(work, root)
        self._state["stage"] = rounds.END_OF_ROUND

    def _closes_within(self, subproblem: Subproblem, budget: int) -> bool:
        draw = self._draw()
        most_arcs = min(_REFINED_SIZE * budget, self.most_refined_arcs)
        for key in keys_to_try(draw):
            self._check_the_clock()
            work = refined_workspace(draw, self._work, subproblem, key, most_arcs)
            if work and self._attempt(work, _REFINED_BUDGET * budget, subproblem, key):
                return True
        put_on_stack(self._work, subproblem)
        return self._attempt(self._work, _BUDGET_GROWTH * budget, subproblem, None)

    def _attempt(
        self, work: Workspace, budget: int, subproblem: Subproblem, key: Key | None
    ) -> bool:
        """Whether the one node on a stack, a subproblem as refined, closes within a budget."""
        self._state["stage"] = rounds.BRANCH_ONLY
        self._state["budget"] = budget
        self._state["counts_left"] = 1 + budget // rounds.BUDGET_PER_COUNT
        _, is_closed = self._advance(work)
        return is_closed

    def _count_channels(self, work: Workspace) -> None:
        """Try the cardinality bound on the top node. Each success earns it another try."""
        bound_by_cardinality(self._draw(), work)
        is_pruned = work.nodes[self._state["open_nodes"] - 1]["bound"] >= cutoff(self._state)
        self._state["counts_left"] += 1 if is_pruned else -1

    def _raise_bound(self, work: Workspace) -> None:
        state = self._state
        least = work.nodes["bound"][state["kept_nodes"] : state["open_nodes"]].min()
        state["bound"] = max(state["bound"], min(least, cutoff(state)))

    def _draw(self) -> Draw:
        """The draw in hand, in the search's units."""
        draw = draw_at(self._problem, self._state["row"])
        return in_search_units(draw, self._plan, float(self._state["lowest_floor_mw"]))

    def _after_slice(self, *, has_failed: bool) -> None:
        """For a search that keeps a journal."""

    def _check_the_clock(self) -> None:
        if self._limit.has_passed(int(self._state["row"])):
            raise _OutOfTimeError


def search_below(problem: Problem, plan: Plan, limit: clock.TimeLimit) -> Choices:
    """For each draw, the cheapest schedule, if one costs less than the plan's ceiling."""
    no_schedules = np.empty(problem.floors_mw.shape, np.int64)
    no_schedules.fill(NO_FRONT_END)
    return Search(problem, plan, no_schedules, limit).run()
