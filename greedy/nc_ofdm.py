"""The NC-OFDM baseline: least transmit power, with one front end however wide it must be."""

import numpy as np

from instances.judging.answers import Answer
from instances.problem.instance import Instance
from instances.schedules.waterfilling import fill_positions


def nc_ofdm(instance: Instance, _deadline: float) -> Answer:
    """Water-fill all channels; one front end spans the first to the last that gets power."""
    count = instance.index.size
    positions = np.arange(count)
    starts = np.array([0, count])
    return Answer(fill_positions(instance, positions, starts, keep_dark=False))
