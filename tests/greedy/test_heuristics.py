import itertools
import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import assume, given, settings

import greedy
import minlp
from greedy import mc_mr
from instances import FrontEnd, InputError, Instance, Schedule, cost, generate, water_fill
from tests.support import (
    LARGE_ANSWERS,
    close_to,
    each_case,
    examples,
    from_dict,
    large,
    small_links,
)


def chosen(result):
    return [list(each.channels) for each in result.schedule.front_ends]


@each_case
def test_reference_cases(case):
    link, answers = from_dict(case["instance"]), case["system_power_mw"]
    for method in answers.keys() - {"optimum"}:
        result = greedy.solve(link, method)
        assert result.system_power_mw == close_to(answers[method], 1e-8)
        lacking = "no_solution" if answers["optimum"] else "infeasible"
        assert result.status == ("feasible" if answers[method] else lacking)


@pytest.mark.parametrize(
    "name", [k for k, v in LARGE_ANSWERS.items() if "greedy" in v and "wifi" not in k]
)
def test_large_reference_cases(name):
    result = greedy.solve(large(name.removesuffix("-1")))
    assert result.system_power_mw == pytest.approx(LARGE_ANSWERS[name]["greedy"], rel=1e-8)


def literal_greedy(link, total):
    """Lines 1-22 as printed, around any way of totalling the power of an assignment."""
    channels = link.index.tolist()
    sets = [[channels[link.gain_db.argmax()]]] + [[] for _ in range(link.front_ends - 1)]
    while True:
        trials = [
            [[*own, m] if j == i else own for j, own in enumerate(sets)]
            for m in channels
            for i in range(link.front_ends)
            if not any(m in own for own in sets)
        ]
        best = min(trials, key=total, default=None)
        if best is None or total(best) > total(sets):
            return [sorted(own) for own in sets if own]
        sets = best


def equal_flow_total(link):
    """Lines 12-14, with enough digits for 2^(r/W) to swamp nothing."""
    floor = dict(zip(link.index.tolist(), map(Decimal, link.noise_floor_mw), strict=True))
    radio, width = link.radio, Decimal(link.channel_width_mhz)
    ratio = {n: 2 ** (Decimal(link.demand_mbps) / n / width) - 1 for n in range(1, len(floor) + 1)}

    def total(sets):
        used = sorted(floor[m] for own in sets for m in own)
        spans = [width * (max(own) - min(own) + 1) for own in sets if own]
        circuit = Decimal(radio.analog_mw) * len(spans) + Decimal(radio.span_mw_per_mhz) * sum(
            spans
        )
        return Decimal(radio.k_pa) * ratio[len(used)] * sum(used) + circuit

    return total


@settings(max_examples=examples(250))
@given(small_links())
def test_the_greedy_chooses_as_the_literal_algorithm(link):
    link = link.replace(max_power_mw=None)
    # Floors that differ in their last bits alone are told apart by 100 digits, but not by a float.
    floors = sorted(set(link.noise_floor_mw))
    assume(all(high > low * (1 + 1e-12) for low, high in itertools.pairwise(floors)))
    assume(len(floors) == len(set(link.gain_db)))
    with localcontext(prec=100):
        assert chosen(greedy.solve(link)) == literal_greedy(link, equal_flow_total(link))


@pytest.mark.parametrize("seed", range(3))
def test_the_greedy_chooses_as_exact_arithmetic_where_a_float_overflows(seed):
    gains = generate("ofdm", seed, channels=14, channel_width_mhz=3).gain_db.round()
    link = Instance(
        index=range(0, 42, 3), gain_db=gains, channel_width_mhz=1 / 64, demand_mbps=20, front_ends=3
    )
    with localcontext(prec=500):  # 2^(r/W) has 386 digits
        assert chosen(greedy.solve(link)) == literal_greedy(link, equal_flow_total(link))


@pytest.mark.parametrize("seed", range(25))
def test_greedy_waterfill_is_the_literal_algorithm_with_true_costs(seed):
    link = generate("tv-band", seed, channels=10, plan="europe", demand_mbps=110, front_ends=3)

    def total(sets):
        return round(cost(link, water_fill(link, sets)).system_power_mw, 7)

    assert chosen(greedy.solve(link, "greedy-waterfill")) == literal_greedy(link, total)


@pytest.mark.parametrize("family", ["masked", "near-flat", "two-ray"])
@pytest.mark.parametrize("seed", range(4))
def test_screening_changes_no_choice_of_greedy_waterfill_under_a_mask(family, seed):
    link = generate(family, seed, channels=24, front_ends=3, load=0.2 + 0.2 * seed)
    capacity = dict(zip(link.index, np.log1p(link.max_power_mw / link.noise_floor_mw), strict=True))

    def total(sets):
        if schedule := water_fill(link, sets):
            return 0, round(cost(link, schedule).system_power_mw, 7)
        dark = Schedule(FrontEnd(own, [0] * len(own)) for own in sets)
        rate = math.fsum(capacity[m] for own in sets for m in own)
        return 1, -rate, round(cost(link, dark).circuit_power_mw, 7)

    _, expected_mw = total(literal_greedy(link, total))
    assert greedy.solve(link, "greedy-waterfill").system_power_mw == close_to(expected_mw, 1e-9)


@settings(max_examples=examples(200))
@given(small_links())
def test_no_heuristic_beats_the_optimum_and_two_always_find_a_schedule(link):
    best = minlp.solve(link).system_power_mw
    for method in greedy.METHODS:
        result = greedy.solve(link, method)
        if best is None:
            assert result.status == "infeasible"
        elif result.status == "no_solution":
            assert method in ("greedy", "mc-mr")
        else:
            assert result.status == "feasible"
            assert result.system_power_mw >= best * (1 - 1e-9)


def test_mc_mrs_search_finds_what_trying_every_choice_finds(monkeypatch):
    links = [large("m30", seed) for seed in range(10)]
    tried = [greedy.solve(link, "mc-mr").transmit_power_mw for link in links]
    monkeypatch.setattr(mc_mr, "MOST_CHOICES", 0)
    assert [greedy.solve(link, "mc-mr").transmit_power_mw for link in links] == pytest.approx(tried)


@pytest.mark.parametrize("method", ["greedy", "greedy-waterfill", "mc-mr"])
def test_a_heuristic_stops_at_its_time_limit(method):
    assert greedy.solve(large("m10000"), method, time_limit=1e-6).timed_out


def test_an_unknown_heuristic_gets_the_nearest_name(cambridge):
    with pytest.raises(InputError, match="did you mean 'mc-mr'"):
        greedy.solve(cambridge, "mcmr")
