"""The exhaustive method: every way to give each radio some channels, each with its best powers.

It compares no two sets of channels until both have their powers, which makes it the witness for
the search's dominance and its bounds.
"""

import itertools
import math

import numpy as np

from instances import InputError
from instances.compiling import clock
from instances.judging import Batch
from instances.modes import choices_of, list_modes, shapes_of, walk
from instances.numerics import NO_FRONT_END, Choices
from instances.problem import Lowered

MAX_CHOICES = 1_000_000

_ENDLESS = clock.TimeLimit(math.inf)


def enumerate_all(batch: Batch) -> Choices:
    """Try every pattern or, without patterns, every interval of channels."""
    lowered = batch.lowered
    shape = lowered.problem.floors_mw.shape
    owners = np.full(shape, NO_FRONT_END)
    power_mw = np.zeros(shape)
    duty = np.zeros((len(owners), len(lowered.radios)))
    bounds_mw = np.full(len(owners), np.inf)
    timed_out = np.zeros(len(owners), np.bool_)
    choices = _every_choice(lowered)
    for row in range(len(owners)):
        draw = lowered.selected(np.array([row]))
        batch.limit.begin(row)
        for lists in choices:
            modes = list_modes(draw.menu_with(lists), draw.problem, draw.columns)
            walked = walk(modes, draw.goal._replace(ceiling_mw=bounds_mw[row], gap=0.0), _ENDLESS)
            if walked.value_mw[0] < math.inf:
                found = choices_of(modes, walked)
                owners[row], power_mw[row], duty[row] = found.owners, found.power_mw, found.duty
                bounds_mw[row] = walked.value_mw[0]
            if batch.limit.has_passed(row):
                timed_out[row] = True
                bounds_mw[row] = np.nan
                break
    return Choices(
        owners=owners, timed_out=timed_out, lower_bound_mw=bounds_mw, power_mw=power_mw, duty=duty
    )


def _every_choice(lowered: Lowered) -> list[tuple[tuple[int, ...], ...]]:
    """A list of positions for each radio, of which no two overlap."""
    options = []
    for tuner in lowered.tuners:
        shapes = shapes_of(tuner, lowered.center_mhz, lowered.problem.width_mhz, in_parts=True)
        options.append([(), *dict.fromkeys(shape.positions for shape in shapes)])
    if math.prod(map(len, options)) > MAX_CHOICES:
        raise InputError(
            f"enumerate takes up to {MAX_CHOICES:,} choices of channels, and these radios have "
            "more; use the method 'exact' instead"
        )
    return [lists for lists in itertools.product(*options) if _are_apart(lists)]


def _are_apart(lists: tuple[tuple[int, ...], ...]) -> bool:
    in_order = sorted(filter(None, lists))
    return all(low[-1] < high[0] for low, high in itertools.pairwise(in_order))
