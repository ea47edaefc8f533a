"""A matrix of choices in an array file: masks or front ends that were made elsewhere.

The choices are laid out as the gains are. Whatever else the file says of the draws must agree.
"""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.diagnostics import DoubtWarning, InputError, located, shown, tell, unknown
from instances.fields import FIELDS, RADIO_KEYS
from instances.files.arrays import entries_in
from instances.files.arrays.choices import is_column, role_and_unit, unit_by_name
from instances.files.arrays.draws import DrawsInFile, GainMatrix
from instances.files.arrays.saving import SAVED_KEYS, without_results
from instances.files.arrays.values import as_db, convert_column
from instances.files.arrays.variables import Entry, Variable
from instances.files.text import read_bytes
from instances.problem import Instance, value_of

_SINGLE_PRECISION = 1e-6  # relative: a model's own copy of a number may have no more
_SAME_GAIN_DB = 1e-3


def read_choices(
    path: Path, name: str | None, draws: DrawsInFile, matrix: GainMatrix
) -> NDArray[Any]:
    """The variable of that name, or else the only one that can be meant, laid out as `matrix`."""
    with located(path):
        entries = entries_in(read_bytes(path), path.suffix.lower())
        if entries is None:
            raise InputError("this is no array file; save the choices as .npy, .npz or .mat")
        own_gains = [each for each in _numbers(entries) if _are_gains(each, name, draws)]
        choices = _chosen([each for each in entries if each not in own_gains], name, draws, path)
        if own_gains and not any(_are_the_gains(each, draws, matrix) for each in own_gains):
            raise _mismatch_error(own_gains[0])
        for variable in _numbers(without_results(entries)):
            if variable is choices or variable in own_gains:
                continue
            if variable.name in SAVED_KEYS:
                _check_setting(variable, matrix.link, path)
            elif variable.is_vector:
                _check_labels(variable, draws, matrix, path)
            elif _may_be_other_gains(variable, draws, matrix):
                _tell_of_unread(variable, path)
        return matrix.arranged(choices.values().reshape(draws.gains.shape))


def _numbers(entries: list[Entry]) -> list[Variable]:
    return [each for each in entries if isinstance(each, Variable)]


def _chosen(entries: list[Entry], name: str | None, draws: DrawsInFile, path: Path) -> Variable:
    variables = [each if isinstance(each, Variable) else each.truths for each in entries]
    usable = [each for each in variables if each is not None and name in (None, each.name)]
    if name is not None and not usable:
        raise InputError(unknown("matrix", name, [each.name for each in variables if each]))
    fitting = [each for each in usable if _has_shape_of(each, draws.gains)]
    if len(fitting) == 1:
        return fitting[0]
    titles = ", ".join(each.title for each in (fitting if fitting else usable)[:10])
    if fitting:
        raise InputError(
            f"several variables could hold the choices: {titles}; name one, as in "
            f"{path.name}:{fitting[-1].name}"
        )
    shape = " × ".join(map(str, draws.gains.shape))
    raise InputError(
        f"no matrix has the shape of the gains, {shape}; save one with a choice for each gain, in "
        f"the same layout. It has {titles if titles else 'no numbers'}"
    )


def _has_shape_of(variable: Variable, other: Variable) -> bool:
    """Whether the shapes are equal but for axes of length 1, which MATLAB adds and drops."""
    first, second = ([n for n in each.shape if n != 1] for each in (variable, other))
    return first == second


def _are_gains(variable: Variable, name_of_choices: str | None, draws: DrawsInFile) -> bool:
    """Whether a variable is complex, or has the name of gains, and a value for each of ours."""
    if variable.name in ("", name_of_choices) or variable.size != draws.gains.size:
        return False
    role, _ = role_and_unit(variable)
    return variable.is_complex or variable.name == draws.gains.name or role in ("gain", "loss")


def _are_the_gains(variable: Variable, draws: DrawsInFile, matrix: GainMatrix) -> bool:
    """Whether gains are those of the draws, before or after their calibration."""
    if not _has_shape_of(variable, draws.gains):
        return False
    unit = "amplitude" if variable.is_complex else unit_by_name(variable) or draws.unit
    own_db = matrix.arranged(as_db(variable.values(), unit).reshape(draws.gains.shape))
    raw_db = matrix.arranged(as_db(draws.gains.values(), draws.unit))
    return any(
        np.allclose(own_db, gain_db, rtol=0, atol=_SAME_GAIN_DB)
        for gain_db in (raw_db, matrix.gain_db)
    )


def _may_be_other_gains(variable: Variable, draws: DrawsInFile, matrix: GainMatrix) -> bool:
    """Whether a matrix of the gains' size holds neither those, nor the whole numbers of choices."""
    if variable.size != draws.gains.size or variable.name in FIELDS:
        return False
    return not _are_whole(variable.values()) and not _are_the_gains(variable, draws, matrix)


def _check_setting(variable: Variable, link: Instance, path: Path) -> None:
    """Only warn of choices for another link, since a mismatch may be what is being measured."""
    if link.has_own_radios and variable.name in RADIO_KEYS:
        return
    scored = value_of(link, variable.name)
    if not np.allclose(variable.values(), scored, rtol=_SINGLE_PRECISION, atol=0):
        tell(
            DoubtWarning(
                f"{path}: these choices are for another {variable.name} than the {scored:g} that "
                "they are scored at; if that is right, save them without it"
            )
        )


def _check_labels(vector: Variable, draws: DrawsInFile, matrix: GainMatrix, path: Path) -> None:
    """Hold a value for each channel or draw against the draws' own, or say that it has none."""
    if vector.size == 1 or vector.size not in (draws.channels, draws.count):
        return
    role, unit = role_and_unit(vector)
    if namesake := draws.variables.get(vector.name):
        is_label = role in ("index", "center") or vector.name not in FIELDS
        if is_label and not _agree(vector.values(), namesake.values()):
            raise _mismatch_error(vector)
    elif is_column(vector) and role in ("index", "center") and vector.size == draws.channels:
        labels = np.array(convert_column(vector, vector.values(), unit or draws.center_unit))
        of_link = matrix.link.index if role == "index" else matrix.link.center_mhz
        if not _agree(labels[matrix.columns], of_link):
            raise _mismatch_error(vector)
    elif vector.name not in FIELDS:
        _tell_of_unread(vector, path)


def _tell_of_unread(variable: Variable, path: Path) -> None:
    tell(
        DoubtWarning(
            f"{path}: {shown(variable.name)} is not read, and the choices are taken to be for the "
            "draws' gains, in their order; if that is right, save them without it"
        )
    )


def _agree(values: NDArray[Any], others: NDArray[Any]) -> bool:
    """Whether two vectors are equal: whole numbers exactly, and others to single precision."""
    if values.size != others.size:
        return False
    tolerance = 0 if _are_whole(others) else _SINGLE_PRECISION
    return np.allclose(values.ravel(), others.ravel(), rtol=tolerance, atol=0, equal_nan=True)


def _are_whole(values: NDArray[Any]) -> bool:
    return np.array_equal(values, values.round())


def _mismatch_error(variable: Variable) -> InputError:
    return InputError(
        f"{variable.title} differs from what the draws have, so these choices seem to be for other "
        "draws or in another order; if they are not, save them without it"
    )
