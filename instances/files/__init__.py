"""Instances from files, tables and built-in names, and back to files."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from instances import library
from instances.diagnostics import (
    DoubtWarning,
    InputError,
    InputWarning,
    collected,
    located,
    one_line,
    shown,
    tell,
    unknown,
)
from instances.families import built_in, built_in_names
from instances.files.arrays import ZIP_SIGNATURE, draws_in, may_hold_arrays
from instances.files.arrays.choice_files import read_choices
from instances.files.arrays.draws import DrawsInFile
from instances.files.arrays.saving import EQUIPMENT, as_codes, save_arrays
from instances.files.equipment import with_equipment_read
from instances.files.gains import is_calibrated
from instances.files.output import refuse_to_replace, writing
from instances.files.size import SizeWatch
from instances.files.tables import from_grid
from instances.files.tables.frames import frame_grid
from instances.files.tables.plain_text import text_grid
from instances.files.tables.workbook import workbook_grid
from instances.files.text import decoded, read_bytes
from instances.problem import MAX_NAME_LENGTH, Instance

_LONGEST_STEM_OF_A_DRAW = MAX_NAME_LENGTH - 10
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "this is an old or protected Excel file; save it as xlsx or CSV",
    b"\x89HDF": "this is an HDF5 file; save it as .npy, or in MATLAB or Octave with save -v7",
}
_TOUCHSTONE_SUFFIX = re.compile(r"(?i)\.s\d+p")
_TOUCHSTONE_OPTIONS = re.compile(r"(?im)^\s*#\s*[kmg]?hz\s+[syzgh]\s+(db|ma|ri)\b")
_IF_TOUCHSTONE = (
    "this is a Touchstone file; export its frequencies and the magnitude of S21 in dB as a table "
    "with the headings center_hz and gain_db, as scikit-rf's network.f and network.s_db[:, 1, 0]"
)


def load(source: str | os.PathLike[str], **settings: Any) -> Instance:
    """Read an instance from a file, or get a built-in one.

    Whatever is assumed, left out or adjusted gives a warning, if it can change a result.

    Args:
        source: An instance file, a channel table, an array file, or a name such as `cambridge`.
        **settings: Values that replace what the source says: `name`, `radio`, the numbers that
            `Instance` takes for the whole link, `max_power_mw`, and its `settings`. `radios` and
            `mcs` may also be the paths of files. A table or an array file needs `demand_mbps`, and
            `front_ends` or `radios`, unless it holds them. `variable`,
            `channel_axis`, `gain_unit`, `channel_order`, `center_unit`, `raster_mhz` and `draw` say
            how to read a file that leaves them open. `ignore` names columns or variables to skip.

    Returns:
        The link.

    Raises:
        InputError: If the file cannot be read, or could mean two things.

    Example:
        >>> instances.load("cambridge", demand_mbps=100)
        <Instance 'cambridge': 7 channels, 2 front ends, 100 Mbps>
    """
    with collected() as notes:
        instance = read_source(source, settings)
    for note in notes:
        tell(_about(source, note))
    return instance


def read(source: str | os.PathLike[str], settings: dict[str, Any]) -> tuple[Instance, list[str]]:
    """As `load`, but returns the notes in brief. Only doubts warn."""
    with collected() as notes:
        instance = read_source(source, settings)
    briefs = []
    for note in notes:
        if isinstance(note, DoubtWarning):
            tell(_about(source, note))
        else:
            briefs.append(note.brief)
    return instance, briefs


def load_draws(path: Path, settings: Mapping[str, Any]) -> DrawsInFile | None:
    """All the draws in a regular file, or None if it is no array file."""
    if not may_hold_arrays(path):
        return None
    with located(path):
        return draws_in(read_bytes(path), path, settings)


def name_of(path: Path) -> str:
    """The name of the instance in a file that gives none."""
    return one_line(path.stem[:MAX_NAME_LENGTH])


def _about(source: str | os.PathLike[str], note: InputWarning) -> InputWarning:
    """A note with its file in front."""
    return note.reworded(f"{source}: {note}")


def read_source(source: str | os.PathLike[str], settings: dict[str, Any]) -> Instance:
    """As `load`, but its notes do not name the source."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a built-in name, not {shown(source)}")
    settings = with_equipment_read(settings)
    if source in built_in_names() and not Path(source).is_file():
        return built_in(str(source), settings)
    if source in library.all_entries() and not Path(source).is_file():
        return library.drawn(str(source), settings)
    if not os.path.lexists(source):
        raise InputError(_not_found(str(source)))
    with located(source):
        return _read_file(Path(source), settings)


def _not_found(source: str) -> str:
    message = f"{source}: no such file"
    if names := library.matching(source):
        prefix = library.VERSIONS[library.version_of(names[0])].prefix
        return f"{source} is a set of instances; name one of those in `spanbench list '{prefix}*'`"
    could_be_a_name = Path(source).stem == source
    if could_be_a_name:
        names = [*built_in_names(), *library.all_entries()]
        message += f", and {unknown('instance', source, names, most=3)}"
    return message


def _read_file(path: Path, settings: dict[str, Any]) -> Instance:
    data = read_bytes(path, watch=SizeWatch())
    name = name_of(path)
    for signature, message in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(message)
    if draws := draws_in(data, path, settings):
        return _from_draws(draws, name, settings)
    if data.startswith(ZIP_SIGNATURE):
        return from_grid(workbook_grid(data), name, settings)
    text = decoded(data)
    opens_an_object = text[:1000].lstrip().startswith("{")
    if path.suffix.lower() == ".json" or opens_an_object:
        from instances.files.json_format import from_json  # pydantic is slow to import

        return from_json(text, name, settings)
    try:
        return from_grid(text_grid(text), name, settings)
    except InputError:
        if _TOUCHSTONE_SUFFIX.fullmatch(path.suffix) or _TOUCHSTONE_OPTIONS.search(text[:10_000]):
            raise InputError(_IF_TOUCHSTONE) from None
        raise


def _from_draws(draws: DrawsInFile, name: str, settings: dict[str, Any]) -> Instance:
    draw = draws.chosen(settings.get("draw"))
    if draws.count > 1:
        name = f"{name[:_LONGEST_STEM_OF_A_DRAW]}-d{draw}"
    return draws.instance(draw, {"name": name} | settings)


def from_table(table: Any, **settings: Any) -> Instance:
    """Make an instance from a table in memory.

    Args:
        table: A pandas DataFrame or a dict of columns, with the headings of a channel table. Errors
            count the header as row 1, as a spreadsheet would.
        **settings: As for `load`. `demand_mbps` is required, and `front_ends` or `radios`.

    Returns:
        The link with those channels.
    """
    return from_grid(frame_grid(table), "link", with_equipment_read(settings))


def to_json(instance: Instance) -> str:
    """The text of an instance file."""
    from instances.files import json_format  # pydantic is slow to import

    return json_format.to_json(instance)


def save(instance: Instance, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write an instance file, which `load` reads back as the same link.

    Args:
        instance: The link.
        path: The JSON file to write.
        overwrite: Whether to replace a file that exists.
    """
    if Path(path).suffix.lower() in (".csv", ".tsv", ".xls", ".xlsx", ".npy", ".npz", ".mat"):
        raise InputError(f"{path}: an instance file is JSON, so end its name in .json")
    with writing(Path(path), overwrite=overwrite) as draft:
        draft.write_text(to_json(instance), encoding="utf-8", newline="\n")
