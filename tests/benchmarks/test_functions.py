"""Plain functions as methods: called directly, and sent to workers."""

import array
import enum
import os
import threading
from functools import partial, update_wrapper, wraps
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import benchmarks
import minlp
from instances import FrontEnd, InputError, Schedule, generate, water_fill
from tests.benchmarks.studies import stored_rows, write_suite
from tests.benchmarks.user_functions import CAMBRIDGE, DRAWS, dice, fixed, solves_run
from tests.support import slow, spanbench

pytestmark = pytest.mark.usefixtures("here", "no_process_left")


def test_a_direct_call_runs_in_this_process(cambridge):
    seen = []
    result = benchmarks.solve(cambridge, lambda link: seen.append(os.getpid()) or [[26, 28]])
    assert (result.method, result.status, seen) == ("<lambda>", "feasible", [os.getpid()])
    assert result.system_power_mw == pytest.approx(1479.9, abs=0.1)


def test_compare_takes_options_by_function_or_name(cambridge):
    for key in (fixed, "fixed"):
        best, mine = benchmarks.compare(
            cambridge, ["exact", fixed], options={key: {"channels": [26, 28]}}
        )
        assert mine.schedule == best.schedule


def raises_with_a_note(link):
    error = KeyError(7)
    error.add_note("in step 3")
    raise error


@pytest.mark.parametrize(
    ("method", "start"),
    [
        (lambda link: 1 / 0, "ZeroDivisionError: division by zero"),
        (lambda link, rng: rng.choice([]), "ValueError"),
        (lambda link: np.stack([]), "ValueError"),
        (lambda link: water_fill(link, [[27]]), "invalid schedule: channel 27"),
        (raises_with_a_note, "KeyError: 7"),
    ],
)
def test_an_exception_is_an_error_with_the_users_own_line(cambridge, method, start):
    result = benchmarks.solve(cambridge, method)
    assert result.status == "error"
    assert result.message.startswith(start)
    assert "(test_functions.py, line" in result.message
    assert "Traceback" in result.log


def test_a_wrapper_is_called_by_its_own_parameters(cambridge):
    @wraps(dice)
    def without_rng(instance, channel):
        return [[channel]]

    @wraps(dice)
    def passes_on(*arguments, **keywords):
        return dice(*arguments, **keywords)

    named = update_wrapper(partial(without_rng, channel=26), without_rng)
    expected = benchmarks.solve(cambridge, fixed).schedule
    assert benchmarks.solve(cambridge, without_rng, options={"channel": 26}).schedule == expected
    assert benchmarks.solve(cambridge, named).schedule == expected
    assert benchmarks.solve(cambridge, passes_on).status == "feasible"


def test_a_sweep_multiplies_and_a_list_in_options_does_not():
    class Channel(enum.IntEnum):  # which a worker cannot import
        BEST = 26

    def mine(instance, channels, transform, extra):
        assert channels[0] is Channel.BEST
        return [transform([*channels, extra])]

    method = {
        "name": mine,
        "options": {"channels": [Channel.BEST], "transform": lambda picks: sorted(picks)},
        "sweep": {"extra": np.array([28, 33])},
    }
    assert solves_run({"methods": [method], "instances": CAMBRIDGE}) == 2
    results = benchmarks.stored("out", "cambridge")[1]
    assert [(each.method, each.schedule.front_ends[0].channels) for each in results] == [
        ("mine(extra=28)", (26, 28)),
        ("mine(extra=33)", (26, 33)),
    ]


def test_a_gap_is_to_the_optimum_though_exact_has_no_row():
    def exact(instance):  # a user's, whatever it is called
        return [[26]]

    assert solves_run({"methods": [exact], "instances": DRAWS}) == 2
    rows = benchmarks.results("out")
    optimum_mw = minlp.solve(generate("cambridge", 0)).system_power_mw
    assert (stored_rows(), list(rows["proved"])) == (2, [True, True])
    assert rows["gap"][0] == pytest.approx(rows["system_power_mw"][0] / optimum_mw - 1)
    assert list(benchmarks.tables("out")["gap"]["method"]) == ["exact"]


@slow
def test_the_command_adds_a_method_to_a_suite():
    Path("study").mkdir()
    write_suite(["greedy"], path="study/suite.toml")
    Path("idea.py").write_text("def mine(link):\n    return [[26]]")
    spanbench("run", "study/suite.toml", "--out", "out", "-m", "idea.py:mine", "-m", "greedy")
    assert list(benchmarks.results("out")["method"]) == ["greedy", "idea.py:mine"] * 2


async def waits(instance):
    pass


def suite_of(*methods, **keys):
    return {"methods": list(methods), "instances": DRAWS} | keys


@pytest.mark.parametrize(
    ("suite", "message"),
    [
        (7, "a name, a path or a dict"),
        (suite_of(7), "expected a method's name, or in Python a function, not 7"),
        (suite_of(fixed, repeat=2), "did you mean 'repeats'"),
        (suite_of(fixed) | {3: 4}, "a key must be text"),
        (suite_of({"name": fixed, "swep": {}}), "did you mean 'sweep'"),
        (suite_of({"name": fixed, "sweep": {"channels": 3}}), "expected a list"),
        (suite_of({"name": fixed, "sweep": {"chanels": [3]}}), "did you mean 'channels'"),
        (suite_of({"name": fixed, "sweep": {"a": [1]}, "options": {"a": 1}}), "in both"),
        (suite_of({"name": "exact", "sweep": {"a": [1]}}), "takes no options"),
        (suite_of(lambda link: None, lambda link: 1), "its own label"),
        (suite_of(lambda: None), "cannot be called with an instance"),
        (suite_of(waits), "is async"),
        (suite_of(partial(fixed, channels=threading.Lock())), "fixed cannot be sent to a worker"),
    ],
)
def test_a_wrong_type_or_key_gets_our_error(suite, message):
    with pytest.raises(InputError, match=message):
        benchmarks.run(suite, "out")
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": 7}, "a name or a function"),
        ({"method": ["exact"]}, "a name or a function"),
        ({"method": fixed, "options": [1]}, "a dict of values"),
        ({"method": fixed, "seed": -1}, "seed must be"),
        ({"method": fixed, "instance": "cambridge"}, "expected an Instance"),
    ],
)
def test_a_wrong_argument_of_solve_gets_our_error(cambridge, arguments, message):
    with pytest.raises(InputError, match=message):
        benchmarks.solve(**{"instance": cambridge} | arguments)


class ArrayLike:
    def __init__(self, values):
        self.values = values

    def __array__(self, *_, **__):
        return np.array(self.values)


@pytest.mark.parametrize("is_anytime", [False, True])
@pytest.mark.parametrize(
    "answer",
    [
        ArrayLike([[26, 28]]),
        [ArrayLike([26, 28])],
        [[ArrayLike(26), np.array(28.0)]],
        [pd.Series([26, 28], index=[3, 4])],
        pd.DataFrame([[26, 28]]),
        [array.array("i", [26, 28])],
    ],
)
def test_any_array_is_an_answer(cambridge, answer, is_anytime):
    result = benchmarks.solve(cambridge, lambda link: iter_of(answer) if is_anytime else answer)
    assert result.schedule == water_fill(cambridge, [[26, 28]])


def iter_of(answer):
    yield answer


def test_powers_that_just_miss_the_demand_are_invalid_with_the_way_out(cambridge):
    def rounded(link, channels):
        (front_end,) = water_fill(link, [[26, 28]]).front_ends
        return Schedule([FrontEnd(channels, np.array(front_end.power_mw) * (1 - 1e-7))])

    short = benchmarks.solve(cambridge, rounded, options={"channels": [26, 28]})
    assert short.status == "error"
    assert "of the 75 Mbps needed; return the channels alone" in short.message
    twice = benchmarks.solve(cambridge, rounded, options={"channels": [26, 26]})
    assert twice.message.endswith("scheduled twice")
