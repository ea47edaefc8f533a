"""A run stores what the direct call with its seed gives, whatever kind of method it is."""

import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import benchmarks
from benchmarks.suites import load_suite
from instances import InputError
from tests.benchmarks.user_functions import CAMBRIDGE, DRAWS, solves_run
from tests.support import examples, slow

pytestmark = [slow, pytest.mark.usefixtures("here", "no_process_left")]

HELPER = """
import enum
COUNT = 1

class Order(enum.Enum):
    STRONGEST = 1

def pick(link, rng):
    return [rng.permutation(link.index)[:COUNT]]

def by_order(link, rng, count, order):
    assert order is Order.STRONGEST
    return [rng.permutation(link.index)[:count]]
"""
KINDS = {
    "class that reads a global": """
CONFIG = {}
class Search:
    def run(self, link, rng):
        return [rng.permutation(link.index)[: CONFIG["count"]]]
def mine(link, rng, count):
    CONFIG["count"] = count
    return Search().run(link, rng)""",
    "setting of a helper module": """
import sweep_helper
def mine(link, rng, count):
    sweep_helper.COUNT = count
    return sweep_helper.pick(link, rng)""",
    "module that is changed here and imported late": """
import sweep_helper
sweep_helper.EXTRA = 1
def mine(link, rng, count):
    import sweep_helper as late
    return [rng.permutation(link.index)[: count + getattr(late, "EXTRA", 0)]]""",
    "options that the function holds too": """
UNSET, TABLE = object(), {"extra": 0}
def wide(link):
    return link.index
def mine(link, rng, count, start, mark, table):
    TABLE["extra"] = 1
    extra = table["extra"] + (start is wide) + (mark is UNSET)
    return [rng.permutation(link.index)[: count + extra]]
options = {"start": wide, "mark": UNSET, "table": TABLE}""",
    "option that a run uses up": """
def mine(link, rng, count, pool):
    return [rng.permutation(link.index)[: count + pool.pop()]]
fresh_options = lambda: {"pool": [0, 1, 2]}""",
    "object": """
import dataclasses, random
@dataclasses.dataclass
class Mine:
    extra: int
    def __call__(self, link, count):
        return [random.sample(link.index.tolist(), count + self.extra)]
mine = Mine(1)""",
    "partial of a generator": """
import functools, numpy as np
def search(link, steps, count):
    for _ in range(steps):
        yield [np.random.permutation(link.index)[:count]]
mine = functools.partial(search, steps=3)""",
    "file with an option of its own class": """
import sweep_helper
mine, direct = "sweep_helper.py:by_order", sweep_helper.by_order
options = {"order": sweep_helper.Order.STRONGEST}""",
}


@pytest.fixture
def helper(here, monkeypatch):
    Path("sweep_helper.py").write_text(HELPER)
    monkeypatch.syspath_prepend(here)
    yield
    sys.modules.pop("sweep_helper", None)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=examples(2))
@given(counts=st.lists(st.integers(1, 4), min_size=2, max_size=3, unique=True))
def test_a_run_stores_what_the_direct_call_gives(kind, helper, tmp_path_factory, counts):
    script = {"__name__": "__main__"}
    exec(KINDS[kind], script)
    options = script.get("fresh_options", lambda: script.get("options", {}))
    entry = {"name": script["mine"], "label": "m", "options": options(), "sweep": {"count": counts}}
    out = tmp_path_factory.mktemp("out")
    solves_run({"methods": [entry], "repeats": 2, "instances": DRAWS}, out, jobs=2)
    runs = benchmarks.results(out, each_run=True)
    assert len(runs) == 4 * len(counts)
    for run in runs.itertuples():
        direct = benchmarks.solve(
            benchmarks.stored(out, run.instance)[0],
            script.get("direct", script["mine"]),
            options=options() | {"count": int(run.method[len("m(count=")])},
            seed=run.run_seed,
        )
        assert (run.status, run.system_power_mw) == ("feasible", direct.system_power_mw)


def test_no_two_settings_meet_in_one_process():
    def mine(link, setting):
        import os

        Path(f"{os.getpid()}.{setting}").touch()

    solves_run({"methods": [{"name": mine, "sweep": {"setting": ["a", "b"]}}], "instances": DRAWS})
    assert len({path.stem for path in Path().glob("*.[ab]")}) == 2


def test_copies_of_a_file_each_read_their_own_data():
    source = "import pathlib\ndef f(link):\n    return [[int(pathlib.Path(__file__).with_name('n').read_text())]]"  # noqa: E501
    for folder, channel in (("a", "26"), ("b", "50")):
        Path(folder).mkdir()
        Path(folder, "m.py").write_text(source)
        Path(folder, "n").write_text(channel)
    solves_run({"methods": ["a/m.py:f", "b/m.py:f"], "instances": CAMBRIDGE})
    results = benchmarks.stored("out", "cambridge")[1]
    assert [each.schedule.front_ends[0].channels for each in results] == [(26,), (50,)]


def test_numbas_cache_does_not_keep_the_old_code_of_a_helper(cambridge):
    Path("mine.py").write_text(
        "import numba, part\n@numba.njit(cache=True)\ndef channel():\n    return part.CHANNEL\n"
        "def mine(link):\n    return [[channel()]]"
    )
    for channel in (26, 50):
        Path("part.py").write_text(f"CHANNEL = {channel}")
        result = benchmarks.solve(cambridge, "mine.py:mine")
        assert result.schedule.front_ends[0].channels == (channel,)


@pytest.mark.parametrize(
    ("methods", "labels"),
    [
        (["ours=lr=1.py:f"], ["ours"]),
        (["lr=1.py:f", "g=greedy"], ["lr=1.py:f", "g"]),
        ({"a=b": "greedy"}, ["a=b"]),
        (["=greedy"], None),
    ],
)
def test_an_added_method_can_have_a_label(methods, labels):
    Path("lr=1.py").write_text("def f(link): ...")
    suite = {"methods": ["exact"], "instances": CAMBRIDGE}
    if labels is None:
        with pytest.raises(InputError, match="label"):
            load_suite(suite, methods)
    else:
        assert list(load_suite(suite, methods).methods) == ["exact", *labels]
