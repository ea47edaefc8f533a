"""The library is frozen: a failure here is mended in the code, never in the manifest."""

import hashlib
import json
from collections import Counter
from pathlib import Path

import pytest

import greedy
import minlp
from instances import InputError, generate, library, load, save
from instances.fields import BURST_KEYS, FIELDS, SETTINGS
from instances.library.rule import Recipe, recipes
from minlp.formulations import FORMULATIONS, check_buildable

MANIFEST_SHA256 = "a8233e46215e49456a1180c4a061f4a26d258fc4fce64ae3a204226b3fc59642"
FIRST = "lib1-uhf-01-m7"


@pytest.fixture(scope="module")
def links():
    return {name: load(name) for name in library.entries()}


def test_the_manifest_never_changes():
    text = Path(library.__file__).with_name(library.VERSIONS[1].manifest).read_text("utf-8")
    assert hashlib.sha256(text.encode()).hexdigest() == MANIFEST_SHA256


def test_the_rule_gives_the_manifest():
    assert list(recipes()) == [Recipe(*entry[:5]) for entry in library.entries().values()]


def test_every_instance_has_its_digest_and_its_optimum(links):
    for name, entry in library.entries().items():
        best = minlp.solve(links[name])
        assert (library.digest(links[name]), best.status) == (entry.digest, "optimal"), name
        assert best.system_power_mw == pytest.approx(entry.optimum_mw, rel=1e-8), name


def test_it_has_seven_equal_classes_from_7_to_10000_channels(links):
    classes = Counter(entry.class_name for entry in library.entries().values())
    sizes = [link.index.size for link in links.values()]
    assert (list(classes.values()), min(sizes), max(sizes)) == ([30] * 7, 7, 10_000)
    assert len({link.gain_db.tobytes() for link in links.values()}) == 210


def test_the_papers_greedy_is_optimal_on_under_a_third_of_each_class(links):
    optimal = Counter()
    for name, entry in library.entries().items():
        power = greedy.solve(links[name]).system_power_mw
        optimal[entry.class_name] += power == pytest.approx(entry.optimum_mw, rel=1e-6)
    assert 0 < max(optimal.values()) < 10


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_every_instance_fits_a_model(links, formulation):
    for link in links.values():
        check_buildable(link, formulation)


@pytest.mark.parametrize("key", [key for key in SETTINGS if key in FIELDS.keys() - BURST_KEYS])
def test_a_changed_setting_changes_the_digest_and_voids_the_optimum(key):
    changed = load(
        FIRST,
        **{key: -170 if key in ("noise_dbm_per_hz", "mean_gain_db") else 5 + 4 * ("span" in key)},
    )
    assert library.optimum_mw(changed) is None


def test_a_saved_instance_keeps_its_optimum_and_a_file_wins_over_a_name(here, cambridge):
    save(load(FIRST), "link.json")
    assert library.optimum_mw(load("link.json")) == library.entries()[FIRST].optimum_mw
    save(cambridge, FIRST)
    assert load(FIRST) == cambridge


def test_another_draw_is_refused(monkeypatch):
    monkeypatch.setitem(library.all_entries(), FIRST, library.entries()[FIRST]._replace(seed=0))
    with pytest.raises(InputError, match="differs from the frozen instance"):
        load(FIRST)


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("lib1-uhf-01", {}, f"did you mean '{FIRST}'"),
        ("library", {}, "is a set of instances"),
        (FIRST, {"gain_db": [-100]}, "unknown setting"),
    ],
)
def test_a_mistake_is_named(name, settings, message):
    with pytest.raises(InputError, match=message):
        load(name, **settings)


def test_the_manifest_is_enough_to_draw_an_instance():
    line = (
        Path(library.__file__)
        .with_name(library.VERSIONS[1].manifest)
        .read_text("utf-8")
        .splitlines()[0]
    )
    entry = json.loads(line)
    assert generate(entry["family"], entry["seed"], name=FIRST, **entry["parameters"]) == load(
        FIRST
    )
