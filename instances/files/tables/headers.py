"""What a column's heading means, however it is spelt."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from instances.errors import InputError, shown

MAX_COLUMNS = 1_000

_PATTERNS = {
    "index": r"(?:(?:tv|rf)?(?:channel|chan|ch)s?|subcarriers?|index|idx)"
    r"(?:index|idx|number|num|no|nr|id)?()",
    "gain": r"(?:channel|link|path|power)?gains?(?:in)?(db|linear|lin|)",
    "loss": r"(?:(?:path)?loss|attenuation|pl(?=db))(?:in)?(db|)",
    "center": r"(?:channel)?(?:(?:cent(?:er|re|ral)|carrier(?=f))(?:freq(?:uency)?)?"
    r"|freq(?:uency)?|fc|f(?=.?hz))(?:in)?([kmg]?hz|)",
    "limit": r"(?:max(?:imum)?(?:tx|transmit)?(?:power|pwr)|(?:tx|transmit)?(?:power)?limit"
    r"|pmax|powermax)(?:in)?(mw|w|dbm|)",
}


class Column(NamedTuple):
    """A column that we read. `unit` is empty where the heading gives none."""

    role: str
    unit: str
    heading: str
    place: int


@lru_cache(maxsize=1_000)
def meaning(heading: str) -> tuple[str, str] | None:
    """A heading's role and unit, or None for a column that we do not read."""
    squashed = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading[:80]).lower())
    if squashed == "lineargain":
        return "gain", "linear"
    for role, pattern in _PATTERNS.items():
        if match := re.fullmatch(pattern, squashed):
            return role, "linear" if match[1] == "lin" else match[1]
    return None


def known_roles(cells: Sequence[object]) -> int:
    """How much a row looks like a header: the number of different roles that it names."""
    found = (meaning(cell) for cell in cells[:MAX_COLUMNS] if isinstance(cell, str))
    return len({each[0] for each in found if each})


def joined(words: list[str]) -> list[str]:
    """The headings in a line that was split at every space, as `Center Freq. (MHz)` is."""
    headings: list[str] = []
    start = 0
    while start < min(len(words), MAX_COLUMNS):
        sizes = (n for n in (5, 4, 3, 2) if _is_one_heading(words[start : start + n], not headings))
        size = next(sizes, 1)
        heading = " ".join(words[start : start + size])
        if headings and heading[0] in "([":
            headings[-1] += f" {heading}"
        else:
            headings.append(heading)
        start += size
    return headings


def _is_one_heading(words: list[str], is_first: bool) -> bool:
    found = meaning(" ".join(words))
    if found and is_first and meaning(words[0]) == ("index", "") and found[0] != "index":
        return False  # "channel gain_db" at the start of a line is two columns
    return found is not None


def columns_of(headings: Sequence[str]) -> dict[str, Column]:
    """The columns by role, with a path loss under `gain`. Raises where the header is unclear."""
    found = [
        Column(*sense, heading.strip(), place)
        for place, heading in enumerate(headings)
        if (sense := meaning(heading))
    ]
    columns: dict[str, Column] = {}
    for column in sorted(found, key=lambda each: not each.unit):
        role = "gain" if column.role == "loss" else column.role
        first = columns.setdefault(role, column)
        if first is not column and bool(first.unit) == bool(column.unit):
            raise InputError(
                f"both {shown(first.heading)} and {shown(column.heading)} could give the {role}; "
                "remove or rename one"
            )
    _check_complete(columns, headings)
    return columns


def _check_complete(columns: dict[str, Column], headings: Sequence[str]) -> None:
    present = f"the columns are {shown([heading for heading in headings if heading])}"
    if "gain" not in columns:
        raise InputError(f"no column is named gain_db, gain_linear or path_loss_db; {present}")
    if "index" not in columns and "center" not in columns:
        raise InputError(f"no column is named index or channel; {present}")
    gain, limit = columns["gain"], columns.get("limit")
    if gain.role == "gain" and not gain.unit:
        raise InputError(
            f"{shown(gain.heading)} could be in dB or linear; rename it gain_db or gain_linear"
        )
    if limit and not limit.unit:
        raise InputError(
            f"{shown(limit.heading)} could be in mW or dBm; rename it max_power_mw or max_power_dbm"
        )
