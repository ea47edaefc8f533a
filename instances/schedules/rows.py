"""A choice with an entry for each channel: a mask, or each one's front end with -1 for none."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.diagnostics import InputError
from instances.numerics import NO_FRONT_END
from instances.problem import Instance, Structure, lowered_of, require_support
from instances.schedules.labels import Labels, check_labels, labels_of
from instances.schedules.schedule import MAX_FRONT_ENDS, ScheduleError, as_plain
from instances.schedules.splitting import split_masks

LABEL_TYPE = np.int16
"""That of our own labels. It states that numbers without a -1 are front ends."""

_MASK = "a mask, which does not say each channel's radio,"
_STATE_IT = (
    "give a mask as truth values (astype(bool), or logical in MATLAB), or count front ends from 0 "
    "with -1 for none. If every channel really has a front end, convert the numbers to int16"
)
_IF_SIGNS = (
    "this could be a mask of +1 and -1, or front ends counted from 1; give a mask as truth values "
    "(values > 0), or count front ends from 0, as int16 where a link's first radio is never used"
)


def as_array(value: Any) -> NDArray[Any]:
    """Any library's array as NumPy's, without a copy where that library allows it."""
    try:
        return np.asarray(value)
    except (RuntimeError, TypeError):  # as for a tensor with a gradient, or on a GPU
        return np.asarray(as_plain(value))


def checked_choices(link: Instance, values: NDArray[Any]) -> NDArray[Any]:
    """A matrix of draws × channels as a mask of truth values, or as front ends of `LABEL_TYPE`.

    Numbers are front ends from 0, and are refused where they could as well be a mask.
    """
    if values.dtype.kind == "b":
        require_support(_MASK, [Structure.PAPERS], link)
        return values
    labels = _as_labels(values)
    is_stated = values.dtype == LABEL_TYPE
    if labels.min() == NO_FRONT_END:
        # Only where radios are named is there a reason to leave the first off and use a later one.
        if labels.max() > 0 and labels.all() and not (is_stated and link.names_radios):
            raise InputError(f"nothing is 0, so {_IF_SIGNS}")
        return labels
    # No front end has channels on both sides of another's, but unused channels can lie so.
    is_zero = labels == 0
    stretches_of_zeros = is_zero[:, 0] + (is_zero[:, 1:] & ~is_zero[:, :-1]).sum(axis=1)
    if not is_stated or stretches_of_zeros.max() > 1:
        raise InputError(f"nothing is -1, so 0 could mean no front end or the first; {_STATE_IT}")
    return labels


def _as_labels(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind not in "iuf":
        raise InputError(f"it holds values of type {values.dtype.name}; {_STATE_IT}")
    with np.errstate(invalid="ignore"):
        labels = values.astype(LABEL_TYPE, copy=False)
    is_label = (labels == values) & (labels >= NO_FRONT_END) & (labels <= MAX_FRONT_ENDS)
    if not is_label.all():
        row, column = np.unravel_index(is_label.argmin(), values.shape)
        raise InputError(
            f"row {row}, column {column} holds {values[row, column]:g}, which is no choice; turn "
            f"probabilities or scores into a mask, as by scores > 0.5, or else {_STATE_IT}"
        )
    return labels


def is_row(instance: Instance, answer: Any) -> bool:
    """Whether an answer is a row of choices, and cannot be a list of channel indexes."""
    if isinstance(answer, list | tuple):
        if len(answer) != instance.index.size or not np.isscalar(as_plain(answer[0])):
            return False
    elif tuple(getattr(answer, "shape", ())) != instance.index.shape:
        return False
    values = as_plain(answer)
    if not all(isinstance(each, int | float | np.number | np.bool_) for each in values):
        return False
    row = np.asarray(values)
    if row.dtype.kind == "b":
        return True
    could_be_indexes = np.isin(row, instance.index).all() and np.unique(row).size == row.size
    return not could_be_indexes and not row.max() >= max(len(instance.radios), 2)


def front_ends_of_row(instance: Instance, answer: Any) -> list[NDArray[np.int64]]:
    """The channel indexes of each front end, for a row of choices."""
    row = as_array(answer)[np.newaxis]
    if row.dtype.kind != "b" and row.dtype != LABEL_TYPE:
        if set(row.flat) in ({0, 1}, {1}):
            raise ScheduleError(f"a row of 0 and 1 could be a mask or two front ends; {_STATE_IT}")
        if set(row.flat) == {-1, 1} and not instance.names_radios:
            raise ScheduleError(f"nothing is 0, so {_IF_SIGNS}")
    try:
        check_labels(instance, np.arange(row.size), labels_of(answer), Labels())
        if row.dtype.kind == "b":
            require_support(_MASK, [Structure.PAPERS], instance)
            choices = split_masks(lowered_of(instance).problem, np.array(row, order="C"))
        else:
            choices = _as_labels(row)
    except InputError as error:
        raise ScheduleError(str(error).removeprefix("row 0, ")) from None
    return [instance.index[choices[0] == front_end] for front_end in range(choices.max() + 1)]
