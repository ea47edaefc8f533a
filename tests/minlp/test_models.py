import re
from pathlib import Path

import numpy as np
import pyscipopt
import pytest
from hypothesis import given
from typer.testing import CliRunner

import minlp
from benchmarks.cli import app
from instances import InputError, Instance, load
from minlp.formulations.constants import big_a_mw, heuristic_cost_mw
from tests.support import large, limited_links, slow, small_links


@given(small_links())
def test_big_a_never_cuts_off_the_optimum(link):
    best = minlp.solve(link).schedule
    limit = dict(zip(link.index, big_a_mw(link), strict=True))
    if best is None:
        return
    for front_end in best.front_ends:
        assert (np.array(front_end.power_mw) <= [limit[m] for m in front_end.channels]).all()


@given(small_links() | limited_links())
def test_big_a_is_within_every_bound_that_holds_for_an_optimum(link):
    if minlp.solve(link).schedule is None or heuristic_cost_mw(link) > 1e12:
        return
    bits = min(link.demand_mbps / link.channel_width_mhz, link.max_bits_per_hz)
    bounds_mw = [
        link.max_power_mw,
        link.max_total_power_mw,
        link.noise_floor_mw * np.expm1(min(bits, 800) * np.log(2)),
        heuristic_cost_mw(link) / link.radio.k_pa,
    ]
    for bound_mw in bounds_mw:
        assert (big_a_mw(link) <= bound_mw * 1.002).all()


IDLE_LIMITS = [{"max_power_mw": 1e6}, {"max_total_power_mw": 1e6}, {"max_bits_per_hz": 30}]


@pytest.mark.parametrize("formulation", ["paper", "tight"])
@pytest.mark.parametrize("limit", IDLE_LIMITS, ids=str)
def test_a_limit_that_never_binds_leaves_the_big_a_as_it_was(here, cambridge, formulation, limit):
    def big_as(link):
        built = [p.ub for p in minlp.build_model(link, formulation).p.values()]
        _, gams, *_ = minlp.export([link], "out", formulation, overwrite=True)
        exported = re.findall(r"p_\w+\.up = (.*);", gams.read_text())
        assert len(exported) == len(built)
        return built, exported

    assert big_as(cambridge.replace(**limit)) == big_as(cambridge)


@slow
def test_scip_proves_the_optimum_under_a_limit_that_never_binds(cambridge):
    result = minlp.solve(cambridge.replace(max_power_mw=1e6), "scip")
    assert result.status == "optimal"
    assert result.system_power_mw == pytest.approx(minlp.solve(cambridge).system_power_mw)


def test_a_model_too_large_or_too_steep_is_refused(cambridge):
    with pytest.raises(InputError, match="too large"):
        minlp.build_model(large("many-ends"))
    with pytest.raises(InputError, match="cannot tell from infinity"):
        minlp.solve(cambridge.replace(demand_mbps=5000), "scip")


def test_scip_reads_an_export_by_itself_and_reaches_the_solu_value(here, cambridge):
    paths = minlp.export([cambridge.replace(name="../Café $1"), load("los-angeles-ca")], "out")
    assert sorted(paths) == sorted(path.relative_to(here) for path in (here / "out").iterdir())
    lines = [line.split() for line in (here / "out" / "spanbench.solu").read_text().splitlines()]
    assert [line[0] for line in lines] == ["=opt=", "=opt=", "=inf=", "=inf="]
    for tag, name, *value in lines:
        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.readProblem(f"out/{name}.nl")
        scip.optimize()
        assert scip.getStatus() == {"=opt=": "optimal", "=inf=": "infeasible"}[tag]
        if value:
            assert scip.getObjVal() == pytest.approx(float(value[0]), rel=1e-5)
        assert "USING minlp minimizing" in (here / "out" / f"{name}.gms").read_text()
    with pytest.raises(InputError, match="already exists"):
        minlp.export([cambridge], "out")


AROUND_ZERO = Instance(
    name="link",
    index=[-3, -2, 2, 3, 30],
    gain_db=[-104, -105, -125, -106, -103],
    demand_mbps=90,
    front_ends=2,
)


@pytest.mark.parametrize("formulation", ["paper", "tight"])
def test_the_solution_of_an_export_maps_back_to_channels(here, formulation):
    model_file, *_, solutions = minlp.export([AROUND_ZERO], "out", formulation)
    assert solutions.suffix == ".solu"
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(model_file))
    assert "demand" in [constraint.name for constraint in scip.getConss()]
    scip.optimize()
    power_mw = {}
    for variable in scip.getVars():
        named = re.fullmatch(r"p\[(?:\d+,)?(-?\d+)\]", variable.name)
        if named and scip.getVal(variable) > 1e-3:
            power_mw[int(named[1])] = scip.getVal(variable)
    expected_mw = {}
    for front_end in minlp.solve(AROUND_ZERO).schedule.front_ends:
        expected_mw.update(zip(front_end.channels, front_end.power_mw, strict=True))
    assert min(expected_mw) < 0
    assert power_mw == pytest.approx(expected_mw, rel=1e-2)


@pytest.mark.parametrize(
    ("formulation", "names"),
    [("paper", {"x_1_m3", "x_1_3", "p_2_30"}), ("tight", {"covered_m3", "covered_3", "p_30"})],
)
def test_gams_names_are_valid_distinct_and_tell_the_channel(here, formulation, names):
    minlp.export([AROUND_ZERO], "out", formulation)
    text = Path(f"out/link_{formulation}.gms").read_text()
    declared = " ".join(re.findall(r"(?:VARIABLES|EQUATIONS)\s([^;]*);", text)).split()
    assert names <= set(declared)
    assert len({name.lower() for name in declared}) == len(declared)
    assert all(re.fullmatch(r"[A-Za-z]\w{0,62}", name) for name in declared)


def test_the_command_counts_models_and_not_files(here):
    assert "Wrote 2 models" in CliRunner().invoke(app, ["export", "cambridge"]).output
