"""Constants that both formulations share. None of them comes from the `exact` method."""

import math
from numbers import Real

import numpy as np

from greedy.methods import BY_NAME
from instances import InputError, Instance
from instances.compiling import Floats
from instances.diagnostics import shown
from instances.judging import Method, run
from instances.problem import Structure, lowered_of

MAX_VARIABLES = 100_000
"""The most scheduling variables that a model is built with; Pyomo needs about 1 GiB for those."""

MAX_BIG_A_MW = 1e15  # general solvers take 1e20 for infinity
_GREEDY_UP_TO = 2_000  # channels; beyond that it is no longer cheap
_WITNESS = Method("", "The widest cover", {Structure.PAPERS: lambda batch: batch.witness})
_MOST_BITS = 800  # per symbol; much more would overflow a float
_TOLERANCE_FACTOR = 1.001  # slack for the solvers' tolerances
_ROUNDING = 1e-9  # relative, of a heuristic's cost that is itself the optimum
_LEAST_TRANSMIT_MW = 1e-12  # keeps a big A positive


def refuse_if_large(variables: int) -> None:
    """Raise if a model with so many scheduling variables is too large to build."""
    if variables > MAX_VARIABLES:
        raise InputError(
            f"the Pyomo model would be too large, with {variables:,} scheduling variables against "
            f"a limit of {MAX_VARIABLES:,}; use the method 'exact' instead"
        )


def heuristic_cost_mw(instance: Instance) -> float:
    """What a cheap heuristic's schedule draws, which no optimum exceeds."""
    methods = [_WITNESS, BY_NAME["nc-ofdm"]]
    if instance.index.size <= _GREEDY_UP_TO:
        methods.append(BY_NAME["greedy"])
    return (
        _least_cost_mw(instance, methods)
        or _least_cost_mw(instance, [BY_NAME["lagrangian"]])
        or math.inf
    )


def _least_cost_mw(instance: Instance, methods: list[Method]) -> float | None:
    supporting = [method for method in methods if instance.structure in method.algorithms]
    costs_mw = [run(method, instance, None).system_power_mw for method in supporting]
    return min(filter(None, costs_mw), default=None)


def limits_mw(instance: Instance) -> Floats:
    """The most power that the link allows a channel: by its limit, the cap, and the total limit."""
    own_mw = np.minimum(lowered_of(instance).devices[0].channels.limits_mw, instance.max_power_mw)
    limits: Floats = np.minimum(own_mw, instance.max_total_power_mw)
    return limits


def checked_big_a(value: object) -> float:
    """A user's A, if general solvers can take it."""
    if isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) <= MAX_BIG_A_MW:
        return float(value)
    raise InputError(f"big_a_mw must be above 0 and at most {MAX_BIG_A_MW:g}, not {shown(value)}")


def big_a_mw(instance: Instance, given_mw: float | None = None) -> Floats:
    """The paper's A for each channel: a user's, or the least of the bounds on an optimum.

    An optimum keeps the link's limits and costs no more than a heuristic's schedule. Nor does it
    give a channel more than would carry the whole demand.
    """
    if given_mw is not None:
        return np.minimum(given_mw, limits_mw(instance))
    return big_a_within(
        instance, np.minimum(_affordable_mw(instance), _carrying_alone_mw(instance))
    )


def big_a_within(instance: Instance, useful_mw: Floats | float) -> Floats:
    """The A of channels that have no use for more than this power."""
    big_a: Floats = np.minimum(useful_mw * _TOLERANCE_FACTOR, limits_mw(instance))
    if big_a.max() > MAX_BIG_A_MW:
        raise InputError(
            f"this demand needs powers of about {big_a.max():.0e} mW, which general solvers "
            "cannot tell from infinity; use the method 'exact' instead"
        )
    return big_a


def _affordable_mw(instance: Instance) -> float:
    """The emitted power that a heuristic's cost leaves beside one front end on one channel."""
    cost_mw = heuristic_cost_mw(instance) * (1 + _ROUNDING)
    affordable_mw = []
    for radio in set(instance.radios):
        least_circuit_mw = radio.analog_mw + radio.span_mw_per_mhz * instance.channel_width_mhz
        affordable_mw.append(max(cost_mw - least_circuit_mw, _LEAST_TRANSMIT_MW) / radio.k_pa)
    return max(affordable_mw)


def _carrying_alone_mw(instance: Instance) -> Floats:
    """The power with which each channel would carry the whole demand. Levels may ask for more."""
    if instance.mcs is not None:
        return np.full(instance.index.size, np.inf)
    bits = min(instance.demand_mbps / instance.channel_width_mhz, _MOST_BITS)
    return instance.noise_floor_mw * math.expm1(bits * math.log(2))
