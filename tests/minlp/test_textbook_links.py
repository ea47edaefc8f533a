"""Links with levels whose choices tie, as textbooks have them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import instances
import minlp
from tests.radios import radio_links
from tests.support import close_to, examples, slow

QAM = [(10 * np.log10(2.0**bits - 1), bits) for bits in range(1, 16)]


def radio(k_pa=4.0, **limits):
    circuits = {"alpha2_mw_per_msps": 0.3, "beta2_mw_per_msps": 0.3}
    return instances.Radio(alpha1_mw=50, beta1_mw=50, k_pa=k_pa, **circuits, **limits)


def band(gain_db, width_mhz, bits_per_hz, **keys):
    return instances.Instance(
        center_mhz=5170 + width_mhz * (np.arange(len(gain_db)) + 0.5),
        gain_db=gain_db,
        channel_width_mhz=width_mhz,
        demand_mbps=len(gain_db) * width_mhz * bits_per_hz,
        **{"radios": [radio()], "mcs": "wifi7"} | keys,
    )


def flat_bit_loading(bits_per_hz=6):
    given = {"noise_dbm_per_hz": -140, "snr_gap_db": 9.8, "mcs": QAM}
    return band([-50] * 4096, 0.0043125, bits_per_hz, **given)


def one_level_on_996_tones():
    gain_db = -90 + 20 * np.log10(abs(np.fft.fft([0.8, 0.5j, -0.3, 0.1], 996)))
    return band(gain_db, 0.078125, 4.1)


def limited_996_tones():
    return band([-90] * 996, 0.078125, 4.1, mcs_per="channel", max_total_power_mw=80)


def six_radios_on_a_flat_band():
    radios = [radio(4 + 0.5 * place, max_span_mhz=80) for place in range(6)]
    given = {"radios": radios, "mcs_per": "channel", "max_total_power_mw": 24.7}
    return band([-80] * 37, 20, 1084 / 740, **given)


@pytest.mark.parametrize("bits_per_hz", [6, 6.3, 0.5])
def test_flat_bit_loading_spreads_the_bits_evenly_over_the_best_number_of_tones(bits_per_hz):
    link = flat_bit_loading(bits_per_hz)
    tones = np.arange(int(4096 * bits_per_hz / 15) + 1, 4097)
    each, more = np.divmod(np.ceil(4096 * bits_per_hz), tones)
    emitted_mw = link.noise_floor_mw[0] * ((tones + more) * 2**each - tones)
    optimum_mw = (100 + 1.2 * 0.0043125 * tones + 4 * emitted_mw).min()
    result = minlp.solve(link)
    assert (result.status, result.system_power_mw) == ("optimal", close_to(optimum_mw, 1e-9))


def test_one_level_on_996_tones_is_proved():
    assert minlp.solve(one_level_on_996_tones()).status == "optimal"


def test_the_capacity_of_996_tones_is_the_last_demand_that_is_feasible():
    link = limited_996_tones()
    assert link.capacity_mbps == pytest.approx(354.18375)
    assert minlp.solve(link.replace(demand_mbps=link.capacity_mbps)).status == "optimal"
    assert minlp.solve(link.replace(demand_mbps=354.1838)).status == "infeasible"


@slow
def test_six_radios_under_a_limit_reach_what_highs_finds():
    result = minlp.solve(six_radios_on_a_flat_band())
    assert (result.status, result.system_power_mw) == ("optimal", close_to(783.06105, 1e-7))


@settings(max_examples=examples(60))
@given(radio_links(), st.lists(st.booleans(), min_size=6))
def test_no_optimum_is_lost_with_the_blocks_that_could_move(link, is_weak):
    link = link.replace(gain_db=link.gain_db.max() - np.array(is_weak[: link.index.size]))
    optimum_mw = minlp.solve(link, "enumerate").system_power_mw
    assert minlp.solve(link).system_power_mw == close_to(optimum_mw, 1e-8)
