"""Version 2 is frozen too: a failure here is mended in the code, never in the manifest."""

import hashlib
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import benchmarks
import minlp
from instances import InputError, from_table, generate, library, load
from instances.families.fading import Site, faded_gains_db
from instances.families.propagation import seeded
from instances.library import rule_2
from minlp.formulations import FORMULATIONS, check_buildable
from tests.support import needs_solver, slow

MANIFEST_SHA256 = "26323c1d053c779306b2d333af3610a87d8f2705f2e03e68267b3eca4e038640"
FIRST = "lib2-wifi7-01-m55"


@pytest.fixture(scope="module")
def links():
    return {name: load(name) for name in library.matching("library-2")}


def test_the_manifest_never_changes():
    text = Path(library.__file__).with_name(library.VERSIONS[2].manifest).read_text("utf-8")
    assert hashlib.sha256(text.encode()).hexdigest() == MANIFEST_SHA256


@slow
def test_the_rule_gives_the_manifest():
    drawn = [recipe._asdict() for recipe in rule_2.recipes()]
    listed = [entry._asdict() for entry in library.entries(2).values()]
    assert drawn == [{key: entry[key] for key in drawn[0]} for entry in listed]


def test_every_instance_has_its_digest_its_optimum_and_a_model(links):
    classes = Counter(entry.class_name for entry in library.entries(2).values())
    assert classes == {"wifi7": 30, "afc": 30, "rack": 30, "bitload": 30}
    for name, link in links.items():
        best = minlp.solve(link)
        assert best.status == "optimal", name
        assert best.system_power_mw == pytest.approx(library.optimum_mw(link), rel=1e-8), name
        for formulation in FORMULATIONS:
            check_buildable(link, formulation)


@slow
@needs_solver("scip")
@pytest.mark.parametrize("name", [FIRST, "lib2-afc-02-m40", "lib2-rack-02-m25"])
def test_scip_proves_the_same_optimum(name):
    result = minlp.solve(load(name), "scip-tight", time_limit=200)
    assert result.status == "optimal"
    assert result.system_power_mw == pytest.approx(library.entries(2)[name].optimum_mw, rel=1e-5)


def test_the_masks_bind_in_nearly_all_of_afc(links):
    names = library.matching("lib2-afc-*")
    free_mw = [
        minlp.solve(links[name].replace(max_power_mw=None)).system_power_mw for name in names
    ]
    optima_mw = [library.entries(2)[name].optimum_mw for name in names]
    assert np.count_nonzero(np.divide(optima_mw, free_mw) > 1.001) >= 29


def test_the_name_library_still_means_version_1():
    assert all(name.startswith("lib1-") for name in library.matching("library"))


@pytest.mark.parametrize("change", [{"mcs_per": "channel"}, {"k_pa": 5}, {"mcs": [(4, 0.43)]}])
def test_other_radios_or_levels_void_the_optimum(change):
    assert library.optimum_mw(load(FIRST, **change)) is None


def test_the_class_wifi7_has_the_built_in_devices_limits_without_its_patterns_and_sleep():
    link = load(FIRST)
    columns = {key: getattr(link, key) for key in ("center_mhz", "gain_db")}
    own = from_table(columns, radios="wifi7", demand_mbps=9)
    assert own.max_power_mw.tolist() == link.max_power_mw.tolist()
    assert own.replace(max_power_mw=9, radios="wifi7").max_power_mw.max() == 9
    assert [each.blocks_mhz for each in own.radios] == [each.blocks_mhz for each in link.radios]
    assert {(each.patterns, each.sleep_mw) for each in link.radios} == {(None, None)}
    assert [radio.max_total_power_mw for radio in link.radios] == [1000, 200, 251]
    assert (link.mcs[0], link.mcs[-1]) == ((4, 0.43), (40, 8.605))
    assert set(link.max_power_mw[link.center_mhz > 5925]) == {15.9}


def test_a_channel_has_the_lowest_density_of_its_mask_and_none_where_that_forbids_it():
    link = generate("afc", mask="us001", channel_width_mhz=10)
    limits_mw = dict(zip(link.center_mhz.tolist(), link.max_power_mw, strict=True))
    assert limits_mw[5930] == pytest.approx(10 * 10**-3.6, rel=1e-5)  # 22.9 and -36 dBm/MHz
    assert limits_mw[6000] == pytest.approx(10 * 10**0.29, rel=1e-5)
    assert 6470 not in limits_mw  # in U-NII-6, which is not for standard power


@pytest.mark.parametrize(("profile", "spread_db"), [("TDL-A", (4.5, 6.5)), ("TDL-E", (0.5, 2.5))])
def test_fading_keeps_the_mean_path_gain_and_a_fixed_ray_steadies_it(profile, spread_db):
    site = Site(distance_m=20, walls=1, profile=profile, delay_spread_ns=100)
    draws = [faded_gains_db(site, np.array([4800.0]), 0.01, seeded(n)("")) for n in range(2000)]
    loss_db = 40.05 + 6.02 + 20 + 10.54 + 7
    assert 10 * np.log10(np.mean(10 ** (np.array(draws) / 10))) == pytest.approx(-loss_db, abs=0.3)
    assert spread_db[0] < np.std(draws) < spread_db[1]


@pytest.mark.parametrize("family", ["wifi7", "afc", "rack", "bitload"])
def test_a_family_gives_other_links_for_other_seeds_and_scales_only_the_circuits(family):
    link = generate(family, 1)
    doubled = generate(family, 1, circuit_factor=2)
    assert link != generate(family, 2, name=link.name)
    assert np.array_equal(link.gain_db, doubled.gain_db)
    assert doubled.radios[0].analog_mw == pytest.approx(2 * link.radios[0].analog_mw)
    assert doubled.radios[0].k_pa == link.radios[0].k_pa
    with pytest.raises(InputError, match="unknown profile"):
        generate(family, profile="TDL-F")


def test_a_caption_names_the_version_and_what_is_assumed(tmp_path):
    suite = {"methods": ["greedy"], "instances": [{"builtin": "lib2-wifi7-0[12]-*"}]}
    benchmarks.run(suite, tmp_path, jobs=1)
    page = benchmarks.report(tmp_path).read_text("utf-8")
    assert "of the spanbench library, version 2" in page
    assert "assumed circuit powers" in page
