"""The cost function, the checker and water-filling."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

from instances import FrontEnd, Instance, Schedule, ScheduleError, check, cost, water_fill
from tests.support import examples, small_links


def test_cost_is_the_objective_worked_by_hand(cambridge):
    schedule = Schedule([FrontEnd([28, 26], [10, 20]), FrontEnd([], []), FrontEnd([50], [5])])
    assert cost(cambridge, schedule) == pytest.approx((10.67 * 35, 2 * 327.7 + 25.4 * (18 + 6)))


def test_a_channel_inside_the_span_costs_no_circuit_power(cambridge):
    with_it, without = (water_fill(cambridge, [own]) for own in ([26, 28, 33], [26, 33]))
    assert cost(cambridge, with_it).circuit_power_mw == cost(cambridge, without).circuit_power_mw


def test_the_span_follows_centres_and_not_indexes():
    link = Instance(
        index=[7, 6],
        center_mhz=[85, 177],
        channel_width_mhz=6,
        gain_db=[-90, -90],
        demand_mbps=9,
        front_ends=1,
    )
    assert cost(link, water_fill(link, [[6, 7]])).circuit_power_mw == pytest.approx(
        327.7 + 25.4 * 98
    )


@pytest.mark.parametrize(
    ("front_ends", "message"),
    [
        ([([26, 27], [40, 40])], "channel 27 is not one of"),
        ([([26, 26], [40, 40])], "channel 26 is scheduled twice"),
        ([([26], [40]), ([28, 26], [40, 40])], "channel 26 is scheduled twice"),
        ([([26], [40]), ([28], [40]), ([33], [40])], "3 front ends are in use"),
        ([([26, 28, 33], [40, 40, -1e-9])], "channel 33 has a power of -1e-09"),
        ([([26, 28], [40, math.nan])], "power of nan"),
        ([([26, 28], [40, math.inf])], "power of inf"),
        ([([26, 28], [40, 40.001])], "over its limit"),
        ([([26, 28], [32.5, 32.5])], r"carries 74\.9\d+ of the 75 Mbps"),
        ([], "carries 0 of"),
        ([([26, 28], [40])], "one power for each"),
        ([([26.5], [40])], "26.5 is not a channel index"),
    ],
)
def test_the_checker_rejects_each_kind_of_broken_schedule(cambridge, front_ends, message):
    link = cambridge.replace(max_power_mw=40)
    check(link, Schedule([FrontEnd([26, 28], [40, 40])]))
    with pytest.raises(ScheduleError, match=message):
        check(link, Schedule(FrontEnd(*each) for each in front_ends))


@pytest.mark.parametrize(
    ("front_ends", "message"),
    [
        ([([26], [1]), ([28], [1]), ([33], [1])], "3 front ends are in use"),
        ([([26, 33, 28], [1, -1, 1])], "channel 33 has a power of -1"),
        ([([26], [1])], "carries"),
        ([([26, 28], [90, 90]), ([33, 48], [90, 90])], "front end 1 spans 18 MHz"),
        ([([26], [90]), ([33, 48], [900, 900])], "front end 2 spans 96 MHz"),
        ([([26], [90]), ([28], [90])], "emits 180 mW"),
    ],
)
def test_of_several_faults_the_checker_names_the_first(cambridge, front_ends, message):
    link = cambridge.replace(max_span_mhz=12, max_total_power_mw=100)
    with pytest.raises(ScheduleError, match=message):
        check(link, Schedule(FrontEnd(*each) for each in front_ends))


@settings(max_examples=examples(200))
@given(small_links())
def test_water_filling_meets_the_demand_at_one_level(link):
    schedule = water_fill(link, [link.index])
    if schedule is None:
        assert link.capacity_mbps < link.demand_mbps
        return
    power, floors = np.array(schedule.front_ends[0].power_mw), link.noise_floor_mw
    assert 6 * np.log2(1 + power / floors).sum() == pytest.approx(link.demand_mbps, rel=1e-10)
    # Optimality: no channel that could take more stands lower than one that could give some up.
    could_take, could_give = (
        (power + floors)[power < link.max_power_mw],
        (power + floors)[power > 0],
    )
    assert could_take.min(initial=math.inf) >= could_give.max() * (1 - 1e-10)


@pytest.mark.parametrize("demand", [1e-9, 1e-5, 3000])
def test_extreme_demands_keep_their_digits(demand):
    link = Instance(
        gain_db=[-20, -150, -151],
        max_power_mw=[1e-12, math.inf, 1e-3],
        demand_mbps=demand,
        front_ends=1,
    )
    power = np.array(water_fill(link, [[1, 2, 3]]).front_ends[0].power_mw)
    rate = 6 * np.log1p(power / link.noise_floor_mw).sum() / math.log(2)
    assert rate == pytest.approx(demand, rel=1e-11, abs=0)


@pytest.mark.parametrize("returned", [[26, 28], "26", [["26"]], [[27]], 7, [[True]], {1: [26]}])
def test_what_is_no_list_of_channel_lists_is_refused(cambridge, returned):
    with pytest.raises(ScheduleError):
        water_fill(cambridge, returned)
