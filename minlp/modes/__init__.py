"""The search over modes, for radios that open blocks and have one level for each front end.

`instances.modes` lists each draw's modes and walks them. Here every question is put to that walk.
"""

import math

import numpy as np

from instances.compiling import Ints, clock
from instances.judging import Batch
from instances.modes import choices_of, walk
from instances.numerics import FEASIBLE, INFEASIBLE, UNSETTLED, Choices
from instances.problem import Lowered


def settle(lowered: Lowered, limit: clock.TimeLimit) -> tuple[Ints, Choices]:
    """Each draw's verdict. It needs no witness, since a search's first schedule is this walk's."""
    walked = walk(lowered.modes, lowered.goal._replace(gap=math.inf), limit)
    verdicts = np.where(walked.timed_out, UNSETTLED, INFEASIBLE)
    verdicts[walked.value_mw < math.inf] = FEASIBLE
    return verdicts, Choices(walked.picks[:, :0], walked.timed_out)


def solve_exactly(batch: Batch) -> Choices:
    """Each draw's optimum and its proof or, at the time limit, its incumbent and a valid bound."""
    modes = batch.lowered.modes
    walked = walk(modes, batch.lowered.goal, batch.limit)
    return choices_of(modes, walked)._replace(lower_bound_mw=np.maximum(walked.bound_mw, 0.0))
