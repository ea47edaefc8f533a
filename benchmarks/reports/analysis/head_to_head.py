"""Each pair of heuristics compared on the instances that both met."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.reports.analysis.cross_checks import OPTIMAL_GAP
from benchmarks.reports.analysis.statistics import holm, paired_test, sign_test
from benchmarks.reports.analysis.summaries import Line, heuristic_rows, summary
from instances.compiling import Floats

_COLUMNS = ["member", "entry", "draw", "proved", "gap", "runs", "failed_runs", "timed_out"]


class _Outcomes(NamedTuple):
    """A method's outcome on each instance; NaN where it has no result."""

    method: str
    failed_share: Floats
    gap: Floats
    timed_out: NDArray[np.bool_]


def head_to_head(rows: pd.DataFrame, by: Sequence[str], focus: str | None = None) -> pd.DataFrame:
    """Wins, ties, losses and the paired difference in gap, with Holm's p-values over all lines.

    There is a line for each pair or, with a focus, for that method against each other.
    """
    pairs = summary(heuristic_rows(rows, [*by, *_COLUMNS]), by, partial(_pair_lines, focus=focus))
    if not pairs.empty:
        pairs["p_value"] = holm(pairs["p_uncorrected"])
        pairs["p_wins"] = holm(pairs["p_wins_uncorrected"])
    return pairs


def _pair_lines(rows: pd.DataFrame, focus: str | None) -> Iterator[Line]:
    instances = rows.drop_duplicates("member").set_index("member")
    draws, _ = instances["draw"].factorize()
    is_unproved = ~instances["proved"].to_numpy(bool)
    outcomes = []
    for method, own in rows.sort_values("entry", kind="stable").groupby("method", sort=False):
        aligned = own.set_index("member").reindex(instances.index)
        failed_share = aligned["failed_runs"] / aligned["runs"]
        timed_out = aligned["timed_out"].eq(True).to_numpy(bool)
        outcomes.append(
            _Outcomes(
                method=str(method),
                failed_share=failed_share.to_numpy(),
                gap=aligned["gap"].to_numpy(),
                timed_out=timed_out,
            )
        )
    for pair in itertools.combinations(outcomes, 2):
        ours, rival = sorted(pair, key=lambda side: side.method != focus)
        if focus not in (None, ours.method):
            continue
        line = _pair_line(ours, rival, draws, is_unproved)
        if line["instances"]:
            yield line


def _pair_line(
    ours: _Outcomes, rival: _Outcomes, draws: NDArray[np.intp], is_unproved: NDArray[np.bool_]
) -> Line:
    more_failures = ours.failed_share - rival.failed_share
    more_gap = ours.gap - rival.gap
    more_gap[np.abs(more_gap) <= OPTIMAL_GAP] = 0.0  # rounding must not pass for a difference
    deficit = np.where(more_failures == 0, more_gap, more_failures)
    is_met = ~np.isnan(more_failures)
    instances = np.count_nonzero(is_met)
    wins = np.count_nonzero(deficit < 0)
    losses = np.count_nonzero(deficit > 0)
    is_paired = ~np.isnan(more_gap)
    test = paired_test(100 * more_gap[is_paired], draws[is_paired])
    p_wins = sign_test(np.sign(np.nan_to_num(deficit[is_met])), draws[is_met])
    return {
        "method": ours.method,
        "rival": rival.method,
        "instances": instances,
        "wins": wins,
        "ties": instances - wins - losses,
        "losses": losses,
        "paired": np.count_nonzero(is_paired),
        "mean_pct": test.mean,
        "margin_pct": test.margin,
        "p_value": test.p_value,
        "p_uncorrected": test.p_value,
        "unproved": np.count_nonzero(is_paired & is_unproved),
        "p_wins": p_wins,
        "p_wins_uncorrected": p_wins,
        "timed_out": np.count_nonzero(is_met & (ours.timed_out | rival.timed_out)),
    }
