"""Nothing is assumed in silence, and what is ambiguous is asked."""

import shutil
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import instances
from instances import InputError, Radio

pytestmark = pytest.mark.usefixtures("here")

LINK = {"demand_mbps": 5, "front_ends": 2}
STATED = LINK | {"channel_width_mhz": 0.015, "noise_dbm_per_hz": -174, "radio": Radio()}
H = np.random.default_rng(1).normal(size=(8, 128)).view(complex) / 1e5


def loaded(source, **settings):
    with warnings.catch_warnings(record=True, action="always") as told:
        link = instances.load(source, **settings)
    return link, [str(each.message) for each in told]


def saved(**variables):
    np.savez("a.npz", **variables)
    return "a.npz"


def table(text):
    Path("a.csv").write_text(text)
    return "a.csv"


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("channel_width_mhz", "a channel width of 6 MHz"),
        ("noise_dbm_per_hz", "noise of -174 dBm/Hz"),
        ("radio", "the paper's radio"),
        ("channel_order", "adjacent channels in rising order"),
    ],
)
def test_each_default_warns_once_until_it_is_stated(key, words):
    stated = STATED | {"channel_order": "rising"}
    assert loaded(saved(H=H[0], fs=20), **stated)[1] == []
    del stated[key]
    (note,) = loaded("a.npz", **stated)[1]
    assert note.startswith(f"a.npz: assumed {words}; ")
    assert key in note


@pytest.mark.parametrize("kind", ["array", "table"])
@pytest.mark.parametrize(("unit", "spacing"), [("hz", 15e3), ("kHz", 15), ("ghz", 15e-6)])
def test_bare_centres_that_do_not_fit_the_width_need_their_unit(kind, unit, spacing):
    centers = (np.array([0, 1, 2, 5]) - 2) * spacing
    rows = "".join(f"{center!r},-100\n" for center in centers.tolist())
    source = saved(H=H[0, :4], freq=centers) if kind == "array" else table(f"freq,gain_db\n{rows}")
    with pytest.raises(InputError, match=r"'freq' has no unit.*center_unit"):
        instances.load(source, **STATED)
    link, notes = loaded(source, **STATED, center_unit=unit)
    assert (link.center_mhz, notes) == (pytest.approx([-0.03, -0.015, 0, 0.045]), [])


def test_bare_centres_that_fit_are_in_mhz_with_a_warning():
    source = table("frequency,gain_db\n473,-100\n695,-101\n")
    stated = STATED | {"channel_width_mhz": 6}
    link, (note,) = loaded(source, **stated)
    assert "assumed 'frequency' in MHz" in note
    assert loaded(source, **stated, center_unit="mhz") == (link, [])
    with pytest.raises(InputError, match="names another unit"):
        instances.load(table("freq_hz,gain_db\n1,-100\n"), **stated, center_unit="mhz")


@pytest.mark.parametrize(
    "keys",
    [
        {"gain_unit": "power", "channel_axis": 1, "draw": 0},
        {"gain_unit": "loss_db"},
        {"channel_axis": 1, "draw": 0},
    ],
)
def test_a_name_does_not_win_over_a_variable_that_fits_the_keys(keys):
    savemat("a.mat", {"H": abs(H) ** 2, "pathloss_db": np.linspace(90, 110, 8)})
    with pytest.raises(InputError, match=r"several variables.*'H'.*'pathloss_db'"):
        instances.load("a.mat", **STATED, **keys)
    _, notes = loaded("a.mat", **STATED, channel_order="rising")
    assert "assumed the gains in 'pathloss_db' (1 × 8, real), not 'H'" in notes[0]


def test_labels_beside_the_gains_are_no_rivals():
    gain_db = 20 * np.log10(abs(H))
    saved(gain_db=gain_db, front_end=-np.ones(H.shape), power_mw=abs(H), mask=np.ones(H.shape))
    link, _ = loaded("a.npz", **STATED, gain_unit="db", channel_axis=1, draw=2)
    assert link.gain_db.tolist() == gain_db[2].tolist()


@pytest.mark.parametrize(
    "keys", [{}, {"channel_axis": 1}, {"channel_axis": 1, "gain_unit": "power"}]
)
def test_no_refusal_of_real_and_imaginary_parts_leaves_them_unnamed(keys):
    saved(H=np.stack([H.real, H.imag], axis=-1))
    with pytest.raises(InputError, match="its last axis holds real and imaginary parts"):
        instances.load("a.npz", **STATED, **keys, draw=0)


def test_losses_read_as_gains_are_not_told_just_to_calibrate():
    with pytest.raises(InputError, match="as loss_db"):
        instances.load(saved(x=[105.0, 110.0]), **STATED, gain_unit="db")


def test_a_loud_bin_that_sets_the_calibration_is_noted():
    stated = STATED | {"channel_order": "fft", "mean_gain_db": -105}
    assert loaded(saved(H=H[0]), **stated)[1] == []
    (note,) = loaded(saved(H=H[0] * np.r_[100, np.ones(63)]), **stated)[1]
    assert "nearly all the power that mean_gain_db averages" in note


@pytest.mark.parametrize(
    ("column", "setting"),
    [
        ("max_power_mw", {"max_power_mw": 5}),
        ("noise_dbm", {"noise_dbm_per_hz": -170}),
        ("remark", {"center_unit": "hz"}),
        ("center_mhz", {"raster_mhz": 5}),
    ],
)
def test_a_setting_without_effect_is_noted(column, setting):
    value = {"max_power_mw": 90, "noise_dbm": -90, "remark": "roof", "center_mhz": 500}[column]
    source = table(f"channel,gain_db,{column}\n1,-100,{value}\n")
    (note,) = loaded(source, **STATED | setting)[1]
    assert f"{next(iter(setting))} has no effect" in note


def test_an_array_file_gives_the_settings_that_it_holds_unless_they_are_given():
    saved(H=H, channel_axis=1, noise_dbm_per_hz=-160, k_pa=5, demand_mbps=np.arange(1, 9))
    link, _ = loaded("a.npz", draw=3, front_ends=2, k_pa=7)
    assert (link.noise_dbm_per_hz, link.demand_mbps, link.radio.k_pa) == (-160, 4, 7)


@pytest.mark.parametrize("name", ["a.s2p", "a.txt"])
def test_a_touchstone_file_is_named(name):
    Path(name).write_text("! a sweep\n# GHz S MA R 50\n2.4 0.1 0 0.01 10 0.01 10 0.1 0\n")
    with pytest.raises(InputError, match=r"Touchstone.*S21"):
        instances.load(name, **LINK)


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
def test_octaves_small_text_matrices_damage_nothing():
    script = "a = ['A';'B';'C']; s.b = ['AB';'CD']; s.gain_db = [-100 -101]; z = a;"
    script += "save('-v7', 'a.mat', 'a', 's', 'z')"
    subprocess.run(["octave-cli", "--eval", script], check=True, capture_output=True)
    assert loaded("a.mat", **LINK)[0].gain_db.tolist() == [-100, -101]
