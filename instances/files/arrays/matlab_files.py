"""The arrays in a MATLAB file of versions 5 to 7, as SciPy reads them."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from instances.diagnostics import InputError
from instances.files.arrays.variables import UNSEEN, Variable, check_size, damage_error

_VERSION_5 = b"MATLAB 5.0 MAT"  # versions 6 and 7 say the same
_VERSION_7_3 = b"MATLAB 7.3 MAT"
MAT_SIGNATURES = (_VERSION_5, _VERSION_7_3)
SAVE_AS_V7 = "save it again with save('file.mat', 'H', '-v7')"
_STACK = "save cat(ndims(c{1}) + 1, c{:}), which adds an axis for the draws"
_OBJECT = "None"  # SciPy's name for a string, a table or a date, which `whosmat` cannot take


def mat_variables(data: bytes) -> list[Variable]:
    """A file's variables. The fields of a struct are named as in `capture.H`."""
    if data.startswith(_VERSION_7_3):
        raise InputError(f"this is a MATLAB 7.3 file, which is HDF5; {SAVE_AS_V7}")
    from scipy.io import matlab  # slow to import

    file: Any = io.BytesIO(data)
    with _damage_refused():
        files: list[tuple[str, Any]] = matlab.varmats_from_mat(file)
        outline = [matlab.whosmat(own)[0] for name, own in files if name != _OBJECT]
    check_size(len(files), sum(_declared_bytes(shape, kind) for _, shape, kind in outline))
    with _damage_refused():
        values = matlab.loadmat(file)
        typed = matlab.loadmat(file, mat_dtype=True)  # has truth values, but no phases
    variables: list[Variable] = []
    for name, _ in files:
        if name in values:  # the one without a name holds the objects' data
            variables += _fields("(object)" if name == _OBJECT else name, values[name], typed[name])
    check_size(len(variables), 0)
    return variables


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:  # SciPy raises a dozen kinds
        raise damage_error("MATLAB", error) from None


def _declared_bytes(shape: tuple[int, ...], kind: str) -> int:
    if kind == "sparse":
        return 0
    bytes_each = np.dtype(kind).itemsize if kind in np.sctypeDict else 1
    return math.prod(shape) * bytes_each


def _fields(name: str, value: Any, typed: Any) -> Iterator[Variable]:
    unseen = partial(Variable, name, UNSEEN)
    if hasattr(value, "toarray"):
        yield unseen("is sparse; save full() of it")
    elif type(value) is not np.ndarray:
        yield unseen("is a MATLAB object; save a matrix, or export a table with writetable")
    elif value.dtype.kind not in "OV" or value.size == 0:
        yield Variable(name, typed if typed.dtype.kind == "b" else value)
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{name}.{field}", value[field].item(), typed[field].item())
    elif value.dtype.names:
        yield unseen(f"is an array of structs; with c = {{structs.field}}, {_STACK}")
    else:
        field = "if its cells are structs, first take c = cellfun(@(s) {s.field}, c)"
        yield unseen(f"is a cell array; with c as the cells, {_STACK}; {field}")
