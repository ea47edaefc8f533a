"""The span limit as the formulations state it, so that a solver's tolerance cannot pass it."""

import numpy as np

from greedy.windows import window_stops
from instances import InputError, Instance
from instances.compiling import Ints
from instances.numerics import draw_at
from instances.problem import lowered_of

MAX_SPAN_TERMS = 2_000_000


def has_span_limit(instance: Instance) -> bool:
    """Whether the link or its radios have one."""
    return lowered_of(instance).problem.widest_span_mhz < np.inf


def widest_fitting_mhz(instance: Instance) -> float:
    """The widest span within the limit. On a grid, the next wider is a whole channel away."""
    centers = instance.center_mhz
    reaches = centers[window_stops(draw_at(lowered_of(instance).problem, 0)) - 1] - centers
    return float(reaches.max()) + instance.channel_width_mhz


def shortest_wide_runs(instance: Instance) -> Ints:
    """The first and last position of each run that is too wide, and holds no shorter such run."""
    stops = window_stops(draw_at(lowered_of(instance).problem, 0))
    firsts = np.flatnonzero(stops[:-1] < stops[1:])
    return np.column_stack([firsts, stops[firsts]])


def refuse_if_dense(instance: Instance) -> None:
    """Raise if the tight formulation's span rows would be too large to build."""
    terms = int((2 * np.diff(shortest_wide_runs(instance)) - 1).sum())
    if terms > MAX_SPAN_TERMS:
        raise InputError(
            f"the tight model would be too large, with {terms:,} terms for the span limit against "
            f"a limit of {MAX_SPAN_TERMS:,}; use the method 'exact' instead"
        )
