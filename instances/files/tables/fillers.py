"""The rows under a header that hold no channel: units, comments, rules, BEGIN and END."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from instances.diagnostics import InputError, shown
from instances.files.tables.grid import SPACES, Grid, Row, is_empty
from instances.files.tables.headers import meaning
from instances.files.tables.numbers import is_number

COMMENT_MARKS = "#%!"
# A spreadsheet's errors are no comments: #REF!, #N/A, and the same in other languages.
_ERROR = r"[¡¿]?[^\W\da-z]+(?:/0)?[!?]|(?:[^\W\da-z]/[^\W\da-z]|NV)\b"
_COMMENT = re.compile(rf"\s*(?:[!%]|#(?!{_ERROR}))")
_BLOCK_MARK = re.compile(r"(?i)\s*(BEGIN|END)(?![^\s_])")
_UNIT = re.compile(r"(?i)[(\[]?(dbm?|[kmg]?hz|m?w|linear|deg|°|-|)[)\]]?")
_RULE_MARKS = " \t\xa0-=+:|`"


def with_units_row(grid: Grid) -> Grid:
    """The grid with a row of units, if one stands under the header, moved into the headings."""
    rows = iter(grid.rows)
    first = list(itertools.islice(rows, 1))
    units = ["" if cell is None else str(cell).strip() for _, cells in first for cell in cells]
    if not _are_units(units, grid):
        return grid._replace(rows=itertools.chain(first, rows))
    pairs = itertools.zip_longest(grid.headings, units, fillvalue="")
    return grid._replace(headings=list(itertools.starmap(_with_unit, pairs)), rows=rows)


def _are_units(cells: list[str], grid: Grid) -> bool:
    """Whether a row holds units. Under a heading that we do not read, any word may be one."""
    if grid.delimiter == SPACES and len(cells) != grid.width:
        return False  # nothing shows which headings have none
    if not any(cell and _UNIT.fullmatch(cell) for cell in cells) or any(map(is_number, cells)):
        return False
    pairs = zip(grid.headings, cells, strict=False)
    return all(_UNIT.fullmatch(cell) for heading, cell in pairs if meaning(heading))


def _with_unit(heading: str, unit: str) -> str:
    """The two together, unless the heading has a unit of its own, which must then be the same."""
    own = meaning(heading)
    if own is None or not own.unit:
        return f"{heading} {unit}".strip()
    if unit.strip("()[]-").lower() not in ("", own.unit):
        raise InputError(f"{shown(heading)} has the unit {shown(unit)} under it; correct one")
    return heading


def channel_rows(rows: Iterable[Row], starts_with_number: bool) -> Iterator[Row]:
    """The rows that hold a channel, which must all lie in one block."""
    has_started = False
    has_ended = False
    for row in rows:
        number, cells = row
        if _is_filler(cells, starts_with_number):
            continue
        if block_mark(cells):
            has_ended = has_started
            continue
        if has_ended:
            raise second_block_error(number)
        has_started = True
        yield row


def block_mark(cells: Sequence[object]) -> str:
    """BEGIN or END for the lines that an instrument puts around its data; else empty."""
    if not cells or not isinstance(cells[0], str):
        return ""
    match = _BLOCK_MARK.match(cells[0])
    if match is None:
        return ""
    is_a_channels_label = sum(1 for cell in cells if is_number(cell)) >= 2
    return "" if is_a_channels_label else match[1].upper()


def second_block_error(row: int) -> InputError:
    """The error for a row of a second block, which may be another trace of the same channels."""
    return InputError(
        f"row {row} follows the END of a block of data; save the one block that you mean alone"
    )


def is_comment(cell: object) -> bool:
    """Whether a cell starts with a comment's mark."""
    return isinstance(cell, str) and _COMMENT.match(cell) is not None


def _is_filler(cells: Sequence[object], starts_with_number: bool) -> bool:
    """Whether a row is empty, a rule such as `---+---`, or a comment."""
    if cells and is_comment(cells[0]):
        # Under a heading that we do not read, "#1" may well be the label of a channel.
        first_word = str(cells[0]).split()[0]
        is_alone = all(map(is_empty, cells[1:]))
        return starts_with_number or is_alone or first_word in ("#", "%") or first_word[0] == "!"
    for cell in cells:  # noqa: SIM110 (a generator would take twice as long, on every row)
        if cell is not None and str(cell).strip(_RULE_MARKS):
            return False
    return True
