"""Draws of `m30`'s gains on the five seeds that the general solvers get, and of Wi-Fi captures."""

import numpy as np
import pytest

import instances
import minlp
from tests.speed.targets import CAPTURE_SIZES
from tests.support import large

LINKS = [large("m30", seed) for seed in range(1, 6)]
GAIN_DB = np.random.default_rng(1).uniform(-116.5, -101.5, (20_000, 30))
TURNS = 20  # on a shared machine, it is rare for both cores to be undisturbed at once


def test_solve_draws(timed, figures):
    def prove(case):
        link, jobs = case
        assert (minlp.solve_draws(link, GAIN_DB, jobs=jobs).status == "optimal").all()

    cases = [(link, jobs) for link in LINKS for jobs in (1, 2)]
    seconds = timed(prove, cases, TURNS) / len(GAIN_DB)
    figures["draws", 1], figures["draws", 2] = seconds.reshape(len(LINKS), 2).T


def test_loop(timed, figures):
    def prove(link):
        for gain_db in GAIN_DB[:1_000]:
            assert minlp.solve(link.replace(gain_db=gain_db)).status == "optimal"

    figures["loop of draws"] = timed(prove, LINKS) / 1_000


def capture(channels, has_infeasible):
    """A band of 80 MHz, and Rayleigh fading on each subcarrier. A weak draw is 15 dB down."""
    shape = (2_000_000 // channels, channels)
    gain_db = -109 + 10 * np.log10(np.random.default_rng(channels).exponential(size=shape))
    link = instances.Instance(
        gain_db=gain_db[0], channel_width_mhz=80 / channels, demand_mbps=100, front_ends=4
    )
    if has_infeasible:
        gain_db[::3] -= 15
        link = link.replace(max_total_power_mw=300)
    return link, gain_db


@pytest.mark.parametrize("has_infeasible", [False, True])
def test_fading(has_infeasible, timed, figures):
    """Sizes and threads take turns, so that the machine's drift is the same for all."""
    captures = {channels: capture(channels, has_infeasible) for channels in CAPTURE_SIZES}
    cases = [(channels, jobs) for channels in CAPTURE_SIZES for jobs in (1, 2)]

    def prove(case):
        channels, jobs = case
        status = minlp.solve_draws(*captures[channels], jobs=jobs).status
        assert set(status) == ({"optimal", "infeasible"} if has_infeasible else {"optimal"})

    for (channels, jobs), seconds in zip(cases, timed(prove, cases, TURNS), strict=True):
        figures["fading", channels, has_infeasible, jobs] = seconds / captures[channels][1].size
