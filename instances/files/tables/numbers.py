"""Reads a cell as a number, however it was typed. What could be two numbers is refused."""

import re
import unicodedata
from collections.abc import Iterable
from numbers import Real

from instances.errors import InputError, shown

_MINUS_SIGNS = str.maketrans(
    dict.fromkeys("−–—\u2010\u2011\u2012\ufe63", "-") | dict.fromkeys("\u200b\ufeff")
)
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.ASCII)
_ONE_GROUP = re.compile(r"\+?[1-9]\d{0,2}([.,])\d{3}")  # 1,000 is one or a thousand
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ '\u2019.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_PRESUMED_POINT = "presumed"  # nothing shows the mark, and no semicolon hints at a comma


def decimal_mark(cells: Iterable[object], delimiter: str) -> str:
    """The decimal mark that a table uses; empty if its cells use both or do not show it."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or ("." not in marks and "." in cell)):
            text = cell.strip().rstrip(" dBmMWHhzGk")
            mark = max(".,", key=text.rfind)
            if text.count(mark) == 1 and not _ONE_GROUP.fullmatch(text):
                marks.add(mark)
    if not marks and delimiter != ";":
        return _PRESUMED_POINT
    return marks.pop() if len(marks) == 1 else ""


def number(cell: object, unit: str, mark: str) -> float | None:
    """A cell's value, or None if it is empty. It may end in the column's unit."""
    if cell is None:
        return None
    if isinstance(cell, str):
        if mark == "." and len(cell) < 40 and _PLAIN.fullmatch(cell):
            return float(cell)
        return _typed_number(cell, unit, mark)
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return None if cell != cell else float(str(cell))
    raise InputError(f"{shown(cell)} is not a number")


def _typed_number(cell: str, unit: str, mark: str) -> float | None:
    text = unicodedata.normalize("NFKC", cell[:100].translate(_MINUS_SIGNS)).strip(" \t\n'\"")
    if not text and not cell[100:].strip():
        return None
    text = re.sub(r"^([-+]) ", r"\1", text.lower().removesuffix(unit).strip())
    if lone := _ONE_GROUP.fullmatch(text):
        is_decimal = lone[1] == mark or (lone[1] == "." and mark == _PRESUMED_POINT)
        if not is_decimal:
            whole, fraction = text.replace(lone[1], ""), float(text.replace(",", "."))
            if mark not in (".", ","):
                raise InputError(f"{shown(cell)} could be {fraction:g} or {whole}; write it so")
            text = whole
    elif (grouped := _GROUPED.fullmatch(text)) and not re.fullmatch(r"-\d+[.,]\d+", text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    if text.startswith("="):
        raise InputError(
            f"{shown(cell)} has no saved value; open the file in a spreadsheet and save it"
        )
    if cell[100:].strip() or not _PLAIN.fullmatch(text):
        raise InputError(f"{shown(cell)} is not a number")
    return float(text)
