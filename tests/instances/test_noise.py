"""A channel's own noise, from arguments, tables and array files."""

import math
import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io

from instances import InputError, Instance, from_table, load
from tests.support import no_other_warning

pytestmark = no_other_warning

LINK = {"demand_mbps": 20, "front_ends": 1, "channel_width_mhz": 6}
BARE = {"gain_db": [-100, -103, -101]} | LINK
NOISE = [-95.5, -math.inf, -88]


def table(here, text, **settings):
    (here / "a.csv").write_text(text, "utf-8")
    return load("a.csv", **LINK | settings)


def csv(heading):
    return f"index,gain_db,{heading}\n1,-100,-95.5\n2,-103,\n3,-101,-88\n"


@pytest.mark.parametrize("blank", [None, math.nan, -math.inf, np.ma.masked, pd.NA], ids=repr)
def test_a_blank_keeps_the_thermal_noise(blank):
    link = Instance(**BARE, noise_dbm=[-95.5, blank, -88])
    assert link.noise_dbm.tolist() == NOISE
    assert [channel.noise_dbm for channel in link.channels] == [-95.5, None, -88]
    assert link.noise_floor_mw[0] == pytest.approx(10**0.45, rel=1e-14)
    assert link.noise_floor_mw[1] == Instance(**BARE).noise_floor_mw[1]
    assert pickle.loads(pickle.dumps(link)) == link != Instance(**BARE)
    assert link.replace(noise_dbm=blank) == Instance(**BARE)


def test_noise_follows_its_channel_and_may_be_one_number():
    link = Instance(**BARE, index=[3, 2, 1], noise_dbm=np.ma.masked_equal([-88, 0, -95.5], 0))
    assert link.noise_dbm.tolist() == NOISE
    assert link.replace(noise_dbm=-90).noise_dbm.tolist() == [-90] * 3


@pytest.mark.parametrize("noise_dbm", [math.inf, [-90, 121, -90], [-90], "loud"])
def test_bad_noise_is_refused(noise_dbm):
    with pytest.raises(InputError, match="noise_dbm"):
        Instance(**BARE, noise_dbm=noise_dbm)


def test_a_link_without_noise_is_as_before():
    link = Instance(**BARE).replace(gain_db=[-99], index=[2], max_power_mw=None)
    assert repr(link.channels[0]) == (
        "Channel(index=2, center_mhz=12.0, gain_db=-99.0, max_power_mw=None)"
    )


@pytest.mark.parametrize(
    "text",
    [
        csv("noise_dbm"),
        csv("Noise (dBm)"),
        csv("Noise floor (dBm)"),
        csv("Noise + interference [dBm]"),
        csv("Noise\n,dB,dBm"),
        csv("Noise floor (dBm)").replace(",", " "),
        "index;Noise (dBm);gain_db\n1;−95,5 dBm;-100\n2;;-103\n3;-88;-101\n",
        "Noise (dBm),-90\n" + csv("noise_dbm"),
    ],
)
def test_a_table_gives_the_noise(here, text):
    assert table(here, text).noise_dbm.tolist() == NOISE


def test_so_do_a_frame_and_a_workbook(here):
    columns = {"index": [1, 2, 3], "gain_db": BARE["gain_db"], "Noise (dBm)": [-95.5, None, -88]}
    assert from_table(pd.DataFrame(columns), **LINK).noise_dbm.tolist() == NOISE
    book = openpyxl.Workbook()
    for row in [list(columns), *zip(*columns.values(), strict=True)]:
        book.active.append(row)
    book.save("a.xlsx")
    assert load("a.xlsx", **LINK).noise_dbm.tolist() == NOISE


def test_interference_adds_to_the_thermal_noise_in_force(here):
    link = table(here, csv("Interference (dBm)"), noise_dbm_per_hz=-160, channel_width_mhz=2)
    noise_mw = 2e-10 + 10 ** (np.array(NOISE) / 10)
    assert link.noise_floor_mw == pytest.approx(noise_mw / 10 ** (link.gain_db / 10), rel=1e-11)


@pytest.mark.parametrize("delimiter", [",", " "])
@pytest.mark.parametrize(
    "heading",
    ["noise", "Noise (dBm/Hz)", "Noise dBm per Hz", "noise_mw", "rx_noise_dbm", "Interference"],
)
def test_noise_that_is_not_understood_is_refused(here, heading, delimiter):
    text = f"index,gain_db,{heading}\n1,-100,-95\n2,-103,-90\n".replace(",", delimiter)
    with pytest.raises(InputError, match=r"not read.* noise_dbm|row 2 has 3 cells"):
        table(here, text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (csv("noise_dbm,interference_dbm"), "may or may not include"),
        (csv("noise_dbm,Noise floor (dBm)"), "could give the noise"),
        (csv("noise_dbm").replace("-88", "88"), "row 4: 'noise_dbm' has 88 dBm"),
        (csv("noise_dbm").replace("-88", "-999"), "row 4: channel 3: noise_dbm must be"),
        ("index gain_db noise_dbm max_power_mw\n1 -100 -90 5\n2 -103 -5\n", "row 3 has 3 cells"),
        ("index gain_db Rx noise (dBm)\n1 -100 -90\n2 -103 -95\n", "row 2 has 3 cells"),
    ],
)
def test_what_could_be_misread_is_refused(here, text, words):
    with pytest.raises(InputError, match=words):
        table(here, text)


@pytest.mark.parametrize("name", ["noise_dbm", "interference_dbm"])
def test_an_array_file_reads_as_a_table_does(here, name):
    expected = table(here, csv(name), channel_width_mhz=2)
    variables = {"gain_db": BARE["gain_db"], name: [-95.5, math.nan, -88]}
    np.savez("a.npz", **variables)
    scipy.io.savemat("a.mat", variables)
    keys = LINK | {"channel_width_mhz": 2, "channel_order": "rising"}
    assert load("a.npz", **keys) == load("a.mat", **keys) == expected


@pytest.mark.parametrize("other", [{"noise": NOISE}, {"noise_dbm": [-90, -91]}])
def test_an_array_of_noise_that_is_not_read_is_refused(here, other):
    np.savez("a.npz", gain_db=BARE["gain_db"], **other)
    with pytest.raises(InputError, match="is not read"):
        load("a.npz", **LINK, channel_order="rising")


def test_a_density_that_no_channel_has_is_refused():
    with pytest.raises(InputError, match=r"noise_dbm_per_hz .* no effect"):
        Instance(**BARE, noise_dbm=-90, noise_dbm_per_hz=-160)
    with pytest.raises(InputError, match=r"noise_dbm_per_hz .* no effect"):
        Instance(**BARE, noise_dbm=-90).replace(noise_dbm_per_hz=-160)
