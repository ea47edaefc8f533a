"""Links with `radios` or `mcs` in users' methods, suites, stores, scores, commands and figures."""

import json

import numpy as np
import pytest
from hypothesis import given, settings

import benchmarks
import greedy
import instances
import minlp
from benchmarks.reports.figures.spectrum import spectrum
from benchmarks.store.packing import packed_instance, recorded, restored, unpacked_instance
from instances import FrontEnd, InputError, Schedule
from instances.problem import stated_keys
from tests.radios import radio_links, two_bands
from tests.support import examples, spanbench

REFUSAL = "is only for like front ends without levels"


@pytest.mark.parametrize(
    "answer",
    [
        [[], [36, 40]],
        np.array([-1, -1, 1, 1, -1, -1]),
        Schedule([FrontEnd([], []), FrontEnd([36, 40], [20, 20])]),
        Schedule([FrontEnd([36, 40], [20, 20], radio=1)]),
    ],
)
def test_a_methods_second_list_is_for_the_second_radio(answer):
    result = benchmarks.solve(two_bands(), lambda link: answer)
    (front_end,) = result.to_dict()["front_ends"]
    assert (front_end["radio"], front_end["channels"]) == (1, [36, 40])


def test_a_generators_empty_list_leaves_a_radio_off_too():
    link = two_bands(radios=[instances.Radio(k_pa=k_pa) for k_pa in (1, 2, 3, 4)], front_ends=2)
    result = benchmarks.solve(link, lambda link: (each for each in [[], [1], [], [36]]))
    assert [each.radio for each in result.schedule.front_ends] == [1, 3]


def test_compare_runs_by_default_only_what_takes_the_link():
    assert {result.status for result in benchmarks.compare(two_bands())} == {"optimal", "feasible"}


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (lambda link: [[36, 40]], "the i-th list of channels is for radio i"),
        (lambda link: [[], [], [36]], "there is no radio 2"),
        (
            lambda link: link.index > 6,
            f"a mask, which does not say each channel's radio, {REFUSAL}",
        ),
        (lambda link: link.radio.k_pa, "use link.radios"),
    ],
)
def test_a_method_for_like_front_ends_fails_clearly(method, message):
    result = benchmarks.solve(two_bands(), method)
    assert result.status == "error"
    assert message in result.message


def test_on_other_links_nothing_names_a_radio(cambridge):
    result = benchmarks.solve(cambridge, lambda link: Schedule([FrontEnd([26, 28], [90, 90], 1)]))
    assert "radio" not in result.to_dict()["front_ends"][0]


@settings(max_examples=examples(40))
@given(radio_links())
def test_a_link_and_its_schedule_come_back_from_the_store(link):
    assert unpacked_instance(packed_instance(link), "link") == link
    result = minlp.solve(link)
    assert restored(recorded(result), "exact", {}).schedule == result.schedule


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("radios")
    instances.save(two_bands(), folder / "bands.json")
    (folder / "ladder.csv").write_text("snr_db,bits_per_hz\n4,1\n12,3\n20,5\n")
    (folder / "suite.toml").write_text(
        'format_version = 1\nmethods = ["exact", "greedy", "mc-mr"]\n'
        '[[instances]]\ngroup = "new"\nfiles = ["bands.json"]\ndemand_mbps = [40, 150]\n'
        'mcs = ["ladder.csv", "wifi7", [[0, 1], [9, 3]]]\n'
        '[[instances]]\ngroup = "old"\nbuiltin = ["cambridge"]\n'
    )
    benchmarks.run(folder / "suite.toml", out=folder / "out", jobs=1)
    return folder / "out"


def test_a_suite_goes_on_without_a_method_that_refuses_and_says_so(run):
    rows = benchmarks.results(run)
    assert rows.groupby(["group", "method"]).size().to_dict() == {
        ("new", "exact"): 6,
        ("new", "greedy"): 6,
        ("old", "exact"): 1,
        ("old", "greedy"): 1,
        ("old", "mc-mr"): 1,
    }
    assert "error" not in set(rows["status"])
    assert rows["mcs"].nunique() == 3
    page = benchmarks.report(run).read_text("utf-8")
    assert f"mc-mr {REFUSAL}" in page
    assert "not finished" not in page


def test_a_runs_arrays_keep_the_radios(run, tmp_path):
    arrays = benchmarks.arrays(run, group="new")
    assert np.isnan(arrays.k_pa).all()
    arrays.save(tmp_path / "labels.mat")
    link = instances.load(tmp_path / "labels.mat", draw=5)
    assert link.radios == two_bands().radios
    assert minlp.solve(link).system_power_mw == pytest.approx(arrays.system_power_mw[5])


def test_proofs_refuse_by_name(run, tmp_path):
    with pytest.raises(InputError, match=f"^certify {REFUSAL}"):
        minlp.certify(two_bands(), tmp_path / "link.cert")
    minlp.certify(instances.load("cambridge"), tmp_path / "other.cert")
    with pytest.raises(InputError, match="only for like front ends"):
        minlp.verify(run.parent / "bands.json", tmp_path / "other.cert")
    proofs = benchmarks.certify(run, tmp_path / "supplement.zip")
    assert [name for name, proof in proofs.items() if proof] == ["cambridge"]


def test_scores_take_each_channels_radio_and_name_each_failure(tmp_path):
    link = two_bands()
    gains = np.tile(link.gain_db, (4, 1))
    choices = [[0, -1, 1, -1, -1, -1], [1, -1, -1, -1, -1, -1], [0, 0, -1, -1, -1, -1], [-1] * 6]
    optimum = minlp.solve_draws(link, gains).front_end
    scores = benchmarks.compare_draws(link, gains, {"mine": choices, "labels": optimum})
    assert scores["mine"].reason.tolist() == [
        "",
        "fits none of a radio's blocks",
        "breaks a radio's span limit",
        "cannot carry the demand",
    ]
    assert scores["labels"].gap == pytest.approx(np.zeros(4), abs=1e-9)
    assert "low, high" in scores.report(tmp_path).read_text("utf-8")
    with pytest.raises(InputError, match=f"a mask.*{REFUSAL}"):
        benchmarks.compare_draws(link, gains, {"mask": optimum >= 0})


def test_the_flags_give_a_table_its_device_and_the_schedule_names_the_radios(here):
    (here / "bands.csv").write_text("center_mhz,gain_db\n2412,-85\n5180,-88\n5200,-89\n900,-70\n")
    flags = ["--demand", 150, "--radios", "wifi7"]
    printed = spanbench("solve", "bands.csv", *flags).stdout
    for words in ("5 GHz", "no radio can take channel 4", "MCS", "Duty"):
        assert words in printed
    spanbench("convert", "bands.csv", "bands.json", *flags)
    assert len(json.loads((here / "bands.json").read_text())["mcs"]) == 14


def test_the_figure_names_the_radios_and_gives_each_band_room():
    link = two_bands(demand_mbps=250)
    figure = spectrum(link, [minlp.solve(link)])
    panel = figure.axes[-1]
    assert [text.get_text() for text in figure.legends[0].texts] == ["low", "high"]
    low, gap_from, gap_to, high = panel.transData.transform(
        [(f, 0) for f in (2402, 2447, 5170, 5250)]
    )[:, 0]
    assert gap_to - gap_from < 0.1 * (high - low)


@pytest.mark.parametrize(
    "equipment",
    [
        {"mcs": [[(4, 1), (12, 3)], [(4, 1), (20, 5)]]},
        {"radios": [stated_keys(instances.Radio(k_pa=k_pa)) for k_pa in (4, 11)]},
    ],
)
def test_the_worst_case_takes_radios_and_levels(equipment):
    block = {"family": "tv-band", "channels": 8, "demand_mbps": [20, 60]} | equipment
    worst = benchmarks.worst_case({"methods": "greedy", "instances": [block]}, solves=60)
    greedy_mw = greedy.solve(worst.instance).system_power_mw
    assert worst.gap == pytest.approx(greedy_mw / minlp.solve(worst.instance).system_power_mw - 1)
    assert worst.gap > 0
    assert worst.instance.names_radios
