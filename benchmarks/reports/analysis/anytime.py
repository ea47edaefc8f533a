"""Quality against time: Berthold's primal integral, and the mean primal gap at each time.

The primal gap is (z − z*) / z for a run's best schedule so far, and 1 before its first. A run
without a trace has one schedule, at its solve time.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from instances.compiling import Floats

GRID_SECONDS = np.logspace(-7, 7, 14 * 25 + 1)
"""The times at which curves are kept, so that a study holds no trace."""

Drops = dict[int, Floats]
"""For each entry of the lineup, by how much its runs' primal gaps fall, in sum, at each time."""


def add_primal_integrals(runs: pd.DataFrame, traces: Iterable[tuple[int, Floats]]) -> Drops:
    """Give the runs their integrals, and their times to the first and the best schedule.

    A trace comes with the position of its run, and has a row of seconds and mW per improvement.
    """
    # An integral ends at its run's limit, or else with the instance's longest run.
    longest = runs.groupby("member")["total_seconds"].transform("max")
    horizons = runs["time_limit"].fillna(longest).to_numpy(float)
    best_mw = runs["best_known_mw"].to_numpy(float)
    power_mw = runs["system_power_mw"].to_numpy(float)
    solve_seconds = runs["total_seconds"].to_numpy(float)
    is_possible = ~runs["impossible"].to_numpy(bool)
    entries = runs["entry"].to_numpy(int)

    final_gaps = np.nan_to_num(1 - best_mw / power_mw, nan=1.0)
    waits = np.minimum(solve_seconds, horizons)
    integrals = waits + final_gaps * (horizons - waits)
    first_seconds = np.where(np.isnan(power_mw), np.nan, solve_seconds)
    best_seconds = first_seconds.copy()
    drops = {}
    for entry in np.unique(entries).tolist():
        is_untraced = (entries == entry) & ~runs["traced"].to_numpy(bool)
        drops[entry] = _on_grid(solve_seconds[is_untraced], 1 - final_gaps[is_untraced])

    for run, trace in traces:
        seconds, gaps = _primal_gaps(trace, solve_seconds[run], power_mw[run], best_mw[run])
        integrals[run] = primal_integral(seconds, gaps, horizons[run])
        first_seconds[run] = seconds[0]
        best_seconds[run] = seconds[gaps.argmin()]
        drops[entries[run]] += _on_grid(seconds, np.append(1.0, gaps[:-1]) - gaps)

    runs["primal_integral"] = np.where(is_possible, integrals, np.nan)
    runs["first_seconds"] = first_seconds
    runs["best_seconds"] = best_seconds
    return drops


def primal_integral(seconds: Floats, gaps: Floats, horizon: float) -> float:
    """The area under a primal gap that is 1 at first, and then each of `gaps` from its time on."""
    starts = np.minimum(seconds, horizon)
    ends = np.append(starts[1:], horizon)
    return float(starts[0] + gaps @ (ends - starts))


def mean_primal_gaps(rows: pd.DataFrame, drops: Drops) -> Floats:
    """The mean over all of some rows' runs, at each time of the grid. It takes whole entries."""
    total = np.sum([drops[entry] for entry in rows["entry"].unique()], axis=0)
    gaps: Floats = 1 - total.cumsum() / rows["runs"].sum()
    return gaps.clip(min=0.0)


def _primal_gaps(
    trace: Floats, solve_seconds: float, power_mw: float, best_mw: float
) -> tuple[Floats, Floats]:
    """When a run improved, and to what gap. Its result counts at its end, if not before."""
    seconds = np.append(trace[:, 0], max(solve_seconds, trace[-1, 0]))
    incumbents_mw = np.fmin.accumulate(np.append(trace[:, 1], power_mw))
    return seconds, 1 - best_mw / incumbents_mw


def _on_grid(seconds: Floats, falls: Floats) -> Floats:
    """The falls summed at each one's next time of the grid, so that a curve is never too good."""
    places = GRID_SECONDS[:-1].searchsorted(seconds)
    return np.bincount(places, falls, GRID_SECONDS.size).astype(float)
