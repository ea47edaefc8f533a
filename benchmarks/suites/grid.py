"""An `[[instances]]` table as a grid: sources × parameter values × seeds."""

import fnmatch
import glob
import itertools
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.suites.file import SuiteTable
from instances import InputError, Instance, generate, library, load
from instances.diagnostics.errors import shown, unknown
from instances.diagnostics.notes import collected, tell
from instances.families import MAX_SEED, built_in_names, parameters_of
from instances.families.cities import limits_by_city
from instances.problem.ranges import checked_count
from instances.problem.settings import KEYS

MAX_INSTANCES = 2_000_000
_SOURCES = ("files", "builtin", "family")
_OTHER_KEYS = (*_SOURCES, "seeds", "group", "methods", "radio")
_LETTERS = {
    "channels": "m",
    "front_ends": "i",
    "demand_mbps": "r",
    "max_power_mw": "p",
    "max_span_mhz": "b",
    "max_total_power_mw": "t",
}


@dataclass(frozen=True)
class Grid:
    """Instances from a `family`, or else from `sources`: files or built-in names."""

    family: str | None
    sources: Sequence[str | Path]
    parameters: dict[str, list[Any]]
    seeds: Sequence[int]
    _told: set[str] = field(default_factory=set, init=False, repr=False, compare=False)

    @property
    def size(self) -> int:
        """How many instances it holds."""
        points = math.prod(map(len, self.parameters.values()))
        return len(self.sources) * points * len(self.seeds)

    @property
    def axes(self) -> list[str]:
        """The parameters that take more than one value."""
        return [key for key, values in self.parameters.items() if len(values) > 1]

    def points(self) -> Iterator[tuple[str | Path, dict[str, Any]]]:
        """Each source with each combination of parameter values."""
        for source, *values in itertools.product(self.sources, *self.parameters.values()):
            yield source, dict(zip(self.parameters, values, strict=True))

    def instance(self, source: str | Path, point: dict[str, Any], seed: int) -> Instance:
        """The instance at a point. Only a family has use for the seed."""
        with collected() as notes:
            instance = (
                generate(self.family, seed, **point) if self.family else load(source, **point)
            )
        for note in notes:
            if str(note) not in self._told:  # a file is loaded again at each point
                self._told.add(str(note))
                tell(note)
        return instance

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
        return value
    prefix = _LETTERS.get(key, f"{key}=")
    return f"{prefix}{value:.12g}"


def make_grid(table: Mapping[str, Any], folder: Path) -> Grid:
    """Check an `[[instances]]` table's keys. Paths are relative to `folder`."""
    family = table.get("family")
    parameters = _parameters(table, KEYS if family is None else parameters_of(family))
    if len(table.keys() & _SOURCES) != 1:
        raise InputError("give exactly one of the keys files, builtin and family")
    if family is None and "seeds" in table:
        raise InputError("seeds go with a family; files and built-in instances are fixed")
    if family == "cities":
        parameters = {"city": list(limits_by_city())} | parameters
    sources: list[str | Path] = [family] if family else []
    sources += [path for pattern in table.get("files", []) for path in _files(pattern, folder)]
    sources += [name for pattern in table.get("builtin", []) for name in _built_in(pattern)]
    return Grid(family, list(dict.fromkeys(sources)), parameters, _seeds(table.get("seeds", 1)))


def check_values(grid: Grid) -> None:
    """Build an instance with each value of each parameter, so that a bad one shows at once."""
    first = {key: values[0] for key, values in grid.parameters.items()}
    changes = [{key: value} for key, values in grid.parameters.items() for value in values[1:]]
    for change in [{}, *changes]:
        grid.instance(grid.sources[0], first | change, grid.seeds[0])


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


def _seeds(given: object) -> Sequence[int]:
    if isinstance(given, list) and given:
        return sorted({checked_count("a seed", seed, MAX_SEED, least=0) for seed in given})
    return range(checked_count("seeds", given, MAX_INSTANCES))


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
        known = [*built_in_names(), *library.entries()]
        raise InputError(unknown("built-in instance", pattern, known, most=3))
    return names
