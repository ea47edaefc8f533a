"""Solves some rows of gains: together by a built-in algorithm, or else as an instance each."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Flags, Floats, Ints, clock
from instances.diagnostics import located
from instances.draws.results import Draws
from instances.judging import (
    STATUSES,
    Algorithm,
    Answers,
    Batch,
    Result,
    Status,
    answers_of,
    judge_each,
)
from instances.numerics import FEASIBLE, INFEASIBLE, NO_FRONT_END, UNSETTLED, Choices
from instances.problem import (
    NULL_GAIN_DB,
    Feasibility,
    Instance,
    lower,
    lowered_of,
    reachable_channels,
    refuse_overflow,
    settle_feasibility,
    with_gains,
)
from instances.schedules import Kind, rows_of, split_masks

_STATUS_WORDS = np.array([status.value for status in STATUSES])
_COPIED = ("transmit_power_mw", "circuit_power_mw", "lower_bound_mw", "timed_out")


def by_algorithm(
    algorithm: Algorithm, seconds: float, link: Instance, gain_db: Floats, first: int, draws: Draws
) -> None:
    """Take consecutive draws through the very steps of a single solve, in batches."""
    for rows, columns in _batches_of(gain_db):
        lowered = lower(link, gain_db[rows[:, np.newaxis], columns], columns)
        feasibility = settle_feasibility(lowered, clock.TimeLimit(seconds))
        verdicts = feasibility.verdicts
        for place in np.flatnonzero(verdicts == INFEASIBLE).tolist():
            with located(f"row {first + rows[place]}"):
                refuse_overflow(lowered, place)
        unsettled = first + rows[verdicts == UNSETTLED]
        draws.status[unsettled] = Status.NO_SOLUTION.value
        draws.timed_out[unsettled] = True
        feasible = np.flatnonzero(verdicts == FEASIBLE)
        if feasible.size == 0:
            continue
        if feasible.size < rows.size:
            lowered = lowered.selected(feasible)
            lowered.feasibility = Feasibility(
                verdicts[feasible], feasibility.witness.selected(feasible)
            )
        batch = Batch(lowered, clock.TimeLimit(seconds))
        answers = answers_of(batch, algorithm(batch))
        rows = rows[feasible]
        _judge(link, gain_db[rows], answers, first + rows, columns[feasible], draws)


def by_choices(
    choices: NDArray[Any],
    is_infeasible: Flags,
    faults: NDArray[np.int8],
    link: Instance,
    gain_db: Floats,
    first: int,
    draws: Draws,
) -> None:
    """Give powers to choices made elsewhere, judge them, and enter the checker's fault for each.

    A null subcarrier is left unused, whatever was chosen for it.
    """
    for rows, columns in _batches_of(gain_db):
        is_feasible = ~is_infeasible[first + rows]
        rows = rows[is_feasible]
        columns = columns[is_feasible]
        if rows.size == 0:
            continue
        lowered = lower(link, gain_db[rows[:, np.newaxis], columns], columns)
        own = choices[first + rows[:, np.newaxis], columns]
        owners = split_masks(lowered.problem, own) if own.dtype == bool else own.astype(np.int64)
        chosen = Choices(owners, timed_out=np.zeros(rows.size, np.bool_), keep_dark=True)
        batch = Batch(lowered, clock.TimeLimit(math.inf))
        answers = answers_of(batch, chosen, may_pass_total=True)
        filled = answers.schedules
        is_short = ~filled.power_mw.any(axis=1)  # the checker may find a fault in the choice itself
        filled.owners[is_short] = owners[is_short]
        if filled.duty is not None:
            filled.duty[is_short] = [radio.airtime for radio in link.radios]
        found = _judge(link, gain_db[rows], answers, first + rows, columns, draws)
        draws.status[first + rows[found == Kind.SHORT_OF_DEMAND]] = Status.NO_SOLUTION.value
        faults[first + rows] = found


def one_by_one(
    solve: Callable[[Instance], Result], link: Instance, gain_db: Floats, first: int, draws: Draws
) -> None:
    """Solve consecutive draws by a method that takes an instance."""
    is_reached = reachable_channels(lowered_of(link))
    for row, gains in enumerate(gain_db, first):
        if clock.is_cancelled() or gains[is_reached].max() == NULL_GAIN_DB:
            continue
        with located(f"row {row}"):
            result = solve(with_gains(link, gains))
        draws.status[row] = result.status.value
        for key in (*_COPIED, "system_power_mw"):
            getattr(draws, key)[row] = getattr(result, key)  # None becomes NaN
        if result.schedule is not None:
            draws.front_end[row], draws.power_mw[row] = rows_of(result.schedule, link.index)
        if result.schedule is not None and draws.duty is not None:
            for each in result.schedule.front_ends:
                draws.duty[row, each.radio] = each.duty


def _batches_of(gain_db: Floats) -> Iterator[tuple[Ints, Ints]]:
    """The rows that have equally many channels apart from nulls, and a matrix of their columns."""
    is_usable = gain_db != NULL_GAIN_DB
    counts = np.count_nonzero(is_usable, axis=1)
    for count in np.unique(counts[counts > 0]):
        rows = np.flatnonzero(counts == count)
        _, columns = np.nonzero(is_usable[rows])
        yield rows, columns.reshape(-1, count)


def _judge(
    link: Instance, gain_db: Floats, answers: Answers, rows: Ints, columns: Ints, draws: Draws
) -> Ints:
    """Judge a batch's answers into some rows of the draws, and return the faults."""
    schedules = answers.schedules
    if columns.shape != gain_db.shape:
        owners = np.full(gain_db.shape, NO_FRONT_END)
        power_mw = np.zeros(gain_db.shape)
        np.put_along_axis(owners, columns, schedules.owners, axis=1)
        np.put_along_axis(power_mw, columns, schedules.power_mw, axis=1)
        schedules = schedules._replace(owners=owners, power_mw=power_mw)
    gain_db.setflags(write=False)  # as an instance's are, or numba would compile the checker again
    (findings, _, _), outcomes = judge_each(link, gain_db, answers._replace(schedules=schedules))
    draws.status[rows] = _STATUS_WORDS[outcomes["status"]]
    for key in _COPIED:
        getattr(draws, key)[rows] = outcomes[key]
    draws.system_power_mw[rows] = outcomes["transmit_power_mw"] + outcomes["circuit_power_mw"]
    is_valid = findings["fault"] == Kind.NONE
    draws.front_end[rows[is_valid]] = schedules.owners[is_valid]
    draws.power_mw[rows[is_valid]] = schedules.power_mw[is_valid]
    if draws.duty is not None and schedules.duty is not None:
        draws.duty[rows[is_valid]] = schedules.duty[is_valid]
    faults: Ints = findings["fault"]
    return faults
