"""A named array in a file, known by what the file declares until its values are needed."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from instances.diagnostics import InputError, one_line
from instances.files.reading import Reading
from instances.files.text import MAX_BYTES
from instances.files.units import title
from instances.files.unread import could_count

MAX_VALUES = MAX_BYTES // 8
MAX_VARIABLES = 1_000
MAX_AXES = 32
_MOST_LOOKED_AT = 100_000


class Variable(NamedTuple):
    """An array of numbers. The one array of an .npy file has no name."""

    name: str
    shape: tuple[int, ...]
    is_complex: bool
    reader: Callable[[], NDArray[Any]]

    @property
    def own_name(self) -> str:
        """Its name without those of the structs around it."""
        return self.name.rpartition(".")[2]

    @property
    def size(self) -> int:
        """How many values it holds."""
        return math.prod(self.shape)

    @property
    def is_vector(self) -> bool:
        """Whether it is flat, or a single row or column."""
        return self.size == max(self.shape, default=1)

    @property
    def title(self) -> str:
        """As in `'H' (4 × 256, complex)`."""
        shape = " × ".join(map(str, self.shape)) if self.shape else "1"
        kind = "complex" if self.is_complex else "real"
        return f"{title(self.name)} ({shape}, {kind})"

    def values(self) -> NDArray[Any]:
        """Load it, if it is within the limit."""
        if self.size > MAX_VALUES:
            raise InputError(
                f"{self.title} has more values than the limit of {MAX_VALUES:,}; split it"
            )
        return self.reader()


class Unusable(NamedTuple):
    """Anything else in a file. `reason` ends a sentence about it, and gives the way out."""

    name: str
    reason: str
    truths: Variable | None = None
    """The array, if it holds truth values: no gains, but perhaps a mask."""
    words: Sequence[str] | None = None
    """Its text, unless it may hold numbers in a form that we do not read."""

    @property
    def sentence(self) -> str:
        """Why it cannot be read."""
        return f"{title(self.name)} {self.reason}"


Entry = Variable | Unusable


def numbers_in(entry: Entry | None) -> Variable | None:
    """An entry's array of numbers or truth values, if it has one."""
    return entry.truths if isinstance(entry, Unusable) else entry


def is_of_account(entry: Entry, reading: Reading) -> bool:
    """Whether an entry that is not read could change the result."""
    name = entry.name.rpartition(".")[2]
    if isinstance(entry, Unusable):
        return entry.words is None or could_count(name, entry.words, reading)
    return entry.size > _MOST_LOOKED_AT or could_count(name, entry.values().ravel(), reading)


def truth_values(variable: Variable) -> Unusable:
    """The entry for an array of them."""
    reason = "holds truth values, not gains; save numbers"
    return Unusable(variable.name, reason, truths=variable)


def damage_error(kind: str, cause: object) -> InputError:
    """The error for a file that breaks its own format."""
    reason = one_line(str(cause))[:100]
    return InputError(f"this {kind} file is damaged or cut short ({reason}); save or copy it again")


def size_error() -> InputError:
    """The error for a file that is small only while it is compressed."""
    return InputError(
        f"the file unpacks to over {MAX_BYTES >> 20} MiB, the limit; save fewer draws, or only "
        "the variable with the channels"
    )


def check_count(count: int) -> None:
    """Refuse a file with too many variables."""
    if count > MAX_VARIABLES:
        raise InputError(
            f"the file has more variables than the limit of {MAX_VARIABLES:,}; "
            "stack the draws into one matrix"
        )
