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
    run_length = max(1, worst.instance.index.size // 2)
    while True:
        before = worst
        start = 0
        while (
            max(start, run_length) < worst.instance.index.size
            and evaluator.spent < evaluator.budget
        ):
            trial = evaluator.evaluate(_without(worst.instance, slice(start, start + run_length)))
            if trial is not None and trial.gap >= _SHARE_OF_GAP_KEPT * largest_gap:
                worst = trial
                largest_gap = max(largest_gap, trial.gap)
            else:
                start += run_length
        if run_length == 1 and worst is before:
            return worst
        run_length = max(1, run_length // 2)


def _without(instance: Instance, dropped: slice) -> Instance | None:
    """The instance without some channels; None if what remains is not a valid instance."""
    kept: dict[str, Any] = {}
    for key in CHANNEL_KEYS:
        kept[key] = np.delete(getattr(instance, key), dropped)
    try:
        return instance.replace(**kept)
    except InputError:
        return None
