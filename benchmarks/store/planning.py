"""Writes a suite into the store: its instances, and which methods each is to meet."""

import hashlib
import json
from collections import Counter

from benchmarks.methods import Setup
from benchmarks.store import Store
from benchmarks.store.packing import packed_instance
from benchmarks.suites import Suite
from instances import Instance
from instances.diagnostics.errors import located
from instances.problem.ranges import MAX_NAME_LENGTH


def plan(store: Store, suite: Suite) -> dict[int, Setup]:
    """Replace the stored suite, all at once or not at all. Returns its setups by id."""
    setups: dict[int, Setup] = {}
    stems: Counter[str] = Counter()
    with store:
        for table in ("suite", "members", "points", "lineup"):
            store.execute(f"DELETE FROM {table}")
        about = suite.name, suite.description, suite.text, suite.repeats
        store.execute("INSERT INTO suite VALUES (?, ?, ?, ?)", about)
        for place, block in enumerate(suite.blocks):
            for label, setup in block.methods.items():
                setup_id = _setup_id(store, setup)
                setups[setup_id] = setup
                entry = place, label, setup_id
                store.execute("INSERT INTO lineup VALUES (NULL, ?, ?, ?, NULL)", entry)
            with located(f"{suite.name}: instances, entry {place + 1}"):
                _add_members(store, suite, place, stems)
    return setups


def _add_members(store: Store, suite: Suite, place: int, stems: Counter[str]) -> None:
    block, grids = suite.blocks[place], [each.grid for each in suite.blocks]
    grid = block.grid
    for source, point in grid.points():
        first = grid.instance(source, point, grid.seeds[0])
        origin = grid.family or first.name
        stem = _unique(
            f"{origin}{grid.suffix(point, grids)}".removeprefix("cities-"), grid.family, stems
        )
        sizes = first.index.size, first.front_ends, first.demand_mbps
        row = place, block.group, origin, json.dumps(point), json.dumps(grid.axes), *sizes
        point_id = store.execute("INSERT INTO points VALUES (NULL, ?,?,?,?,?,?,?,?)", row).lastrowid
        for seed in grid.seeds:
            instance = first if seed == grid.seeds[0] else grid.instance(source, point, seed)
            member = (seed, f"{stem}-s{seed}") if grid.family else (None, stem)
            store.execute(
                "INSERT INTO members VALUES (NULL, ?, ?, ?, ?)",
                (point_id, *member, _instance_id(store, instance)),
            )


def _unique(stem: str, family: str | None, stems: Counter[str]) -> str:
    """The stem of a point's names, numbered if it is taken. A family's names end in the seed."""
    stem = stem[: MAX_NAME_LENGTH - 30]
    key = f"{stem}-s" if family else stem
    stems[key] += 1
    return stem if stems[key] == 1 else _unique(f"{stem[:160]}~{stems[key]}", family, stems)


def _instance_id(store: Store, instance: Instance) -> int | None:
    content = packed_instance(instance)
    key = hashlib.sha256(content).digest()[:16]
    added = store.execute("INSERT OR IGNORE INTO instances VALUES (NULL, ?, ?)", (key, content))
    if added.rowcount:
        return added.lastrowid
    return int(store.execute("SELECT id FROM instances WHERE key = ?", [key]).fetchone()[0])


def _setup_id(store: Store, setup: Setup) -> int:
    options = json.dumps(setup.options, sort_keys=True, default=str)
    row = setup.key, setup.method, options, setup.time_limit, setup.memory_limit_mb
    store.execute("INSERT OR IGNORE INTO setups VALUES (NULL, ?, ?, ?, ?, ?)", row)
    return int(store.execute("SELECT id FROM setups WHERE key = ?", [setup.key]).fetchone()[0])
