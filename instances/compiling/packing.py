"""The one place where a record is taken apart and put together by position.

numba takes a microsecond to find the type of a named tuple, which is much of a small solve. So the
kernels that every solve calls take their records as plain tuples, whole and in order.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from instances.compiling.kernels import shared

Packed = tuple[Any, ...]
Record = TypeVar("Record")


def pack(record: tuple[Any, ...]) -> Packed:
    """A named tuple as a plain one."""
    return record[:]


@shared
def unpack(kind: Callable[..., Record], packed: Packed) -> Record:
    """The reverse of `pack`."""
    return kind(*packed)
