"""Array files as NumPy and MATLAB save them: from a file's bytes to draws of a link's gains.

`numpy_files` and `matlab_files` list the variables. `choices` settles which one holds the gains and
along which axis, and `draws` makes an instance of each draw.
"""

from pathlib import Path

from instances.diagnostics import InputError
from instances.files.arrays.matlab_files import MAT_SIGNATURE, mat_variables
from instances.files.arrays.numpy_files import NPY_SIGNATURE, npy_variables, npz_variables
from instances.files.arrays.variables import Variable
from instances.files.text import ZIP_SIGNATURE

_NOT_NUMPY = "this is not a NumPy file, and a pickle is never opened; write it with numpy.{}"
_IF_ONLY_BY_NAME = {
    ".npy": _NOT_NUMPY.format("save"),
    ".npz": _NOT_NUMPY.format("savez"),
    ".mat": "this is not a MATLAB file of versions 5 to 7 (7.3 is HDF5); in MATLAB or "
    "Octave, save it again with save('file.mat', 'H', '-v7')",
}


def variables_in(data: bytes, path: Path) -> list[Variable] | None:
    """The variables in a file's content, or None if it is no array file."""
    suffix = path.suffix.lower()
    if data.startswith(NPY_SIGNATURE):
        return npy_variables(data)
    if data.startswith(ZIP_SIGNATURE) and suffix in (".npy", ".npz"):  # or else it is a workbook
        return npz_variables(data)
    if data.startswith(MAT_SIGNATURE):
        return mat_variables(data)
    if suffix in _IF_ONLY_BY_NAME:
        raise InputError(_IF_ONLY_BY_NAME[suffix])
    return None
