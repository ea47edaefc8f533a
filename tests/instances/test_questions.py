"""Nothing about a user's channels is assumed, and one refusal asks for all that is missing."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import benchmarks
import instances
import minlp
from instances import InputError, Instance, Radio
from tests.support import no_other_warning, noted, spanbench

pytestmark = [pytest.mark.usefixtures("here"), no_other_warning]

MHZ = np.array([474, 482, 506, 538, 546, 594])
LOSS_DB = np.array([104.2, 102.8, 101.5, 103.1, 105.9, 102.2])
LINK = {"demand_mbps": 100, "front_ends": 2, "channel_width_mhz": 8}
WIFI = {"demand_mbps": 400, "front_ends": 1, "channel_width_mhz": 20}
WIDE = WIFI | {"demand_mbps": 120, "mcs": [(2, 0.5), (5, 1), (11, 2), (18, 4), (25, 6)]}


def power_mw(link):
    return round(minlp.solve(link).system_power_mw, 1)


def table(text, name="a.csv"):
    Path(name).write_text(text)
    return name


def roof(heading=None, cells=()):
    columns = [["Frequency (MHz)", *MHZ], ["Path loss (dB)", *LOSS_DB]]
    columns += [[heading, *cells]] if heading else []
    return table("\n".join(",".join(map(str, row)) for row in zip(*columns, strict=True)))


def arrays(**more):
    np.savez("a.npz", **{"gain_db": -LOSS_DB, "center_mhz": MHZ} | more)
    return "a.npz"


def refusal(source, **keys):
    with pytest.raises(InputError) as caught:
        instances.load(source, **keys)
    return str(caught.value)


def test_the_width_is_never_assumed():
    for source in (roof(), arrays()):
        assert "--width" in refusal(source, demand_mbps=100, front_ends=2)
        assert power_mw(instances.load(source, **LINK)) == 1596.3
    for places in ({"center_mhz": MHZ}, {"raster_mhz": 8}):
        with pytest.raises(InputError, match="give channel_width_mhz"):
            Instance(gain_db=-LOSS_DB, demand_mbps=100, front_ends=2, **places)


@pytest.mark.parametrize("heading", ["Channel", "index"])
def test_wifis_numbers_need_their_raster(heading):
    table(f"{heading},Path loss (dB)\n36,95\n40,95\n44,95\n48,95\n")
    assert "--raster" in refusal("a.csv", **WIFI)
    assert "--raster" in refusal("a.csv")
    assert power_mw(instances.load("a.csv", **WIFI, raster_mhz=5)) == 2662.4


def test_so_they_do_in_the_constructor_and_after_a_change():
    given = WIFI | {"index": [36, 40, 44, 48], "gain_db": [-95] * 4}
    narrow = Instance(**given | {"channel_width_mhz": 6})
    for make in (lambda: Instance(**given), lambda: narrow.replace(channel_width_mhz=20)):
        with pytest.raises(InputError, match="raster_mhz"):
            make()
    assert power_mw(Instance(**given, raster_mhz=5)) == 2662.4
    assert power_mw(narrow.replace(channel_width_mhz=20, raster_mhz=5)) == 2662.4
    on_raster = Instance(**given, raster_mhz=20)
    assert on_raster.replace(channel_width_mhz=10).center_mhz.tolist() == [720, 800, 880, 960]


def test_an_index_is_a_place_on_a_grid_but_a_channel_number_is_not():
    link = instances.load(table("index,gain_db\n1,-99\n2,-99\n5,-99\n"), **WIFI)
    assert link.center_mhz.tolist() == [20, 40, 100]
    assert "--raster" in refusal(table("channel,gain_db\n1,-99\n2,-99\n5,-99\n"), **WIFI)


def test_a_grid_that_lost_its_neighbours_is_saved_so_that_it_opens():
    with pytest.warns(UserWarning, match="null"):
        link = Instance(gain_db=[-95, -np.inf, -96], **WIFI)
    instances.save(link.replace(demand_mbps=50), "a.json")
    assert instances.load("a.json").center_mhz.tolist() == [20, 60]


def test_centres_without_a_unit_need_one():
    keys = {"demand_mbps": 3, "front_ends": 1, "channel_width_mhz": 0.18}
    table("Frequency,Path loss (dB)\n0.7,115\n0.9,115\n1.8,115\n")
    assert "--center-unit" in refusal("a.csv", **keys)
    assert instances.load("a.csv", **keys, center_unit="GHz").center_mhz.tolist() == [
        700,
        900,
        1800,
    ]
    assert "not in the center_unit ghz" in refusal(roof(), **LINK, center_unit="ghz")


def test_bare_gains_need_their_order():
    np.save("a.npy", [1e-5, 2e-5j, 3e-5])
    for source in ("a.npy", table("gain_db\n-100\n-101\n-102\n")):
        assert "--channel-order rising|fft" in refusal(source, **LINK)
        assert instances.load(source, **LINK, channel_order="fft").index.tolist() == [-1, 0, 1]


def test_what_is_unread_is_named():
    assert "'Available'" in refusal(roof("Available", "NNYYYY"), **LINK)
    assert "'Max EIRP (dBm)'" in refusal(roof("Max EIRP (dBm)", [8] * 6), **LINK)
    assert "'Noise'" in refusal(roof("Noise (dBm)", [-90] * 6), **LINK, ignore=["Noise"])
    assert "'params'" in refusal(arrays(params={"snr_gap_db": 6}), **LINK)
    assert "'snr_gap_db'" in refusal(arrays(snr_gap_db="6"), **LINK)
    assert "'edges_mhz'" in refusal(arrays(edges_mhz=np.arange(7) * 8 + 470.0), **LINK)
    savemat("a.mat", {"gain_db": -LOSS_DB, "center_mhz": MHZ, "cfg": {"snr_gap_db": 6.0}})
    assert "'cfg.snr_gap_db'" in refusal("a.mat", **LINK)


def test_one_limit_in_an_array_file_holds_for_all_channels():
    link = instances.load(arrays(max_power_mw=7.0), **LINK)
    assert link == instances.load(roof(), **LINK, max_power_mw=7)


@pytest.mark.parametrize("name", ["End of hall", "BEGIN", "END_2"])
def test_a_row_with_numbers_is_not_taken_for_a_mark(name):
    table(f"site,center_mhz,gain_db\nlab,529,-104\n{name},545,-103 dB\nroof,537,-102\n")
    assert instances.load("a.csv", **LINK).index.size == 3


@pytest.mark.parametrize("delimiter", ", ")
@pytest.mark.parametrize("name", ["# 12", "#12", "%", "!lab"])
def test_nor_for_a_comment(name, delimiter):
    text = f"site,center_mhz,gain_db\nlab,529,-104\nroof,537,-102\n{name},545,-103\n"
    assert "row 4 has numbers" in refusal(table(text.replace(",", delimiter)), **LINK)


def test_a_point_is_not_taken_for_thousands():
    table("center_ghz\tgain_db\n2.412\t-80,5\n2.437\t-81,5\n")
    assert "'2.412' could be 2.412 or 2412" in refusal("a.csv", **LINK)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"k_pa": 0.25}, "give its inverse, 4"),
        ({"radio": Radio(k_pa=0.25)}, "give its inverse, 4"),
        ({"radios": [Radio(band_mhz=(470_000, 600_000)), Radio()]}, "beyond 300 GHz"),
        ({"radios": [Radio(), Radio(band_mhz=(0.47, 0.6))]}, "radio 1: band_mhz is narrower"),
        ({"radios": [Radio(), Radio(blocks_mhz=[(470, 476)])]}, "blocks_mhz is narrower"),
        ({"mcs": [(2, 8.6), (5, 17.2)]}, "not even 8 streams"),
    ],
)
def test_what_cannot_be_is_refused_by_every_route(keys, words):
    link = instances.load(roof(), **LINK)
    instances.save(link, "a.json")
    for make in (
        lambda: instances.load("a.csv", **LINK | keys),
        lambda: instances.load("a.json", **keys),
        lambda: instances.generate("tv-band", plan="europe", **keys),
        lambda: link.replace(**keys),
        lambda: Instance(gain_db=-LOSS_DB, center_mhz=MHZ, **LINK | keys),
    ):
        with pytest.raises(InputError, match=words):
            make()


def test_losses_and_ratios_are_not_taken_for_gains_nor_hz_for_mhz():
    assert "path_loss_db=gain_db" in refusal(arrays(gain_db=LOSS_DB - 20), **LINK)
    with pytest.raises(InputError, match="convert ratios to dB"):
        Instance(gain_db=10 ** (-LOSS_DB / 10), center_mhz=MHZ, **LINK)
    with pytest.raises(InputError, match="beyond 300 GHz"):
        Instance(gain_db=-LOSS_DB, center_mhz=MHZ * 1e6, **LINK)


def test_limits_could_be_for_the_draws_where_those_are_as_many_as_the_channels():
    arrays(gain_db=np.tile(-LOSS_DB, (6, 1)), max_power_mw=[7.0, 100, 100, 100, 100, 100])
    keys = LINK | {"channel_axis": 1, "draw": 1}
    assert "for the draws or for the channels" in refusal("a.npz", **keys)
    link = instances.load("a.npz", **keys, columns={"max_power_mw": "max_power_mw"})
    assert link.max_power_mw[:2].tolist() == [7, 100]


@pytest.mark.parametrize(
    ("heading", "shift_db"),
    [("Power limit (dBm/MHz)", 0), ("Max PSD [dBm/100 kHz]", -10), ("Limit (dBm/0.1MHz)", -10)],
)
def test_a_limit_on_density_is_multiplied_by_the_width(heading, shift_db):
    rows = [(5955, -90, -12), (5975, -99, 5), (5995, -97, 5)]
    body = "".join(f"{mhz},{gain},{limit + shift_db}\n" for mhz, gain, limit in rows)
    link = instances.load(table(f"center_mhz,gain_db,{heading}\n{body}"), **WIDE)
    assert link.max_power_mw == pytest.approx(20 * 10 ** np.array([-1.2, 0.5, 0.5]))
    assert power_mw(link) == 1697.3


@pytest.mark.parametrize(
    ("unit", "limit", "closed"), [("mW", 100, 0), ("dBm", 20, "-inf"), ("dBm", 20, "disabled")]
)
def test_a_closed_channel_is_left_out(unit, limit, closed):
    link, notes = noted(roof(f"Power limit ({unit})", [limit] * 2 + [closed] + [limit] * 3), **LINK)
    assert notes == ["a.csv: 1 closed channel is left out: channel 3 (row 4)"]
    assert (link.index.size, power_mw(link)) == (5, 1614.9)


def test_a_number_in_two_bands_asks_for_ignore():
    table("Channel,Frequency (MHz),Gain (dB)\n1,2412,-99\n36,5180,-97\n1,5955,-90\n5,5975,-91\n")
    assert "--ignore Channel" in refusal("a.csv", **WIDE)
    assert instances.load("a.csv", **WIDE, ignore="Channel").index.tolist() == [1, 2, 3, 4]


def test_our_own_file_opens_without_a_note():
    link = Instance(index=[26, 28], gain_db=[-103, -105], demand_mbps=75, front_ends=2)
    instances.save(link, "a.json")
    assert noted("a.json") == (link, [])
    assert instances.load("a.json", channel_width_mhz=8).center_mhz.tolist() == [208, 224]


@pytest.mark.parametrize(
    ("column", "setting"),
    [
        ("max_power_mw", {"max_power_mw": 5}),
        ("noise_dbm", {"noise_dbm_per_hz": -170}),
        ("remark", {"center_unit": "hz"}),
        ("remark", {"channel_axis": 0}),
        ("center_mhz", {"raster_mhz": 5}),
    ],
)
def test_a_setting_without_effect_is_refused(column, setting):
    value = {"max_power_mw": 90, "noise_dbm": -90, "remark": "roof", "center_mhz": 500}[column]
    table(f"index,gain_db,{column}\n1,-100,{value}\n")
    assert re.search(f"{next(iter(setting))} .* has no effect", refusal("a.csv", **LINK | setting))


def test_in_a_suite_an_effect_on_one_file_is_enough():
    table("index,gain_db,max_power_mw\n1,-100,90\n", "a.csv")
    table("index,gain_db,rssi\n1,-100,-60\n", "b.csv")
    entry = LINK | {"demand_mbps": 5, "files": "*.csv", "max_power_mw": 5, "ignore": "rssi"}
    benchmarks.run({"methods": "exact", "instances": entry}, "out", jobs=1)
    assert len(benchmarks.results("out")) == 2
    with pytest.raises(InputError, match=r"(?s)2 things.*max_power_mw.*ignore names 'rssi'"):
        benchmarks.run({"methods": "exact", "instances": entry | {"files": "a.csv"}}, "other")
    assert not Path("other").exists()


def test_one_refusal_is_enough_for_a_new_user():
    channels = enumerate(zip(MHZ, LOSS_DB, strict=True), 1)
    rows = "".join(f"{n};{mhz / 1000};12;8;{loss}\n" for n, (mhz, loss) in channels)
    table("Roof survey\n\nNo.;Frequency;SNR;Max EIRP (dBm);Atten. total\n" + rows.replace(".", ","))
    table("MCS,Sensitivity (dBm),SNR (dB),bit/s/Hz\n0,-82,2,0.5\n1,-79,15,4\n", "levels.csv")
    said = spanbench("solve", "a.csv", "--mcs", "levels.csv", code=2).stderr
    assert said.startswith("error: a.csv: 7 things must be stated\n  - in levels.csv, 'Sensitivity")
    assert all(flag in said for flag in ["--demand", "--front-ends", "--width", "--center-unit"])
    assert "--column gain_db=NAME), or the same with path_loss_db" in said
    pasted = shlex.split(" ".join(re.findall(r"\((--ignore .*?)\) to skip", said)))
    stated = "--demand 100 --front-ends 2 --width 8 --center-unit ghz --mcs levels.csv"
    named = ["--column", "path_loss_db=Atten. total"]
    assert "exact: optimal" in spanbench("solve", "a.csv", *pasted, *named, *stated.split()).stdout


def test_solve_prints_the_problems_constants_as_facts():
    done = spanbench("solve", roof(), "--demand", 100, "--front-ends", 2, "--width", 8)
    assert "With noise of -174 dBm/Hz and the paper's radio of 327.7 mW" in done.stdout
    assert done.stderr == ""


def test_curve_refuses_a_demand():
    assert "--min-rate" in spanbench("curve", "cambridge", "--demand", 100, code=2).stderr


@pytest.mark.parametrize("profile", ["TDL-A30", "TDL-B100", "TDL-C300"])
def test_a_profile_in_ns_keeps_its_own_delay_spread(profile):
    spread_ns = int(profile[5:])

    def roughness_db(**keys):
        links = [instances.generate("afc", seed, channel_width_mhz=1, **keys) for seed in range(4)]
        return np.mean([np.median(np.abs(np.diff(link.gain_db))) for link in links])

    scaled = roughness_db(profile=profile[:5], delay_spread_ns=spread_ns)
    assert roughness_db(profile=profile) == pytest.approx(scaled, rel=0.25)
    with pytest.raises(InputError, match="has its own delay spread"):
        instances.generate("afc", profile=profile, delay_spread_ns=50)
