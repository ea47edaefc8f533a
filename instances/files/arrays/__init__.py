"""Array files as NumPy and MATLAB save them: from a file's bytes to draws of a link's gains.

`numpy_files` and `matlab_files` list the variables. `choices` settles which one holds the gains and
along which axis, and `draws` makes an instance of each draw.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from instances.diagnostics import InputError
from instances.files.arrays.draws import DrawsInFile
from instances.files.arrays.matlab_files import MAT_SIGNATURES, SAVE_AS_V7, mat_entries
from instances.files.arrays.numpy_files import NPY_SIGNATURE, is_npz, npy_entries, npz_entries
from instances.files.arrays.variables import Entry
from instances.files.reading import Reading
from instances.files.text import ZIP_SIGNATURE

BINARY_SIGNATURES = (NPY_SIGNATURE, *MAT_SIGNATURES, ZIP_SIGNATURE)
_NOT_NUMPY = "this is not a NumPy file, and a pickle is never opened; write it with numpy.{}"
_IF_ONLY_BY_NAME = {
    ".npy": _NOT_NUMPY.format("save"),
    ".npz": _NOT_NUMPY.format("savez"),
    ".mat": f"this is not a MATLAB file of versions 5 to 7; in MATLAB or Octave, {SAVE_AS_V7}",
}


def may_hold_arrays(path: Path) -> bool:
    """Whether a regular file is worth reading whole to find out."""
    try:
        with path.open("rb") as file:
            return file.read(32).startswith(BINARY_SIGNATURES)
    except OSError:
        return False  # whoever loads it will say why


def draws_in(data: bytes, path: Path, reading: Reading, *, needs_one: bool) -> DrawsInFile | None:
    """The draws in a file's content, or None if it is no array file. `needs_one` asks which."""
    entries = entries_in(data, path.suffix.lower())
    return None if entries is None else DrawsInFile(entries, reading, needs_one=needs_one)


def entries_in(data: bytes, suffix: str) -> list[Entry] | None:
    """The variables in a file's content, or None if it is no array file."""
    if data.startswith(NPY_SIGNATURE):
        return npy_entries(data)
    if data.startswith(ZIP_SIGNATURE):
        if suffix == ".npz" or is_npz(data):
            return npz_entries(data)
        return None  # a workbook
    if data.startswith(MAT_SIGNATURES):
        return mat_entries(data)
    if suffix in _IF_ONLY_BY_NAME:
        raise InputError(_IF_ONLY_BY_NAME[suffix])
    return None
