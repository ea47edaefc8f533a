"""An `[[instances]]` table as a grid: sources × parameter values × seeds or draws."""

import fnmatch
import glob
import itertools
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.suites.equipment import CHECKS, labelled
from benchmarks.suites.file import SuiteTable
from benchmarks.wording import counted
from instances import InputError, Instance, generate, library
from instances.diagnostics import Note, collected, located, shown, unknown
from instances.families import MAX_SEED, built_in_names, limits_by_city, parameters_of
from instances.fields import FIELDS, NAMING_KEYS, READING_KEYS, SETTINGS
from instances.files import DrawsInFile, Reading, load_draws, name_of, read_source
from instances.problem import checked_count, with_gains

MAX_INSTANCES = 2_000_000
_SOURCES = ("files", "builtin", "family")
_OTHER_KEYS = (*_SOURCES, "seeds", "draws", *NAMING_KEYS, "group", "methods", "radio")
_AXES_OF_READING = [key for key in READING_KEYS if key not in ("draw", *NAMING_KEYS)]
_ROUNDING_DB = 4e-4  # a family rounds its gains to 0.0001 dB
_LETTERS = {key: field.letter for key, field in FIELDS.items() if field.letter} | {"channels": "m"}


@dataclass(frozen=True)
class Grid:
    """Instances from a `family`, or else from `sources`: files or built-in names."""

    family: str | None
    sources: Sequence[str | Path]
    parameters: dict[str, list[Any]]
    seeds: Sequence[int]
    draws: Sequence[int] | None = None
    """Which draws of an array file to take, if not all."""
    naming: dict[str, Any] = field(default_factory=dict)
    """`columns` and `ignore`, for all its files."""
    used: set[object] = field(default_factory=set, repr=False, compare=False)
    """Which keys have had an effect on one of the files so far."""
    equipment: dict[str, dict[str, Any]] = field(default_factory=dict)
    """For `radios` and `mcs`, what each label among the parameters' values stands for."""
    _notes: dict[str, dict[object, Note]] = field(default_factory=dict, repr=False, compare=False)
    """By their topic, and then by the file that gave them."""
    _open: dict[str, DrawsInFile | None] = field(default_factory=dict, repr=False, compare=False)
    """The file last asked for, since a grid takes its files in turn and they are large."""

    @property
    def size(self) -> int:
        """How many instances it holds."""
        return self._totals[0]

    @property
    def channels(self) -> int:
        """How many channels its instances from a family or from array files have in all."""
        if self.family is None:
            return self._totals[1]
        counts = self.parameters.get("channels", [0])
        return self.size * sum(count for count in counts if isinstance(count, int)) // len(counts)

    @cached_property
    def _totals(self) -> tuple[int, int]:
        readings = {key: self.parameters[key] for key in _AXES_OF_READING if key in self.parameters}
        points = math.prod(
            len(each) for key, each in self.parameters.items() if key not in readings
        )
        size = 0
        channels = 0
        for source, *values in itertools.product(self.sources, *readings.values()):
            reading = self.first_point | dict(zip(readings, values, strict=True))
            count = points * len(self.seeds_of(source, reading))
            size += count
            if draws := self._draws_in(source, reading):
                channels += count * draws.channels
        return size, channels

    @property
    def axes(self) -> list[str]:
        """The parameters that take more than one value."""
        return [key for key, values in self.parameters.items() if len(values) > 1]

    @property
    def first_point(self) -> dict[str, Any]:
        """The first value of each parameter."""
        return {key: values[0] for key, values in self.parameters.items()}

    def points(self) -> Iterator[tuple[str | Path, dict[str, Any]]]:
        """Each source with each combination of parameter values."""
        for source, *values in itertools.product(self.sources, *self.parameters.values()):
            yield source, dict(zip(self.parameters, values, strict=True))

    def seeds_of(self, source: str | Path, point: dict[str, Any]) -> Sequence[int]:
        """What tells the instances at a point apart: a family's seeds, or an array file's draws."""
        draws = self._draws_in(source, point)
        if draws is None and self.draws is not None:
            raise InputError(f"{source}: draws go only with an .npy, .npz or .mat file")
        if draws is None:
            return self.seeds
        if self.draws is None:
            return range(draws.count)
        if self.draws[-1] >= draws.count:
            raise InputError(
                f"{source}: there is no draw {self.draws[-1]}; the last is {draws.count - 1}"
            )
        return self.draws

    def seed_letter(self, source: str | Path, point: dict[str, Any]) -> str:
        """What stands before the seed or the draw in a name; empty where a source is one link."""
        if self.family:
            return "s"
        draws = self._draws_in(source, point)
        return "d" if draws and draws.count > 1 else ""

    def instance(self, source: str | Path, point: dict[str, Any], seed: int) -> Instance:
        """The instance at a point. To an array file the seed is the draw; other files ignore it."""
        draws = self._draws_in(source, point)
        with collected() as notes:
            if draws:
                with located(source):
                    settings = {"name": name_of(Path(source))} | self.reading(point).settings
                    instance = draws.instance_or_blocked(seed, settings)
            elif self.family:
                instance = generate(self.family, seed, **self.settings(point))
            else:
                instance = read_source(source, self.reading(point))
        for note in notes:
            topic = ""
            if note.positions and draws and draws.count > 1:  # each has its own null subcarriers
                note = Note(f"in draw {seed}, {note}; so are any in the other draws")
                topic = "absent channels"
            self.add_note(note, source if isinstance(source, Path) else None, topic)
        return instance

    def add_note(self, note: Note, file: Path | None = None, topic: str = "") -> None:
        """Keep a note, unless its file has given one with its words or on its topic."""
        self._notes.setdefault(topic or str(note), {}).setdefault(file, note)

    def notes(self) -> Iterator[Note]:
        """Those on the instances built so far. One that several files give stands once."""
        for by_file in self._notes.values():
            (file, note), *others = by_file.items()
            more = f" and {counted(len(others), 'more file')}" if others else ""
            yield note if file is None else Note(f"{file}{more}: {note}")

    def reading(self, point: dict[str, Any]) -> Reading:
        """How a point reads the files."""
        return Reading(self.settings(point) | self.naming, self.used)

    def settings(self, point: dict[str, Any]) -> dict[str, Any]:
        """A point's values, with what each label of `radios` or `mcs` stands for."""
        return point | {key: by_label[point[key]] for key, by_label in self.equipment.items()}

    def _draws_in(self, source: str | Path, point: dict[str, Any]) -> DrawsInFile | None:
        if not isinstance(source, Path):
            return None
        key = repr([source, *map(point.get, (*READING_KEYS, "channel_width_mhz"))])
        if key not in self._open:
            self._open.clear()
            self._open[key] = load_draws(source, self.reading(point))
        return self._open[key]

    def suffix(self, point: dict[str, Any], neighbours: Sequence["Grid"]) -> str:
        """What tells a point from the others here and in neighbouring grids, as `-m10-r75`."""
        alike = [grid for grid in neighbours if grid.sources == self.sources]
        words = [
            _word(key, value)
            for key, value in point.items()
            if any(grid.parameters.get(key) != [value] for grid in alike)
        ]
        return "".join(f"-{word}" for word in words)


def _word(key: str, value: str | float) -> str:
    if isinstance(value, str):
        return Path(value).stem if key in CHECKS else value
    prefix = _LETTERS.get(key, f"{key}=")
    return f"{prefix}{value:.12g}"


def make_grid(table: Mapping[str, Any], folder: Path) -> Grid:
    """Check an `[[instances]]` table's keys. Paths are relative to `folder`."""
    family = table.get("family")
    valid = (*_AXES_OF_READING, *SETTINGS) if family is None else parameters_of(family)
    naming = {key: table[key] for key in NAMING_KEYS if key in table}
    used: set[object] = set()
    equipment = {
        key: labelled(key, table[key], folder, naming, used) for key in CHECKS if key in table
    }
    parameters = _parameters({**table, **{key: list(equipment[key]) for key in equipment}}, valid)
    if len(table.keys() & _SOURCES) != 1:
        raise InputError("give exactly one of the keys files, builtin and family")
    if family is None and "seeds" in table:
        raise InputError(
            "seeds go with a family; files and built-in instances are fixed, "
            "and an array file has draws"
        )
    if "draws" in table and "files" not in table:
        raise InputError("draws go with array files; a family has seeds")
    if family == "cities":
        parameters = {"city": list(limits_by_city())} | parameters
    sources: list[str | Path] = [family] if family else []
    sources += [path for pattern in table.get("files", []) for path in _files(pattern, folder)]
    sources += [name for pattern in table.get("builtin", []) for name in _built_in(pattern)]
    seeds = _numbers("seed", table.get("seeds", 1))
    draws = _numbers("draw", table["draws"]) if "draws" in table else None
    return Grid(
        family=family,
        sources=list(dict.fromkeys(sources)),
        parameters=parameters,
        seeds=seeds,
        draws=draws,
        naming=naming,
        used=used,
        equipment=equipment,
    )


def check_grid(grid: Grid) -> None:
    """Refuse a bad value, a key without effect, and an axis whose values give one problem."""
    changes = [{key: value} for key, values in grid.parameters.items() for value in values[1:]]
    for change in [{}, *changes]:
        point = grid.first_point | change
        grid.instance(grid.sources[0], point, grid.seeds_of(grid.sources[0], point)[0])
    point = grid.first_point
    reading = Reading(grid.naming, grid.used) if grid.family else grid.reading(point)
    for source in grid.sources:
        if reading.idle():
            grid.instance(source, point, grid.seeds_of(source, point)[0])
    reading.check_used()
    for axis in grid.axes:
        if not _has_effect(grid, axis):
            raise InputError(f"all values of {axis} give the same problem; give one, or none")


def _has_effect(grid: Grid, axis: str) -> bool:
    first_value, *others = grid.parameters[axis]
    for source, point in grid.points():
        if point[axis] != first_value:
            continue
        for value in others:
            other = point | {axis: value}
            seeds = grid.seeds_of(source, point)
            if seeds != grid.seeds_of(source, other) or not all(
                _are_alike(grid.instance(source, point, seed), grid.instance(source, other, seed))
                for seed in seeds
            ):
                return True
    return False


def _are_alike(one: Instance, other: Instance) -> bool:
    if (
        one.index.size != other.index.size
        or np.abs(one.gain_db - other.gain_db).max() > _ROUNDING_DB
    ):
        return False
    return with_gains(other, one.gain_db).replace(name=one.name) == one


def _parameters(table: Mapping[str, Any], valid: Sequence[str]) -> dict[str, list[Any]]:
    radio = table.get("radio", {})
    if not isinstance(radio, dict):
        raise InputError(f"radio must be a table such as {{k_pa = 5}}, not {shown(radio)}")
    parameters = {}
    of_link = {key: given for key, given in table.items() if key not in _OTHER_KEYS}
    for key, given in (of_link | radio).items():
        if key in SuiteTable.__annotations__:
            raise InputError(
                f"{key} holds for the whole suite; put it above the first [[instances]]"
            )
        if key not in valid:
            raise InputError(unknown("key", key, [*valid, *_OTHER_KEYS]))
        values = given if isinstance(given, list) else [given]
        if not values or not all(isinstance(value, int | float | str) for value in values):
            raise InputError(f"{key} must be a value or a list of values, not {shown(given)}")
        parameters[key] = list(dict.fromkeys(values))
    return dict(sorted(parameters.items(), key=lambda item: valid.index(item[0])))


def _numbers(noun: str, given: object) -> Sequence[int]:
    if isinstance(given, list) and given:
        return sorted({checked_count(f"a {noun}", each, MAX_SEED, least=0) for each in given})
    return range(checked_count(f"{noun}s", given, MAX_INSTANCES))


def _files(pattern: str, folder: Path) -> list[Path]:
    if os.path.isfile(folder / pattern):  # noqa: PTH113 (a name with [ in it is no pattern)
        return [folder / pattern]
    found = glob.glob(os.path.expanduser(pattern), root_dir=folder, recursive=True)  # noqa: PTH111, PTH207
    paths = [folder / name for name in sorted(found) if (folder / name).is_file()]
    if not paths:
        raise InputError(f"files: nothing matches {shown(pattern)} in {folder.absolute()}")
    return paths


def _built_in(pattern: str) -> list[str]:
    names = fnmatch.filter(built_in_names(), pattern) + library.matching(pattern)
    if not names:
        known = [*built_in_names(), *library.all_entries()]
        raise InputError(unknown("built-in instance", pattern, known, most=3))
    return names
