"""Each row of `solve_draws` is what `solve` gives for that draw alone."""

import math
import pickle
import threading
import tracemalloc
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import greedy
import minlp
from instances import InputError, Instance, load
from instances.diagnostics import collected
from instances.draws import by_algorithm, checked_gains, solve_all
from instances.numerics import Choices
from tests.support import (
    examples,
    hard,
    large,
    limited_links,
    masked_links,
    small_links,
    span_limited,
)

PACKAGES = {"exact": minlp, "enumerate": minlp} | dict.fromkeys(greedy.METHODS, greedy)
NUMBERS = ["system_power_mw", "transmit_power_mw", "circuit_power_mw", "lower_bound_mw"]


def gains_near(link, count, seed=0, nulls=0.0):
    """The link's own gains, and then others that differ by a few dB."""
    rng = np.random.default_rng(seed)
    gain_db = link.gain_db + rng.normal(0, 3, (count, link.index.size))
    gain_db[rng.random(gain_db.shape) < nulls] = -np.inf
    gain_db[0] = link.gain_db
    return gain_db


def assert_as_alone(link, gain_db, method="exact", jobs=1):
    with collected():
        draws = PACKAGES[method].solve_draws(link, gain_db, method, index=link.index, jobs=jobs)
    for row, gains in enumerate(gain_db):
        power_mw = dict.fromkeys(link.index.tolist(), 0.0)
        front_end = dict.fromkeys(link.index.tolist(), -1)
        if gains.max() == -np.inf:
            assert draws.status[row] == "infeasible"
            continue
        with collected():
            result = PACKAGES[method].solve(link.replace(gain_db=gains), method)
        for number, own in enumerate(result.schedule.front_ends if result.schedule else []):
            power_mw |= zip(own.channels, own.power_mw, strict=True)
            front_end |= dict.fromkeys(own.channels, number)
        assert draws.status[row] == result.status
        assert draws.front_end[row].tolist() == list(front_end.values())
        np.testing.assert_allclose(draws.power_mw[row], list(power_mw.values()), rtol=1e-9)
        expected = np.array([getattr(result, key) for key in NUMBERS], float)
        np.testing.assert_allclose([getattr(draws, key)[row] for key in NUMBERS], expected, 1e-12)


@settings(max_examples=examples(200))
@given(
    small_links() | masked_links() | limited_links(),
    st.sampled_from(["exact", "exact", *PACKAGES]),
    st.sampled_from([0, 0.3]),
    st.integers(0, 1_000),
)
def test_each_draw_has_the_answer_that_it_has_alone(link, method, nulls, seed):
    assert_as_alone(link, gains_near(link, 6, seed, nulls), method)


@pytest.mark.parametrize("jobs", [1, 3])
def test_that_holds_for_larger_and_harder_links_and_in_threads(jobs):
    m30 = large("m30")
    for link in (m30, span_limited(m30), large("m1000"), hard("near-flat-100", 1)):
        assert_as_alone(link, gains_near(link, 60, nulls=0.02), jobs=jobs)


@pytest.mark.parametrize("limits", [{}, {"max_span_mhz": 56, "max_total_power_mw": 1e6}])
@pytest.mark.parametrize("shape", ["m30", "m1000"])
def test_many_routine_draws_are_each_solved_as_alone(shape, limits):
    link = large(shape).replace(demand_mbps=300, **limits)
    assert_as_alone(link, gains_near(link, 40))


@pytest.mark.parametrize(
    ("front_ends", "share", "status"),
    [(2, 1, "optimal"), (1, 1, "error"), (2, 0.99, "feasible"), (2, 1.01, "feasible")],
)
def test_a_wrong_choice_is_never_called_optimal(cambridge, front_ends, share, status):
    link = cambridge.replace(demand_mbps=150)
    best = minlp.solve_draws(link, [link.gain_db])
    choices = Choices(best.front_end.astype(int), best.timed_out, share * best.system_power_mw)
    solve_part = partial(by_algorithm, lambda _: choices, math.inf)
    gains = checked_gains(link.replace(front_ends=front_ends), [link.gain_db], None)
    draws = solve_all(gains, solve_part, 1, None)
    assert draws.status.tolist() == [status]
    assert np.isnan(draws.lower_bound_mw[0]) == (share > 1)
    assert draws.front_end.max() == (-1 if status == "error" else 1)


def test_any_array_of_numbers_will_do_and_a_masked_gain_is_a_null(cambridge):
    gain_db = gains_near(cambridge, 20).round()
    expected = minlp.solve_draws(cambridge, gain_db).power_mw
    for same in (gain_db.tolist(), np.asfortranarray(gain_db, "f4"), gain_db.astype(">i2")):
        assert np.array_equal(minlp.solve_draws(cambridge, same).power_mw, expected)
    masked = np.ma.masked_array(gain_db, expected > 0)
    expected = minlp.solve_draws(cambridge, masked.filled(-np.inf)).power_mw
    for same in (masked, list(masked)):
        assert np.array_equal(minlp.solve_draws(cambridge, same).power_mw, expected)
    assert len(minlp.solve_draws(cambridge, gain_db[:0])) == 0


@pytest.mark.parametrize("value", [math.nan, math.inf, 101, -500, None, "-100", 10**400])
def test_a_bad_value_is_refused_with_its_row_and_column(cambridge, value):
    gain_db = np.tile(cambridge.gain_db, (10_001, 1)).tolist()
    gain_db[10_000][2] = value
    with pytest.raises(InputError, match=r"^row 10000, column 2 \(channel 26\): gain_db must be"):
        minlp.solve_draws(cambridge, gain_db)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"gain_db": np.ones((7, 3))}, "give gain_db.T"),
        ({"gain_db": np.ones(7)}, "for a single draw"),
        ({"gain_db": "gains.npy"}, "must be a matrix"),
        ({"gain_db": [[1] * 7, [1]]}, "one number per channel"),
        ({"gain_db": np.ones((1, 7), complex)}, "log10"),
        ({"jobs": 0}, "jobs must be"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"progress": "yes"}, "progress must be"),
        ({"method": "greedy"}, "exact method"),
        ({"link": "cambridge"}, "expected an Instance"),
    ],
)
def test_a_bad_argument_is_refused(cambridge, arguments, reason):
    with pytest.raises(InputError, match=reason):
        minlp.solve_draws(**{"link": cambridge, "gain_db": [cambridge.gain_db]} | arguments)


def test_a_draw_whose_power_would_overflow_is_refused_with_its_row():
    link = Instance(gain_db=[-100, -100], demand_mbps=9_000, front_ends=1)
    with pytest.raises(InputError, match=r"^row 1: .* overflow"):
        minlp.solve_draws(link, [[-100, -100], [-100, -np.inf]])


def test_gains_that_no_path_has_need_a_link_that_is_calibrated_so(cambridge):
    with pytest.raises(InputError, match=r"row 0, column 0 .* no radio path has a gain of 3 dB"):
        greedy.solve_draws(cambridge, np.full((50, 7), 3.0), "mc-mr")
    normalised = cambridge.replace(mean_gain_db=0, noise_dbm_per_hz=-70)
    assert len(greedy.solve_draws(normalised, np.full((50, 7), 3.0), "mc-mr")) == 50


UNSORTED = {
    "index": [26, 48, 27],
    "gain_db": [-102.0, -115.0, -103.0],
    "max_power_mw": [900, 5, 800],
}


@pytest.mark.parametrize("package", [minlp, greedy])
def test_a_link_that_was_given_in_another_order_asks_for_that_of_the_columns(package):
    link = Instance(**UNSORTED, demand_mbps=100, front_ends=1)
    for same in (link, link.replace(demand_mbps=99), pickle.loads(pickle.dumps(link))):
        for gain_db in ([UNSORTED["gain_db"]], pd.DataFrame([UNSORTED["gain_db"]])):
            with pytest.raises(InputError, match="which channel each column is"):
                package.solve_draws(same, gain_db)
    alone = package.solve(link).system_power_mw
    for draws in (
        package.solve_draws(link, [UNSORTED["gain_db"]], index=UNSORTED["index"]),
        package.solve_draws(link, [link.gain_db], index=link.index),
        package.solve_draws(link, pd.DataFrame([link.gain_db], columns=link.index)),
    ):
        assert draws.system_power_mw.tolist() == [alone]
        assert sorted(draws.index[draws.power_mw[0] > 0]) == [26, 27]
    with pytest.raises(InputError, match="each of the link's channels once"):
        package.solve_draws(link, [link.gain_db], index=[26, 26, 27])


def test_draws_in_the_callers_order_are_saved_so(here):
    link = Instance(**UNSORTED, demand_mbps=100, front_ends=1)
    draws = minlp.solve_draws(link, [UNSORTED["gain_db"]], index=UNSORTED["index"])
    assert draws.system_power_mw[0] == pytest.approx(3547.0, abs=0.05)
    draws.save("a.npz")
    assert load("a.npz", name="link") == link
    with np.load("a.npz") as saved:
        assert saved["index"].tolist() == UNSORTED["index"]


def test_the_time_limit_is_for_each_draw():
    link = hard("masked-300", 8)
    gain_db = [link.gain_db] * 5
    stopped = minlp.solve_draws(link, gain_db, time_limit=1e-6)
    assert stopped.timed_out.all()
    assert set(stopped.status) == {"feasible"}
    optimum_mw = minlp.solve(link).system_power_mw
    assert (stopped.lower_bound_mw <= optimum_mw).all()
    assert (stopped.system_power_mw >= optimum_mw).all()


def test_progress_is_told_to_the_calling_thread_or_shown(cambridge, capsys):
    heard = []
    gain_db = gains_near(cambridge, 1_000)
    greedy.solve_draws(cambridge, gain_db, jobs=2, progress=heard.append)
    assert heard[-1] == (1_000, 1_000, 0)
    greedy.solve_draws(cambridge, gain_db, progress=True)
    assert capsys.readouterr().err.endswith("1,000 of 1,000 solves\n")


@pytest.mark.usefixtures("no_process_left")
@pytest.mark.parametrize("method", ["greedy-waterfill", "scip"])
def test_ctrl_c_stops_every_thread_in_the_middle_of_a_draw(method):
    link = large("m30" if method == "scip" else "m10000")  # each would take many minutes
    ctrl_c = mock.Mock(side_effect=KeyboardInterrupt)  # a background job ignores the real signal
    threads = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        PACKAGES.get(method, minlp).solve_draws(
            link, [link.gain_db] * 9, method, jobs=2, progress=ctrl_c
        )
    assert set(threading.enumerate()) <= threads


def test_the_gains_are_never_copied_whole():
    link = large("m30")
    gain_db = gains_near(link, 50_000).astype(np.float32)
    greedy.solve_draws(link, gain_db[:1])
    tracemalloc.start()
    draws = greedy.solve_draws(link, gain_db)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < sum(getattr(each, "nbytes", 0) for each in vars(draws).values()) + gain_db.nbytes
