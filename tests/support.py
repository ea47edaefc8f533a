"""What tests of several packages share."""

import itertools
import json
import os
import subprocess
import sys
import time
import warnings
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest import mock

import numpy as np
import psutil
import pytest
from hypothesis import strategies as st

import minlp
from instances import Instance, Radio, load, water_fill
from instances.compiling import clock
from instances.files import Reading
from instances.files.json_format import from_json
from instances.schedules import examine
from minlp import intervals
from minlp.intervals import steering
from minlp.solvers import catalog
from tests.reference import hard_cases, large_cases

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "reference"
MEASURED = Path(os.environ.get("SPANBENCH_TEST_DATA", ROOT.parent / "shared" / "data"))


def read_cases(name):
    return [json.loads(line) for line in (REFERENCE / name).read_text().splitlines()]


def each_of(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case["instance"]["name"])


CASES = read_cases("cases.jsonl")
LIMITED_CASES = read_cases("limited_cases.jsonl")
CROWDED_CASES = read_cases("crowded_cases.jsonl")
RECEIVER_CASES = read_cases("receiver_cases.jsonl")
LARGE_ANSWERS = json.loads((REFERENCE / "large_answers.json").read_text())
HARD_ANSWERS = json.loads((REFERENCE / "hard_answers.json").read_text())
WIFI_WIDTHS = {"wifi-80mhz": 0.3125, "wifi-160mhz": 0.078125}
COMMAND = [sys.executable, "-P", "-m", "benchmarks"]
MARK = "SPANBENCH_TEST_MARK"

each_case = each_of(CASES)
each_limited_case = each_of(LIMITED_CASES)
needs_measured = pytest.mark.skipif(not MEASURED.is_dir(), reason="the measured data is absent")
no_other_warning = pytest.mark.filterwarnings("error::UserWarning")
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or scripts")


def needs_solver(solver):
    try:
        catalog.locate(solver, {})
    except catalog.MissingSolverError as error:
        return pytest.mark.skip(reason=str(error))
    return pytest.mark.skipif(False, reason="")


def close_to(value, rel):
    """As `pytest.approx`, for a value that may be None."""
    return None if value is None else pytest.approx(value, rel=rel, abs=0)


def from_dict(content):
    return from_json(json.dumps(content), "link", Reading({}))


def noted(source, **keys):
    """A source's link, and the notes on it."""
    with warnings.catch_warnings(record=True, action="always") as told:
        link = load(source, **keys)
    return link, [str(each.message) for each in told]


def case_named(name):
    return next(case for case in CASES if case["instance"]["name"] == name)


def large(shape, seed=1):
    return from_dict(large_cases.build(shape, seed))


def wifi(table, demand_mbps):
    return load(
        MEASURED / f"{table}.csv",
        demand_mbps=demand_mbps,
        front_ends=2 if demand_mbps == 50 else 4,
        channel_width_mhz=WIFI_WIDTHS[table],
    )


def million_channels(seed):
    """The shape `m100000`, ten times as large."""
    rng = np.random.default_rng(seed)
    return Instance(
        index=np.sort(rng.choice(round(10**6 / 0.35), 10**6, replace=False)),
        gain_db=rng.uniform(-116.5, -101.5, 10**6).round(4),
        demand_mbps=5_000_000,
        front_ends=8,
    )


def hard(shape, seed):
    return from_dict(hard_cases.build(shape, seed))


def off_grid(link, seed):
    """The link with up to half a width more between each two centres."""
    gaps = np.random.default_rng(seed).uniform(0, link.channel_width_mhz / 2, link.index.size)
    return link.replace(center_mhz=link.center_mhz + gaps.cumsum())


def unequal(link, seed):
    """The link with each limit changed by up to half, at the same share of its capacity."""
    factors = np.random.default_rng(seed).uniform(0.5, 1.5, link.index.size)
    changed = link.replace(max_power_mw=factors * link.max_power_mw)
    return changed.replace(
        demand_mbps=link.demand_mbps * changed.capacity_mbps / link.capacity_mbps
    )


def out_of_time_at(monkeypatch, *looks):
    """Has the search look at the clock after each node, and find its time up at those looks."""
    count = itertools.count(1)
    monkeypatch.setattr(steering, "_LONGEST_SLICE", 0.0)
    monkeypatch.setattr(clock.TimeLimit, "has_passed", lambda *_: next(count) in looks)


@contextmanager
def always_refining():
    """Has `exact` go to rounds and refinement at once, which small links would never reach."""
    plan = intervals.PLAN._replace(
        small_band=0, budget_per_round=1, budget_per_arc=0, budget_per_channel=0
    )
    with (
        mock.patch.object(intervals, "PLAN", plan),
        mock.patch.object(steering, "_REFINED_SIZE", 10**5),
    ):
        yield


def spanbench(*words, code=0, **options):
    """Run the real command, and check its exit code and that it shows no traceback."""
    done = subprocess.run(
        [*COMMAND, *map(str, words)], capture_output=True, encoding="utf-8", timeout=240, **options
    )
    assert done.returncode == code, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def survivors(mark, seconds=10):
    """The processes with a mark in their environment that do not end soon."""
    deadline = time.monotonic() + seconds
    while True:
        left = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.pid != os.getpid() and process.environ().get(MARK) == mark:
                    left.append(process)
        if not left or time.monotonic() > deadline:
            return left
        time.sleep(0.1)


@st.composite
def small_links(draw, most_channels=8):
    """Small instances, rich in ties, near-ties, binding limits and zero costs."""
    index = draw(st.lists(st.integers(1, 16), min_size=1, max_size=most_channels, unique=True))

    def per_channel(values):
        return draw(st.lists(values, min_size=len(index), max_size=len(index)))

    gains = draw(
        st.sampled_from(
            [
                st.floats(-125, -95),
                st.just(-109.0),
                st.sampled_from([-105.0, -112.0]),
                st.floats(-109.000001, -109),
            ]
        )
    )
    limits = draw(
        st.sampled_from(
            [
                st.just(float("inf")),
                st.just(4.0),
                st.sampled_from([2, 40, float("inf")]),
                st.floats(0.1, 100),
            ]
        )
    )
    link = Instance(
        index=index,
        gain_db=per_channel(gains),
        max_power_mw=per_channel(limits),
        demand_mbps=draw(st.floats(0.01, 35)) * len(index),
        front_ends=draw(st.integers(1, 3)),
        radio=Radio(
            alpha1_mw=draw(st.sampled_from([45.4, 0, 3000])),
            beta1_mw=draw(st.sampled_from([282.3, 0])),
            alpha2_mw_per_msps=draw(st.sampled_from([7.2, 0, 0.1])),
            beta2_mw_per_msps=draw(st.sampled_from([5.5, 0])),
        ),
    )
    if link.capacity_mbps < float("inf"):
        share = draw(st.one_of(st.floats(0.05, 1.05), st.sampled_from([0.5, 1 - 1e-9, 1.0])))
        link = link.replace(demand_mbps=share * link.capacity_mbps)
    return link


@st.composite
def masked_links(draw):
    """The hard shapes, cut down to what enumeration can take, on a grid or off it."""
    seed = draw(st.integers(0, 1000))
    link = hard(draw(st.sampled_from(["masked-300", "near-flat-100", "two-ray-512"])), seed % 20)
    kept = sorted(draw(st.sets(st.integers(0, 15), min_size=4, max_size=9)))
    columns = {key: getattr(link, key)[kept] for key in ("index", "gain_db", "max_power_mw")}
    link = link.replace(front_ends=draw(st.integers(1, 3)), **columns)
    for change in draw(st.sets(st.sampled_from(["off grid", "unequal"])).map(sorted)):
        link = off_grid(link, seed) if change == "off grid" else unequal(link, seed)
    return link.replace(demand_mbps=draw(st.floats(0.05, 1)) * link.capacity_mbps)


@st.composite
def limited_links(draw):
    """Small instances with either limit of the link's or both, often just at a schedule's."""
    link = draw(small_links() | masked_links())
    kind = draw(st.sampled_from(["span", "total", "both"]))
    limits = {}
    if kind != "total":
        low, high = sorted(draw(st.sampled_from(link.center_mhz.tolist())) for _ in range(2))
        limits["max_span_mhz"] = (
            high - low + link.channel_width_mhz * draw(st.sampled_from([1, 1.5]))
        )
    if kind != "span":
        some = draw(st.sets(st.sampled_from(link.index.tolist()), min_size=1).map(sorted))
        schedules = filter(None, (water_fill(link, [own]) for own in (some, link.index)))
        emitted_mw = next((sum(each.front_ends[0].power_mw) for each in schedules), 10.0)
        factor = draw(st.sampled_from([1, 1, 1 - 1e-7]) | st.floats(0.5, 2))
        limits["max_total_power_mw"] = min(max(factor * emitted_mw, 1e-12), 1e15)
    return link.replace(**limits)


def span_limited(link):
    """The link with a span limit of half the widest span in its optimum."""
    bands = examine(link, minlp.solve(link).schedule).bands_mhz
    widest_mhz = max(high - low for low, high in bands)
    return link.replace(max_span_mhz=max(widest_mhz / 2, link.channel_width_mhz))


def power_limited(link):
    """The link with a total power limit midway between its optimum's and the least possible."""
    free_circuits = dict.fromkeys(
        ["alpha1_mw", "beta1_mw", "alpha2_mw_per_msps", "beta2_mw_per_msps"], 0
    )
    least_mw = minlp.solve(link.replace(**free_circuits)).transmit_power_mw
    own_mw = minlp.solve(link).transmit_power_mw
    return link.replace(max_total_power_mw=(least_mw + own_mw) / 2 / link.radio.k_pa)


slow = pytest.mark.slow


def examples(count):
    """So many examples for a property in a thorough run, and half as many otherwise."""
    return count if os.environ.get("SPANBENCH_TEST_ALL") else count // 2
