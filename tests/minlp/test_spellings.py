"""Like radios are the paper's problem, whether they are given as `radio` or as `radios`."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import benchmarks
import greedy
import instances
import minlp
from instances import Radio
from instances.problem import Structure
from tests.support import examples, limited_links, slow, small_links, spanbench


@st.composite
def both_spellings(draw):
    """The second may name its radios, list spare ones, and give them the span limit."""
    link = draw(small_links(6) | limited_links())
    own = {"max_span_mhz": link.max_span_mhz} if draw(st.booleans()) else {}
    count = link.front_ends + draw(st.integers(0, 1))
    radios = [replace(link.radio, name=f"r{place}", **own) for place in range(count)]
    return link, link.replace(radios=radios, front_ends=link.front_ends, **dict.fromkeys(own))


def outcome(result):
    channels = (
        [(each.channels, each.power_mw) for each in result.schedule.front_ends]
        if result.schedule
        else None
    )
    return result.status, result.system_power_mw, channels


@settings(max_examples=examples(120))
@given(both_spellings())
def test_every_method_gives_the_same_result(links):
    one, other = links
    for method in ("exact", "enumerate", *greedy.METHODS):
        assert outcome(benchmarks.solve(one, method)) == outcome(benchmarks.solve(other, method))
    assert one.capacity_mbps == other.capacity_mbps
    assert outcome(minlp.most_rate(one, 4000)) == outcome(minlp.most_rate(other, 4000))
    efficient = [outcome(minlp.most_efficient(each, one.demand_mbps)) for each in links]
    assert efficient[0] == efficient[1]
    draws = [minlp.solve_draws(each, [one.gain_db - 1], index=one.index) for each in links]
    np.testing.assert_array_equal(draws[0].power_mw, draws[1].power_mw)


@settings(max_examples=examples(60))
@given(both_spellings())
def test_they_have_the_same_certificate(tmp_path_factory, links):
    paths = [tmp_path_factory.mktemp("proof") / "link.cert" for _ in links]
    assert minlp.certify(links[0], paths[0]) == minlp.certify(links[1], paths[1])
    assert paths[0].read_text() == paths[1].read_text()


@pytest.mark.parametrize("formulation", ["paper", "tight"])
def test_general_solvers_get_the_same_model(cambridge, formulation, tmp_path):
    spelled = cambridge.replace(radios=[Radio(max_span_mhz=20)] * 2)
    for folder, link in (("a", cambridge.replace(max_span_mhz=20)), ("b", spelled)):
        minlp.export([link], tmp_path / folder, [formulation])
    one, other = (next((tmp_path / folder).glob("*.nl")).read_text() for folder in "ab")
    assert one == other


@pytest.mark.parametrize(
    "other",
    [{"k_pa": 5}, {"max_span_mhz": 30}, {"max_total_power_mw": 1e3}, {"band_mhz": (0, 1e4)}],
)
def test_a_radio_that_differs_makes_another_problem_and_no_old_proof_holds(cambridge, other, here):
    unlike = cambridge.replace(radios=[Radio(), Radio(**other)])
    assert unlike.structure is Structure.RADIOS
    minlp.certify(cambridge, "link.cert")
    instances.save(unlike, "unlike.json")
    with pytest.raises(instances.InputError, match="only for like front ends"):
        minlp.verify("unlike.json", "link.cert")


def test_only_like_radios_may_overlap(cambridge):
    nested = [[23, 28], [26]]
    like = cambridge.replace(radios=cambridge.radios)
    instances.check(like, instances.water_fill(like, nested))
    unlike = cambridge.replace(radios=[Radio(), Radio(k_pa=5)])
    with pytest.raises(instances.ScheduleError, match="overlap"):
        instances.check(unlike, instances.water_fill(unlike, nested))


def test_like_front_ends_may_stand_at_any_place_of_an_answer(cambridge):
    assert benchmarks.solve(cambridge, lambda link: [[], [], [26, 28]]).status == "feasible"


@slow
def test_the_list_says_which_methods_refuse_some_links():
    listed = " ".join(spanbench("list").stdout.split())
    assert listed.count("only for like front ends without levels") == 3
