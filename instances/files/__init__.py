"""Instances from files, tables and built-in names, and back to files."""

import os
from pathlib import Path
from typing import Any

from instances.errors import InputError, located, one_line, shown, unknown
from instances.families import built_in, built_in_names
from instances.files.output import writing
from instances.files.tables import from_grid
from instances.files.tables.grid import Grid, text_grid, workbook_grid
from instances.files.text import decoded, read_bytes
from instances.limits import MAX_CHANNELS, MAX_NAME_LENGTH
from instances.problem import Instance

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "this is an old or protected Excel file; save it as xlsx or CSV",
    b"MATLAB 5.0 MAT": "this is a MATLAB file; export it with writetable",
    b"MATLAB 7.3 MAT": "this is a MATLAB file; export it with writetable",
    b"\x93NUMPY": "this is a NumPy file; load it in Python and call instances.Instance",
}


def load(source: str | os.PathLike[str], **settings: Any) -> Instance:
    """The instance in a JSON file or a channel table, or a built-in one such as `cambridge`.

    Settings replace what the source says: `demand_mbps`, `front_ends`, `channel_width_mhz`,
    `noise_dbm_per_hz`, `max_power_mw`, `name`, `radio`, or one of the radio's fields. A table needs
    the first two.
    """
    return read(source, settings)[0]


def read(source: str | os.PathLike[str], settings: dict[str, Any]) -> tuple[Instance, list[str]]:
    """As `load`, with a note on each thing that had to be assumed."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a built-in name, not {shown(source)}")
    if source in built_in_names() and not Path(source).is_file():
        return built_in(str(source), settings), []
    if not os.path.lexists(source):
        is_name = Path(source).stem == str(source)
        hint = f", and {unknown('instance', str(source), built_in_names(), most=3)}"
        raise InputError(f"{source}: no such file{hint if is_name else ''}")
    with located(source):
        return _read_file(Path(source), settings)


def _read_file(path: Path, settings: dict[str, Any]) -> tuple[Instance, list[str]]:
    data = read_bytes(path, watch=_SizeWatch())
    name = one_line(path.stem[:MAX_NAME_LENGTH])
    for signature, message in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(message)
    if data.startswith(b"PK\x03\x04"):
        return from_grid(workbook_grid(data), name, settings)
    text = decoded(data, path)
    if path.suffix.lower() == ".json" or text[:1000].lstrip().startswith("{"):
        from instances.files.json_format import from_json  # pydantic is slow to import

        return from_json(text, name, settings), []
    return from_grid(text_grid(text), name, settings)


class _SizeWatch:
    """Refuses too many channels as they are read, before parsing makes them ten times larger."""

    def __init__(self) -> None:
        self._most: dict[bytes, int] | None = None

    def __call__(self, chunk: bytes) -> None:
        if self._most is None:
            opening = chunk[:1000].lstrip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe")[:1]
            self._most = dict.fromkeys([b"\n", b"\r"], MAX_CHANNELS + 1_000)
            if opening in (b"{", b"["):
                self._most = {
                    b"{": MAX_CHANNELS + 1_000,
                    b",": 4 * MAX_CHANNELS + 1_000,
                    b"[": 1_000,
                }
        for mark in self._most:
            self._most[mark] -= chunk.count(mark)
            if self._most[mark] < 0 and mark == b"[":
                raise InputError("this has too many lists or is nested too deeply for an instance")
            if self._most[mark] < 0:
                raise InputError(
                    f"this has more entries than the limit of {MAX_CHANNELS:,} channels"
                )


def from_table(table: Any, **settings: Any) -> Instance:
    """The instance in a pandas DataFrame or a dict of columns, headed as a channel table is.

    Takes the same settings as `load`. Errors count the header as row 1, as a spreadsheet would.
    """
    if not hasattr(table, "items"):
        raise InputError(f"expected a DataFrame or a dict of columns, not {shown(table)}")
    if getattr(getattr(table, "index", None), "name", None) not in (None, *table.keys()):
        table = table.reset_index()
    headings = [str(heading) for heading, _ in table.items()]
    try:
        columns = [_cells(column) for _, column in table.items()]
        rows = list(enumerate(zip(*columns, strict=True), 2))
    except (TypeError, ValueError):
        raise InputError("the columns must all be lists of the same length") from None
    return from_grid(Grid(1, headings, rows), "link", settings)[0]


def _cells(column: Any) -> list[object]:
    if hasattr(column, "notna"):  # pandas has several kinds of empty cell
        column = column.astype(object).where(column.notna(), None)
    return list(column)


def save(instance: Instance, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write an instance file."""
    from instances.files.json_format import to_json  # pydantic is slow to import

    if Path(path).suffix.lower() in (".csv", ".tsv", ".xls", ".xlsx"):
        raise InputError(f"{path}: an instance file is JSON, so end its name in .json")
    with writing(Path(path), overwrite=overwrite) as draft:
        draft.write_text(to_json(instance), encoding="utf-8", newline="\n")
