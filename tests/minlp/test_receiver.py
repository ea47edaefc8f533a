"""Noise by channel, the SNR gap and the modulation cap, in every method and both checkers."""

import itertools
import json
import math
from decimal import Decimal, localcontext

import numpy as np
import pytest

import greedy
import minlp
from instances import FrontEnd, InputError, Instance, Schedule, ScheduleError, Status, check
from instances.fields import CHANNEL_KEYS, FIELDS
from instances.files import to_json
from instances.numerics import draw_at
from instances.problem import lowered_of
from minlp.certificates import NotProvedError, checker
from minlp.formulations.constants import big_a_mw
from minlp.intervals.keys import keys_to_try, shifts_of
from tests.minlp.certifying import PATH, certified
from tests.support import (
    RECEIVER_CASES,
    always_refining,
    close_to,
    each_of,
    from_dict,
    needs_solver,
    slow,
)

each_receiver = each_of(RECEIVER_CASES)
PAIR = Instance(gain_db=[-100, -103], demand_mbps=48, front_ends=1, max_bits_per_hz=4)


def folded(link):
    """The same problem without the three: noise and gap in the gains, and the cap in the limits."""
    thermal_dbm = link.noise_dbm_per_hz + 10 * math.log10(link.channel_width_mhz * 1e6)
    noise_dbm = np.where(np.isfinite(link.noise_dbm), link.noise_dbm, thermal_dbm)
    gain_db = link.gain_db - link.snr_gap_db - (noise_dbm - thermal_dbm)
    at_cap_mw = 10 ** ((thermal_dbm - gain_db) / 10) * (2**link.max_bits_per_hz - 1)
    return link.replace(
        gain_db=gain_db,
        max_power_mw=np.minimum(link.max_power_mw, at_cap_mw),
        noise_dbm=None,
        snr_gap_db=0,
        max_bits_per_hz=None,
    )


@each_receiver
@pytest.mark.parametrize("method", ["exact", "enumerate"])
def test_the_optimum_is_the_references(case, method):
    result = minlp.solve(from_dict(case["instance"]), method)
    assert result.system_power_mw == close_to(case["optimum"], 1e-8)
    assert result.status is (Status.OPTIMAL if case["optimum"] else Status.INFEASIBLE)


@each_receiver
def test_a_certificate_proves_the_reference(here, case):
    certified(from_dict(case["instance"]))
    (here / "a.json").write_text(json.dumps(case["instance"]))
    proof = minlp.verify("a.json", PATH)
    assert proof.infeasible == (case["optimum"] is None)
    assert proof.lower_bound_mw == close_to(case["optimum"], 1e-8)
    assert proof.upper_bound_mw == close_to(case["optimum"], 1e-8)


@slow
@needs_solver("scip")
@each_of(RECEIVER_CASES[1:5])
@pytest.mark.parametrize("method", ["scip", "scip-tight"])
def test_a_general_solver_agrees(case, method):
    result = minlp.solve(from_dict(case["instance"]), method, time_limit=60)
    assert result.system_power_mw == close_to(case["optimum"], 1e-5)
    assert not result.refuted


@each_receiver
def test_every_heuristic_is_valid_and_does_as_on_folded_gains(case):
    link = from_dict(case["instance"])
    assert minlp.solve(folded(link)).system_power_mw == close_to(case["optimum"], 1e-8)
    for method in greedy.METHODS:
        result = greedy.solve(link, method)
        assert result.status is not Status.ERROR
        same = folded(link)
        if method == "greedy-waterfill":  # which breaks ties in capacity only at a stated cap
            same = same.replace(max_bits_per_hz=link.max_bits_per_hz)
        expected_mw = greedy.solve(same, method).system_power_mw
        assert result.system_power_mw == close_to(expected_mw, 1e-8)


@each_of(RECEIVER_CASES[::3])
@pytest.mark.parametrize("package", [minlp, greedy])
def test_the_cap_moves_with_each_draw(case, package):
    link = from_dict(case["instance"]).replace(max_bits_per_hz=4)
    gain_db = link.gain_db + np.random.default_rng(0).normal(0, 6, (8, link.index.size))
    gain_db[1::2, 1] = -np.inf
    draws = package.solve_draws(link, gain_db)
    for row, gains in enumerate(gain_db):
        kept = {key: getattr(link, key)[gains > -np.inf] for key in CHANNEL_KEYS}
        single = package.solve(link.replace(**kept | {"gain_db": gains[gains > -np.inf]}))
        assert draws.status[row] == single.status.value
        if single.schedule:
            assert draws.system_power_mw[row] == close_to(single.system_power_mw, 1e-12)


def test_power_above_the_cap_is_no_fault_but_carries_nothing(here):
    check(PAIR, Schedule([FrontEnd([1, 2], [1e6, 1e6])]))
    with pytest.raises(ScheduleError, match="carries 24 of the 48 Mbps"):
        check(PAIR, Schedule([FrontEnd([1], [1e6])]))
    head = "spanbench-certificate 1\nfront-end\nemit 1 1e6\n"
    PATH.write_text(f"{head}emit 2 1e6\nlower-bound 0\nclose 1e-9\n")
    assert minlp.verify(PAIR, PATH).upper_bound_mw > 2e7
    PATH.write_text(f"{head}lower-bound 0\nclose 1e-9\n")
    with pytest.raises(NotProvedError, match="does not carry the demand"):
        minlp.verify(PAIR, PATH)


@pytest.mark.parametrize("bits", [0.5, 1, 2, 4, 6, 8, 10, 12])
@pytest.mark.parametrize(("used", "count"), [(1, 1), (3, 3), (7, 7), (100, 100), (2, 6), (3, 6)])
def test_a_demand_that_fills_channels_exactly_to_the_cap_is_met(here, bits, used, count):
    gain_db = np.random.default_rng(count).uniform(-110, -95, count)
    link = Instance(
        gain_db=gain_db, demand_mbps=6 * bits * used, front_ends=2, max_bits_per_hz=bits
    )
    assert link.capacity_mbps == close_to(6 * bits * count, 1e-9)
    result = minlp.solve(link)
    assert result.status is Status.OPTIMAL
    a_little_less = minlp.solve(link.replace(demand_mbps=link.demand_mbps * (1 - 1e-11)))
    assert result.system_power_mw == close_to(a_little_less.system_power_mw, 1e-8)
    assert certified(link).optimal
    assert greedy.solve(link, "nc-ofdm").status is Status.FEASIBLE


def ends_of(key):
    return FIELDS[key].low, FIELDS[key].high


@pytest.mark.parametrize("gain_db", [-399, -3])
@pytest.mark.parametrize("load", [0.4, 1.01])
def test_the_ends_of_the_ranges_are_solved_and_certified(here, gain_db, load):
    keys = ("noise_dbm", "snr_gap_db", "max_bits_per_hz")
    for values in itertools.product(*map(ends_of, keys)):
        link = Instance(
            gain_db=gain_db + np.array([0, 2, -1, 1]),
            demand_mbps=load * 24 * values[-1],
            front_ends=2,
            **dict(zip(keys, values, strict=True)),
        )
        optimum_mw = minlp.solve(link, "enumerate").system_power_mw
        assert (optimum_mw is None) == (load > 1)
        assert minlp.solve(link).system_power_mw == close_to(optimum_mw, 1e-8)
        assert certified(link).lower_bound_mw == close_to(optimum_mw, 1e-8)


@pytest.mark.parametrize("gain_db", [-100, -350])
def test_the_checker_refines_by_the_same_limits_as_the_search(gain_db):
    gains = gain_db + np.random.default_rng(0).uniform(-6, 0, 30)
    link = PAIR.replace(gain_db=gains, index=None, max_power_mw=None, snr_gap_db=2)
    draw = draw_at(lowered_of(link).problem, 0)
    *_, key = keys_to_try(draw)
    assert key.per_limit_mw > 0
    with localcontext(checker.DOWN):
        steps = checker.compute_key_steps(checker.Link(to_json(link)), list(map(Decimal, key)))
    assert steps == (1 + checker.RANKS * shifts_of(draw, key, np.arange(60))).tolist()


@each_of(RECEIVER_CASES[::2])
def test_a_refined_search_is_certified_too(here, case):
    with always_refining():
        proof = certified(from_dict(case["instance"]))
    assert proof.lower_bound_mw == close_to(case["optimum"], 1e-8)


def test_among_capped_channels_the_greedy_adds_the_strongest():
    for seed in range(20):
        gains = np.random.default_rng(seed).uniform(-110, -100, 12)
        link = Instance(gain_db=gains, demand_mbps=95, front_ends=1, max_bits_per_hz=4)
        (front_end,) = greedy.solve(link, "greedy-waterfill").schedule.front_ends
        assert set(link.index[np.argsort(-gains)[:3]]) <= set(front_end.channels)


def test_a_far_cap_does_not_loosen_a_models_big_a(cambridge):
    assert np.array_equal(big_a_mw(cambridge.replace(max_bits_per_hz=60)), big_a_mw(cambridge))
    assert np.all(big_a_mw(PAIR) <= lowered_of(PAIR).problem.limits_mw[0])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"demand_mbps": 49}, "its modulation cap of 4 bit/s/Hz the link carries at most 48 Mbps"),
        ({"max_power_mw": 5}, "its modulation cap of 4 bit/s/Hz and its power limits the"),
        ({"max_power_mw": 1}, "its power limits the"),
        ({"max_span_mhz": 6}, "its span limit of 6 MHz, under its modulation cap of 4 bit/s/Hz,"),
        ({"max_total_power_mw": 1}, "its total power limit of 1 mW the"),
    ],
)
def test_an_infeasible_result_names_the_cap_if_it_is_in_the_way(changes, words):
    assert minlp.solve(PAIR.replace(**changes)).message.startswith(f"within {words}")


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("key", ["noise_dbm", "snr_gap_db", "max_bits_per_hz"])
def test_both_readers_refuse_the_three_in_an_older_version(here, cambridge, key, version):
    link = cambridge.replace(**{key: -100 if key == "noise_dbm" else 7})
    certified(link)
    content = json.loads(to_json(link))
    assert content["format_version"] == 3
    assert from_dict(content) == link
    content["format_version"] = version
    (here / "a.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=f"{key} needs format_version 3"):
        from_dict(content)
    with pytest.raises(InputError, match=f"{key} needs format_version 3"):
        minlp.verify("a.json", PATH)
