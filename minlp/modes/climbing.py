"""What the climb to a peak asks of the search over modes. A choice is what a walk found."""

import math

import numpy as np

from instances.compiling import clock
from instances.modes import Goal, Modes, Walked, choices_of, walk
from instances.problem import Lowered
from minlp.peaks import NO_PEAK, Found, Peak, Prices

_SAME = 1e-12  # relative, of a budget
_LEAST_RATE = 1.0  # a ten-billionth of the lowest level on one channel


class ModeClimber:
    """A `Climber` for a draw's modes."""

    def __init__(
        self, lowered: Lowered, limit: clock.TimeLimit, modes: Modes | None = None
    ) -> None:
        self._lowered = lowered
        self._modes = modes or lowered.modes
        self.limit = limit
        on = self._modes.table[self._modes.table["level"] >= 0]
        demand = max(lowered.goal.demand, _LEAST_RATE)
        self._goal = lowered.goal._replace(demand=demand)
        self.prices = Prices(
            least_circuit_mw=0.0,
            least_mw_per_rate=float((on["full_mw"] / on["rate"]).min(initial=math.inf)),
            demand=demand,
            is_continuous=False,
        )

    def by_emitted_power(self) -> tuple["ModeClimber", Peak]:
        """Every radio in use then has its whole airtime."""
        table = self._modes.table.copy()
        table["idle_mw"] = table["full_mw"] = table["emitted_mw"]
        emitting = ModeClimber(self._lowered, self.limit, self._modes._replace(table=table))
        return emitting, emitting.first_for_budget(self._goal.most_emitted_mw)

    def first_for_budget(self, budget_mw: float) -> Peak:
        """The first that the walk meets."""
        found = self.cheapest(_LEAST_RATE, budget_mw, math.inf, NO_PEAK)
        if found.choice is None:
            return NO_PEAK._replace(
                upper_bound=math.inf if found.timed_out else 0.0, timed_out=found.timed_out
            )
        return self.most_rate_on(found.choice, budget_mw)

    def first_for_demand(self) -> Peak:
        """The first that the walk meets."""
        found = self._search(self._goal._replace(gap=math.inf))
        if found.choice is None:
            return NO_PEAK._replace(timed_out=found.timed_out)
        return self.most_efficient_on(found.choice, 0.0)

    def cheapest(self, rate: float, ceiling_mw: float, gap: float, near: Peak) -> Found:
        """A schedule may cost the very ceiling."""
        return self._search(
            self._goal._replace(demand=rate, ceiling_mw=ceiling_mw * (1 + _SAME / 2), gap=gap)
        )

    def most_profitable(self, mw_per_rate: float, gap: float, near: Peak) -> Found:
        """By one walk."""
        return self._search(
            self._goal._replace(surplus_mw_per_rate=mw_per_rate, ceiling_mw=0.0, gap=gap)
        )

    def most_rate_on(self, choice: Walked, budget_mw: float) -> Peak:
        """The cheapest bits come first."""
        picked = self._modes.table[choice.picks[0]]
        awake_mw = picked["full_mw"] - picked["idle_mw"]
        left_mw = budget_mw - picked["idle_mw"].sum()
        shares = np.zeros(picked.size)
        for radio in sorted(
            np.flatnonzero(picked["rate"]), key=lambda each: awake_mw[each] / picked["rate"][each]
        ):
            shares[radio] = (
                min(max(left_mw, 0.0) / awake_mw[radio], 1.0) if awake_mw[radio] else 1.0
            )
            left_mw -= shares[radio] * awake_mw[radio]
        return self._peak(choice._replace(shares=shares[np.newaxis]))

    def most_efficient_on(self, choice: Walked, mw_per_rate: float) -> Peak:
        """The walk has already given each radio what pays."""
        return self._peak(choice)

    def _search(self, goal: Goal) -> Found:
        walked = walk(self._modes, goal, self.limit)
        return Found(
            choice=walked if walked.value_mw[0] < math.inf else None,
            bound_mw=walked.bound_mw.item(0),
            timed_out=walked.timed_out.item(0),
        )

    def _peak(self, choice: Walked) -> Peak:
        """A radio without a share is off."""
        choice = choice._replace(
            picks=np.where(choice.shares > 0, choice.picks, self._modes.ranges[:, :, 0])
        )
        picked = self._modes.table[choice.picks[0]]
        shares = choice.shares[0]
        chosen = choices_of(self._modes, choice)
        assert chosen.power_mw is not None
        return Peak(
            owners=chosen.owners[0],
            power_mw=chosen.power_mw[0],
            rate=float(shares @ picked["rate"]),
            cost_mw=float(shares @ picked["full_mw"] + (1 - shares) @ picked["idle_mw"]),
            duty=chosen.duty,
        )
