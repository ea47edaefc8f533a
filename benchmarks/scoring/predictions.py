"""A user's matrix of choices, held against the draws that it is for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances import InputError
from instances.diagnostics import located
from instances.draws import Gains, Matrix, as_floats
from instances.problem import NULL_GAIN_DB
from instances.schedules import as_array, check_labels, checked_choices, labels_of, labels_of_rows


def as_matrix(label: str, given: Any) -> NDArray[Any]:
    """A method's answer as NumPy's array, without its labels or its mask."""
    try:
        return as_array(given)
    except ValueError:
        raise InputError(f"{label}: its rows must all have one entry for each channel") from None


def checked_matrix(label: str, given: Any, values: NDArray[Any], gains: Gains) -> NDArray[Any]:
    """The choices in `values`, which `as_matrix` made of `given`, by rising frequency."""
    with located(label):
        if values.ndim == 0:
            raise InputError(f"it must be a matrix of choices, not a {type(given).__name__}")
        _check_shape(values.shape, gains.gain_db.shape)
        parts = given if isinstance(given, list | tuple) else [given]
        for labels in {labels_of_rows(parts), *map(labels_of, parts)}:
            check_labels(gains.link, gains.order, labels, gains.labels)
        if any(map(np.ma.is_masked, parts)):
            _check_mask(np.ma.getmaskarray(np.ma.asarray(given)), gains.gain_db)
        return checked_choices(gains.link, gains.by_frequency(values))


def _check_shape(shape: tuple[int, ...], of_gains: tuple[int, ...]) -> None:
    if shape == of_gains:
        return
    draws, channels = of_gains
    way_out = "transpose it" if shape[::-1] == of_gains else "give a row for each draw"
    raise InputError(
        f"it must be a matrix of {draws:,} draws × {channels:,} channels, not of shape "
        f"{shape}; {way_out}, with a mask or each channel's front end"
    )


def _check_mask(is_masked: NDArray[np.bool_], gain_db: Matrix) -> None:
    """Only the choice for a null subcarrier may be hidden, since that one has no effect."""
    is_missing = is_masked & (as_floats(gain_db) != NULL_GAIN_DB)
    if is_missing.any():
        row, column = np.unravel_index(is_missing.argmax(), is_missing.shape)
        raise InputError(
            f"row {row}, column {column} is masked, but the draw has that channel; to leave it "
            "unused, give filled(False), or filled(-1) for front ends"
        )
