"""A study as its user describes it: which instances meet which methods, under what limits."""

import os
from dataclasses import dataclass
from pathlib import Path

from benchmarks.methods import Setup, make_setup
from benchmarks.suites.file import MethodTable, SuiteTable, read_suite
from benchmarks.suites.grid import MAX_INSTANCES, Grid, check_values, make_grid
from instances import InputError
from instances.diagnostics.errors import located, one_line, unknown

BUILT_IN = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
DEFAULT_TIME_LIMIT = 600.0
MAX_SOLVES = 20_000_000
MAX_CHANNELS_IN_ALL = 200_000_000


@dataclass(frozen=True)
class Block:
    """A grid, the group that reports put it in, and its methods by label."""

    grid: Grid
    group: str
    methods: dict[str, Setup]


@dataclass(frozen=True)
class Suite:
    """A checked suite file."""

    name: str
    description: str
    text: str
    folder: Path
    repeats: int
    blocks: list[Block]

    @property
    def methods(self) -> dict[str, Setup]:
        """Every method of every block, by label."""
        return {label: setup for block in self.blocks for label, setup in block.methods.items()}


def load_suite(source: str | os.PathLike[str]) -> Suite:
    """A built-in suite or a TOML file, checked as far as can be without solving."""
    path = Path(source)
    if source in BUILT_IN and not path.is_file():
        path = BUILT_IN[str(source)]
    elif path.stem == str(source) and not os.path.isfile(path):  # noqa: PTH113
        raise InputError(unknown("suite", str(source), BUILT_IN))
    with located(source):
        table, text = read_suite(path)
        blocks = [_block(table, place, path.parent) for place in range(len(table["instances"]))]
        description = table.get("description", "")
        repeats = table.get("repeats", 1)
        suite = Suite(one_line(path.stem), description, text, path.parent, repeats, blocks)
        _check_labels(suite)
        _check_size(suite)
        for place, block in enumerate(blocks, 1):
            with located(f"instances, entry {place}"):
                check_values(block.grid)
    return suite


def _block(suite: SuiteTable, place: int, folder: Path) -> Block:
    table = suite["instances"][place]
    with located(f"instances, entry {place + 1}"):
        grid = make_grid(table, folder)
    with located("methods"):
        methods = _setups(table.get("methods", suite["methods"]), suite, folder)
    # Averages compare like with like only among instances that met the same methods.
    is_apart = any("methods" in each or "group" in each for each in suite["instances"])
    default_group = f"instances {place + 1}" if is_apart else ""
    return Block(grid, table.get("group", default_group), methods)


def _setups(tables: list[MethodTable], suite: SuiteTable, folder: Path) -> dict[str, Setup]:
    time_limit = suite.get("time_limit", DEFAULT_TIME_LIMIT)
    memory_limit_mb = suite.get("memory_limit_mb")
    setups = {}
    for table in tables:
        label = table.get("label", table["name"])
        if label in setups:
            raise InputError(f"{label!r} is listed twice; remove one, or give each its own label")
        setups[label] = make_setup(
            table["name"], table.get("options"), time_limit, memory_limit_mb, folder
        )
    return setups


def _check_labels(suite: Suite) -> None:
    by_label = suite.methods
    for block in suite.blocks:
        for label, setup in block.methods.items():
            if setup.key != by_label[label].key:
                raise InputError(
                    f"methods: {label!r} stands for two things; give each its own label"
                )


def _check_size(suite: Suite) -> None:
    grids = [block.grid for block in suite.blocks]
    solves = suite.repeats * sum(block.grid.size * len(block.methods) for block in suite.blocks)
    sizes = {
        "instances": (sum(grid.size for grid in grids), MAX_INSTANCES),
        "solves": (solves, MAX_SOLVES),
        "generated channels": (sum(map(_generated_channels, grids)), MAX_CHANNELS_IN_ALL),
    }
    for what, (count, limit) in sizes.items():
        if count > limit:
            raise InputError(f"this makes {count:,} {what}, and the limit is {limit:,}; split it")


def _generated_channels(grid: Grid) -> int:
    counts = grid.parameters.get("channels", [0])
    return grid.size * sum(count for count in counts if isinstance(count, int)) // len(counts)
