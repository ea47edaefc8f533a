"""The arrays in a MATLAB file of versions 5 to 7, as SciPy reads them."""

import io
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from instances.files.arrays.variables import UNSEEN, Variable, check_size
from instances.files.text import refusing_damage

MAT_SIGNATURE = b"MATLAB 5.0 MAT"  # versions 6 and 7 say the same
_STACK = "save cat(ndims(c{1}) + 1, c{:}), which adds an axis for the draws"
_OBJECT = "None"  # SciPy's name for a string, a table or a date, which `whosmat` cannot take


def mat_variables(data: bytes) -> list[Variable]:
    """A file's variables. The fields of a struct are named as in `capture.H`."""
    from scipy.io import matlab  # slow to import

    file: Any = io.BytesIO(data)
    with refusing_damage("MATLAB"):
        files: list[tuple[str, Any]] = matlab.varmats_from_mat(file)
        outline = [matlab.whosmat(own)[0] for name, own in files if name != _OBJECT]
        check_size(sum(_declared_bytes(shape, kind) for _, shape, kind in outline))
        values = matlab.loadmat(file)
        typed = matlab.loadmat(file, mat_dtype=True)  # has truth values, but no phases
    variables: list[Variable] = []
    for name, _ in files:
        if name in values:  # the one without a name holds the objects' data
            variables += _fields("(object)" if name == _OBJECT else name, values[name], typed[name])
    return variables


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
