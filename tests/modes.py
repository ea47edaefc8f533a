"""Links with modes: the reference cases, random ones, and a witness that uses only the checker."""

import itertools
import math
import random

import numpy as np
from hypothesis import strategies as st

import instances
from instances import FrontEnd, Instance, Radio, Schedule
from instances.schedules import examine
from tests.radios import LADDER
from tests.support import read_cases

MODE_CASES = read_cases("mode_cases.jsonl")
WIFI_CASES = [case for case in MODE_CASES if "wifi" in case["instance"]["name"]]
PATTERNS = ["1", "11", "01", "1111", "0111", "1011", "1100", "1001", "0100"]


def bands(**changes):
    """The table of the guide on multi-link operation."""
    given = {
        "center_mhz": [2412, 2432, 5180, 5200, 5220, 5240, 5955, 5975, 5995, 6015],
        "gain_db": [-71.5, -73, -78.2, -77.4, -79.9, -91.3, -80.1, -79, -79.6, -81.2],
        "demand_mbps": 250,
        "radios": "wifi7",
    }
    return Instance(**given | changes)


def random_link(seed, most_channels=7, most_radios=3, most_levels=3):
    """Shared bands, ties and every limit, each by chance."""
    rng = random.Random(seed)
    index = sorted(rng.sample(range(8), rng.randint(2, most_channels)))
    spread_db = rng.choice([0, 0.01, 5, 15])
    radios = [_random_radio(rng) for _ in range(rng.randint(1, most_radios))]
    if rng.random() < 0.3:
        radios[-1] = radios[0]
    try:
        return Instance(
            center_mhz=[5180 + 20 * each for each in index],
            channel_width_mhz=20,
            gain_db=[-100 + spread_db * (rng.random() - 0.5) for _ in index],
            max_power_mw=[rng.choice([math.inf, math.inf, 5, 40]) for _ in index],
            max_total_power_mw=rng.choice([None, None, 10, 30, 100]),
            max_span_mhz=rng.choice([None, None, 40]),
            demand_mbps=round(len(index) * rng.uniform(1, 20), 2),
            radios=radios,
            front_ends=rng.randint(max(len(radios) - 1, 1), len(radios)),
            mcs=sorted(rng.sample(LADDER, rng.randint(1, most_levels))),
            mcs_per="front-end",
        )
    except instances.InputError as error:
        assert "no radio can take" in str(error)
        return random_link(seed + 1, most_channels, most_radios, most_levels)


def _random_radio(rng):
    own = {}
    if rng.random() < 0.6:
        chosen = rng.sample(PATTERNS, rng.randint(2, 7))
        own["patterns"] = [(each, rng.choice([1, 1.05, 0.9])) for each in chosen]
    if rng.random() < 0.6:
        own |= {"sleep_mw": rng.choice([0, 2, 10]), "airtime": rng.choice([1, 1, 0.6])}
    if rng.random() < 0.3:
        own["band_mhz"] = rng.choice([(5170, 5250), (5250, 5330), (5190, 5290)])
    widths = rng.sample([1, 2, 4], rng.randint(2, 3))
    if "patterns" in own and all(len(each) not in widths for each, _ in own["patterns"]):
        widths = [1, 2, 4]
    return Radio(
        blocks_mhz=[
            (5170 + 20 * first, 5170 + 20 * (first + width))
            for width in widths
            for first in range(0, 8, rng.choice([width, 2]))
        ],
        alpha1_mw=rng.choice([10, 80]),
        beta1_mw=0,
        alpha2_mw_per_msps=rng.choice([0, 0.2, 1]),
        beta2_mw_per_msps=0,
        k_pa=rng.choice([2, 5, 11]),
        max_span_mhz=rng.choice([None, None, 40]),
        max_total_power_mw=rng.choice([None, 8, 25]),
        **own,
    )


def mode_links(**sizes):
    return st.integers(0, 10**9).map(lambda seed: random_link(seed, **sizes))


def every_choice(link):
    """Each valid schedule at full airtime, as every front end's (rate, cost, cost at no duty)."""
    uses = [[None, *_uses_of(link, radio)] for radio in range(len(link.radios))]
    for chosen in itertools.product(*uses):
        on = list(filter(None, chosen))
        channels = [channel for each, _ in on for channel in each.channels]
        is_apart = on and len(set(channels)) == len(channels)
        if is_apart and not examine(link, Schedule(each for each, _ in on), 0.0).fault:
            yield [measures for _, measures in on]


def _uses_of(link, place):
    radio = link.radios[place]
    for count in range(1, link.index.size + 1):
        for own in map(list, itertools.combinations(range(link.index.size), count)):
            for snr_db, _ in link.mcs:
                power_mw = link.noise_floor_mw[own].max() * 10 ** (snr_db / 10)
                use = FrontEnd(link.index[own].tolist(), [power_mw] * count, place, radio.airtime)
                found = examine(link, Schedule([use]), 0.0)
                if not found.fault:
                    full_mw = found.cost.system_power_mw
                    idle_mw = full_mw if radio.sleep_mw is None else radio.sleep_mw
                    yield use, (found.rate_mbps, full_mw, idle_mw)


def least_cost(choice, mbps):
    """The cheapest bits go first."""
    if sum(rate for rate, _, _ in choice) < mbps * (1 - 1e-10):
        return math.inf
    cost_mw = 0.0
    for rate, full_mw, idle_mw in sorted(choice, key=lambda each: (each[1] - each[2]) / each[0]):
        cost_mw += idle_mw + (full_mw - idle_mw) * np.clip(mbps / rate, 0, 1)
        mbps -= rate
    return cost_mw
