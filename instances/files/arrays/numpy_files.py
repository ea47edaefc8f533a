"""The arrays in .npy and .npz files. Only numbers are ever loaded, so nothing is unpickled."""

import io
import math
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from instances.diagnostics import InputError
from instances.files.arrays.variables import UNSEEN, Variable, check_size
from instances.files.text import refusing_damage

NPY_SIGNATURE = b"\x93NUMPY"
_PARTS_OF_COMPLEX = [("real", "imag"), ("re", "im"), ("r", "i")]  # as HDF5 libraries name them
_OBJECTS = "holds Python objects, which are never unpickled; save numbers, as from numpy.stack"


def npy_variables(data: bytes, name: str = "") -> list[Variable]:
    """The array in an .npy file, or each field of a structured one."""
    with refusing_damage("NumPy"):
        stream = io.BytesIO(data)
        major, _ = npy.read_magic(stream)
        read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        if dtype.hasobject:
            return [Variable(name=name, values=UNSEEN, advice=_OBJECTS)]
        check_size(math.prod(shape) * max(dtype.itemsize, 1))
        return list(_fields(name, np.load(io.BytesIO(data), allow_pickle=False)))


def npz_variables(data: bytes) -> list[Variable]:
    """The arrays in an .npz file."""
    variables: list[Variable] = []
    with refusing_damage("NumPy"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [each for each in archive.infolist() if each.filename.endswith(".npy")]
        check_size(sum(member.file_size for member in members))
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("NumPy did not compress this; save it with savez_compressed")
            with archive.open(member) as file:
                content = file.read(member.file_size)  # without a size, a false one is no limit
            variables += npy_variables(content, member.filename.removesuffix(".npy"))
    if {"format", "shape", "data"} <= {each.name for each in variables}:
        raise InputError("this is a sparse matrix; save matrix.toarray() with numpy.save")
    return variables


def _fields(name: str, array: NDArray[Any]) -> Iterator[Variable]:
    fields = array.dtype.names
    if fields in _PARTS_OF_COMPLEX and all(array[each].dtype.kind in "iuf" for each in fields):
        real, imaginary = (array[each].astype(np.float64) for each in fields)
        yield Variable(name, np.asarray(real + 1j * imaginary))
    elif fields:
        for field in fields:
            yield from _fields(f"{name}.{field}" if name else field, array[field])
    else:
        yield Variable(name, array)
