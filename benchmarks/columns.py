"""Fitting a wide table into a page or a terminal."""

from collections.abc import Sequence


def column_runs(
    is_text: list[bool], widths: Sequence[float], gutter: float, room: float
) -> list[list[int]]:
    """A table's columns in parts that each fit the room. Its leading names stand in every part."""
    leading = list(range(is_text.index(False)))
    runs = [list(leading)]
    for column in range(len(leading), len(widths)):
        needed = sum(widths[each] + gutter for each in runs[-1]) + widths[column]
        has_own_column = runs[-1] != leading
        if has_own_column and needed > room:
            runs.append(list(leading))
        runs[-1].append(column)
    return runs
