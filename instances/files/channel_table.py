"""A table of channels as an instance."""

import math

import numpy as np

from instances.diagnostics import InputError, Note, collected, numbered, shown, tell
from instances.files.channels import Channels
from instances.files.headings import CHANNELS, HELD_KEYS
from instances.files.reading import Column, Reading, giving, naming
from instances.files.tables.grid import MASKED, Grid
from instances.files.tables.numbers import decimal_marks, plain_text
from instances.files.tables.rows import Body, body_of
from instances.files.units import NULLS, with_units
from instances.files.unread import NO, YES
from instances.problem import Instance

_IF_NO_GAINS = (
    f"give {naming('gain_db')}, or the same with path_loss_db or gain_linear, and for raw or "
    f"normalised values also {giving('mean_gain_db')}; if those are no headings, add a header row"
)


def link_in(grid: Grid, name: str, reading: Reading) -> Instance:
    """The instance in a table."""
    meanings = {each: CHANNELS.meaning_of(each) for each in grid.names}
    found, unread = reading.sorted_out(meanings, CHANNELS)
    body = body_of(grid, found)
    if not body.rows:
        raise InputError("there are no channels under the header; give at least one")
    columns = _columns(body, with_units(found, reading), grid.delimiter)
    if "gain" not in columns:
        reading.ask(f"which of {shown(grid.names)} holds the gains", _IF_NO_GAINS)
    channels = Channels(columns, found, body.counting(unread, reading), body.place, reading)
    held = {key: _one_value(columns[key]) for key in HELD_KEYS if key in columns}
    with collected() as notes:
        link = channels.link(0, held, {"name": name} | reading.settings)
    for note in notes:
        rows = [body.rows[position] for position in note.positions]
        tell(Note(f"{note} ({numbered('row', rows)})") if rows else note)
    return link


def _columns(body: Body, found: dict[str, Column], delimiter: str) -> dict[str, Column]:
    """The numbers by role. The row of a null subcarrier needs no other."""
    marks = decimal_marks([body.cells[each.name] for each in found.values()], delimiter)
    is_null = np.zeros(len(body.rows), np.bool_)
    columns = {}
    for role in sorted(found, key=lambda each: each != "gain"):
        name, unit, _, _ = found[role]
        texts = ["nan"] * len(body.rows)
        for position, cell in enumerate(body.cells[name] if unit else ()):
            try:
                texts[position] = _text(cell, role, unit, marks)
            except InputError as error:
                if not is_null[position]:
                    raise InputError(f"row {body.rows[position]}, {shown(name)}: {error}") from None
        values = np.array(texts, np.float64)
        if role == "gain" and unit:
            is_null = values == NULLS[unit]
        columns[role] = Column(name=name, unit=unit, values=values[np.newaxis], texts=texts)
    return columns


def _text(cell: object, role: str, unit: str, marks: set[str]) -> str:
    if role == "gain" and cell is MASKED:
        return str(NULLS[unit])
    if role in ("limit", "available"):
        word = str(cell).strip().lower().removesuffix(".0")
        if role == "available" and word not in {*YES, *NO, "0", "1"}:
            raise InputError(f"{shown(cell)} says neither yes nor no; write one, or 1 or 0")
        if role == "available":
            return "1" if word in {*YES, "1"} else "0"
        if word in ("disabled", "closed", "blocked", "forbidden", "unavailable"):
            return str(-math.inf if unit.startswith("dbm") else 0)
    return plain_text(cell, unit.removeprefix("loss_"), marks)


def _one_value(column: Column) -> float:
    if np.unique(column.values).size > 1:
        raise InputError(f"{shown(column.name)} differs between channels, but a link has one value")
    return float(column.values[0, 0])
