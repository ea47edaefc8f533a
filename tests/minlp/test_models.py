import numpy as np
import pyomo.environ as pyo
import pyscipopt
import pytest
from hypothesis import given

import minlp
from instances import InputError, load
from minlp.formulations.constants import big_a_mw
from tests.support import large, small_links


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


def test_past_its_ceiling_a_model_is_infeasible_and_not_wrong(cambridge):
    model = minlp.build_model(cambridge.replace(demand_mbps=25), ceiling_mw=558)
    model.avoid_28 = pyo.Constraint(model.I, rule=lambda own, i: own.x[i, 28] == 0)
    outcome = pyo.SolverFactory("scip_direct").solve(model, load_solutions=False)
    assert outcome.solver.termination_condition == "infeasible"


@given(small_links())
def test_big_a_never_cuts_off_the_optimum(link):
    best = minlp.solve(link).schedule
    limit = dict(zip(link.index, big_a_mw(link), strict=True))
    for front_end in best.front_ends if best else ():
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
        assert not value or scip.getObjVal() == pytest.approx(float(value[0]), rel=1e-5)
        assert "USING minlp minimizing" in (here / "out" / f"{name}.gms").read_text()
    with pytest.raises(InputError, match="already exists"):
        minlp.export([cambridge], "out")
