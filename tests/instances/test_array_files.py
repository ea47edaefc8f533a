import io
import pickle
import re
import shutil
import struct
import subprocess
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import savemat

import instances
from instances import InputError, Instance
from tests.support import MEASURED, needs_measured, no_other_warning

pytestmark = [pytest.mark.usefixtures("here"), no_other_warning]

LINK = {"demand_mbps": 75, "front_ends": 2, "channel_width_mhz": 6}
GAINS = np.random.default_rng(0).uniform(-115, -100, (3, 5))
H = 10 ** (GAINS / 20) * np.exp(1j * GAINS)
SAVERS = {
    "a.npz": np.savez,
    "packed.npz": np.savez_compressed,
    "a.mat": lambda name, **variables: savemat(name, variables),
    "packed.mat": lambda name, **variables: savemat(name, variables, do_compression=True),
}
each_archive = pytest.mark.parametrize("name", SAVERS)


def saved(name, **variables):
    SAVERS[name](name, **variables)
    return name


def npy(array):
    np.save("a.npy", array)
    return "a.npy"


def load(name, **given):
    return instances.load(name, **(LINK | {"channel_order": "rising"} | given))


def refusal(name, **given):
    with pytest.raises(InputError) as caught:
        load(name, **given)
    assert str(caught.value).startswith(name)
    return str(caught.value)


@each_archive
def test_complex_values_are_a_frequency_response(name):
    link = load(saved(name, H=H, note="roof"), channel_axis=1, draw=2)
    assert link.gain_db == pytest.approx(GAINS[2])
    assert link.index.tolist() == [1, 2, 3, 4, 5]
    assert link.name == f"{Path(name).stem}-d2"


@pytest.mark.parametrize("shape", [(5,), (1, 5), (5, 1), (1, 5, 1)])
def test_a_vector_needs_no_axis_and_no_draw(shape):
    link = load(npy(GAINS[0].reshape(shape)), gain_unit="db")
    assert link == Instance(gain_db=GAINS[0], name="a", **LINK)


@pytest.mark.parametrize("axis", [0, 1, 2, -1])
def test_the_other_axes_count_draws_in_any_memory_order(axis):
    cube = -100 - np.arange(24.0).reshape(2, 3, 4)
    rows = np.moveaxis(cube, axis, -1).reshape(-1, cube.shape[axis])
    for name in (npy(np.asfortranarray(cube).astype(">f4")), saved("a.mat", x=cube)):
        link = load(name, channel_axis=axis, draw=4, gain_unit="db")
        assert link.gain_db.tolist() == rows[4].tolist()


@pytest.mark.parametrize(
    ("unit", "name", "values"),
    [
        ("db", "gain_db", GAINS[0]),
        ("loss_db", "pathLossDb", -GAINS[0]),
        ("power", "gain_linear", abs(H[0]) ** 2),
        ("amplitude", None, abs(H[0])),
    ],
)
def test_real_values_have_the_unit_of_the_key_or_of_their_name(unit, name, values):
    assert "--gain-unit db|power|amplitude|loss_db" in refusal(npy(values))
    assert load("a.npy", gain_unit=unit).gain_db == pytest.approx(GAINS[0])
    if name:
        link = load(saved("a.mat", **{name: values}))
        assert link.gain_db == pytest.approx(GAINS[0])


def test_integers_and_pairs_of_them_do_not_overflow():
    loss = np.array([100, 110], np.uint8)
    assert load(npy(loss), gain_unit="loss_db").gain_db.tolist() == [-100, -110]
    pairs = np.array([(30_000, 0), (0, -3_000)], [("real", "i2"), ("imag", "i2")])
    assert np.diff(load(npy(pairs), mean_gain_db=-100).gain_db) == pytest.approx(-20)


def test_structs_and_structured_arrays_are_read_by_field():
    name = saved("packed.mat", capture={"about": {"who": "me"}, "H": H[0], "G": H[1]})
    assert "'capture.H' (1 × 5, complex), 'capture.G'" in refusal(name)
    assert load(name, variable="capture.G", ignore="capture.H").gain_db == pytest.approx(GAINS[1])
    table = np.array([(28, -104), (26, -103)], [("channel", "i4"), ("gain_db", "f8")])
    assert load(npy(table), channel_order=None, raster_mhz=6) == Instance(
        index=[26, 28], gain_db=[-103, -104], name="a", **LINK
    )


@each_archive
def test_centres_indexes_and_limits_beside_the_gains_are_read(name):
    centers = np.array([500, 506, 530, 536, 600])
    limits = [1, np.nan, 3, np.inf, 5]
    saved(name, H=H.T, freq_hz=centers * 1e6, subcarrier=np.arange(-2, 3), max_power_mw=limits)
    link = load(name, draw=1, max_power_mw=9)
    assert link.gain_db == pytest.approx(GAINS[1])
    assert link.center_mhz.tolist() == centers.tolist()
    assert link.index.tolist() == [-2, -1, 0, 1, 2]
    assert link.max_power_mw.tolist() == [1, 9, 3, 9, 5]
    assert "settles the channels' order" in refusal(name, draw=1, channel_order="fft")


@pytest.mark.parametrize(
    ("variables", "keys", "words"),
    [
        ({"H": H, "G": H}, {}, "which of 'H' (3 × 5, complex), 'G' (3 × 5, complex) holds"),
        ({"H": H, "gain_db": GAINS}, {}, "'H' is not read"),
        ({"csi": H}, {"variable": "CSI"}, "did you mean 'csi'"),
        ({"H": H}, {}, "0 for 5 draws of 3 channels, or 1 for 3 draws of 5 channels"),
        ({"H": H, "idx": np.arange(3)}, {}, "give channel_axis"),
        ({"H": H}, {"channel_axis": 2}, "from -2 to 1"),
        ({"H": H}, {"channel_axis": 1}, "give draw (--draw N), from 0"),
        ({"H": H}, {"channel_axis": 1, "draw": 3}, "from 0 to 2, not 3"),
        ({"H": H[0]}, {"gain_unit": "db"}, "is in amplitude, and not in the gain_unit db"),
        ({"H": H[0]}, {"channel_order": "ftt"}, "did you mean 'fft'"),
        ({"gain": GAINS[0]}, {}, "give gain_unit"),
        ({"x": GAINS[0]}, {"gain_unit": "power"}, "no power is negative"),
        ({"H": H[0] * 1e12}, {}, "mean_gain_db"),
        ({"H": H[0], "max_power": np.ones(5)}, {}, "max_power_dbm"),
        ({"H": H * [[1], [0], [1]]}, {"channel_axis": 1, "draw": 1}, "every channel is a null"),
        ({"H": np.ones(5, bool)}, {}, "holds no numbers"),
        ({"H": np.ones((0, 5))}, {}, "is empty"),
        ({"fs": 20, "count": 3}, {}, "no array"),
    ],
)
@pytest.mark.parametrize("name", ["a.npz", "packed.mat"])
def test_what_is_open_or_wrong_is_refused_with_the_way_out(name, variables, keys, words):
    assert words in refusal(saved(name, **variables), **keys)


def test_the_keys_of_array_files_are_refused_elsewhere():
    Path("a.csv").write_text("index,gain_db\n1,-100\n")
    assert "only with an .npy" in refusal("a.csv", draw=0)


@pytest.mark.parametrize("value", [np.nan, np.inf, complex(1, np.inf)])
def test_a_bad_value_is_refused_with_its_row_and_column(value):
    spoilt = H.copy()
    spoilt[2, 3] = value
    name = saved("a.mat", H=spoilt)
    assert "a.mat, row 2, column 3" in refusal(name, channel_axis=1, draw=2, mean_gain_db=-100)
    assert "a.mat, row 2, column 3" in refusal(name, channel_axis=0, draw=3)


def test_a_zero_is_left_out_and_the_others_keep_their_places():
    with pytest.warns(UserWarning, match="a.npy: 1 null subcarrier is left out: channel 2"):
        link = load(npy(H[0] * [1, 0, 1, 1, 1]))
    assert link.center_mhz.tolist() == [6, 18, 24, 30]


@pytest.mark.parametrize("count", [4, 5])
def test_fft_order_puts_the_negative_frequencies_first(count):
    link = load(npy(H[0, :count]), channel_order="fft")
    assert link.gain_db == pytest.approx(np.fft.fftshift(GAINS[0, :count]))
    assert link.index.tolist() == list(range(-2, count - 2))


@pytest.mark.parametrize("scale", [1e-200, 1e8, 1e200])
def test_a_raw_capture_is_calibrated_without_complaint(scale):
    link = load(npy(H[0] * scale), mean_gain_db=-109)
    assert np.mean(10 ** (link.gain_db / 10)) == pytest.approx(10**-10.9, rel=1e-9, abs=0)
    assert np.diff(link.gain_db) == pytest.approx(np.diff(GAINS[0]))


def test_an_uncalibrated_capture_is_refused():
    assert "mean_gain_db" in refusal(npy(H[0] * 1e8))


def test_a_name_settles_the_gains_whatever_the_values_and_the_keys():
    saved("a.mat", H=abs(H) ** 2, pathloss_db=[100, 101])
    assert "--ignore H" in refusal("a.mat", channel_axis=1, draw=0)
    assert load("a.mat", ignore="H").gain_db.tolist() == [-100, -101]
    keys = {"channel_axis": 1, "draw": 0, "ignore": "pathloss_db"}
    link = load("a.mat", variable="H", gain_unit="power", **keys)
    assert link == load("a.mat", columns={"gain_linear": "H"}, **keys)
    assert link.gain_db == pytest.approx(GAINS[0])


@pytest.mark.parametrize("unit", [None, "power", "db"])
@pytest.mark.parametrize("keys", [{}, {"channel_axis": 1, "mean_gain_db": -100}])
def test_real_and_imaginary_parts_are_refused_in_any_unit(keys, unit):
    saved("a.npz", H=np.stack([H.real, H.imag], axis=-1))
    assert "real and imaginary parts" in refusal("a.npz", **keys, gain_unit=unit, draw=0)


def test_a_file_gives_the_settings_that_it_holds_unless_they_are_given():
    saved("a.mat", H=H, channel_axis=1, k_pa=5, demand_mbps=[1, 2, 3], cfg={"gap": 6.0, "w": 8.0})
    named = {"snr_gap_db": "cfg.gap", "channel_width_mhz": "cfg.w"}
    keys = {"front_ends": 2, "channel_order": "rising", "columns": named}
    link = instances.load("a.mat", draw=2, k_pa=7, **keys)
    assert (link.snr_gap_db, link.channel_width_mhz) == (6, 8)
    assert (link.demand_mbps, link.radio.k_pa) == (3, 7)


needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")


@needs_octave
def test_octaves_small_text_matrices_damage_nothing():
    script = "a = ['A';'B';'C']; s.b = ['AB';'CD']; s.gain_db = [-100 -101]; z = a;"
    script += "save('-v7', 'a.mat', 'a', 's', 'z')"
    subprocess.run(["octave-cli", "--eval", script], check=True, capture_output=True)
    assert load("a.mat").gain_db.tolist() == [-100, -101]


@needs_octave
def test_the_advice_on_a_cell_of_packets_keeps_them_apart():
    make = "c = arrayfun(@(n) {struct('field', n * 1e-6i * ones(2, 3, 5))}, 1:4);"
    save = "save('-v7', 'a.mat', 'c')"
    subprocess.run(["octave-cli", "--eval", make + save], check=True, capture_output=True)
    stack, take = re.search(r"save (cat.*\)), .* take (.*)", refusal("a.mat")).groups()
    script = f"{make} {take}; c = {stack}; {save}"
    subprocess.run(["octave-cli", "--eval", script], check=True, capture_output=True)
    link = load("a.mat", channel_axis=2, draw=1)
    assert link.gain_db == pytest.approx([20 * np.log10(2e-6)] * 5)


@needs_measured
def test_a_capture_that_matlab_saved():
    keys = {"channel_axis": 1, "draw": 0, "mean_gain_db": -109, "channel_width_mhz": 0.3125}
    link = load(str(MEASURED / "nexmon_4358.mat"), channel_order="fft", **keys)
    assert link.index.tolist() == list(range(-128, 128))
    assert link.gain_db[:6].max() < -130 < link.gain_db[6:127].min()


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_nothing_is_unpickled():
    objects = np.array([Trap()])
    assert "never unpickled" in refusal(npy(objects))
    assert "never unpickled" in refusal(saved("a.npz", H=H, x=objects), variable="x")
    assert "'x' is not read" in refusal(saved("a.npz", H=H[0], x=objects))
    load("a.npz", ignore="x")
    Path("a.npy").write_bytes(pickle.dumps(Trap()))
    assert "never opened" in refusal("a.npy")
    assert not Path("unpickled").exists()


def test_other_containers_are_refused_with_the_way_out():
    assert "cat(ndims(c{1}) + 1, c{:})" in refusal(
        saved("a.mat", H=np.array([H[0], H[1, :2]], object))
    )
    assert "array of structs" in refusal(saved("a.mat", H=np.zeros(2, [("h", "f8")])))
    assert "full()" in refusal(saved("a.mat", H=sparse.csc_matrix(H)))
    sparse.save_npz("a.npz", sparse.csc_matrix(H))
    assert "toarray" in refusal("a.npz")
    savemat("a.mat", {"H": H}, format="4")
    assert "-v7" in refusal("a.mat")
    for start in (b"MATLAB 7.3 MAT-file", b"# Created by Octave", b"\x89HDF\r\n"):
        Path("a.mat").write_bytes(start.ljust(600))
        assert "-v7" in refusal("a.mat")


def element(kind, content):
    return struct.pack("=II", kind, len(content)) + content + bytes(-len(content) % 8)


def test_a_string_or_a_table_beside_the_gains_can_be_ignored():
    """MATLAB saves those as objects, which have no shape."""
    numbers = Path(saved("a.mat", x=np.ones((6, 1), np.uint32))).read_bytes()[128:]
    names = b"".join(element(1, name) for name in (b"place", b"MCOS", b"string"))
    opaque = element(14, element(6, struct.pack("=II", 17, 0)) + names + numbers)
    content = Path(saved("a.mat", H=H[0])).read_bytes()
    Path("a.mat").write_bytes(content + opaque)
    assert "'(object)' is not read" in refusal("a.mat")
    assert load("a.mat", ignore="(object)").gain_db == pytest.approx(GAINS[0])
    Path("a.mat").write_bytes(content[:128] + opaque)
    assert "MATLAB object" in refusal("a.mat")


def test_declared_sizes_are_refused_before_anything_is_loaded():
    header = io.BytesIO()
    about = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(header, about)
    Path("a.npy").write_bytes(header.getvalue())
    assert "256 MiB" in refusal("a.npy")

    with zipfile.ZipFile("a.npz", "w") as archive:
        archive.writestr("H.npy", b"")
        archive.getinfo("H.npy").file_size = 2**30
    assert "256 MiB" in refusal("a.npz")

    content = Path(saved("a.mat", H=H)).read_bytes()
    Path("a.mat").write_bytes(
        content.replace(struct.pack("=II", 3, 5), struct.pack("=II", 9, 10**7))
    )
    assert "256 MiB" in refusal("a.mat")

    assert "limit is 2,000,000" in refusal(npy(np.ones(2_000_001, np.uint8)), gain_unit="db")


def test_bytes_that_look_like_line_ends_are_not_counted_as_rows():
    name = npy(np.full((30_000, 100), ord("\n"), np.uint8))
    assert load(name, channel_axis=1, draw=0, gain_unit="loss_db").gain_db.tolist() == [-10] * 100


@settings(max_examples=150, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(["a.npz", "packed.npz", "packed.mat"]), st.data())
def test_a_damaged_file_with_a_checksum_is_read_rightly_or_refused(name, data):
    saved(name, H=H, about={"freq_mhz": np.arange(5) * 6} if name.endswith("mat") else "")
    content = bytearray(Path(name).read_bytes())
    places = st.integers(0, len(content) - 1)
    for place, byte in data.draw(st.lists(st.tuples(places, st.integers(0, 255)), max_size=3)):
        content[place] = byte
    Path(name).write_bytes(content[: data.draw(st.none() | places)])
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=UserWarning):
        link = load(name, channel_axis=1, draw=1)
        assert link.gain_db == pytest.approx(GAINS[1])
