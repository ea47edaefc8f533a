from pathlib import Path

import numpy as np
import pytest

import instances
from instances import library
from tests.support import no_other_warning

pytestmark = no_other_warning
LINK = {"demand_mbps": 75, "front_ends": 2, "channel_width_mhz": 6}


@pytest.mark.parametrize(
    "make",
    [
        lambda **given: instances.load("denver-co", **given),
        lambda **given: instances.load(next(iter(library.entries())), **given),
        lambda **given: instances.load("link.json", **given),
        lambda **given: instances.load("link.csv", **LINK, **given),
        lambda **given: instances.generate("ofdm", 3, channels=16, **given),
        lambda **given: instances.load("cambridge").replace(**given),
    ],
)
def test_any_instance_is_shifted_and_nothing_else_changes(make, here):
    instances.save(instances.load("cambridge"), "link.json")
    Path("link.csv").write_text("index,path_loss_db\n4,100\n2,110\n")
    plain = make()
    shifted = make(mean_gain_db=-90)
    assert np.mean(10 ** (shifted.gain_db / 10)) == pytest.approx(1e-9, rel=1e-9, abs=0)
    assert np.ptp(shifted.gain_db - plain.gain_db) < 1e-12
    assert shifted.replace(gain_db=plain.gain_db) == plain
    assert make(mean_gain_db=None) == plain


@pytest.mark.parametrize(
    "column",
    [
        {"gain_db": [500, -np.inf, 490]},
        {"gain_db": [0, -np.inf, -10]},
        {"gain_linear": [1e6, 0, 1e5]},
        {"path_loss_db": [-5, np.inf, 5]},
    ],
)
def test_a_raw_table_may_lie_at_any_level_and_its_nulls_do_not_count(column):
    with pytest.warns(UserWarning, match="null subcarrier"):
        link = instances.from_table({"index": [1, 2, 3]} | column, mean_gain_db=-100, **LINK)
    assert 10 ** (link.gain_db / 10 + 10) == pytest.approx([20 / 11, 2 / 11])


def test_a_family_that_draws_high_gains_is_taken_once_calibrated():
    instances.generate("tv-band", distance_m=1, variation_db=200, mean_gain_db=-100)


@pytest.mark.parametrize("value", [np.nan, np.inf, "-100", True, 101, [-100]])
def test_a_bad_mean_is_refused(value):
    with pytest.raises(instances.InputError, match="mean_gain_db must be"):
        instances.load("cambridge", mean_gain_db=value)


@pytest.mark.parametrize("column", [{"gain_db": [np.inf, 3]}, {"gain_linear": [-1, 3]}])
def test_a_shift_hides_no_fault(column):
    with pytest.raises(instances.InputError, match="row 2"):
        instances.from_table({"index": [1, 2]} | column, mean_gain_db=-100, **LINK)
