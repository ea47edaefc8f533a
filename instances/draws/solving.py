"""Solves some rows of gains: together by a built-in algorithm, or else as an instance each."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Flags, Floats, Ints, clock
from instances.diagnostics import InputError
from instances.draws.results import Draws
from instances.judging import Algorithm, Answer, Batch, Result, Status, judge, meets
from instances.numerics import (
    FEASIBLE,
    NO_FRONT_END,
    UNSETTLED,
    Choices,
    Problem,
    may_overflow,
    select_draws,
    within_a_float,
)
from instances.problem import (
    NULL_GAIN_DB,
    Instance,
    lower,
    reachable_channels,
    settle_feasibility,
    with_gains,
)
from instances.schedules import (
    Kind,
    examine,
    examine_each,
    owners_of,
    price,
    split_masks,
    unpowered,
    water_fill,
    water_fill_each,
)


def by_algorithm(
    algorithm: Algorithm, seconds: float, link: Instance, gain_db: Floats, first: int, draws: Draws
) -> None:
    """Take consecutive draws through the very steps of a single solve, in batches."""
    for rows, columns in _blocks_of(gain_db):
        problem = lower(link, gain_db[rows[:, np.newaxis], columns], columns)
        if may_overflow(problem):
            verdicts, _ = settle_feasibility(within_a_float(problem), clock.TimeLimit(seconds))
            for row in rows[verdicts != FEASIBLE]:
                _instance_of(link, first + row, gain_db[row])  # refuses a demand that would
        verdicts, covers = settle_feasibility(problem, clock.TimeLimit(seconds))
        unsettled = first + rows[verdicts == UNSETTLED]
        draws.status[unsettled] = Status.NO_SOLUTION.value
        draws.timed_out[unsettled] = True
        feasible = np.flatnonzero(verdicts == FEASIBLE)
        if feasible.size == 0:
            continue
        problem = select_draws(problem, feasible)
        rows = rows[feasible]
        choices = algorithm(
            Batch(problem=problem, covers=covers[feasible], limit=clock.TimeLimit(seconds))
        )
        _judge(link, gain_db[rows], problem, choices, first + rows, columns[feasible], draws)


def by_choices(
    choices: NDArray[Any],
    is_infeasible: Flags,
    faults: NDArray[np.int8],
    link: Instance,
    gain_db: Floats,
    first: int,
    draws: Draws,
) -> None:
    """Water-fill, check and cost choices made elsewhere, and enter the checker's fault for each.

    A null subcarrier is left unused, whatever was chosen for it.
    """
    if link.is_extended:
        _by_choices_of_radios(choices, is_infeasible, faults, link, gain_db, first, draws)
        return
    for rows, columns in _blocks_of(gain_db):
        is_feasible = ~is_infeasible[first + rows]
        rows = rows[is_feasible]
        columns = columns[is_feasible]
        problem = lower(link, gain_db[rows[:, np.newaxis], columns], columns)
        problem = problem._replace(most_emitted_mw=math.inf)  # for the checker to name that limit
        own = choices[first + rows[:, np.newaxis], columns]
        owners = split_masks(problem, own) if own.dtype.kind == "b" else own.astype(np.int64)
        chosen = Choices(owners, timed_out=np.zeros(rows.size, np.bool_), keep_dark=True)
        found = _judge(link, gain_db[rows], problem, chosen, first + rows, columns, draws)
        faults[first + rows] = found


def _by_choices_of_radios(
    choices: NDArray[Any],
    is_infeasible: Flags,
    faults: NDArray[np.int8],
    link: Instance,
    gain_db: Floats,
    first: int,
    draws: Draws,
) -> None:
    for row, gains in _rows_with_channels(link, gain_db, first):
        if is_infeasible[row] or clock.is_cancelled():
            continue
        instance = _instance_of(link, row, gains)
        own = choices[row, gains != NULL_GAIN_DB]
        front_ends = [instance.index[own == radio] for radio in range(own.max() + 1)]
        schedule = unpowered(front_ends)
        faults[row] = examine(instance, schedule, demand_mbps=0.0).kind  # of the choice itself
        answer = Answer(schedule if faults[row] else water_fill(instance, front_ends))
        if answer.schedule is None:
            faults[row] = Kind.SHORT_OF_DEMAND
        _enter(draws, row, link, judge("", instance, answer, 0.0, 0.0))


def one_by_one(
    solve: Callable[[Instance], Result], link: Instance, gain_db: Floats, first: int, draws: Draws
) -> None:
    """Solve consecutive draws by a method that takes an instance."""
    for row, gains in _rows_with_channels(link, gain_db, first):
        if clock.is_cancelled():
            return
        instance = _instance_of(link, row, gains)
        try:
            result = solve(instance)
        except InputError as error:
            raise InputError(f"row {row}: {error}") from None
        _enter(draws, row, link, result)


def _enter(draws: Draws, row: int, link: Instance, result: Result) -> None:
    draws.status[row] = result.status.value
    draws.timed_out[row] = result.timed_out
    draws.lower_bound_mw[row] = result.lower_bound_mw  # None becomes NaN
    draws.system_power_mw[row] = result.system_power_mw
    draws.transmit_power_mw[row] = result.transmit_power_mw
    draws.circuit_power_mw[row] = result.circuit_power_mw
    if result.schedule is not None:
        draws.front_end[row], draws.power_mw[row] = owners_of(result.schedule, link.index)


def _rows_with_channels(
    link: Instance, gain_db: Floats, first: int
) -> Iterator[tuple[int, Floats]]:
    """The number and the gains of each draw with a channel that is no null, and can be taken."""
    within_reach = reachable_channels(link) if link.is_extended else slice(None)
    for row, gains in enumerate(gain_db, first):
        if gains[within_reach].max() != NULL_GAIN_DB:
            yield row, gains


def _instance_of(link: Instance, row: int, gain_db: Floats) -> Instance:
    try:
        return with_gains(link, gain_db)
    except InputError as error:
        raise InputError(f"row {row}: {error}") from None


def _blocks_of(gain_db: Floats) -> Iterator[tuple[Ints, Ints]]:
    """The rows that have equally many channels apart from nulls, and a matrix of their columns."""
    is_usable = gain_db != NULL_GAIN_DB
    counts = np.count_nonzero(is_usable, axis=1)
    for count in np.unique(counts[counts > 0]):
        rows = np.flatnonzero(counts == count)
        _, columns = np.nonzero(is_usable[rows])
        yield rows, columns.reshape(-1, count)


def _judge(
    link: Instance,
    gain_db: Floats,
    problem: Problem,
    choices: Choices,
    rows: Ints,
    columns: Ints,
    draws: Draws,
) -> Ints:
    """Water-fill, check and cost a batch's choices into some rows of the draws; give the faults."""
    filled = water_fill_each(problem, choices.owners, choices.keep_dark)
    used_columns = columns.ravel()[filled.channels]
    gain_db.setflags(write=False)  # as an instance's are, or numba would compile the checker again
    schedules = filled._replace(channels=link.index[used_columns])
    found = examine_each(link, gain_db, schedules)
    is_valid = found["fault"] == 0
    emitted_mw = np.where(is_valid, found["emitted_mw"], np.nan)
    span_mhz = np.where(is_valid, found["span_mhz"], np.nan)
    transmit_mw, circuit_mw = price(link.radio, emitted_mw, span_mhz, found["front_ends"])
    system_mw = transmit_mw + circuit_mw
    bound_mw = np.nan if choices.lower_bound_mw is None else choices.lower_bound_mw
    is_optimal = meets(bound_mw, system_mw)

    draws.status[rows] = Status.ERROR.value
    draws.status[rows[found["front_ends"] == 0]] = Status.NO_SOLUTION.value
    draws.status[rows[is_valid]] = Status.FEASIBLE.value
    draws.status[rows[is_optimal]] = Status.OPTIMAL.value
    draws.timed_out[rows] = choices.timed_out & ~is_optimal
    draws.system_power_mw[rows] = system_mw
    draws.transmit_power_mw[rows] = transmit_mw
    draws.circuit_power_mw[rows] = circuit_mw
    above_cost_mw = np.where(is_optimal, system_mw, np.nan)  # any other such bound is false
    draws.lower_bound_mw[rows] = np.where(bound_mw > system_mw, above_cost_mw, bound_mw)

    starts = schedules.starts
    firsts = schedules.firsts
    front_ends = np.arange(starts.size - 1) - firsts[:-1].repeat(found["front_ends"])
    used = (rows.repeat(np.diff(starts[firsts])), used_columns)
    draws.power_mw[used] = schedules.power_mw
    draws.front_end[used] = front_ends.repeat(np.diff(starts))
    draws.power_mw[rows[~is_valid]] = 0.0
    draws.front_end[rows[~is_valid]] = NO_FRONT_END
    faults: Ints = found["fault"]
    return faults
