import re
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pyscipopt
import pytest
from hypothesis import given
from typer.testing import CliRunner

import minlp
from benchmarks.cli import app
from instances import InputError, Instance, load
from minlp.formulations.constants import big_a_mw
from tests.support import large, small_links

needs_scip_direct = pytest.mark.skipif(
    "scip_direct" not in pyo.SolverFactory, reason="this Pyomo has no scip_direct"
)


@needs_scip_direct
def test_a_user_can_add_a_constraint_and_solve_the_model_with_pyomo(cambridge):
    link = cambridge.replace(demand_mbps=25)
    model = minlp.build_model(link)
    model.avoid_28 = pyo.Constraint(model.I, rule=lambda own, i: own.x[i, 28] == 0)
    pyo.SolverFactory("scip_direct").solve(model)
    kept = link.index != 28
    without = link.replace(
        **{k: getattr(link, k)[kept] for k in ("index", "center_mhz", "gain_db", "max_power_mw")}
    )
    assert pyo.value(model.system_power) == pytest.approx(
        minlp.solve(without).system_power_mw, rel=2e-5
    )


@needs_scip_direct
def test_past_its_ceiling_a_model_is_infeasible_and_not_wrong(cambridge):
    model = minlp.build_model(cambridge.replace(demand_mbps=25), ceiling_mw=558)
    model.avoid_28 = pyo.Constraint(model.I, rule=lambda own, i: own.x[i, 28] == 0)
    outcome = pyo.SolverFactory("scip_direct").solve(model, load_solutions=False)
    assert outcome.solver.termination_condition == "infeasible"


@given(small_links())
def test_big_a_never_cuts_off_the_optimum(link):
    best = minlp.solve(link).schedule
    limit = dict(zip(link.index, big_a_mw(link), strict=True))
    if best is None:
        return
    for front_end in best.front_ends:
        assert (np.array(front_end.power_mw) <= [limit[m] for m in front_end.channels]).all()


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
