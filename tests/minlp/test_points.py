"""The most rate for a budget and the most bits per joule, against trying every set of channels."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import minlp
from instances import InputError, Instance, Radio, check, cost
from tests.support import (
    RECEIVER_CASES,
    close_to,
    each_of,
    examples,
    from_dict,
    hard,
    large,
    limited_links,
    masked_links,
    out_of_time_at,
    small_links,
)

LINKS = small_links(6) | masked_links() | limited_links()
BISECTIONS = 80


class Sets:
    """Every set of a link's channels, each with its cheapest split among the front ends."""

    def __init__(self, link):
        self.link = link
        masks = np.array(list(itertools.product([False, True], repeat=link.index.size))[1:])
        circuit_mw = np.array([self._circuit_mw(link.center_mhz[mask]) for mask in masks])
        self.masks = masks[circuit_mw < math.inf]
        self.circuit_mw = circuit_mw[circuit_mw < math.inf]

    def _circuit_mw(self, centers):
        link = self.link
        costs = [math.inf]
        for count in range(min(link.front_ends, centers.size)):
            for cuts in itertools.combinations(range(1, centers.size), count):
                ends = itertools.pairwise([0, *cuts, centers.size])
                spans = [centers[b - 1] - centers[a] + link.channel_width_mhz for a, b in ends]
                if max(spans) <= link.max_span_mhz * (1 + 1e-9):
                    radio = link.radio
                    costs.append(radio.analog_mw * len(spans) + radio.span_mw_per_mhz * sum(spans))
        return min(costs)

    def at(self, level_mw):
        """Each set's Mbps and emitted mW at a water level of its own."""
        floors = self.link.noise_floor_mw
        power_mw = self.masks * np.clip(level_mw[:, None] - floors, 0, self.link.max_power_mw)
        bits = np.log1p(power_mw / floors).sum(axis=1) / math.log(2)
        return self.link.channel_width_mhz * bits, power_mw.sum(axis=1)

    def highest_level(self, holds):
        """By bisection, the levels on either side of where a condition stops holding."""
        low = np.full(len(self.masks), 1e-6)
        high = np.full(len(self.masks), 1e30)
        for _ in range(BISECTIONS):
            middle = np.sqrt(low * high)
            is_low = holds(middle, *self.at(middle))
            low = np.where(is_low, middle, low)
            high = np.where(is_low, high, middle)
        return low, high

    def system_mw(self, emitted_mw):
        return self.circuit_mw + self.link.radio.k_pa * emitted_mw

    def most_rate(self, budget_mw):
        most_mw = self.link.max_total_power_mw
        level_mw, _ = self.highest_level(
            lambda _level, _rate, mw: (self.system_mw(mw) <= budget_mw) & (mw <= most_mw)
        )
        return self.at(level_mw)[0].max()

    def most_efficient(self, min_rate_mbps):
        link = self.link
        mw_per_mbps = link.radio.k_pa * math.log(2) / link.channel_width_mhz

        def is_worth_raising(level_mw, rate_mbps, emitted_mw):
            pays = mw_per_mbps * level_mw * rate_mbps <= self.system_mw(emitted_mw)
            return (pays | (rate_mbps < min_rate_mbps)) & (emitted_mw <= link.max_total_power_mw)

        rate_mbps, emitted_mw = self.at(self.highest_level(is_worth_raising)[0])
        is_enough = (rate_mbps >= min_rate_mbps * (1 - 1e-11)) & (rate_mbps > 0)
        return (1000 * rate_mbps[is_enough] / self.system_mw(emitted_mw)[is_enough]).max()


def assert_proved(link, point, achieved):
    is_faint = point.rate_mbps < 0.01 * link.channel_width_mhz  # an SNR below -20 dB lacks digits
    assert point.status == "optimal" or (is_faint and point.message == "rounding prevents a proof")
    assert achieved <= point.upper_bound <= achieved * (1 + (1e-8 if is_faint else 1e-9))
    check(link.replace(demand_mbps=point.rate_mbps), point.schedule)
    assert cost(link, point.schedule).system_power_mw == point.system_power_mw


@each_of(RECEIVER_CASES)
def test_reference_cases(case):
    link = from_dict(case["instance"])
    fastest = minlp.most_rate(link, case["budget_mw"])
    assert fastest.rate_mbps == close_to(case["most_rate_mbps"], 1e-8)
    assert minlp.most_efficient(link).mbit_per_joule == close_to(case["mbit_per_joule"], 1e-8)
    fast_enough = minlp.most_efficient(link, case["min_rate_mbps"])
    assert fast_enough.mbit_per_joule == close_to(case["mbit_per_joule_at_min_rate"], 1e-8)
    for point in (fastest, fast_enough):
        assert point.status == ("infeasible" if point.schedule is None else "optimal")


@settings(max_examples=examples(300))
@given(LINKS, st.floats(0, 4))
def test_the_most_rate_is_that_of_the_best_of_all_sets(link, magnitude):
    sets = Sets(link)
    budget_mw = sets.circuit_mw.min() + 10**magnitude
    point = minlp.most_rate(link, budget_mw)
    assert_proved(link, point, point.rate_mbps)
    assert point.system_power_mw <= budget_mw
    assert point.rate_mbps == pytest.approx(sets.most_rate(budget_mw), rel=1e-9)


@settings(max_examples=examples(300))
@given(LINKS, st.just(0) | st.floats(0.01, 0.999))
def test_the_most_efficient_is_the_best_of_all_sets(link, share):
    sets = Sets(link)
    min_rate_mbps = share * min(link.capacity_mbps, 3 * link.demand_mbps)
    assume(min_rate_mbps > 0 or sets.circuit_mw.min() > 0)
    point = minlp.most_efficient(link, min_rate_mbps)
    assert_proved(link, point, point.mbit_per_joule)
    assert point.rate_mbps >= min_rate_mbps * (1 - 1e-12)
    assert point.mbit_per_joule == pytest.approx(sets.most_efficient(min_rate_mbps), rel=1e-9)


@pytest.mark.parametrize("shape", ["m1000", "m10000", "capped", "flat", "flat-dense"])
def test_on_large_links_both_agree_with_the_least_power(shape):
    link = large(shape)
    optimum_mw = minlp.solve(link).system_power_mw
    fastest = minlp.most_rate(link, optimum_mw)
    assert_proved(link, fastest, fastest.rate_mbps)
    assert fastest.rate_mbps == pytest.approx(link.demand_mbps, rel=1e-8)
    best = minlp.most_efficient(link)
    assert_proved(link, best, best.mbit_per_joule)
    at_its_rate = minlp.solve(link.replace(demand_mbps=best.rate_mbps))
    assert at_its_rate.system_power_mw == pytest.approx(best.system_power_mw, rel=1e-8)
    assert best.mbit_per_joule >= 1000 * link.demand_mbps / optimum_mw


@pytest.mark.parametrize("look", [1, 2, 3, 5, 8])
def test_at_a_time_limit_there_is_a_schedule_and_a_valid_bound(look, monkeypatch):
    link = hard("masked-300", 8)
    budget_mw = minlp.solve(link).system_power_mw
    questions = {
        "rate_mbps": lambda: minlp.most_rate(link, budget_mw, time_limit=60),
        "mbit_per_joule": lambda: minlp.most_efficient(link, link.demand_mbps, time_limit=60),
    }
    optima = {asked: getattr(ask(), asked) for asked, ask in questions.items()}
    for asked, ask in questions.items():
        out_of_time_at(monkeypatch, *range(look, 1_000))
        point = ask()
        assert (point.status, point.timed_out) == ("feasible", True)
        assert getattr(point, asked) <= optima[asked] * (1 + 1e-9) < point.upper_bound < math.inf
        check(link.replace(demand_mbps=point.rate_mbps), point.schedule)


def test_the_links_demand_is_ignored(cambridge):
    other = cambridge.replace(demand_mbps=500)
    assert minlp.most_rate(other, 2_000) == minlp.most_rate(cambridge, 2_000)
    assert minlp.most_efficient(other) == minlp.most_efficient(cambridge)


@pytest.mark.parametrize("budget_mw", [100, 480.1])
def test_a_budget_below_any_schedule_is_infeasible_with_the_least_cost(cambridge, budget_mw):
    point = minlp.most_rate(cambridge, budget_mw)
    assert (point.status, point.schedule, point.mbit_per_joule) == ("infeasible", None, None)
    assert "at least 480.1 mW" in point.message


def test_a_least_rate_beyond_the_capacity_is_infeasible(cambridge):
    link = cambridge.replace(max_total_power_mw=10)
    point = minlp.most_efficient(link, min_rate_mbps=500)
    assert point.status == "infeasible"
    assert f"at most {link.capacity_mbps:.8g} Mbps" in point.message


def test_without_circuit_power_only_a_least_rate_has_a_most_efficient_schedule():
    free = Radio(alpha1_mw=0, alpha2_mw_per_msps=0, beta1_mw=0, beta2_mw_per_msps=0)
    link = Instance(gain_db=[-100, -105], demand_mbps=30, front_ends=1, radio=free)
    with pytest.raises(InputError, match="no circuit power"):
        minlp.most_efficient(link)
    point = minlp.most_efficient(link, min_rate_mbps=30)
    assert point.system_power_mw == pytest.approx(minlp.solve(link).system_power_mw, rel=1e-9)


@pytest.mark.parametrize("value", [-1, math.nan, math.inf, "2000", None])
def test_a_senseless_budget_or_rate_is_refused(cambridge, value):
    with pytest.raises(InputError, match="budget_mw must be"):
        minlp.most_rate(cambridge, value)
    with pytest.raises(InputError, match="min_rate_mbps must be"):
        minlp.most_efficient(cambridge, value)


@pytest.mark.parametrize("gain_db", [[-109] * 80, [-104, -112, -112, -104, -112] * 8])
@pytest.mark.parametrize("budget_mw", [3_000, 20_000, 1e15])
def test_a_budget_that_the_total_power_limit_leaves_unspent_is_proved(gain_db, budget_mw):
    link = Instance(gain_db=gain_db, demand_mbps=1, front_ends=5, max_total_power_mw=2)
    point = minlp.most_rate(link, budget_mw, time_limit=30)
    assert_proved(link, point, point.rate_mbps)
    is_at_capacity = point.rate_mbps == pytest.approx(link.capacity_mbps, rel=1e-9)
    assert is_at_capacity == (budget_mw > 3_000)


@settings(max_examples=examples(200))
@given(LINKS, st.sampled_from([2_000, 10_000, 1e6]))
def test_no_schedule_carries_the_most_rate_for_less(link, budget_mw):
    point = minlp.most_rate(link, budget_mw)
    assume(point.schedule is not None and point.rate_mbps > 1e-6)
    best = minlp.solve(link.replace(demand_mbps=point.rate_mbps * (1 - 1e-12)), "enumerate")
    assert point.system_power_mw == pytest.approx(best.system_power_mw, rel=1e-6)


def test_a_budget_that_the_limits_leave_over_is_not_wasted(cambridge):
    point = minlp.most_rate(cambridge.replace(max_total_power_mw=100), 8_000)
    assert (point.status, round(point.system_power_mw, 1)) == ("optimal", 3_856.0)
