import math
import pickle

import numpy as np
import pytest

from instances import Channel, InputError, Instance, Radio

LINK = {"gain_db": [-103, -105], "demand_mbps": 50, "front_ends": 2}


def test_channels_are_put_in_order_of_frequency():
    link = Instance(
        **LINK, index=[6, 7], center_mhz=[177, 85], channel_width_mhz=6, max_power_mw=[40, math.inf]
    )
    assert link.channels == (Channel(7, 85, -105, None), Channel(6, 177, -103, 40))


def test_without_centres_a_channel_sits_at_index_times_width():
    link = Instance(**LINK, index=[3, 9])
    assert link.center_mhz.tolist() == [18, 54]
    assert link.replace(channel_width_mhz=8).center_mhz.tolist() == [24, 72]


def test_replace_takes_the_radios_fields_as_load_does():
    assert Instance(**LINK).replace(k_pa=2) == Instance(**LINK, radio=Radio(k_pa=2))


def test_the_noise_floor_is_noise_power_over_gain():
    floor_mw = 10**-17.4 * 6e6 / 10**-10.3
    assert Instance(**LINK).noise_floor_mw[0] == pytest.approx(floor_mw, rel=1e-12)


def test_the_papers_front_end_costs_what_the_docs_say():
    assert (Radio().analog_mw, Radio().span_mw_per_mhz) == pytest.approx((327.7, 25.4))


def test_an_instance_cannot_be_changed_nor_through_the_array_it_came_from():
    gains = np.array([-103.0, -105.0])
    link = Instance(**LINK | {"gain_db": gains})
    gains[0] = 0
    assert link.gain_db[0] == -103
    with pytest.raises(AttributeError, match="replace"):
        link.demand_mbps = 1
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(pickle.dumps(link)).gain_db[0] = 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gain_db": []}, "no channels"),
        ({"gain_db": [-103, math.nan]}, "channel 2: gain_db"),
        ({"gain_db": ["a", "b"]}, "real numbers"),
        ({"gain_db": [1j, 2j]}, "real numbers"),
        ({"gain_db": [[-103], [-105]]}, "flat list"),
        ({"gain_db": np.zeros(2_000_001)}, "limit is 2,000,000"),
        ({"index": [4, 4]}, "channel 4 appears twice"),
        ({"index": [1, 2.5]}, "whole number"),
        ({"index": [1]}, "1 values for 2 channels"),
        ({"center_mhz": [500, 503], "channel_width_mhz": 6}, "channels 1 and 2 overlap"),
        ({"channel_width_mhz": -6}, "channel_width_mhz must be a positive"),
        ({"demand_mbps": 0}, "demand_mbps must be a positive"),
        ({"demand_mbps": True}, "demand_mbps"),
        ({"demand_mbps": 1e6}, "overflow a float"),
        ({"front_ends": 0}, "front_ends must be a whole"),
        ({"front_ends": 10**400}, "front_ends must be a whole"),
        ({"max_power_mw": [40, -1]}, "channel 2: max_power_mw"),
        ({"name": "two\nlines"}, "one line"),
        ({"radio": {}}, "Radio"),
    ],
)
def test_an_impossible_instance_is_refused_with_its_cause(change, message):
    with pytest.raises(InputError, match=message):
        Instance(**LINK | change)
