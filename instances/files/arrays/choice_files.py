"""A matrix of choices in an array file: masks or front ends that were made elsewhere.

The choices are laid out as the gains are. Whatever else the file says of the draws must agree.
"""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.diagnostics import InputError, located, shown, unknown
from instances.fields import RADIO_KEYS
from instances.files.arrays import entries_in
from instances.files.arrays.choices import meaning_of
from instances.files.arrays.draws import DrawsInFile, GainMatrix
from instances.files.arrays.saving import EQUIPMENT, are_ours, without_results
from instances.files.arrays.variables import Entry, Variable, numbers_in
from instances.files.headings import HELD_KEYS, Meaning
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
        entries = entries_in(read_bytes(path), path.suffix.lower())
        if entries is None:
            raise InputError("this is no array file; save the choices as .npy, .npz or .mat")
        ignored = reading.ignored([each.name for each in entries]) - {name}
        variables = [v for each in entries if each.name not in ignored and (v := numbers_in(each))]
        others = [each for each in variables if not _are_gains(each, name, draws)]
        choices = _chosen(others, name, draws, path)
        unread = []
        for variable in without_results(entries):
            if (
                variable is choices
                or variable.name in ignored
                or not isinstance(variable, Variable)
            ):
                continue
            agrees = _agrees(variable, name, draws, matrix)
            if agrees is None and _may_label(variable, draws):
                unread.append(variable.name)
            elif agrees is False:
                raise InputError(
                    f"{variable.title} differs from what the draws have, so these choices are "
                    f"for another link or order; if that is meant, give {ignoring([variable.name])}"
                )
        if are_ours(entries) and (lacking := _lacking(entries, matrix.link)):
            raise InputError(f"it has no {lacking.pop()}, so these choices are for another link")
        if unread:
            what = f"{shown(unread)} is not read, and could say which draws these choices are for"
            reading.ask(what, f"give {ignoring(unread)} if they are in the order of the gains")
        reading.check_answered()
        values = draws.by_draw(choices.values())[:, matrix.columns]
        is_ours = are_ours(entries) and choices.name == "front_end"  # MATLAB's are doubles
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
    shape = " × ".join(map(str, draws.gains.shape))
    raise InputError(
        f"no matrix has the shape of the gains, {shape}; save one with a choice for each gain, in "
        f"the same layout. It has {titles or 'no numbers'}"
    )


def _has_shape_of(variable: Variable, other: Variable) -> bool:
    """Whether the shapes are equal but for axes of length 1, which MATLAB adds and drops."""
    first, second = ([n for n in each.shape if n != 1] for each in (variable, other))
    return first == second


def _lacking(entries: list[Entry], link: Instance) -> set[str]:
    """What we would have saved of a link, and a file of ours does not have."""
    needed = {EQUIPMENT: link.is_extended, "noise_dbm": link.has_own_noise}
    return {name for name, is_needed in needed.items() if is_needed} - {e.name for e in entries}


def _are_gains(variable: Variable, name_of_choices: str | None, draws: DrawsInFile) -> bool:
    """Whether a variable is complex, or has the name of gains, and a value for each of ours."""
    if variable.name in ("", name_of_choices) or variable.size != draws.gains.size:
        return False
    role, _ = meaning_of(variable) or Meaning("")
    return variable.is_complex or variable.name == draws.gains.name or role == "gain"


def _agrees(
    variable: Variable, name_of_choices: str | None, draws: DrawsInFile, matrix: GainMatrix
) -> bool | None:
    """Whether a variable says what the draws do; None if there is nothing to hold it against."""
    link = matrix.link
    values = variable.values()
    role, unit = meaning_of(variable) or Meaning("")
    if variable.name == EQUIPMENT:
        rows = np.atleast_2d(values).astype(np.uint8)
        return all(row.tobytes().rstrip(b"\0") == equipment_text(link).encode() for row in rows)
    if role in HELD_KEYS:
        return (link.has_own_radios and role in RADIO_KEYS) or _same(values, value_of(link, role))
    if variable.size == draws.gains.size and _are_the_gains(variable, unit, draws, matrix):
        return True
    if _are_gains(variable, name_of_choices, draws):
        return False
    if (
        role in ("index", "center", "limit", "noise")
        and (own := draws.fitted(role, variable)) is not None
    ):
        own = own[:, matrix.columns].astype(np.float64)
        if role == "index":
            return _same(own, link.index)
        if role == "noise":
            return _same(np.where(np.isnan(own), -np.inf, own), link.noise_dbm)
        if unit and role == "center":
            return _same(as_mhz(own, unit), link.center_mhz)
        if unit:
            own_mw = as_mw(own, unit, link.channel_width_mhz)
            return _same(np.where(np.isnan(own), np.inf, own_mw), link.max_power_mw)
    namesake = draws.variables.get(variable.name)
    if namesake is None or variable.size == 1:
        return None
    return namesake.size == variable.size and _same(values.ravel(), namesake.values().ravel())


def _are_the_gains(variable: Variable, unit: str, draws: DrawsInFile, matrix: GainMatrix) -> bool:
    """Whether values are the gains of the draws, before or after their calibration."""
    if not _has_shape_of(variable, draws.gains):
        return False
    gain = draws.file.columns["gain"]
    unit = "amplitude" if variable.is_complex else unit or gain.unit
    own_db = as_db(draws.by_draw(variable.values()), unit)[:, matrix.columns]
    raw_db = as_db(gain.values, gain.unit)[:, matrix.columns]
    return any(
        np.allclose(own_db, db, rtol=0, atol=_SAME_GAIN_DB) for db in (raw_db, matrix.gain_db)
    )


def _may_label(variable: Variable, draws: DrawsInFile) -> bool:
    """Whether it has a value for each draw or channel, or for each gain one that is no choice."""
    if variable.size == draws.gains.size:
        return not _are_whole(variable.values())
    return variable.size > 1 and variable.size in (draws.channels, draws.count)


def _same(values: NDArray[Any], others: Any) -> bool:
    """Whether they are equal: whole numbers exactly, and others to single precision."""
    tolerance = 0 if _are_whole(values) and _are_whole(others) else _SINGLE_PRECISION
    return np.allclose(values, others, rtol=tolerance, atol=0, equal_nan=True)


def _are_whole(values: Any) -> bool:
    return np.array_equal(values, np.round(values))
