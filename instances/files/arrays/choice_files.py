"""A matrix of choices in an array file: masks or front ends that were made elsewhere."""

from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from instances.diagnostics import InputError, located, unknown
from instances.files.arrays import entries_in
from instances.files.arrays.variables import Variable
from instances.files.text import read_bytes


def read_choices(path: Path, name: str | None, shape: tuple[int, ...]) -> NDArray[Any]:
    """The variable of that name, or else the only one that has the shape of the gains."""
    with located(path):
        entries = entries_in(read_bytes(path), path.suffix.lower())
        if entries is None:
            raise InputError("this is no array file; save the choices as .npy, .npz or .mat")
        variables = [each if isinstance(each, Variable) else each.truths for each in entries]
        usable = [each for each in variables if each is not None and name in (None, each.name)]
        if name is not None and not usable:
            raise InputError(unknown("matrix", name, [each.name for each in variables if each]))
        fitting = [each for each in usable if _squeezed(each.shape) == _squeezed(shape)]
        if len(fitting) == 1:
            return fitting[0].values().reshape(shape)
        titles = ", ".join(each.title for each in (fitting if fitting else usable)[:10])
        if fitting:
            raise InputError(
                f"several variables could hold the choices: {titles}; name one, as in "
                f"{path.name}:{fitting[-1].name}"
            )
        raise InputError(
            f"no matrix has the shape of the gains, {' × '.join(map(str, shape))}; save one with a "
            f"choice for each gain, in the same layout. It has {titles if titles else 'no numbers'}"
        )


def _squeezed(shape: tuple[int, ...]) -> list[int]:
    return [length for length in shape if length != 1]
