"""A named array in a file, and the limits on what a file may declare."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.diagnostics import InputError
from instances.files.text import MAX_BYTES
from instances.files.units import title

MAX_VALUES = MAX_BYTES // 8
UNSEEN = np.empty(1, object)
"""The values of a variable that may hold numbers in a form that we do not read."""


class Variable(NamedTuple):
    """An array. That of an .npy file has no name."""

    name: str
    values: NDArray[Any]
    advice: str = "holds no numbers; save some"
    """Ends a sentence about it, unless it holds numbers."""

    @property
    def own_name(self) -> str:
        """Its name without those of the structs around it."""
        return self.name.rpartition(".")[2]

    def holds(self, kinds: str = "iufc") -> bool:
        """Whether it has values of one of NumPy's kinds; by default, numbers."""
        return self.values.dtype.kind in kinds and self.values.size > 0

    @property
    def is_vector(self) -> bool:
        """Whether it is flat, or a single row or column."""
        return self.values.squeeze().ndim <= 1

    @property
    def title(self) -> str:
        """As in `'H' (4 × 256, complex)`."""
        shape = " × ".join(map(str, self.values.shape)) or "1"
        return f"{title(self.name)} ({shape}, {'complex' if self.holds('c') else 'real'})"

    @property
    def sentence(self) -> str:
        """Why it cannot be read as numbers."""
        return f"{title(self.name)} {self.advice if self.values.size else 'is empty'}"


def check_size(unpacked_bytes: int) -> None:
    """Refuse a file that is small only while it is compressed."""
    if unpacked_bytes > MAX_BYTES:
        raise InputError(
            f"the file unpacks to over {MAX_BYTES >> 20} MiB, the limit; save fewer draws, or only "
            "the variable with the channels"
        )
