"""Reads, copies and compares what a generator yields, in any form that an answer may take."""

from collections.abc import Collection, Generator, Iterator
from numbers import Real
from typing import Any

import numpy as np

from instances import Instance, Result, Schedule
from instances.schedules import as_array, as_plain, is_row

_INDEX_TYPES = {int, np.int64}
_AS_THEY_ARE = (Schedule, Result, str, dict)  # unchanging, or wrong anyway
_COMPUTED = (np.ndarray, np.generic, int, float, range, *_AS_THEY_ARE)


def with_return_value(generator: Generator[Any, None, Any]) -> Iterator[Any]:
    """What a generator yields, and then what it returns, if anything."""
    returned = yield from generator
    if returned is not None:
        yield returned


def as_list(item: Any) -> Any:
    """An iterator's, a list's or an array's items as they are now, in a new list."""
    if isinstance(item, Iterator | list):
        return [as_plain(each) for each in item]
    return as_plain(item)


def is_empty(item: Any) -> bool:
    """Whether a yield is a collection of nothing."""
    return isinstance(item, Collection) and len(item) == 0


def is_front_end(item: Any) -> bool:
    """Whether a yield that is not empty is a flat list of channels."""
    return isinstance(item, Collection) and isinstance(next(iter(item)), Real)


def is_same(copy: Any, earlier: Any) -> bool:
    """Whether two copied yields are surely one answer."""
    if isinstance(copy, np.ndarray) or isinstance(earlier, np.ndarray):
        return type(copy) is type(earlier) and np.array_equal(copy, earlier)
    try:
        return copy is earlier or (isinstance(copy, list) and bool(copy == earlier))
    except (TypeError, ValueError):  # checking it will say what is wrong
        return False


def is_computed(item: Any) -> bool:
    """Whether a yield is plain data. An iterator, or an array such as JAX's, works when read."""
    if isinstance(item, list | tuple | set):
        return _INDEX_TYPES.issuperset(map(type, item)) or all(map(is_computed, item))
    return item is None or isinstance(item, _COMPUTED)


def copied(instance: Instance, item: Any) -> Any:
    """A yield as it is now, since the method may go on to change it in place."""
    if is_row(instance, item):
        return as_array(item).copy()
    if item is None or isinstance(item, _AS_THEY_ARE):
        return item
    try:
        return [_copied_front_end(own) for own in as_plain(item)]
    except TypeError:  # checking it will say what is wrong
        return item


def _copied_front_end(own: Any) -> Any:
    channels = list(as_plain(own))
    if _INDEX_TYPES.issuperset(map(type, channels)):
        return channels
    return [as_plain(channel) for channel in channels]  # an element of a tensor is a view of it
