"""The arrays in a MATLAB file of versions 5 to 7.

SciPy's reader trusts a file: a wrong type code crashes the process, and a cell or a compressed
variable takes whatever memory it declares. So the file's outline is checked here, and SciPy is
given one checked matrix of numbers at a time.
"""

import io
import itertools
import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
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

_VERSION_5 = b"MATLAB 5.0 MAT"  # versions 6 and 7 say the same
_VERSION_7_3 = b"MATLAB 7.3 MAT"
MAT_SIGNATURES = (_VERSION_5, _VERSION_7_3)
SAVE_AS_V7 = "save it again with save('file.mat', 'H', '-v7')"
_HEADER_BYTES = 128
_TAG_BYTES = 8
_MOST_NESTING = 8
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}

# The types of elements
_INT8 = 1
_INT32 = 5
_UINT32 = 6
_MATRIX = 14
_COMPRESSED = 15
_BYTES_PER_NUMBER = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8}

# The classes of matrices, and their flags
_STRUCT = 2
_TEXT = 4
_NUMBER_CLASSES = range(6, 16)
_OPAQUE = 17
_CLASS_MASK = 0xFF
_IS_LOGICAL = 0x200
_IS_COMPLEX = 0x800
_AN_OBJECT = "is a MATLAB object; save a matrix, or export a table with writetable"
_REASONS = {
    1: "is a cell array; save one matrix, as from cell2mat or cat(3, cells{:})",
    _STRUCT: "is an array of structs; save one matrix, as from cat(3, structs.field)",
    5: "is sparse; save full() of it",
}


class _Element(NamedTuple):
    type: int
    content: memoryview


def mat_entries(data: bytes) -> list[Entry]:
    """A file's variables. The fields of a struct are named as in `capture.H`."""
    if data.startswith(_VERSION_7_3):
        raise InputError(f"this is a MATLAB 7.3 file, which is HDF5; {SAVE_AS_V7}")
    order = _BYTE_ORDERS.get(data[_HEADER_BYTES - 4 : _HEADER_BYTES])
    if order is None:
        raise damage_error("MATLAB", "its header has no version")
    entries: list[Entry] = []
    try:
        for count, matrix in enumerate(_matrices(memoryview(data)[_HEADER_BYTES:], order), 1):
            check_count(count)
            for entry in _entries(matrix, order):
                entries.append(entry)
                check_count(len(entries))
    except (struct.error, zlib.error) as error:
        raise damage_error("MATLAB", error) from None
    return [entry for entry in entries if entry.name]  # the nameless one holds objects' data


def _elements(data: memoryview, order: str) -> Iterator[_Element]:
    position = 0
    while position < len(data):
        element_type, size = struct.unpack_from(f"{order}II", data, position)
        start = position + _TAG_BYTES
        if element_type >> 16:  # a small element, with its content in the tag's second half
            size, element_type = divmod(element_type, 1 << 16)
            content = data[start - 4 : start][:size]
            position = start
        else:
            if element_type == _MATRIX and _is_octaves_text(data[start:], size, order):
                size -= _TAG_BYTES // 2
            content = data[start : start + size]
            padding = 0 if element_type == _COMPRESSED else -size % _TAG_BYTES
            position = start + size + padding
        if len(content) < size:
            raise damage_error("MATLAB", "a part is shorter than it declares")
        yield _Element(element_type, content)


def _is_octaves_text(matrix: memoryview, size: int, order: str) -> bool:
    """Whether a matrix is or holds a small one of text, whose size Octave overstates by 4 bytes."""
    (flags,) = struct.unpack_from(f"{order}I", matrix, _TAG_BYTES) if size else (0,)
    return size % _TAG_BYTES == _TAG_BYTES // 2 and flags & _CLASS_MASK not in _NUMBER_CLASSES


def _next(elements: Iterator[_Element], *types: int) -> _Element:
    element = next(elements, None)
    if element is None or (types and element.type not in types):
        raise damage_error("MATLAB", "a part is missing or of the wrong type")
    return element


def _matrices(data: memoryview, order: str) -> Iterator[memoryview]:
    bytes_left = MAX_BYTES
    for element in _elements(data, order):
        if element.type == _COMPRESSED:
            unpacked = _inflate_variable(element.content, order, bytes_left)
            bytes_left -= len(unpacked)
            element = _next(_elements(memoryview(unpacked), order))
        if element.type != _MATRIX:
            raise damage_error("MATLAB", "a variable is of the wrong type")
        yield element.content


def _inflate_variable(content: memoryview, order: str, most_bytes: int) -> bytes:
    tag = zlib.decompressobj().decompress(content, _TAG_BYTES)
    _, size = struct.unpack(f"{order}II", tag)
    if _TAG_BYTES + size > most_bytes:
        raise size_error()
    # Asking for more than is declared reaches the checksum. Some files lack one, as SciPy allows.
    unpacked = zlib.decompressobj().decompress(content, 3 * _TAG_BYTES + size)
    if abs(len(unpacked) - _TAG_BYTES - size) >= _TAG_BYTES:
        raise damage_error("MATLAB", "a compressed variable is not of the size that it declares")
    return unpacked


def _entries(matrix: memoryview, order: str, path: tuple[str, ...] = ()) -> Iterator[Entry]:
    """What a matrix holds. `path` leads to it if it is a field of a struct."""
    parts = _elements(matrix, order)
    flags, _ = struct.unpack(f"{order}II", _next(parts, _UINT32).content)
    matrix_class = flags & _CLASS_MASK
    shape = () if matrix_class == _OPAQUE else _shape(_next(parts, _INT32, _UINT32), order)
    own_name = _text(_next(parts).content)
    if not path:
        path = (own_name,)
    name = ".".join(path)
    if not path[0]:
        yield Unusable("", _AN_OBJECT)
    elif matrix_class == _STRUCT and math.prod(shape) == 1:
        yield from _fields(parts, order, path)
    elif matrix_class == _TEXT:
        yield Unusable(name, "is text, not gains; save numbers")
    elif matrix_class not in _NUMBER_CLASSES:
        yield Unusable(name, _REASONS.get(matrix_class, _AN_OBJECT), shape=shape)
    elif 0 in shape:
        yield Unusable(name, "is empty; save at least one channel")
    else:
        is_complex = bool(flags & _IS_COMPLEX)
        numbers = [_numbers(parts, shape) for _ in range(2 if is_complex else 1)]
        load = partial(_load_matrix, flags, shape, numbers, order)
        variable = Variable(name, shape, is_complex, load)
        if flags & _IS_LOGICAL:
            yield truth_values(variable)
        else:
            yield variable


def _shape(element: _Element, order: str) -> tuple[int, ...]:
    axes = len(element.content) // 4
    if not 1 <= axes <= MAX_AXES:
        raise damage_error("MATLAB", "a shape is impossible")
    return struct.unpack(f"{order}{axes}I", element.content)


def _text(content: memoryview) -> str:
    return bytes(content[:200]).partition(b"\0")[0].decode(errors="replace")


def _fields(parts: Iterator[_Element], order: str, path: tuple[str, ...]) -> Iterator[Entry]:
    if len(path) > _MOST_NESTING:
        yield Unusable(".".join(path), "is nested too deeply; save the matrix by itself")
        return
    (length,) = struct.unpack(f"{order}I", _next(parts, _INT32).content)
    names = _next(parts).content
    if length == 0 or len(names) == 0:
        yield Unusable(".".join(path), "is empty; save at least one channel")
        return
    for start in range(0, len(names), length):
        field_path = (*path, _text(names[start : start + length]))
        matrix = _next(parts, _MATRIX).content
        if len(matrix) == 0:
            yield Unusable(".".join(field_path), "is empty; save at least one channel")
        else:
            yield from _entries(matrix, order, field_path)


def _numbers(parts: Iterator[_Element], shape: tuple[int, ...]) -> _Element:
    element = _next(parts, *_BYTES_PER_NUMBER)
    if len(element.content) != math.prod(shape) * _BYTES_PER_NUMBER[element.type]:
        raise damage_error("MATLAB", "a matrix does not have the values that it declares")
    return element


def _load_matrix(
    flags: int, shape: tuple[int, ...], numbers: list[_Element], order: str
) -> NDArray[Any]:
    """Have SciPy read a file that holds this matrix alone."""
    from scipy.io import loadmat  # slow to import

    about = [
        _Element(_UINT32, memoryview(struct.pack(f"{order}II", flags, 0))),
        _Element(_INT32, memoryview(struct.pack(f"{order}{len(shape)}I", *shape))),
        _Element(_INT8, memoryview(b"values")),
    ]
    pieces = list(itertools.chain(*(_pack_element(element, order) for element in about + numbers)))
    ending = next(mark for mark, its_order in _BYTE_ORDERS.items() if its_order == order)
    header = _VERSION_5.ljust(_HEADER_BYTES - len(ending)) + ending
    tag = struct.pack(f"{order}II", _MATRIX, sum(map(len, pieces)))
    file: Any = io.BytesIO(b"".join([header, tag, *pieces]))
    with np.errstate(invalid="ignore"):  # it multiplies an infinite imaginary part by 1j
        values = np.asarray(loadmat(file)["values"])
    return values != 0 if flags & _IS_LOGICAL else values


def _pack_element(element: _Element, order: str) -> list[bytes | memoryview]:
    size = len(element.content)
    tag = struct.pack(f"{order}II", element.type, size)
    return [tag, element.content, bytes(-size % _TAG_BYTES)]
