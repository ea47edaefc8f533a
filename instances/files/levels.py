"""A table of levels as people publish them: an SNR, and a rate or a modulation with a code rate."""

import math
import re
import unicodedata

from instances.diagnostics import InputError, located, shown
from instances.files.headings import LEVELS
from instances.files.reading import Column, Reading, naming
from instances.files.tables.grid import Grid
from instances.files.tables.numbers import decimal_marks, plain_text
from instances.files.tables.rows import body_of
from instances.files.unread import ask_about_unread

_FRACTION = re.compile(r"(\d{1,5}(?:\.\d+)?)\s*[/\N{FRACTION SLASH}]\s*([1-9]\d{0,4})")
_MODULATION = re.compile(r"(?:(?:pi|π)/[24]\W*)?([bq]psk|\d{1,5}\W?(?:qam|a?psk)|qam\W?\d{1,5})")
_NO_RATE = re.compile(r"reserved|out of range|n/?a|nan|none|[-–—]*")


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


def _has_rates(found: dict[str, Column], cells: dict[str, list[object]]) -> bool:
    names = cells[found["modulation"].name] if "modulation" in found else []
    has_code_rates = "code rate" in found or any(_FRACTION.search(_text(name)) for name in names)
    return "rate" in found or bool(names and has_code_rates)


def _bits_per_hz(cells: dict[str, object], found: dict[str, Column], marks: set[str]) -> float:
    """A row's rate; 0 if it has none, as one that is reserved or out of range."""
    given = _text(cells.get("rate", cells.get("code rate", cells.get("modulation"))))
    is_empty_code = not given and "rate" not in cells and _text(cells["SNR"])  # as if merged
    if _NO_RATE.fullmatch(given) and not is_empty_code:
        return 0.0
    if "rate" in cells:
        return _number(cells["rate"], "bit/s/hz", marks)
    modulation = _text(cells["modulation"])
    if "code rate" not in cells:
        modulation, _, given = modulation.rpartition(" ")
    if fraction := _FRACTION.fullmatch(given):
        code_rate = float(fraction[1]) / int(fraction[2])
    else:
        code_rate = _number(given, "", marks) / int(found.get("code rate", Column("", "1")).unit)
    if not 0 < code_rate <= 1:
        way_out = f"write it as 0.75 or 3/4, or for 768 give {naming('code_rate_x1024')}"
        raise InputError(f"{shown(given)} is no code rate; {way_out}")
    if found["modulation"].unit == "bits":
        return code_rate * _number(modulation, "", marks)
    if not (name := _MODULATION.fullmatch(modulation.strip(" ,"))):
        way_out = f"write one in each row, or for a count of bits give {naming('bits_per_symbol')}"
        raise InputError(f"{shown(modulation)} is no modulation such as QPSK or 16QAM; {way_out}")
    points = {"bpsk": "2", "qpsk": "4"}.get(name[1], re.sub(r"\D", "", name[1]))
    return code_rate * math.log2(max(int(points), 1))


def _text(cell: object) -> str:
    return "" if cell is None else unicodedata.normalize("NFKC", str(cell)).strip().lower()


def _number(cell: object, unit: str, marks: set[str]) -> float:
    value = float(plain_text(cell, unit, marks))
    if math.isnan(value):
        raise InputError("a level with a rate has an empty cell; fill it in, or delete the row")
    return value
