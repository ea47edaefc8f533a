"""The removal of those channels of a worst case that its gap does not need."""

from typing import Any

import numpy as np

from benchmarks.worst_cases.evaluation import Evaluator, Trial
from instances import InputError, Instance
from instances.fields import CHANNEL_KEYS

_SHARE_OF_GAP_KEPT = 0.99  # of the largest gap seen


def shrink(worst: Trial, evaluator: Evaluator) -> Trial:
    """Drop runs of channels, ever shorter, for as long as nearly all of the gap stays."""
    largest_gap = worst.gap
    run_length = max(1, _channel_count(worst) // 2)
    while True:
        count_before = _channel_count(worst)
        worst, largest_gap = _drop_runs(worst, largest_gap, run_length, evaluator)
        if run_length == 1 and _channel_count(worst) == count_before:
            return worst
        run_length = max(1, run_length // 2)


def _drop_runs(
    worst: Trial, largest_gap: float, run_length: int, evaluator: Evaluator
) -> tuple[Trial, float]:
    """Try to drop each run of one length. Returns what is left, and the largest gap seen."""
    start = 0
    while start < _channel_count(worst):
        is_last_run = _channel_count(worst) <= run_length
        if is_last_run or evaluator.spent >= evaluator.budget:
            break
        trial = evaluator.evaluate(_without(worst.instance, slice(start, start + run_length)))
        if trial is not None and trial.gap >= _SHARE_OF_GAP_KEPT * largest_gap:
            worst = trial
            largest_gap = max(largest_gap, trial.gap)
        else:
            start += run_length
    return worst, largest_gap


def _channel_count(trial: Trial) -> int:
    return trial.instance.index.size


def _without(instance: Instance, dropped: slice) -> Instance | None:
    """The instance without some channels; None if what remains is not a valid instance."""
    kept: dict[str, Any] = {}
    for key in CHANNEL_KEYS:
        kept[key] = np.delete(getattr(instance, key), dropped)
    try:
        return instance.replace(**kept)
    except InputError:
        return None
