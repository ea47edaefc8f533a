"""A table of levels as people publish them: an SNR, and a rate or a modulation with a code rate."""

import math
import re

from instances.diagnostics import InputError, located, shown
from instances.files.headings import LEVELS
from instances.files.reading import Found, Reading, naming
from instances.files.tables.grid import Grid
from instances.files.tables.numbers import decimal_marks, plain_text
from instances.files.tables.rows import body_of
from instances.files.unread import ask_about_unread

_FRACTION = re.compile(r"(?<![\w/])(\d{1,5})\s*/\s*([1-9]\d{0,4})\b")
_MODULATION = re.compile(
    r"(?:(?:pi|π)/[24]\W*)?([bq])psk|(\d{1,5})\W?(?:qam|a?psk)|qam\W?(\d{1,5})"
)


def levels_in(grid: Grid, reading: Reading) -> list[tuple[float, float]]:
    """The levels in a table; none if it leaves anything open."""
    meanings = {name: LEVELS.meaning_of(name) for name in grid.names}
    snrs = [name for name, meaning in meanings.items() if meaning.role == "SNR"]
    # A table of channels may have a column of that name too, which `ignore` is meant for.
    found, unread = reading.sorted_out(meanings, LEVELS, kept=snrs if len(snrs) == 1 else ())
    body = body_of(grid, found)
    if "SNR" not in found or not found["SNR"].unit:
        name = found["SNR"].name if "SNR" in found else "NAME"
        reading.ask("the SNR that each level needs, in dB", f"give {naming('snr_db', name)}")
    if not _has_rates(found, body.cells):
        way_out = f"give {naming('bits_per_hz')}, or the same with modulation and code_rate"
        reading.ask("the rate of each level, in bit/s/Hz", way_out)
    ask_about_unread(body.counting(unread, reading), reading, "snr_db, bits_per_hz or code_rate")
    if reading.questions:
        return []
    marks = decimal_marks([body.cells[each.name] for each in found.values()], grid.delimiter)
    levels = []
    for place, row in enumerate(body.rows):
        cells = {role: body.cells[each.name][place] for role, each in found.items()}
        with located(f"row {row}"):
            if bits_per_hz := _bits_per_hz(cells, found, marks):
                levels.append((_number(cells["SNR"], "db", marks), bits_per_hz))
    if not levels:
        raise InputError("no level has a rate; give at least one")
    return levels


def _has_rates(found: dict[str, Found], cells: dict[str, list[object]]) -> bool:
    if "rate" in found or {"modulation", "code rate"} <= found.keys():
        return True
    names = cells[found["modulation"].name] if "modulation" in found else []
    return any(_FRACTION.search(str(name)) for name in names)


def _bits_per_hz(cells: dict[str, object], found: dict[str, Found], marks: set[str]) -> float:
    """A row's rate; 0 if it has none, as one that is reserved or out of range."""
    if "rate" in cells:
        return 0.0 if _is_blank(cells["rate"]) else _number(cells["rate"], "bit/s/hz", marks)
    code = cells.get("code rate", cells["modulation"])
    if _is_blank(code):
        return 0.0
    if fraction := _FRACTION.search(str(code)):
        code_rate = int(fraction[1]) / int(fraction[2])
    elif "code rate" in cells:
        code_rate = _number(code, "", marks) / int(found["code rate"].unit)
    else:
        raise InputError(f"{shown(code)} has no code rate; write it as in 16QAM 3/4")
    if not 0 <= code_rate <= 1:
        raise InputError(
            f"{shown(code)} is no code rate; write it as 0.75 or 3/4, or give "
            f"{naming('code_rate_x1024')} if it counts in 1/1024"
        )
    if found["modulation"].unit == "bits":
        return code_rate * _number(cells["modulation"], "", marks)
    return code_rate * _bits_per_symbol(cells["modulation"])


def _bits_per_symbol(cell: object) -> float:
    match = _MODULATION.match(str(cell).strip().lower())
    if match and match[1]:
        return {"b": 1, "q": 2}[match[1]]
    if match and (points := int(match[2] or match[3])) > 1:
        return math.log2(points)
    raise InputError(
        f"{shown(cell)} is no modulation such as QPSK or 16QAM; write one in each row, or give "
        f"{naming('bits_per_symbol')} if the column counts bits"
    )


def _is_blank(cell: object) -> bool:
    """Whether a cell has no number, and is no failed formula either."""
    return not re.search(r"[\d#=]|inf", str(cell).lower())


def _number(cell: object, unit: str, marks: set[str]) -> float:
    value = float(plain_text(cell, unit, marks))
    if math.isnan(value):
        raise InputError("a level with a rate has an empty cell; fill it in, or delete the row")
    return value
