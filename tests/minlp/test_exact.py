import math
import random
import signal
import subprocess
import sys
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import greedy
import minlp
from instances import InputError, Instance, Radio, cost, generate, water_fill
from tests.minlp import witness
from tests.reference.hard_cases import SHAPES
from tests.support import (
    HARD_ANSWERS,
    LARGE_ANSWERS,
    ROOT,
    always_refining,
    close_to,
    each_case,
    examples,
    from_dict,
    hard,
    large,
    masked_links,
    needs_posix,
    off_grid,
    out_of_time_at,
    small_links,
    unequal,
)


def optimum(link):
    result = minlp.solve(link)
    assert result.status in ("optimal", "infeasible")
    return result.system_power_mw or math.inf


@each_case
def test_reference_cases(case):
    link, answer = from_dict(case["instance"]), case["system_power_mw"]["optimum"]
    for method in ["exact", "enumerate"][: 1 + ("enumeration" in case["optimum_found_by"])]:
        result = minlp.solve(link, method)
        assert result.status == ("optimal" if answer else "infeasible")
        assert result.system_power_mw == close_to(answer, 1e-8)


@pytest.mark.parametrize("name", [name for name in LARGE_ANSWERS if "wifi" not in name])
def test_large_reference_cases(name):
    shape, _, seed = name.rpartition("-")
    found, answers = optimum(large(shape, int(seed))), LARGE_ANSWERS[name]
    if "optimum" in answers:
        assert found == pytest.approx(answers["optimum"], rel=1e-8)
    else:
        assert found <= answers["best_known"]


@pytest.mark.parametrize("name", HARD_ANSWERS)
def test_hard_reference_cases(name):
    shape, _, seed = name.rpartition("-")
    assert optimum(hard(shape, int(seed))) == pytest.approx(HARD_ANSWERS[name], rel=1e-8)


@pytest.mark.parametrize("change", [off_grid, unequal])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_hard_shapes_are_proved_off_a_grid_and_with_unequal_limits(shape, change):
    for seed in range(4):
        assert minlp.solve(change(hard(shape, seed), seed), time_limit=30).status == "optimal"


@pytest.mark.parametrize(
    ("shape", "count"), [("masked-300", 120), ("near-flat-100", 100), ("two-ray-512", 200)]
)
def test_a_second_program_agrees_beyond_the_sizes_of_enumeration(shape, count):
    closed = 0
    for seed in range(100, 108):
        link = hard(shape, seed)
        part = {key: getattr(link, key)[:count] for key in ("index", "gain_db", "max_power_mw")}
        link = link.replace(**part, demand_mbps=link.demand_mbps * count / link.index.size / 1.2)
        lower_mw, upper_mw = witness.bounds(link)
        assert lower_mw * (1 - 1e-9) <= optimum(link) <= upper_mw * (1 + 1e-9)
        if lower_mw >= upper_mw * (1 - 1e-9):
            closed += 1
    assert closed >= 4


@settings(max_examples=examples(1200))
@given(small_links() | masked_links())
def test_exact_equals_enumeration_with_and_without_refinement(link):
    enumerated = minlp.solve(link, "enumerate")
    for found in (minlp.solve(link), solved_by_refinement(link)):
        assert found.status == enumerated.status
        assert found.system_power_mw == close_to(enumerated.system_power_mw, 1e-9)


def solved_by_refinement(link):
    with always_refining():
        return minlp.solve(link)


def best_of_all_intervals(link):
    """The optimum for two front ends and one or two kinds of channel, by counting the kinds."""
    index, strong = link.index.tolist(), (link.gain_db == link.gain_db.max()).tolist()
    narrowest, best_before = {}, {(0, 0): (0, [])}
    for first in range(len(index)):
        for start in range(first):  # intervals that end just before this one begins
            kinds, span = (first - start, sum(strong[start:first])), index[first - 1] - index[start]
            if kinds not in best_before or span < best_before[kinds][0]:
                best_before[kinds] = span, index[start:first]
        for stop in range(first + 1, len(index) + 1):
            for (count, good), (span, own) in best_before.items():
                kinds = bool(own), count + stop - first, good + sum(strong[first:stop])
                total = span + index[stop - 1] - index[first]
                if kinds not in narrowest or total < narrowest[kinds][0]:
                    narrowest[kinds] = total, [own, index[first:stop]]
    schedules = filter(None, (water_fill(link, sets) for _, sets in narrowest.values()))
    return min(cost(link, schedule).system_power_mw for schedule in schedules)


@pytest.mark.parametrize("seed", range(24))
def test_bands_of_equal_channels_agree_with_brute_force(seed):
    rng = random.Random(seed)
    index = rng.choice(
        [range(60), [k // 2 * 7 + k % 2 for k in range(60)], rng.sample(range(99), 60)]
    )
    link = Instance(
        index=index,
        gain_db=[[-105, rng.choice([-105, -111]) if seed % 2 else -105][k % 2] for k in range(60)],
        max_power_mw=rng.choice([None, 4]),
        demand_mbps=rng.uniform(60, 400),
        front_ends=2,
        radio=rng.choice([Radio(), Radio(alpha1_mw=0, beta1_mw=0)]),
    )
    expected = pytest.approx(best_of_all_intervals(link), rel=1e-9)
    assert optimum(link) == expected
    assert solved_by_refinement(link).system_power_mw == expected


def test_a_large_flat_band_is_proved_by_counting_its_channels():
    link = Instance(gain_db=[-109] * 50_000, demand_mbps=250_000, front_ends=8)
    link = link.replace(alpha1_mw=0, beta1_mw=0)
    counts = range(5_000, 50_000)
    emitted_mw = (n * link.noise_floor_mw[0] * (2 ** (250_000 / 6 / n) - 1) for n in counts)
    by_hand = min(10.67 * mw + 25.4 * 6 * n for n, mw in zip(counts, emitted_mw, strict=True))
    result = minlp.solve(link, time_limit=30)
    assert (result.status, result.system_power_mw) == ("optimal", pytest.approx(by_hand, rel=1e-9))


def test_a_weak_link_at_its_limits_is_proved():
    gains = [-120 - k % 10 for k in range(50)]
    link = Instance(
        index=range(0, 100, 2), gain_db=gains, max_power_mw=10, demand_mbps=2, front_ends=8
    )
    result = minlp.solve(link, time_limit=20)
    assert (result.status, round(result.system_power_mw, 2)) == ("optimal", 546.35)


@pytest.mark.parametrize("family", ["tv-band", "ofdm"])
def test_links_of_every_strength_limit_and_load_are_proved(family):
    for seed in range(300):
        rng = random.Random(seed)
        link = generate(
            family,
            seed,
            channels=rng.randint(10, 49 if family == "tv-band" else 600),
            front_ends=rng.choice([1, 2, 4, 8]),
            distance_m=10 ** rng.uniform(1.5, 3.7),
            max_power_mw=10 ** rng.uniform(-1, 2),
        )
        link = link.replace(demand_mbps=link.capacity_mbps * 10 ** rng.uniform(-2, 0))
        assert minlp.solve(link, time_limit=20).status == "optimal", seed


def test_a_demand_of_exactly_what_thousands_of_channels_carry_needs_no_further_one():
    link = Instance(gain_db=[-109] * 5000, max_power_mw=8, demand_mbps=1, front_ends=1)
    link = link.replace(demand_mbps=link.capacity_mbps)
    wider = link.replace(index=None, gain_db=[*link.gain_db, -112], max_power_mw=8)
    by_hand = pytest.approx(327.7 + 5000 * (25.4 * 6 + 10.67 * 8), rel=1e-9)
    assert (optimum(link), optimum(wider)) == (by_hand, by_hand)


def test_a_band_that_repeats_itself_is_proved():
    index = [k // 2 * 7 + k % 2 for k in range(200)]
    link = Instance(index=index, gain_db=[-109] * 200, demand_mbps=1000, front_ends=8)
    assert minlp.solve(link, time_limit=60).status == "optimal"


@given(small_links(), st.floats(1, 3))
def test_more_demand_never_costs_less(link, factor):
    assert optimum(link.replace(demand_mbps=factor * link.demand_mbps)) >= optimum(link) * (
        1 - 1e-9
    )


@given(small_links(), st.floats(-125, -95), st.integers(0, 20))
def test_another_channel_or_front_end_never_costs_more(link, gain, index):
    ceiling = optimum(link) * (1 + 1e-9)
    assert optimum(link.replace(front_ends=link.front_ends + 1)) <= ceiling
    if index not in link.index:
        columns = {"index": index, "gain_db": gain, "max_power_mw": 40}
        wider = link.replace(**{key: [*getattr(link, key), new] for key, new in columns.items()})
        assert optimum(wider) <= ceiling


def channels_of(link):
    return [each.channels for each in minlp.solve(link).schedule.front_ends]


def test_where_circuits_dominate_one_front_end_takes_the_best_channel(cambridge):
    radio = Radio(alpha1_mw=1e7, alpha2_mw_per_msps=1e6)
    assert channels_of(cambridge.replace(radio=radio)) == [(28,)]


def test_where_converters_dominate_no_front_end_spans_a_gap(cambridge):
    link = cambridge.replace(radio=Radio(alpha1_mw=0, beta1_mw=1), front_ends=6, demand_mbps=250)
    taken = channels_of(link)
    assert len(taken) > 1
    assert all(own[-1] - own[0] + 1 == len(own) for own in taken)


def test_where_analog_power_dominates_the_optimum_is_nc_ofdm(cambridge):
    link = cambridge.replace(radio=Radio(alpha2_mw_per_msps=0, beta2_mw_per_msps=0))
    assert len(channels_of(link)) == 1
    assert optimum(link) == pytest.approx(greedy.solve(link, "nc-ofdm").system_power_mw)


def test_an_impossible_demand_says_what_the_link_can_carry():
    link = Instance(gain_db=[-100], max_power_mw=3 * 10**-7.4 * 6e6, demand_mbps=13, front_ends=1)
    result = minlp.solve(link)
    assert (result.status, result.schedule) == ("infeasible", None)
    assert "at most 12 Mbps" in result.message


@pytest.mark.parametrize("slices", [1, 2, 3, 5, 8, 13, 21])
def test_wherever_the_time_limit_falls_the_bound_is_valid(slices, monkeypatch):
    link, best = large("capped"), LARGE_ANSWERS["capped-1"]["optimum"]
    out_of_time_at(monkeypatch, slices)
    result = minlp.solve(link, time_limit=1)
    assert (result.status, result.timed_out) == ("feasible", True)
    assert 0.9 * best < result.lower_bound_mw <= best <= result.system_power_mw * (1 + 1e-9)


ENDLESS = """
import random, signal, instances, minlp
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would ignore it
draw = random.Random(0).random
link = instances.Instance(
    index=[k // 2 * 7 + k % 2 for k in range(40_000)],
    gain_db=[-109 + 1e-5 * draw() for _ in range(40_000)], max_power_mw=4,
    demand_mbps=100_000, front_ends=200, radio=instances.Radio(alpha1_mw=0, beta1_mw=0))
assert minlp.solve(link, time_limit=0.1).status == "feasible"
print(flush=True)
minlp.solve(link)
"""


@needs_posix
def test_ctrl_c_stops_a_long_search():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", ENDLESS], cwd=ROOT, text=True, **pipes) as process:
        try:
            process.stdout.readline()
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=30)[1]
        finally:
            process.kill()


def test_enumerate_refuses_a_large_instance_and_names_exact():
    with pytest.raises(InputError, match="use the method 'exact'"):
        minlp.solve(large("m30"), "enumerate")


@pytest.mark.parametrize("limit", [0, -1, math.nan, "60"])
def test_a_time_limit_must_be_positive(cambridge, limit):
    with pytest.raises(InputError, match="time_limit"):
        minlp.solve(cambridge, time_limit=limit)
