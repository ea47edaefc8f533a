"""Reads a cell as a number, however it was typed. What could be two numbers is refused."""

import math
import re
import unicodedata
from collections.abc import Iterable
from numbers import Real

from instances.diagnostics import InputError, shown
from instances.files.tables.grid import MASKED, Formula

_MINUS_SIGNS = str.maketrans(
    dict.fromkeys("−–—\u2010\u2011\u2012\ufe63", "-") | dict.fromkeys("\u200b\ufeff")
)
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.ASCII)
_ONE_GROUP = re.compile(r"\+?[1-9]\d{0,2}([.,])\d{3}")  # 1,000 is one or a thousand
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ '\u2019.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_INFINITY = re.compile(r"([-+]?)(?:inf(?:inity)?|∞|1\.#inf0*)")
_NAN = re.compile(r"[-+]?(?:nan|na|<na>|none|1\.#(?:ind|qnan)0*)")
_LONGEST_NUMBER = 100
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
    """A cell's value: None if it is empty, NaN if it says so or is masked. It may end in `unit`."""
    if cell is None:
        return None
    if isinstance(cell, str):
        if mark == "." and len(cell) < 40 and _PLAIN.fullmatch(cell):
            return float(cell)
        text = plain_text(cell, unit, mark)
        return float(text) if text else None
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return None if cell != cell else float(str(cell))
    if cell is MASKED:
        return math.nan
    if isinstance(cell, Formula):
        raise _never_calculated(f"the formula {shown(cell.text)} in cell {cell.address}")
    raise InputError(f"{shown(cell)} is not a number")


def is_number(cell: object) -> bool:
    """Whether a cell holds a number of any kind, be it infinite or NaN."""
    try:
        return number(cell, "", ".") is not None
    except InputError:
        return False


def plain_text(cell: str, unit: str, mark: str) -> str:
    """A typed number as Python writes it, with the digits that it had; empty for an empty cell."""
    if cell[_LONGEST_NUMBER:].strip():
        raise InputError(f"{shown(cell)} is not a number")
    text = unicodedata.normalize("NFKC", cell[:_LONGEST_NUMBER].translate(_MINUS_SIGNS))
    text = text.strip(" \t\n'\"")
    if not text:
        return ""
    text = re.sub(r"^([-+]) ", r"\1", text.lower().removesuffix(unit).strip())
    text = _without_thousands_marks(text, cell, mark).replace(",", ".")
    if _PLAIN.fullmatch(text):
        return text
    if infinity := _INFINITY.fullmatch(text):
        return f"{infinity[1]}inf"
    if _NAN.fullmatch(text):
        return "nan"
    if text.startswith("="):
        raise _never_calculated(f"the formula {shown(cell)}")
    raise InputError(f"{shown(cell)} is not a number")


def _without_thousands_marks(text: str, cell: str, mark: str) -> str:
    """A number without the marks between its thousands."""
    if lone := _ONE_GROUP.fullmatch(text):
        is_decimal = lone[1] == mark or (lone[1] == "." and mark == _PRESUMED_POINT)
        if is_decimal:
            return text
        whole = text.replace(lone[1], "")
        if mark not in (".", ","):
            fraction = float(text.replace(",", "."))
            raise InputError(f"{shown(cell)} could be {fraction:g} or {whole}; write it so")
        return whole
    grouped = _GROUPED.fullmatch(text)
    if grouped and not re.fullmatch(r"-\d+[.,]\d+", text):
        return text.replace(grouped[1], "")
    return text


def _never_calculated(formula: str) -> InputError:
    return InputError(
        f"{formula} was never calculated, so it has no saved value; recalculate the file in a "
        "spreadsheet and save it, or write the number"
    )
