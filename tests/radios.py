"""Links with `radios` or `mcs`: the reference cases, random ones, and a witness for tiny ones."""

import itertools
import math
import random

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

import instances
from instances import Instance, Radio
from tests.support import from_dict, read_cases

RADIO_CASES = read_cases("radio_cases.jsonl")
SMALL_CASES = [case for case in RADIO_CASES if len(case["instance"]["channels"]) < 20]
LARGER_CASES = [case for case in RADIO_CASES if case not in SMALL_CASES]
KINDS = ["shannon", "channel", "front-end"]
LADDER = [(4, 0.43), (7, 0.86), (12, 1.72), (16, 2.58), (20, 3.44), (22, 4.3), (29, 5.735)]


def radio_case(name):
    (case,) = [each for each in RADIO_CASES if each["instance"]["name"] == f"radios-{name}"]
    return from_dict(case["instance"])


def two_bands(**changes):
    """Two channels for the radio `low`, and four for `high`, which opens aligned blocks."""
    circuits = {"alpha1_mw": 20, "beta1_mw": 30, "alpha2_mw_per_msps": 0.25, "beta2_mw_per_msps": 0}
    blocks = [(5170, 5190), (5190, 5210), (5170, 5210), (5210, 5250), (5170, 5250)]
    radios = [
        Radio(name="low", band_mhz=(2402, 2472), max_span_mhz=20, k_pa=4, **circuits),
        Radio(name="high", blocks_mhz=blocks, max_total_power_mw=60, k_pa=6, **circuits),
    ]
    given = {
        "index": [1, 6, 36, 40, 44, 48],
        "center_mhz": [2412, 2437, 5180, 5200, 5220, 5240],
        "gain_db": [-90, -93, -100, -101, -110, -102],
        "channel_width_mhz": 20,
        "noise_dbm_per_hz": -173.0103,  # -100 dBm in a channel, so that channel 36's floor is 1 mW
        "demand_mbps": 150,
        "radios": radios,
    }
    return Instance(**(given | changes))


def random_link(seed, kind, most_channels=6, most_radios=3, most_levels=4):
    """A link with every feature by chance. Its gains are often equal, so that choices tie."""
    rng = random.Random(seed)
    count = rng.randint(1, most_channels)
    index = sorted(rng.sample(range(1, count + 4), count))
    spread_db = rng.choice([0, 0.01, 5, 15])
    radios = [_random_radio(rng, count + 4) for _ in range(rng.randint(1, most_radios))]
    if rng.random() < 0.3:
        radios[-1] = radios[0]
    given = {
        "index": index,
        "gain_db": [-106 + spread_db * (rng.random() - 0.5) for _ in index],
        "max_power_mw": [rng.choice([math.inf, math.inf, 5, 40]) for _ in index],
        "max_total_power_mw": rng.choice([None, None, 10, 30, 100]),
        "max_span_mhz": rng.choice([None, None, 18]),
        "demand_mbps": round(count * rng.uniform(1, 16), 2),
        "radios": radios,
        "front_ends": rng.randint(max(len(radios) - 1, 1), len(radios)),
    }
    if kind != "shannon":
        given |= {"mcs": sorted(rng.sample(LADDER, rng.randint(1, most_levels))), "mcs_per": kind}
    try:
        return Instance(**given)
    except instances.InputError as error:
        assert "no radio can take" in str(error)
        return None


def _random_radio(rng, slots):
    own = {}
    if rng.random() < 0.3:
        low = rng.randint(0, slots // 2)
        own["band_mhz"] = (6 * low + 3, 6 * rng.randint(low + 1, slots) + 3)
    if rng.random() < 0.3:
        widths = rng.sample([1, 2, 4], 2)
        own["blocks_mhz"] = [
            (6 * n + 3, 6 * (n + w) + 3) for w in widths for n in range(0, slots, w)
        ]
    return Radio(
        alpha1_mw=rng.choice([0, 10, 80]),
        beta1_mw=0,
        alpha2_mw_per_msps=rng.choice([0, 0.5, 3]),
        beta2_mw_per_msps=0,
        k_pa=rng.choice([2, 5, 11]),
        max_span_mhz=rng.choice([None, None, 6, 20]),
        max_total_power_mw=rng.choice([None, 8, 25]),
        **own,
    )


@st.composite
def radio_links(draw, kinds=KINDS, **sizes):
    link = random_link(draw(st.integers(0, 10**9)), draw(st.sampled_from(kinds)), **sizes)
    assume(link is not None)
    return link


def rack(channels, seed, **settings):
    """Four unlike radios that can all take any of 640 MHz of faded spectrum."""
    radios = [
        Radio(alpha1_mw=a, beta1_mw=a, alpha2_mw_per_msps=s, beta2_mw_per_msps=s, k_pa=k, **limits)
        for a, s, k, limits in [
            (40, 1.2, 11, {"max_total_power_mw": 20}),
            (55, 0.5, 7, {"max_total_power_mw": 100, "max_span_mhz": 56}),
            (45, 1.5, 9, {"max_total_power_mw": 50, "max_span_mhz": 160}),
            (50, 1.0, 10, {"max_total_power_mw": 100}),
        ]
    ]
    given = {"channels": channels, "channel_width_mhz": 640 / channels, "demand_mbps": 600}
    return instances.generate("ofdm", seed, radios=radios, distance_m=250, **(given | settings))


def every_schedule(link):
    """With levels: the rate and the cost of each valid schedule, found by the checker alone."""
    unlimited = link.replace(demand_mbps=1e-9)
    radios = range(len(link.radios))
    for owners in itertools.product([None, *radios], repeat=link.index.size):
        groups = {radio: np.flatnonzero([each == radio for each in owners]) for radio in radios}
        groups = {radio: own for radio, own in groups.items() if own.size}
        for uses in itertools.product(*(_uses_of(link, own) for own in groups.values())):
            schedule = instances.Schedule(
                instances.FrontEnd(link.index[own], power_mw, radio)
                for (radio, own), (power_mw, _) in zip(groups.items(), uses, strict=True)
            )
            try:
                instances.check(unlimited, schedule)
            except instances.ScheduleError:
                continue
            rate_mbps = link.channel_width_mhz * sum(bits for _, bits in uses)
            yield rate_mbps, instances.cost(link, schedule).system_power_mw


def _uses_of(link, positions):
    floors_mw = link.noise_floor_mw[positions]
    if link.mcs_per == "front-end":
        floors_mw = np.full(positions.size, floors_mw.max())
        choices = [[level] * positions.size for level in link.mcs]
    else:
        choices = itertools.product(link.mcs, repeat=positions.size)
    for levels in choices:
        snr_db, bits = np.array(levels).T
        yield floors_mw * 10 ** (snr_db / 10), bits.sum()
