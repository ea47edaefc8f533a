import numpy as np
import pytest

from instances import InputError, generate, load
from instances.families import FAMILIES, built_in_names


def test_cambridge_fits_the_papers_text(cambridge):
    ranked = cambridge.index[cambridge.gain_db.argsort()].tolist()
    assert (set(ranked[:2]), set(ranked[-2:])) == ({23, 24}, {26, 28})
    assert cambridge.center_mhz.tolist() == [527, 533, 545, 557, 587, 677, 689]


@pytest.mark.parametrize(
    ("family", "index", "gain_db"),
    [
        ("tv-band", [4, 5], [-93.8822, -89.1659]),
        ("cambridge", [23, 24], [-105.5974, -107.2807]),
        ("cities", [23, 24], [-110.7109, -102.4756]),
        ("ofdm", [1, 2], [-110.4116, -110.6362]),
        ("masked", [1, 4], [-102.742, -106.4019]),
        ("near-flat", [2, 3], [-109.016, -108.9562]),
        ("two-ray", [1, 2], [-105.6468, -106.2123]),
    ],
)
def test_a_seed_gives_these_gains_on_every_machine(family, index, gain_db):
    link = generate(family, 7)
    assert (link.index[:2].tolist(), link.gain_db[:2].tolist()) == (index, gain_db)


@pytest.mark.parametrize("family", FAMILIES)
def test_gains_depend_on_the_seed_and_not_on_the_link(family):
    gains = generate(family, 1).gain_db.tolist()
    assert generate(family, 1, demand_mbps=5, front_ends=3, k_pa=2).gain_db.tolist() == gains
    assert generate(family, 2).gain_db.tolist() != gains


def test_the_mean_gain_is_free_space_to_a_metre_and_then_a_cube_law():
    # 545 MHz: 20 log10(4 pi / 0.55008 m) = 27.176 dB; 30 log10(500) = 80.969 dB
    assert generate("cambridge", variation_db=0).gain_db[2] == pytest.approx(-108.145, abs=1e-3)


def test_the_plans_have_their_real_centres():
    us, europe = (generate("tv-band", channels=49, plan=plan) for plan in ("us", "europe"))
    centers = dict(zip(us.index, us.center_mhz, strict=True))
    assert [centers.get(n) for n in (2, 6, 7, 14, 37, 51)] == [57, 85, 177, 473, None, 695]
    assert (europe.channel_width_mhz, *europe.center_mhz[[0, -1]]) == (8, 474, 858)


def test_there_are_fifty_cities_with_their_own_limits():
    assert len(built_in_names()) == 51
    assert load("denver-co").max_power_mw.tolist() == [100] + [40] * 6


def test_fading_has_unit_mean_power_and_the_coherence_of_its_delay_spread():
    links = [generate("ofdm", seed, channels=512, channel_width_mhz=0.1) for seed in range(300)]
    power = np.array([10 ** ((link.gain_db + 108.98) / 10) for link in links])
    assert power.mean() == pytest.approx(1, abs=0.05)
    correlation = np.corrcoef(power[:, :-16].ravel(), power[:, 16:].ravel())[0, 1]
    assert correlation == pytest.approx(1 / (1 + (2 * np.pi * 1.6 * 0.1) ** 2), abs=0.06)


@pytest.mark.parametrize("family", ["masked", "near-flat", "two-ray"])
def test_a_hard_shapes_demand_is_its_load_of_the_capacity(family):
    link = generate(family, 3, channels=40, load=0.7)
    assert link.demand_mbps == pytest.approx(0.7 * link.capacity_mbps, rel=5e-4)


def test_near_flat_gains_nearly_tie_on_half_of_the_slots():
    link = generate("near-flat")
    assert 0.15 < np.ptp(link.gain_db) <= 0.2
    assert (link.index.size, 190 < link.index[-1] <= 200) == (100, True)


@pytest.mark.parametrize(
    ("family", "parameters", "message"),
    [
        ("tvband", {}, "did you mean 'tv-band'"),
        ("tv-band", {"chanels": 3}, "did you mean 'channels'"),
        ("tv-band", {"channels": 50}, "from 1 to 49"),
        ("cities", {"city": "denver"}, "did you mean 'denver-co'"),
        ("ofdm", {"distance_m": 0}, "distance_m"),
        ("masked", {"load": 1.5}, "load must be"),
        ("near-flat", {"variation_db": -1}, "variation_db"),
        ("two-ray", {"variation_db": 1}, "unknown two-ray parameter"),
    ],
)
def test_a_bad_parameter_is_named(family, parameters, message):
    with pytest.raises(InputError, match=message):
        generate(family, **parameters)
