"""A matrix of choices in an array file: masks or front ends that were made elsewhere.

The choices are laid out as the gains are. Whatever else the file says of the draws must agree.
"""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Floats
from instances.diagnostics import InputError, located, shown, unknown
from instances.files.arrays import variables_in
from instances.files.arrays.choices import meaning_of
from instances.files.arrays.draws import DrawsInFile, GainMatrix
from instances.files.arrays.saving import EQUIPMENT, are_ours, without_results
from instances.files.arrays.variables import Variable
from instances.files.headings import HELD_KEYS
from instances.files.reading import Reading, ignoring
from instances.files.text import read_bytes
from instances.files.units import as_db, as_mhz, as_mw
from instances.problem import Instance, equipment_text, value_of
from instances.schedules import LABEL_TYPE

_SINGLE_PRECISION = 1e-6  # relative: a model's own copy of a number may have no more
_SAME_GAIN_DB = 1e-3


def read_choices(
    path: Path, name: str | None, draws: DrawsInFile, matrix: GainMatrix, reading: Reading
) -> NDArray[Any]:
    """The variable of that name, or else the only one that can be meant, laid out as `matrix`."""
    with located(path):
        found = variables_in(read_bytes(path), path)
        if found is None:
            raise InputError("this is no array file; save the choices as .npy, .npz or .mat")
        everything = {each.name: each for each in found}
        ignored = reading.ignored(everything) - {name}
        usable = [each for each in found if each.holds("iufcb") and each.name not in ignored]
        choices = _chosen([v for v in usable if not _are_gains(v, name, draws)], name, draws, path)
        said = without_results(everything).keys() - {choices.name}
        verdicts = {v.name: _agrees(v, draws, matrix) for v in usable if v.name in said}
        if are_ours(everything):  # we save these two only where a link has them
            verdicts.setdefault(EQUIPMENT, EQUIPMENT in ignored or not equipment_text(matrix.link))
            verdicts.setdefault(
                "noise_dbm", "noise_dbm" in ignored or not matrix.link.has_own_noise
            )
        if differing := [key for key, agrees in verdicts.items() if agrees is False]:
            what = f"{shown(differing)} differs from what the draws have, so these choices are"
            reading.ask(
                f"{what} for another link or order", f"if meant, give {ignoring(differing)}"
            )
        if unread := [key for key, agrees in verdicts.items() if agrees is None]:
            what = f"{shown(unread)} is not read, and could say which draws these choices are for"
            reading.ask(what, f"give {ignoring(unread)} if they are in the order of the gains")
        reading.check_answered()
        values = draws.by_draw(choices.values)[:, matrix.columns]
        is_ours = are_ours(everything) and choices.name == "front_end"  # MATLAB's are doubles
        return values.astype(LABEL_TYPE) if is_ours else values


def _chosen(
    variables: list[Variable], name: str | None, draws: DrawsInFile, path: Path
) -> Variable:
    usable = [each for each in variables if name in (None, each.name)]
    if name is not None and not usable:
        raise InputError(unknown("matrix", name, [each.name for each in variables]))
    fitting = [each for each in usable if _has_shape_of(each, draws.gains)]
    if len(fitting) == 1:
        return fitting[0]
    titles = ", ".join(each.title for each in (fitting or usable)[:10])
    if fitting:
        raise InputError(
            f"several variables could hold the choices: {titles}; name one, as in "
            f"{path.name}:{fitting[-1].name}"
        )
    shape = " × ".join(map(str, draws.gains.values.shape))
    raise InputError(
        f"no matrix has the shape of the gains, {shape}; save one with a choice for each gain, in "
        f"the same layout. It has {titles or 'no numbers'}"
    )


def _has_shape_of(variable: Variable, other: Variable) -> bool:
    """Whether the shapes are equal but for axes of length 1, which MATLAB adds and drops."""
    return variable.values.squeeze().shape == other.values.squeeze().shape


def _are_gains(variable: Variable, name_of_choices: str | None, draws: DrawsInFile) -> bool:
    """Whether a variable is complex, or has the name of gains."""
    has_name = variable.name == draws.gains.name or meaning_of(variable).role == "gain"
    return variable.name not in ("", name_of_choices) and (has_name or variable.holds("c"))


def _agrees(variable: Variable, draws: DrawsInFile, matrix: GainMatrix) -> bool | None:
    """Whether a variable is in keeping with the draws; None if there is no telling."""
    link = matrix.link
    values = variable.values
    role, unit = meaning_of(variable)
    if variable.name == EQUIPMENT:
        rows = np.atleast_2d(values).astype(np.uint8)
        return all(row.tobytes().rstrip(b"\0") == equipment_text(link).encode() for row in rows)
    if role in HELD_KEYS:
        held = value_of(link, role)  # which is NaN where each radio has its own
        return bool(np.isnan(held)) or _same(values, held)
    is_column = unit and role in ("index", "center", "limit", "noise")
    if is_column and (own := draws.fitted(role, variable)) is not None:
        return _is_the_links(role, unit, own[:, matrix.columns].astype(np.float64), link)
    if values.size == draws.gains.values.size:
        if _has_shape_of(variable, draws.gains) and _are_the_gains(variable, draws, matrix):
            return True
        if _are_gains(variable, None, draws):
            return False
        return True if _are_whole(values) else None  # other choices, or scores
    if values.size == 1 or values.size not in (draws.channels, draws.count):
        return True
    if namesake := draws.variables.get(variable.name):
        return namesake.values.size == values.size and _same(
            values.ravel(), namesake.values.ravel()
        )
    return None


def _is_the_links(role: str, unit: str, values: Floats, link: Instance) -> bool:
    if role == "index":
        return _same(values, link.index)
    if role == "center":
        return _same(as_mhz(values, unit), link.center_mhz)
    if role == "noise":
        return _same(np.where(np.isnan(values), -np.inf, values), link.noise_dbm)
    limits_mw = as_mw(values, unit, link.channel_width_mhz)
    return _same(np.where(np.isnan(values), np.inf, limits_mw), link.max_power_mw)


def _are_the_gains(variable: Variable, draws: DrawsInFile, matrix: GainMatrix) -> bool:
    """Whether values are the gains of the draws, before or after their calibration."""
    gain = draws.file.columns["gain"]
    unit = "amplitude" if variable.holds("c") else meaning_of(variable).unit or gain.unit
    own_db = as_db(draws.by_draw(variable.values), unit)[:, matrix.columns]
    candidates = as_db(gain.values, gain.unit)[:, matrix.columns], matrix.gain_db
    return any(np.allclose(own_db, each, rtol=0, atol=_SAME_GAIN_DB) for each in candidates)


def _same(values: NDArray[Any], others: Any) -> bool:
    """Whether they are equal: whole numbers exactly, and others to single precision."""
    tolerance = 0 if _are_whole(values) and _are_whole(others) else _SINGLE_PRECISION
    return np.allclose(values, others, rtol=tolerance, atol=0, equal_nan=True)


def _are_whole(values: Any) -> bool:
    return np.array_equal(values, np.round(values))
