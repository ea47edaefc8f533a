"""A study as its user describes it: which instances meet which methods, under what limits."""

import itertools
import math
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks.methods import Method, Setup, listed_methods, make_setup, name_of, options_of_each
from benchmarks.suites.dicts import suite_from_dict
from benchmarks.suites.file import MAX_REPEATS, MethodTable, SuiteTable, checked_methods, read_suite
from benchmarks.suites.grid import MAX_INSTANCES, Grid, check_grid, make_grid
from instances import InputError
from instances.diagnostics import located, one_line, shown, tell, unknown
from instances.problem import checked_count, checked_seconds
from minlp.solvers import defaults

BUILT_IN = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
MAX_SOLVES = 20_000_000
MAX_CHANNELS_IN_ALL = 200_000_000

SuiteSource = str | os.PathLike[str] | Mapping[str, Any]
"""A built-in name, the path of a TOML file, or a dict with that file's keys."""

MoreMethods = Iterable[Method] | Mapping[str, Method]

DEFAULT_TIME_LIMIT = 600.0
MAX_SWEPT = 1_000
_LONGEST_VALUE = 40  # characters, in a label


@dataclass(frozen=True)
class Block:
    """A grid, the group that reports put it in, and its methods by label."""

    grid: Grid
    group: str
    methods: dict[str, Setup]


@dataclass(frozen=True)
class Suite:
    """A checked suite."""

    name: str
    description: str
    text: str
    repeats: int
    blocks: list[Block]
    reference: Setup
    """`exact` under the suite's limits. It finds the optima, whether it is listed or not."""

    @property
    def methods(self) -> dict[str, Setup]:
        """Every method of every block, by label."""
        return {label: setup for block in self.blocks for label, setup in block.methods.items()}

    def tell_notes(self) -> None:
        """Give each note on the instances built so far, once."""
        notes = [note for block in self.blocks for note in block.grid.notes()]
        for note in {str(note): note for note in notes}.values():
            tell(note)


def load_suite(
    source: SuiteSource,
    more_methods: MoreMethods = (),
    time_limit: float | None = None,
    options: Mapping[str, Mapping[str, Any]] | None = None,
    repeats: int | None = None,
) -> Suite:
    """A suite, checked as far as can be without solving, with more methods on every instance."""
    seconds = checked_seconds(time_limit)
    is_dict = isinstance(source, Mapping)
    path = Path("suite") if is_dict else _path_of(source)
    with located("the suite" if is_dict else source):
        table, text = suite_from_dict(source) if isinstance(source, Mapping) else read_suite(path)
        if time_limit is not None:
            table["time_limit"] = seconds
        if repeats is not None:
            table["repeats"] = checked_count("repeats", repeats, MAX_REPEATS)
        with located("methods"):
            entries = entries_for(more_methods)
            of_each = options_of_each([label_of(entry) for entry in entries], options)
            for entry, own in zip(entries, of_each, strict=True):
                entry["options"] = own
            added = _setups_by_label(entries, table, Path())
        return _suite(table, text, path, added)


def _path_of(source: object) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a suite is a name, a path or a dict, not {shown(source)}")
    path = Path(source)
    if str(source) in BUILT_IN and not path.is_file():
        return BUILT_IN[str(source)]
    if path.stem == str(source) and not os.path.isfile(path):  # noqa: PTH113
        raise InputError(unknown("suite", str(source), BUILT_IN))
    return path


def _suite(table: SuiteTable, text: str, path: Path, added: dict[str, Setup]) -> Suite:
    known = dict(added)
    places = range(len(table["instances"]))
    suite = Suite(
        name=one_line(path.stem),
        description=table.get("description", ""),
        text=text,
        repeats=table.get("repeats", 1),
        blocks=[_block(table, place, path.parent, added, known) for place in places],
        reference=_suite_setup("exact", None, table, path.parent),
    )
    _tell_look_alikes_apart(suite)
    _check_size(suite)
    for place, block in enumerate(suite.blocks, 1):
        with located(f"instances, entry {place}"):
            check_grid(block.grid)
    return suite


def entries_for(methods: MoreMethods) -> list[MethodTable]:
    """The entries of `methods` for those that are added to a suite."""
    if isinstance(methods, Mapping):
        entries = [{"name": method, "label": label} for label, method in methods.items()]
    else:
        entries = [_entry_for(method) for method in listed_methods(methods)]
    return checked_methods(entries)


def label_of(entry: MethodTable) -> str:
    """What a run calls an entry of `methods`."""
    return entry["label"] if "label" in entry else name_of(entry["name"])


def _entry_for(method: Method) -> dict[str, Any]:
    """The entry for a method, which may be `LABEL=NAME` unless that is a file with `=` in it."""
    if isinstance(method, str) and "=" in method:
        file, _, _ = method.rpartition(":")
        if not os.path.isfile(file):  # noqa: PTH113
            label, _, name = method.partition("=")
            return {"name": name, "label": label}
    return {"name": method}


def _block(
    suite: SuiteTable, place: int, folder: Path, added: dict[str, Setup], known: dict[str, Setup]
) -> Block:
    """One `[[instances]]` table. Its methods join the `known` ones of all tables."""
    table = suite["instances"][place]
    with located(f"instances, entry {place + 1}"):
        grid = make_grid(table, folder)
    with located("methods"):
        methods = _setups_by_label(table.get("methods", suite["methods"]), suite, folder)
        for label, setup in methods.items():
            if known.setdefault(label, setup).origin != setup.origin:
                raise InputError(f"{label!r} stands for two things; give each its own label")
    methods |= {label: setup for label, setup in added.items() if label not in methods}
    for setup in methods.values():
        if setup.solver and (note := defaults.note_on_unknown_options(setup.method, setup.options)):
            grid.add_note(note)
    # Averages compare like with like only among instances that met the same methods.
    is_apart = any("methods" in each or "group" in each for each in suite["instances"])
    default_group = f"instances {place + 1}" if is_apart else ""
    return Block(grid, table.get("group", default_group), methods)


def _tell_look_alikes_apart(suite: Suite) -> None:
    """Let two labels share their results only if they name the very same file with plain options.

    Copies of a file have one key, though each may read the data that lies beside it.
    """
    origins = defaultdict(set)
    for setup in suite.methods.values():
        origins[setup.key].add(setup.origin)
    for block in suite.blocks:
        for label, setup in block.methods.items():
            code = setup.users_code
            if len(origins[setup.key]) > 1 or (code and not code.parcel.is_plain):
                block.methods[label] = replace(setup, label=label)


def _check_size(suite: Suite) -> None:
    grids = [block.grid for block in suite.blocks]
    solves = suite.repeats * sum(block.grid.size * len(block.methods) for block in suite.blocks)
    sizes = {
        "instances": (sum(grid.size for grid in grids), MAX_INSTANCES),
        "solves": (solves, MAX_SOLVES),
        "generated channels": (sum(grid.channels for grid in grids), MAX_CHANNELS_IN_ALL),
    }
    for what, (count, limit) in sizes.items():
        if count > limit:
            raise InputError(f"this makes {count:,} {what}, and the limit is {limit:,}; split it")


def _suite_setup(
    method: Any, options: dict[str, Any] | None, suite: SuiteTable, folder: Path
) -> Setup:
    """A method under a suite's limits."""
    time_limit = suite.get("time_limit", DEFAULT_TIME_LIMIT)
    return make_setup(method, options, time_limit, suite.get("memory_limit_mb"), folder)


def _setups_by_label(
    tables: Iterable[MethodTable], suite: SuiteTable, folder: Path
) -> dict[str, Setup]:
    """The setups of some entries of `methods`. Files are looked for in `folder`."""
    setups = {}
    for table in tables:
        for label, options in _expand_sweep(table):
            if label in setups:
                raise InputError(
                    f"{label!r} is listed twice; remove one, or give each its own label"
                )
            setups[label] = _suite_setup(table["name"], options, suite, folder)
    return setups


def _expand_sweep(table: MethodTable) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each label of an entry, as `anneal(steps=100)`, with its options."""
    label = label_of(table)
    fixed = table.get("options", {})
    sweep = table.get("sweep", {})
    if not sweep:
        yield label, fixed
        return
    if both := sorted(fixed.keys() & sweep.keys()):
        raise InputError(f"{label}: {both[0]!r} is in both options and sweep; keep one")
    count = math.prod(map(len, sweep.values()))
    if count > MAX_SWEPT:
        raise InputError(f"{label}: the sweep has {count:,} points, and the limit is {MAX_SWEPT:,}")
    for point in itertools.product(*map(enumerate, sweep.values())):
        chosen = dict(zip(sweep, point, strict=True))
        words = ", ".join(f"{key}={_value_in_label(*choice)}" for key, choice in chosen.items())
        options = {key: value for key, (_, value) in chosen.items()}
        yield one_line(f"{label}({words})"), fixed | options


def _value_in_label(place: int, value: object) -> str:
    """A value in a label; its place in the list, if it has no short text of its own."""
    text = str(getattr(value, "__name__", value))
    if len(text) > _LONGEST_VALUE or text.startswith("<"):
        return f"#{place + 1}"
    return text
