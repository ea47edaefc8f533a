"""Writes a suite into the store: its instances, and which methods each is to meet."""

import hashlib
import json
from collections import Counter

from benchmarks.methods import Setup
from benchmarks.store import Store, id_of
from benchmarks.store.ledger import SAVE_OPTIMUM
from benchmarks.store.packing import packed_instance, recorded, unpacked_instance
from benchmarks.suites import Suite
from instances import Instance, library
from instances.diagnostics import located, one_line
from instances.problem import MAX_NAME_LENGTH, Structure

_LONGEST_STEM = MAX_NAME_LENGTH - 30  # leaves room for a seed
_LONGEST_NUMBERED_STEM = _LONGEST_STEM - 10

_OF_LIBRARY_3 = f"""
SELECT instance, source, content
FROM members JOIN points ON points.id = point JOIN instances ON instances.id = instance
WHERE source LIKE '{library.VERSIONS[3].prefix}%'
"""
_ADD_POINT = "INSERT INTO points VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)"
_ADD_MEMBER = "INSERT INTO members VALUES (NULL, ?, ?, ?, ?)"


def plan(store: Store, suite: Suite) -> tuple[dict[int, Setup], int]:
    """Replace the stored suite, within the caller's transaction.

    Returns its setups by id, and the id of the one that finds its optima.
    """
    setups: dict[int, Setup] = {}
    stems: Counter[str] = Counter()
    for table in ("suite", "members", "points", "lineup", "notes"):
        store.execute(f"DELETE FROM {table}")
    about = suite.name, suite.description, suite.text, suite.repeats
    store.execute("INSERT INTO suite VALUES (?, ?, ?, ?)", about)
    for place, block in enumerate(suite.blocks):
        with located(f"{suite.name}: instances, entry {place + 1}"):
            structures = _add_members(store, suite, place, stems)
        for label, setup in block.methods.items():
            setup_id = _setup_id(store, setup)
            setups[setup_id] = setup
            skipped = setup.refusal(structures) or None  # go on without one that refuses every link
            entry = place, label, setup_id, skipped
            store.execute("INSERT INTO lineup VALUES (NULL, ?, ?, ?, ?)", entry)
        notes = [(block.group, "", one_line(str(note))) for note in block.grid.notes()]
        store.executemany("INSERT INTO notes VALUES (?, ?, ?)", notes)
    reference = _setup_id(store, suite.reference)
    _enter_records(store, reference)
    return setups | {reference: suite.reference}, reference


def _enter_records(store: Store, reference: int) -> None:
    """Let the library's records stand for the reference solves that would be slow or end open."""
    for instance_id, source, content in store.execute(_OF_LIBRARY_3).fetchall():
        if record := library.record_of(unpacked_instance(content, source)):
            keys = {"instance": instance_id, "setup": reference}
            store.execute(SAVE_OPTIMUM, recorded(record)._asdict() | keys)


def _add_members(store: Store, suite: Suite, place: int, stems: Counter[str]) -> set[Structure]:
    """Store a block's instances, and return what kinds they are."""
    structures = set()
    block = suite.blocks[place]
    grid = block.grid
    all_grids = [each.grid for each in suite.blocks]
    for source, point in grid.points():
        seeds = grid.seeds_of(source, point)
        letter = grid.seed_letter(source, point)
        first = grid.instance(source, point, seeds[0])
        origin = first.name if grid.family is None else grid.family
        stem = f"{origin}{grid.suffix(point, all_grids)}".removeprefix("cities-")
        stem = _unique(stem, letter, stems)
        about = place, block.group, origin, json.dumps(point), json.dumps(grid.axes)
        point_ids: dict[tuple[float, ...], int | None] = {}  # a file's draws may differ in size
        for seed in seeds:
            instance = first if seed == seeds[0] else grid.instance(source, point, seed)
            structures.add(instance.structure)
            size = instance.index.size, instance.front_ends, instance.demand_mbps
            if size not in point_ids:
                point_ids[size] = store.execute(_ADD_POINT, about + size).lastrowid
            naming = (seed, f"{stem}-{letter}{seed}") if letter else (None, stem)
            store.execute(_ADD_MEMBER, (point_ids[size], *naming, _instance_id(store, instance)))
    return structures


def _unique(stem: str, letter: str, stems: Counter[str]) -> str:
    """The stem of a point's names, numbered if it is taken. A letter leads a seed or a draw."""
    stem = stem[:_LONGEST_STEM]
    key = f"{stem}-{letter}" if letter else stem
    stems[key] += 1
    if stems[key] == 1:
        return stem
    return _unique(f"{stem[:_LONGEST_NUMBERED_STEM]}~{stems[key]}", letter, stems)


def _instance_id(store: Store, instance: Instance) -> int:
    content = packed_instance(instance)
    key = hashlib.sha256(content).digest()[:16]
    return id_of(store, "instances", {"key": key, "content": content})


def _setup_id(store: Store, setup: Setup) -> int:
    row = {key: getattr(setup, key) for key in ("key", "method", "time_limit", "memory_limit_mb")}
    options = json.dumps(setup.options, sort_keys=True, default=str)
    return id_of(store, "setups", row | {"options": options})
