"""Centres that overlap only because they were rounded, put back where they can have been.

A centre printed as 2437.3 lay anywhere from 2437.25 to 2437.35. The overlap is rounding if each
centre has a place in its interval such that no two overlap. Of such placements the likeliest is
taken: the grid that the indexes give, any one grid, a grid for each band, or else the nearest.
"""

from collections.abc import Iterable, Iterator
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal

import numpy as np

from instances.compiling import Floats, Ints

_DOUBLE_DIGITS = 15  # any more are the noise of binary fractions
_SINGLE_DIGITS = 9  # enough to tell any two float32 apart
_SINGLE_ERROR = float(np.finfo(np.float32).eps)
_DOUBLE_ERROR = 8 * float(np.finfo(np.float64).eps)
_FINEST_PLACE = -30  # far below any width, and far above where a float underflows
_BEYOND_ANY_CENTER = 1e18  # which only a channel that is left out can have
_EXACT = Context(MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX, clamp=0, traps=[])  # not the caller's


Written = tuple[Iterable[str], float]
"""Centres with the digits that their file gave them, and their unit in MHz."""


def _without_float32_noise(text: str) -> str:
    """2437.3 for 2437.300048828125, which is that number as a float32."""
    if len(Decimal(text).normalize(_EXACT).as_tuple().digits) > _SINGLE_DIGITS:
        return str(np.float32(text))
    return text


def _decimal(text: str) -> Decimal:
    number = Decimal(text)
    if len(number.as_tuple().digits) > _DOUBLE_DIGITS:
        return Decimal(f"{float(text):.{_DOUBLE_DIGITS}g}").normalize(_EXACT)
    if "." not in text or text.endswith(".0"):  # the zeros of 2437300000.0 only fill places
        return number.normalize(_EXACT)
    return number


def placements(centers: Floats, indexes: Ints, width: float, written: Written) -> Iterator[Floats]:
    """Places for sorted centres within their rounding, likeliest first. Some may still overlap."""
    errors = _rounding_errors(centers, width, written)
    for placed in _candidates(centers, indexes, errors, width):
        if (np.abs(placed - centers) <= errors + _DOUBLE_ERROR * np.abs(centers).max()).all():
            yield placed


def _rounding_errors(centers: Floats, width: float, written: Written) -> Floats:
    """How far each centre can lie from the number that was written, in MHz.

    The finest digits hold for all, since most programs drop the zeros that end the others.
    """
    texts, unit_mhz = written
    texts = [text for text in texts if abs(float(text)) < _BEYOND_ANY_CENTER]
    texts = [text if float(text) else "0" for text in texts]  # a zero can have any exponent
    values = np.array(texts, dtype=np.float64)
    singles = values.astype(np.float32)
    if (singles == values).all():
        texts = [_without_float32_noise(text) for text in texts]
    numbers = [_decimal(text).as_tuple() for text in texts]
    significant = max(len(number.digits) for number in numbers)
    last_place = 10.0 ** max(min(int(number.exponent) for number in numbers), _FINEST_PLACE)
    first_place = 10 ** np.floor(np.log10(np.maximum(np.abs(centers), last_place * unit_mhz)))
    steps = np.maximum(first_place * 10.0 ** (1 - significant), last_place * unit_mhz)
    # 500 and 510 are round frequencies, not ones rounded to the nearest 10 MHz.
    steps = np.minimum(steps, np.maximum(first_place / 1000, 1.0))
    errors: Floats = steps / 2
    steps_per_width = width / steps
    if np.allclose(steps_per_width, np.rint(steps_per_width), rtol=1e-12, atol=0):
        errors = np.zeros_like(centers)  # rounding then moves neighbours alike
    is_far = np.abs(singles - values) > last_place / 2 + _DOUBLE_ERROR * np.abs(values)
    if (singles[is_far].astype(str).astype(np.float64) == values[is_far]).all():  # fits a float32
        errors += _SINGLE_ERROR * np.abs(centers)
    return errors


def _candidates(centers: Floats, indexes: Ints, errors: Floats, width: float) -> Iterator[Floats]:
    one_band = np.array([0])
    if centers[0] < centers[-1]:  # one frequency for all shows no grid
        by_index = indexes.astype(np.float64) * width
        yield _on_grids(centers, errors, by_index, one_band)
        yield _on_grids(centers, errors, -by_index, one_band)
    if (np.diff(centers) == 0).any():  # only the indexes could tell these apart
        return
    yield _on_grids(centers, errors, _nearest_slots(centers, width) * width, one_band)
    side_by_side = np.arange(centers.size, dtype=np.float64) * width
    yield _on_grids(centers, errors, side_by_side, _band_starts(centers, errors, width))
    yield _pushed_apart(centers, errors, side_by_side)


def _on_grids(centers: Floats, errors: Floats, grid: Floats, band_starts: Ints) -> Floats:
    """The grid, shifted in each band to the middle of the shifts that its centres allow."""
    shifts = centers - grid
    least = np.maximum.reduceat(shifts - errors, band_starts)
    most = np.minimum.reduceat(shifts + errors, band_starts)
    band_sizes = np.diff(band_starts, append=centers.size)
    placed: Floats = grid + np.repeat((least + most) / 2, band_sizes)
    return placed


def _band_starts(centers: Floats, errors: Floats, width: float) -> Ints:
    """Where a centre is too far from the one below for their channels to touch."""
    has_gap = np.diff(centers) > width + errors[1:] + errors[:-1]
    return np.flatnonzero(np.concatenate(([True], has_gap)))


def _nearest_slots(centers: Floats, width: float) -> Floats:
    """Each centre's slot on the grid whose borders lie where there are no centres."""
    phases = np.sort(centers % width)
    gaps = np.diff(phases, append=phases[0] + width)
    border = phases[gaps.argmax()] + gaps.max() / 2
    slots: Floats = np.floor((centers - border) / width)
    return slots


def _pushed_apart(centers: Floats, errors: Floats, side_by_side: Floats) -> Floats:
    """Centres a width or more apart are those whose shifts from `side_by_side` never fall."""
    shifts = centers - side_by_side
    rising = (np.maximum.accumulate(shifts) + _least_from_here(shifts)) / 2
    least = np.maximum.accumulate(shifts - errors)
    most = _least_from_here(shifts + errors)
    return side_by_side + np.clip(rising, least, most)


def _least_from_here(values: Floats) -> Floats:
    return np.minimum.accumulate(values[::-1])[::-1]
