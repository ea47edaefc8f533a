from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import benchmarks
import instances
from benchmarks.suites import BUILT_IN, load_suite
from instances import InputError
from tests.benchmarks.studies import write_suite
from tests.support import examples

pytestmark = pytest.mark.usefixtures("here")
TV = 'family = "tv-band"\n'


@pytest.mark.parametrize("name", ["paper", "gap", "solvers", "scaling", "cities"])
def test_a_built_in_suite_is_an_ordinary_file_that_says_how_long_it_takes(name):
    Path("copy.toml").write_bytes(BUILT_IN[name].read_text().replace("\n", "\r").encode("utf-16"))
    copy = load_suite("copy.toml")
    assert copy.blocks == load_suite(Path(name)).blocks
    assert "About" in copy.description


def test_lists_multiply_into_a_grid_and_paths_are_relative_to_the_file(here):
    instances.save(instances.load("cambridge"), "study/links/a.json")
    (here / "study/links/b.csv").write_text("index,gain_db\n1,-99\n")
    table = f"{TV}channels = [3, 4]\nradio.k_pa = [1, 2.5]\nseeds = [7]\n"
    table += '[[instances]]\nfiles = "links/*"\ndemand_mbps = 9\nfront_ends = 1\n'
    table += "channel_width_mhz = 6\n"
    table += '[[instances]]\nbuiltin = "*-ak"'
    benchmarks.run(
        write_suite(["mine.py:everything"], table=table, path="study/s.toml"), "out", jobs=1
    )
    grid = [f"tv-band-m{m}-k_pa={k}-s7" for m in (3, 4) for k in (1, 2.5)]
    assert list(benchmarks.results("out")["instance"]) == [*grid, "cambridge", "b", "fairbanks-ak"]
    assert benchmarks.stored("out", grid[3])[0] == instances.generate(
        "tv-band", 7, channels=4, k_pa=2.5, name=grid[3]
    )


@pytest.mark.parametrize(
    ("methods", "top", "table", "message"),
    [
        (["gredy"], "", TV, "methods: unknown method 'gredy'; did you mean 'greedy'"),
        (["exact"], "timelimit = 3", TV, "unknown key 'timelimit'; did you mean 'time_limit'"),
        (["exact"], "time_limit = -3", TV, "time_limit: expected greater than 0"),
        (["exact"], "format_version = 2", TV, "newer than this release"),
        (
            ["exact"],
            "",
            TV + "chanels = 3",
            "entry 1: unknown key 'chanels'; did you mean 'channels'",
        ),
        (["exact"], "", TV + "time_limit = 3", "put it above"),
        (["exact"], "", TV + "channels = [3, 99]", "from 1 to 49, not 99"),
        (["exact"], "", TV + "channels = []", "a value or a list"),
        (["exact"], "", TV + "seeds = 2_000_000\nchannels = [1, 2]", "4,000,000 instances"),
        (["exact"], "", 'family = "tvband"', "did you mean 'tv-band'"),
        (["exact"], "", 'files = "*.json"', "nothing matches"),
        (["exact"], "", "", "exactly one of"),
        (["exact"], "", 'family = "ofdm"\nchannels = [99, 1]\ndemand_mbps = [1, 500]', "overflow"),
        (["exact", "exact"], "", TV, "listed twice"),
        ([], "", TV, "methods: .*at least 1"),
        (["mine.py:bets"], "", TV, "mine.py: unknown function 'bets'; did you mean 'best'"),
        (["yours.py:best"], "", TV, "yours.py: cannot be read"),
        (["yours:best"], "", TV, "no module 'yours'"),
        (["__main__:best"], "", TV, "pass the function itself"),
        ('[{name = "mine.py:everything", options = {puase = 1}}]', "", TV, "mean 'pause'"),
        ('[{name = "mine.py:best", sweep = {pause = [1]}}]', "", TV, "best takes no options"),
        ('[{name = "exact", option = {}}]', "", TV, "did you mean 'options'"),
        ('[{name = "scip", options = {"limits/gp" = 1}}]', "", TV, "did you mean 'limits/gap'"),
        (["exact"], "a" + ".a" * 5000 + " = 1", TV, "nested too deeply"),
        (["exact"], "a = " + "[" * 5000, TV, "nested too deeply"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_is_reported_before_anything_runs(methods, top, table, message):
    with pytest.raises(InputError, match=message):
        benchmarks.run(write_suite(methods, top, table), "out")
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "source",
    [
        "def mine(link, /, steps): ...",
        "def mine(link, *, steps): ...",
        "def mine(link, **others): ...",
        "@with_steps\ndef mine(link): ...",
        "def mine(link): ...\nmine = with_steps(mine)",
        "def mine(link): ...\nfrom better import *",
    ],
)
def test_an_option_that_a_file_may_take_is_not_refused(source):
    Path("idea.py").write_text(source)
    assert load_suite(write_suite('[{name = "idea.py:mine", options = {steps = 1}}]', table=TV))


KEYS = "methods repeats time_limit family files builtin seeds group channels plan radio demand_mbps"
VALUES = [
    "1",
    "-1",
    "1.5",
    "nan",
    "inf",
    "true",
    '""',
    '"tv-band"',
    "[]",
    "[[1]]",
    "{}",
    "{a = 1}",
    "2020-01-01",
    '["exact", 1]',
    '"\\u0000"',
]


@settings(max_examples=examples(400))
@given(st.sampled_from(KEYS.split()), st.sampled_from(VALUES), st.booleans(), st.binary(max_size=2))
def test_any_suite_file_loads_or_gets_our_error(key, value, on_top, junk):
    top, table = {"methods": '["exact"]'}, {"family": '"tv-band"'}
    (top if on_top else table)[key] = value
    text = "[[instances]]\n".join(
        "".join(f"{k} = {v}\n" for k, v in own.items()) for own in (top, table)
    )
    Path("any.toml").write_bytes(text.encode() + b"#" + junk)
    try:
        assert load_suite("any.toml").blocks
    except InputError as error:
        assert "\n" not in str(error)
