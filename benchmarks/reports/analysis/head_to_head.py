"""Each pair of heuristics compared on the instances that both met."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.reports.analysis.cross_checks import OPTIMAL_GAP
from benchmarks.reports.analysis.statistics import holm, sign_test, t_test
from benchmarks.reports.analysis.summaries import Line, heuristic_rows, summary

_COLUMNS = ["member", "entry", "draw", "proved", "gap", "runs", "failed_runs", "timed_out"]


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
    in_order = rows.sort_values("entry", kind="stable").set_index("member")
    outcomes = dict(list(in_order.groupby("method", sort=False)))
    for pair in itertools.combinations(outcomes, 2):
        method, rival = sorted(pair, key=lambda side: side != focus)
        ours, theirs = outcomes[method].align(outcomes[rival], "inner", axis=0)
        if focus in (None, method) and not ours.empty:
            yield {"method": method, "rival": rival} | _pair_line(ours, theirs)


def _pair_line(ours: pd.DataFrame, rival: pd.DataFrame) -> Line:
    """The comparison of two methods' rows on the same instances."""
    more_failures = ours["failed_runs"] / ours["runs"] - rival["failed_runs"] / rival["runs"]
    more_gap = ours["gap"] - rival["gap"]
    more_gap[more_gap.abs() <= OPTIMAL_GAP] = 0.0  # rounding must not pass for a difference
    deficit = more_gap.where(more_failures == 0, more_failures).fillna(0.0).to_numpy()
    is_paired = more_gap.notna()
    draws, _ = ours["draw"].factorize()
    test = t_test(100 * more_gap[is_paired].to_numpy(), draws[is_paired])
    p_wins = sign_test(np.sign(deficit), draws)
    return {
        "instances": len(ours),
        "wins": np.count_nonzero(deficit < 0),
        "ties": np.count_nonzero(deficit == 0),
        "losses": np.count_nonzero(deficit > 0),
        "paired": np.count_nonzero(is_paired),
        "mean_pct": test.mean,
        "margin_pct": test.margin,
        "p_value": test.p_value,
        "p_uncorrected": test.p_value,
        "unproved": np.count_nonzero(is_paired & ~ours["proved"]),
        "p_wins": p_wins,
        "p_wins_uncorrected": p_wins,
        "timed_out": np.count_nonzero(ours["timed_out"] | rival["timed_out"]),
    }
