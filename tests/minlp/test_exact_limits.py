"""`exact` under a span limit, a total power limit, or both."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import minlp
from instances import Instance, generate
from tests.reference.hard_cases import SHAPES
from tests.support import (
    always_refining,
    close_to,
    each_limited_case,
    examples,
    from_dict,
    hard,
    large,
    limited_links,
    power_limited,
    span_limited,
)


def optimum(link):
    result = minlp.solve(link, time_limit=60)
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.system_power_mw is None else result.system_power_mw


@each_limited_case
def test_reference_cases(case):
    answer = case["system_power_mw"]["optimum"]
    result = minlp.solve(from_dict(case["instance"]))
    assert result.status == ("optimal" if answer else "infeasible")
    assert result.system_power_mw == close_to(answer, 1e-8)


@settings(max_examples=examples(600))
@given(limited_links())
def test_exact_equals_enumeration_with_and_without_refinement(link):
    enumerated = minlp.solve(link, "enumerate")
    with always_refining():
        by_refinement = minlp.solve(link)
    for found in (minlp.solve(link), by_refinement):
        assert found.status == enumerated.status
        assert found.system_power_mw == close_to(enumerated.system_power_mw, 1e-9)


@given(limited_links(), st.floats(1, 3))
def test_a_tighter_limit_never_costs_less(link, factor):
    for key in ("max_span_mhz", "max_total_power_mw"):
        looser = link.replace(**{key: factor * getattr(link, key)})
        assert optimum(looser) <= optimum(link) * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_a_link_is_feasible_up_to_its_capacity_and_no_further(seed):
    rng = random.Random(seed)
    link = generate(
        "ofdm",
        seed,
        channels=300,
        front_ends=rng.randint(1, 6),
        max_span_mhz=rng.uniform(0.5, 4),
        max_total_power_mw=10 ** rng.uniform(-1, 2),
    )
    assert optimum(link.replace(demand_mbps=link.capacity_mbps)) < math.inf
    assert optimum(link.replace(demand_mbps=link.capacity_mbps * (1 + 1e-8))) == math.inf


@pytest.mark.parametrize("limited", [span_limited, power_limited])
@pytest.mark.parametrize("shape", ["m1000", "capped", "flat", "flat-dense", *SHAPES])
def test_large_links_are_proved_under_a_binding_limit(shape, limited):
    link = hard(shape, 0) if shape in SHAPES else large(shape)
    assert optimum(limited(link)) >= optimum(link) * (1 - 1e-9)


def test_a_flat_band_takes_just_as_many_channels_as_its_total_power_needs():
    link = Instance(gain_db=[-109] * 20_000, demand_mbps=100_000, front_ends=4)
    emitted_mw = 9_000 * link.noise_floor_mw[0] * (2 ** (100_000 / 6 / 9_000) - 1)
    by_hand = 10.67 * emitted_mw + 327.7 + 25.4 * 6 * 9_000
    limited = link.replace(max_total_power_mw=emitted_mw * (1 + 1e-6))
    assert optimum(limited) == pytest.approx(by_hand, rel=1e-9)
