import json
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instances import InputError, Instance, load, save
from instances.files.output import writing
from tests.support import case_named, examples, small_links

GOOD = case_named("cambridge-75")["instance"]
TEXT = json.dumps(GOOD, indent=1)


def changed(**changes):
    return json.dumps(GOOD | changes)


@given(small_links())
def test_a_saved_instance_loads_equal(tmp_path, link):
    save(link, tmp_path / "link.json", overwrite=True)
    assert load(tmp_path / "link.json") == link


def test_a_channels_own_limit_wins(here):
    channels = [{"index": 1, "gain_db": -100, "max_power_mw": 40}, {"index": 2, "gain_db": -100}]
    (here / "a.json").write_text(changed(max_power_mw=100, channels=channels))
    assert load("a.json").max_power_mw.tolist() == [40, 100]
    assert load("a.json", max_power_mw=7).max_power_mw.tolist() == [40, 7]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends_change_nothing(here, encoding, line_end):
    text = TEXT.replace("cambridge-75", "Zürich café").replace("\n", line_end)
    (here / "a.json").write_bytes(text.encode(encoding))
    (here / "b.json").write_text(TEXT)
    assert load("a.json") == load("b.json", name="Zürich café")


BAD_FILES = {
    "gain_db must be a number": changed(channels=[{"index": 1, "gain_db": float("nan")}]),
    "infinite": changed(max_power_mw=float("inf")),
    "channel_width_mhz must be a positive": changed(channel_width_mhz=-6),
    "appears twice": changed(channels=GOOD["channels"][:1] * 2),
    "overlap": changed(channel_width_mhz=8),
    "no channels": changed(channels=[]),
    "unknown key 'demand'; did you mean 'demand_mbps'": TEXT.replace("demand_mbps", "demand"),
    "channels, entry 1: unknown key 'gain'": TEXT.replace("gain_db", "gain"),
    "radio: the key 'alpha1_mw' is missing": changed(radio={}),
    "a whole number such as 1, not 1.0": changed(format_version=1.0),
    "newer than this release": changed(format_version=6, novelty=1),
    "demand_mbps: expected a number, not '75'": changed(demand_mbps="75"),
    "center_mhz out everywhere": changed(
        channels=[*GOOD["channels"], {"index": 1, "gain_db": -99}]
    ),
    "'name' appears twice": TEXT.replace("{", '{"name": "x",', 1),
    r"not valid JSON.*line \d+": TEXT[:200],
    "one JSON object": "[1]",
    "nested too deeply": '{"a":' * 100_000,
    "more entries than the limit": "[" * 3_000_000,
    "too many digits": changed(front_ends=1).replace(
        '"front_ends": 1', '"front_ends": ' + "1" * 5000
    ),
}


@pytest.mark.parametrize("message", BAD_FILES)
def test_a_bad_file_gets_one_message_that_names_it(here, message):
    (here / "a.json").write_text(BAD_FILES[message])
    with pytest.raises(InputError, match=rf"^a\.json: .*{message}"):
        load("a.json")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.json", b'{"channels": [' + b"{}," * 2_100_000),
        ("a.csv", b"1,-9\n" * 2_100_000),
        ("b.csv", b""),
    ],
    ids=["json", "csv", "bytes"],
)
def test_too_much_is_refused_before_it_is_parsed(here, name, content):
    with (here / name).open("wb") as file:
        file.write(content)
        file.truncate(len(content) or 2**28 + 1)
    tracemalloc.start()
    with pytest.raises(InputError, match="limit of"):
        load(name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * 2**20


JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["index", "gain_db", "k_pa"]), inner)
    ),
    max_leaves=6,
)


@settings(max_examples=examples(300))
@given(st.sampled_from([*GOOD, "max_power_mw"]), JSON_VALUES)
def test_any_value_under_any_key_gives_an_instance_or_our_error(tmp_path, key, value):
    (tmp_path / "a.json").write_text(changed(**{key: value}))
    try:
        assert isinstance(load(tmp_path / "a.json"), Instance)
    except InputError as error:
        assert "\n" not in str(error)


def test_a_file_is_not_replaced_unasked(here, cambridge):
    (here / "a.json").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        save(cambridge, "a.json")
    assert (here / "a.json").read_text() == "mine"


def test_a_failed_write_leaves_the_old_file_and_nothing_else(here):
    (here / "a.json").write_text("mine")
    with pytest.raises(KeyboardInterrupt), writing(here / "a.json", overwrite=True) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in here.iterdir()] == ["mine"]
