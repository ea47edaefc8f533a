"""The arrays in .npy and .npz files. Only numbers are ever loaded, so nothing is unpickled."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from instances.diagnostics import InputError
from instances.files.arrays.variables import (
    MAX_AXES,
    Entry,
    Unusable,
    Variable,
    check_count,
    damage_error,
    size_error,
    truth_values,
)
from instances.files.text import MAX_BYTES

NPY_SIGNATURE = b"\x93NUMPY"
_NUMBER_KINDS = "iufc"
_MOST_WORDS = 10_000  # of an array of text, which show whether it is labels
_PARTS_OF_COMPLEX = [("real", "imag"), ("re", "im"), ("r", "i")]  # as HDF5 libraries name them
_OBJECTS = "holds Python objects, which are never unpickled; save numbers, as from numpy.stack"


def npy_entries(data: bytes, name: str = "") -> list[Entry]:
    """The array in an .npy file, or each field of a structured one."""
    stream = io.BytesIO(data)
    with _explaining_errors():
        shape, is_fortran, dtype = _header(stream)
    if dtype.hasobject:
        return [Unusable(name, _OBJECTS)]
    if len(shape) > MAX_AXES or min(shape, default=0) < 0:
        raise damage_error("NumPy", "its shape is impossible")
    count = math.prod(shape)
    declared_bytes = count * dtype.itemsize
    if declared_bytes > MAX_BYTES:
        raise size_error()
    if declared_bytes > len(data) - stream.tell():
        raise damage_error("NumPy", "it has fewer values than it declares")
    if declared_bytes == 0:
        return [Unusable(name, "is empty; save at least one channel", words=())]
    with _explaining_errors():
        flat = np.frombuffer(data, dtype, count, stream.tell())
        return list(_entries(name, flat.reshape(shape, order="F" if is_fortran else "C")))


def is_npz(data: bytes) -> bool:
    """Whether a zip archive is NumPy's, and not a workbook."""
    with suppress(InputError), _explaining_errors(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return any(name.endswith(".npy") for name in archive.namelist())
    return False


def npz_entries(data: bytes) -> list[Entry]:
    """The arrays in an .npz file."""
    entries: list[Entry] = []
    with _explaining_errors(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [each for each in archive.infolist() if each.filename.endswith(".npy")]
        check_count(len(members))
        if sum(member.file_size for member in members) > MAX_BYTES:
            raise size_error()
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("NumPy did not compress this; save it with savez_compressed")
            with archive.open(member) as file:
                content = file.read(member.file_size)  # without a size, a false one is no limit
            entries += npy_entries(content, member.filename.removesuffix(".npy"))
    if {"format", "shape", "data"} <= {entry.name for entry in entries}:
        raise InputError("this is a sparse matrix; save matrix.toarray() with numpy.save")
    return entries


@contextmanager
def _explaining_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about the headers of old versions
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # neither NumPy nor zipfile has one error for a damaged file
        raise damage_error("NumPy", error) from None


def _header(stream: io.BytesIO) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    major, _ = npy.read_magic(stream)
    if major == 1:
        return npy.read_array_header_1_0(stream)
    if major in (2, 3):  # 3 differs only in the encoding of the fields' names
        return npy.read_array_header_2_0(stream)
    raise ValueError(f"unknown version {major}")


def _entries(name: str, array: NDArray[Any]) -> Iterator[Entry]:
    fields = array.dtype.names
    if fields in _PARTS_OF_COMPLEX and all(array[each].dtype.kind in "iuf" for each in fields):
        yield Variable(
            name=name,
            shape=array.shape,
            is_complex=True,
            reader=partial(_complex_array, *(array[each] for each in fields)),
        )
    elif fields:
        for field in fields:
            yield from _entries(f"{name}.{field}" if name else field, array[field])
    elif array.dtype.kind in _NUMBER_KINDS:
        yield Variable(
            name=name, shape=array.shape, is_complex=array.dtype.kind == "c", reader=array.view
        )
    elif array.dtype == bool:
        yield truth_values(
            Variable(name=name, shape=array.shape, is_complex=False, reader=array.view)
        )
    else:
        reason = f"holds values of type {array.dtype.name}, not gains; save numbers"
        words = array.flat[:_MOST_WORDS].astype(str).tolist() if array.dtype.kind in "SU" else None
        yield Unusable(name, reason, words=words)


def _complex_array(real: NDArray[Any], imaginary: NDArray[Any]) -> NDArray[Any]:
    response = real.astype(np.complex128)
    response.imag = imaginary
    return response
