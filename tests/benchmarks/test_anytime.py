"""Methods that yield each improvement."""

import ctypes
import itertools
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import benchmarks
from benchmarks.methods import anytime
from instances import cost, load, water_fill
from instances.compiling import clock
from tests.benchmarks.user_functions import CAMBRIDGE
from tests.support import slow

GOOD = [[26, 28]]
POOR = [[50]]
ALSO_POOR = [[50], []]


def channels_of(result):
    return [list(each.channels) for each in result.schedule.front_ends]


@given(st.lists(st.sets(st.sampled_from([23, 26, 28, 50]), min_size=1), min_size=1))
def test_the_best_yield_counts_though_the_method_reuses_its_list(choices):
    def method(instance):
        answer = [[]]
        for choice in choices:
            answer[0][:] = choice
            yield answer
        answer.clear()

    link = load("cambridge")
    powers = [cost(link, water_fill(link, [choice])).system_power_mw for choice in choices]
    result = benchmarks.solve(link, method)
    assert result.system_power_mw == result.trace[-1][1] == pytest.approx(min(powers))
    for earlier, later in itertools.pairwise(result.trace):
        assert earlier[0] <= later[0] <= result.solve_seconds
        assert earlier[1] > later[1]


def test_a_pause_while_a_yield_is_copied_does_not_turn_the_clock_back(cambridge):
    class ImportsToConvert:
        def tolist(self):
            with clock.off_the_clock():
                time.sleep(0.05)
            return GOOD

    result = benchmarks.solve(cambridge, lambda link: (own for own in [POOR, ImportsToConvert()]))
    (first, _), (second, _) = result.trace
    assert 0 <= first <= second <= result.solve_seconds


def test_a_generator_of_single_front_ends_is_one_answer(cambridge):
    result = benchmarks.solve(cambridge, lambda link: (own for own in [[], [26, 28], iter([48])]))
    assert (channels_of(result), result.trace) == ([[26, 28], [48]], ())


def test_what_a_generator_returns_counts_too(cambridge):
    def method(instance):
        yield POOR
        return GOOD

    assert channels_of(benchmarks.solve(cambridge, method)) == GOOD


@pytest.mark.parametrize(
    ("yields", "status", "message"),
    [
        ([GOOD, [[26], [26]]], "feasible", "yielded an invalid schedule: channel 26 is scheduled"),
        ([[[27]]], "error", "channel 27 is not one of"),
        ([None], "no_solution", "yielded no schedule"),
        ([], "no_solution", "no schedule"),
    ],
)
def test_an_invalid_yield_never_counts_and_is_named(cambridge, yields, status, message):
    result = benchmarks.solve(cambridge, lambda link: (each for each in yields))
    assert result.status == status
    assert message in result.message


def test_an_endless_generator_stops_at_the_limit_and_a_late_yield_does_not_count(
    cambridge, pass_seconds
):
    def method(instance):
        yield POOR
        pass_seconds(0.3)
        while True:
            yield GOOD

    result = benchmarks.solve(cambridge, method, time_limit=0.2)
    assert (result.timed_out, channels_of(result), result.solve_seconds) == (True, POOR, 0.2)


@pytest.mark.parametrize(
    ("first", "again", "status", "message"),
    [
        ([], [], "no_solution", "after the time limit"),
        ([26, 28], [], "feasible", "after the time limit"),
        ([26], [26, 28], "error", "more flat lists than the link has front ends"),
    ],
)
def test_a_generator_that_never_yields_a_whole_answer_ends(
    cambridge, first, again, status, message, pass_seconds
):
    def method(instance):
        yield first
        for _ in range(200):
            pass_seconds(0.01)
            yield again
        raise TimeoutError

    result = benchmarks.solve(cambridge, method, time_limit=0.05)
    assert result.status == status
    assert message in result.message


def test_checking_is_off_the_clock(cambridge, monkeypatch, pass_seconds):
    def slowly(*arguments):
        pass_seconds(0.3)
        return judge(*arguments)

    judge = anytime.judge_users
    monkeypatch.setattr(anytime, "judge_users", slowly)
    result = benchmarks.solve(cambridge, lambda link: (x for x in [POOR, GOOD]), time_limit=0.25)
    assert (result.timed_out, channels_of(result)) == (False, GOOD)


def test_of_a_flood_of_yields_only_some_are_checked_but_always_the_last(cambridge):
    def method(instance):
        yield from [POOR, ALSO_POOR] * 50_000
        yield GOOD

    result = benchmarks.solve(cambridge, method)
    assert channels_of(result) == GOOD
    assert "of 100,001 were checked" in result.message


@pytest.mark.parametrize("kind", [list, np.array])
def test_yielding_the_same_answer_at_every_step_hides_no_other(cambridge, kind):
    def method(instance):
        for step in range(20_000):
            yield kind(GOOD if step == 19_000 else POOR)

    result = benchmarks.solve(cambridge, method)
    assert (channels_of(result), result.message) == (GOOD, "")


def test_a_supervisor_hears_of_the_time_that_copying_takes(cambridge, pass_seconds, monkeypatch):
    def slow_copy(instance, item):
        pass_seconds(0.06)
        return item

    monkeypatch.setattr(anytime, "copied", slow_copy)
    readings = []
    monkeypatch.setattr(clock, "OBSERVERS", [readings.append])
    benchmarks.solve(cambridge, lambda link: ([[26]] for _ in range(6)))
    assert readings.count(True) >= 5


@slow
def test_the_best_yield_survives_a_kill_a_crash_and_an_exception(here, no_process_left):
    def ends(instance, how):
        anytime._FREE_CHECKING_SECONDS = 0.0 if how == "hang after a flood" else 0.5
        yield from [POOR, ALSO_POOR] * 50 + [GOOD]
        if how == "crash":
            ctypes.string_at(0)
        if how == "raise":
            raise KeyError(how)
        time.sleep(300)

    method = {"name": ends, "sweep": {"how": ["raise", "crash", "hang after a flood"]}}
    suite = {"methods": ["exact", method], "time_limit": 0.3, "instances": CAMBRIDGE}
    benchmarks.run(suite, "out", jobs=1)
    _, *results = benchmarks.stored("out", "cambridge")[1]
    for result, said in zip(results, ["KeyError", "SIGSEGV", "killed at the time"], strict=True):
        assert (result.status, channels_of(result), len(result.trace)) == ("feasible", GOOD, 2)
        assert said in result.message
    assert [result.timed_out for result in results] == [False, False, True]
    assert results[-1].solve_seconds == 0.3  # and not our grace
