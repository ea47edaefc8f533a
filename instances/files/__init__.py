"""Instances from files, tables and built-in names, and back to files."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from instances import library
from instances.diagnostics import (
    InputError,
    Note,
    collected,
    located,
    one_line,
    shown,
    tell,
    unknown,
)
from instances.families import built_in, built_in_names
from instances.files.arrays import variables_in
from instances.files.arrays.choice_files import read_choices
from instances.files.arrays.draws import DrawsInFile
from instances.files.arrays.saving import EQUIPMENT, as_codes, save_arrays
from instances.files.channel_table import link_in
from instances.files.equipment import read_equipment
from instances.files.headings import CHANNELS
from instances.files.output import refuse_to_replace, writing
from instances.files.reading import Reading
from instances.files.tables import table_in
from instances.files.tables.frames import frame_grid
from instances.files.text import decoded, is_json, read_bytes
from instances.problem import MAX_NAME_LENGTH, Instance, checked_count

_LONGEST_STEM_OF_A_DRAW = MAX_NAME_LENGTH - 10


def load(source: str | os.PathLike[str], **settings: Any) -> Instance:
    """Read an instance from a file, or get a built-in one.

    Nothing about a file's channels is assumed. One error lists all that it leaves open.

    Args:
        source: An instance file, a channel table, an array file, or a name such as `cambridge`.
        **settings: Values that replace what the source says: `name`, `radio`, the numbers that
            `Instance` takes for the whole link, `max_power_mw`, and its `settings`. `radios` and
            `mcs` may also be the paths of files. A table or an array file needs `demand_mbps`,
            `channel_width_mhz`, and `front_ends` or `radios`, unless it holds them. `variable`,
            `channel_axis`, `gain_unit`, `channel_order`, `center_unit`, `raster_mhz` and `draw` say
            how to read a file that leaves them open. `columns` says what a column or a variable
            holds, as `{"gain_db": "H"}`, and `ignore` names those to skip.

    Returns:
        The link.

    Raises:
        InputError: If the file cannot be read, or could mean two things.

    Example:
        >>> instances.load("cambridge", demand_mbps=100)
        <Instance 'cambridge': 7 channels, 2 front ends, 100 Mbps>
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a built-in name, not {shown(source)}")
    return load_each([source], settings)[0]


def load_each(sources: Sequence[str | os.PathLike[str]], keys: dict[str, Any]) -> list[Instance]:
    """As `load`, with keys that must each have an effect on one source at least."""
    reading = Reading(keys)
    read_equipment(reading)
    links = []
    for source in sources:
        with collected() as notes:
            links.append(read_source(source, reading))
        for note in notes:
            tell(Note(f"{source}: {note}"))
    with located(sources[0] if len(sources) == 1 else "the files"):
        reading.check_used()
    return links


def load_draws(path: Path, reading: Reading) -> DrawsInFile | None:
    """All the draws in a file, or None if it is no array file."""
    with located(path):
        variables = variables_in(read_bytes(path), path)
        return None if variables is None else DrawsInFile(variables, reading)


def name_of(path: Path) -> str:
    """The name of the instance in a file that gives none."""
    return one_line(path.stem[:MAX_NAME_LENGTH])


def read_source(source: str | os.PathLike[str], reading: Reading) -> Instance:
    """As `load`, but for one of several sources: a key may lack an effect on this one."""
    is_named = source in built_in_names() or source in library.all_entries()
    if is_named and not Path(source).is_file():
        reading.check_answered()
        reading.take("max_power_mw")
        reading.take("noise_dbm_per_hz")
        make = built_in if source in built_in_names() else library.drawn
        return make(str(source), reading.settings)
    if not os.path.lexists(source):
        raise InputError(_not_found(str(source)))
    with located(source):
        return _read_file(Path(source), reading)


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


def _read_file(path: Path, reading: Reading) -> Instance:
    data = read_bytes(path)
    name = name_of(path)
    if (variables := variables_in(data, path)) is not None:
        draws = DrawsInFile(variables, reading, needs_one=True)
        draw = checked_count("draw", reading.take("draw") or 0, draws.count - 1, least=0)
        if draws.count > 1:
            name = f"{name[:_LONGEST_STEM_OF_A_DRAW]}-d{draw}"
        return draws.instance(draw, {"name": name} | reading.settings)
    if path.suffix.lower() == ".json" or is_json(data):
        from instances.files.json_format import from_json  # pydantic is slow to import

        reading.check_answered()
        return from_json(decoded(data), name, reading)
    return link_in(table_in(data, CHANNELS, reading), name, reading)


def from_table(table: Any, **settings: Any) -> Instance:
    """Make an instance from a table in memory.

    Args:
        table: A pandas DataFrame or a dict of columns, with the headings of a channel table. Errors
            count the header as row 1, as a spreadsheet would.
        **settings: As for `load`.

    Returns:
        The link with those channels.
    """
    reading = Reading(settings)
    read_equipment(reading)
    link = link_in(frame_grid(table), "link", reading)
    reading.check_used()
    return link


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
