"""Reads a cell as a number, however it was typed. What could be two numbers is refused."""

import itertools
import re
import unicodedata
from collections.abc import Iterable
from numbers import Real

from instances.diagnostics import InputError, shown
from instances.files.tables.grid import MASKED, Cells

_MINUS_SIGNS = str.maketrans(
    dict.fromkeys("−–—\u2010\u2011\u2012\ufe63", "-") | dict.fromkeys("\u200b\ufeff")
)
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?", re.ASCII)
_ONE_GROUP = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # 1,000 is one or a thousand
_GROUPED = re.compile(r"[-+]?\d{1,3}(?:[ '\u2019.,]\d{3})+(?:[.,]\d+)?")
_INFINITY = re.compile(r"([-+]?)(?:inf(?:inity)?|∞|1\.#inf0*)")
_NAN = re.compile(r"[-+]?(?:nan|na|<na>|none|1\.#(?:ind|qnan)0*)|")
_UNIT = re.compile(r"(?i)\s*(?:dbm?|m?w|[kmg]?hz|dbm/\w+)\s*$")
_LONGEST_NUMBER = 100


def decimal_marks(columns: Iterable[Cells], delimiter: str) -> set[str]:
    """The marks that some cells show to be decimal; else the point, but not with semicolons."""
    marks = set()
    for cell in itertools.chain(*columns):
        if isinstance(cell, str) and ("," in cell or ("." not in marks and "." in cell)):
            text = _UNIT.sub("", cell[:_LONGEST_NUMBER]).strip()
            mark = max(".,", key=text.rfind)
            if text.count(mark) == 1 and (text[0] == "-" or not _ONE_GROUP.fullmatch(text)):
                marks.add(mark)
    return marks if marks or delimiter == ";" else {"."}


def plain_text(cell: object, unit: str, marks: set[str]) -> str:
    """A cell's number as Python writes it, with the digits that it had; `nan` for none."""
    if isinstance(cell, str):
        is_plain = marks == {"."} and len(cell) < _LONGEST_NUMBER and _PLAIN.fullmatch(cell)
        return cell if is_plain else _typed(cell, unit, marks)
    if cell is None or cell is MASKED:
        return "nan"
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return str(cell)
    raise InputError(f"{shown(cell)} is not a number")


def is_number(cell: object) -> bool:
    """Whether a cell holds a number with any mark and any unit, be it infinite."""
    if not isinstance(cell, str):
        return isinstance(cell, Real) and not isinstance(cell, bool)
    text = _UNIT.sub("", _normal(cell))
    return any(each.fullmatch(text.replace(",", ".")) for each in (_PLAIN, _GROUPED, _INFINITY))


def _normal(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell.strip()[:_LONGEST_NUMBER].translate(_MINUS_SIGNS))
    return re.sub(r"^([-+]) ", r"\1", text.strip(" \t\n'\"").lower())


def _typed(cell: str, unit: str, marks: set[str]) -> str:
    text = _normal(cell)
    if unit:
        text = re.sub(r"(?<=dbm)/", "", text).removesuffix(unit).strip()
    if (lone := _ONE_GROUP.fullmatch(text)) and marks != {lone[1]}:
        raise InputError(
            f"{shown(cell)} could be {text.replace(',', '.')} or {text.replace(lone[1], '')}; save "
            "the table with decimal points throughout, and without thousands separators"
        )
    if _PLAIN.fullmatch(text.replace(",", ".")) and len(text) < _LONGEST_NUMBER:
        return text.replace(",", ".")
    if infinity := _INFINITY.fullmatch(text):
        return f"{infinity[1]}inf"
    if _NAN.fullmatch(text):
        return "nan"
    if _GROUPED.fullmatch(text):
        raise InputError(f"{shown(cell)} has a thousands separator; save the numbers without one")
    if text.startswith("="):
        raise never_calculated(f"the formula {shown(cell)}")
    raise InputError(f"{shown(cell)} is not a number")


def never_calculated(formula: str) -> InputError:
    """The error for a formula that was saved without its value."""
    return InputError(
        f"{formula} was never calculated, so it has no saved value; recalculate the file in a "
        "spreadsheet and save it, or write the number"
    )
