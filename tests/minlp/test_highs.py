"""Links with levels are MILPs: HiGHS, the strong models, and their files."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

import benchmarks
import instances
import minlp
from instances import InputError, library
from tests.modes import bands
from tests.radios import LARGER_CASES, SMALL_CASES, radio_case, random_link, two_bands
from tests.support import each_of, from_dict, slow

highspy = pytest.importorskip("highspy")

WITH_LEVELS = [case for case in SMALL_CASES + LARGER_CASES if "mcs" in case["instance"]]


def solved(path, **options):
    highs = highspy.Highs()
    for option in ({"output_flag": False, "mip_rel_gap": 1e-9} | options).items():
        highs.setOptionValue(*option)
    highs.readModel(str(path))
    highs.run()
    is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if is_optimal else None


def assert_proves(result, optimum_mw):
    assert (result.status, result.refuted) == ("optimal", False), result.message
    assert result.system_power_mw == pytest.approx(optimum_mw, rel=1e-5)
    assert result.claim.bound_mw == pytest.approx(optimum_mw, rel=1e-5)
    assert result.claim.nodes >= 0
    assert result.claim.root_bound_mw <= optimum_mw * (1 + 1e-6)


@pytest.mark.parametrize("method", ["highs", "highs-tight"])
@pytest.mark.parametrize("name", ["channel-2", "bound-front-end-1"])
def test_highs_proves_a_link_with_levels(method, name):
    link = radio_case(name)
    assert_proves(minlp.solve(link, method), minlp.solve(link).system_power_mw)


@slow
@each_of([case for case in WITH_LEVELS if case["optimum"]][::3])
def test_and_the_reference_cases(case):
    assert_proves(minlp.solve(from_dict(case["instance"]), "highs-tight"), case["optimum"])


@slow
@pytest.mark.parametrize("name", library.matching("lib2-wifi7-*")[::6])
def test_and_the_librarys_wifi(name):
    link = instances.load(name)
    assert_proves(minlp.solve(link, "highs-tight"), library.optimum_mw(link))


@pytest.mark.parametrize("kind", ["channel", "front-end"])
@pytest.mark.parametrize("seed", range(12))
def test_an_exported_model_has_the_optimum(kind, seed, tmp_path):
    link = random_link(seed, kind)
    minlp.export([link], tmp_path)
    optimum_mw = minlp.solve(link).system_power_mw
    for formulation in ("paper", "tight"):
        found_mw = solved(tmp_path / f"link_{formulation}.mps")
        assert found_mw == (optimum_mw and pytest.approx(optimum_mw, rel=1e-5))
        assert "USING mip" in (tmp_path / f"link_{formulation}.gms").read_text()


def test_only_a_linear_model_gets_an_mps_file(tmp_path):
    paths = minlp.export([two_bands(), bands(name="bands")], tmp_path, "tight")
    assert [path.name for path in paths if path.suffix == ".mps"] == ["bands_tight.mps"]


@pytest.mark.parametrize("name", ["wifi-channel-0", "rack-channel-1", "rack-front-end-2"])
def test_the_benchmarked_model_has_a_higher_relaxation_than_the_one_to_change(name, tmp_path):
    bounds_mw = []
    for big_a_mw in (None, "least"):
        model = minlp.build_model(radio_case(name), "tight", big_a_mw=big_a_mw)
        model.write(str(tmp_path / "model.mps"))
        bounds_mw.append(solved(tmp_path / "model.mps", solve_relaxation=True))
    assert bounds_mw[0] < bounds_mw[1]


@pytest.mark.parametrize("mcs_per", ["channel", "front-end"])
def test_a_model_with_a_users_big_a_leaves_out_no_choice(mcs_per):
    link = two_bands(mcs="wifi7", mcs_per=mcs_per)
    to_change = minlp.build_model(link, "tight")
    given = minlp.build_model(link, "tight", big_a_mw=1e6)
    assert set(given.at_level) >= set(to_change.at_level)  # a larger A admits more levels
    assert list(given.bridged) == list(to_change.bridged)


@pytest.mark.filterwarnings("ignore:1 closed channel")
def test_a_constraint_on_a_link_with_patterns_finds_the_mode_that_it_leaves_best(tmp_path):
    link = instances.generate("wifi7", 0, demand_mbps=200)
    best = minlp.solve(link)
    banned = best.schedule.front_ends[0].channels[0]
    without = link.replace(max_power_mw=np.where(link.index == banned, 0, link.max_power_mw))
    optima_mw = []
    for big_a_mw in (None, "least"):
        model = minlp.build_model(link, "tight", big_a_mw=big_a_mw)
        users = [model.uses[k] for k, channels in model.channels.items() if banned in channels]
        model.ban = pyo.Constraint(expr=sum(users) == 0)
        model.write(str(tmp_path / "model.mps"))
        optima_mw.append(solved(tmp_path / "model.mps"))
    assert optima_mw[0] == pytest.approx(minlp.solve(without).system_power_mw)
    assert optima_mw[1] > optima_mw[0] * 1.001  # the benchmarked model lacks that mode


def test_a_model_to_change_is_refused_if_it_cannot_list_every_mode():
    link = bands()
    link = link.replace(radios=[replace(radio, patterns=None) for radio in link.radios])
    with pytest.raises(InputError, match="big_a_mw='least'"):
        minlp.build_model(link, "tight")
    assert minlp.build_model(link, "tight", big_a_mw="least").channels


def test_without_levels_it_says_why_and_a_suite_goes_on(cambridge, here):
    with pytest.raises(InputError, match=r"only linear models, and without levels \(mcs\)"):
        minlp.solve(cambridge, "highs-tight")
    suite = {"methods": ["greedy", "highs"], "instances": [{"builtin": "cambridge"}]}
    benchmarks.run(suite, "out", jobs=1)
    assert "highs solves only linear models" in benchmarks.report("out").read_text("utf-8")


def test_a_users_nonlinear_row_is_named():
    def squared(link):
        model = minlp.build_model(link, "tight")
        model.square = pyo.Constraint(expr=model.in_use[1] * model.in_use[2] <= 1)
        return model

    with pytest.raises(InputError, match="square is not linear"):
        minlp.solve(radio_case("channel-2"), "highs", options={"formulation": squared})


@pytest.mark.parametrize(
    ("options", "words"),
    [({"mip_rel_gpa": 1}, "did you mean 'mip_rel_gap'"), ({"presolve": "maybe"}, "cannot be")],
)
def test_a_bad_option_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        minlp.solve(bands(), "highs-tight", options=options)


def test_a_time_limit_leaves_a_valid_bound():
    link = radio_case("rack-channel-1")
    result = minlp.solve(link, "highs", time_limit=1)
    assert not result.refuted
    assert (result.lower_bound_mw or 0) <= minlp.solve(link).system_power_mw
