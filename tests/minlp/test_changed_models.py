"""A model that its user has changed gives the true optimum, or none, or a refusal."""

import pyomo.environ as pyo
import pyscipopt
import pytest

import minlp
from instances import InputError, generate
from minlp.formulations import write_nl
from tests.minlp.installed import needs_scip_direct
from tests.support import no_other_warning, slow

pytestmark = [needs_scip_direct, no_other_warning, pytest.mark.usefixtures("here")]

FORMULATIONS = ["paper", "tight"]
SCATTERED = generate("tv-band", 42, channels=7, plan="europe", demand_mbps=50)


def optimum_directly(model):
    results = pyo.SolverFactory("scip_direct").solve(model, load_solutions=False)
    if results.solver.termination_condition == "infeasible":
        return None
    return results.problem.upper_bound


def optimum_by_file(model, path):
    write_nl(model, path)
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    return scip.getObjVal()


def without_converters(model, link):
    transmit_mw = link.radio.k_pa * sum(model.p.values())
    if model.component("covered") is None:
        return transmit_mw + sum(model.alpha1.values()) + sum(model.beta1.values())
    in_use = sum(model.covered.values()) - sum(model.bridged.values())
    return transmit_mw + link.radio.analog_mw * in_use


def assign(model, cost):
    model.system_power.expr = cost


def set_value(model, cost):
    model.system_power.set_value(cost)


def deactivate(model, cost):
    model.system_power.deactivate()
    model.mine = pyo.Objective(expr=cost)


def delete(model, cost):
    del model.system_power
    model.mine = pyo.Objective(expr=cost)


def maximise_in_a_block(model, cost):
    model.system_power.deactivate()
    model.mine = pyo.Block()
    model.mine.saving = pyo.Objective(expr=-cost, sense=pyo.maximize)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("change", [assign, set_value, deactivate, delete, maximise_in_a_block])
@slow
def test_the_ceiling_follows_the_objective(formulation, change, here):
    free = SCATTERED.replace(alpha2_mw_per_msps=0, beta2_mw_per_msps=0)
    model = minlp.build_model(SCATTERED, formulation)
    change(model, without_converters(model, SCATTERED))
    expected = pytest.approx(minlp.solve(free).system_power_mw, rel=3e-5)
    assert abs(optimum_by_file(model.clone(), here / "model.nl")) == expected
    assert abs(optimum_directly(model)) == expected


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e3, 0), (1e-3, 0), (1, -1e5), (1, 1e5)])
def test_the_ceiling_takes_the_objectives_unit(cambridge, formulation, scale, offset):
    model = minlp.build_model(cambridge, formulation, ceiling_mw=2000)
    model.system_power.expr = scale * model.system_power.expr + offset
    slack = model.ceiling.ub - scale * 2000 - offset
    assert slack == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_an_optimum_that_the_big_a_cuts_off_is_not_replaced_by_another(cambridge, formulation):
    cheap_power = cambridge.replace(k_pa=1)
    model = minlp.build_model(cambridge, formulation, ceiling_mw=300)
    assert (
        max(minlp.solve(cheap_power).schedule.front_ends[0].power_mw) > 300 / cambridge.radio.k_pa
    )
    model.system_power.expr -= (cambridge.radio.k_pa - 1) * sum(model.p.values())
    assert optimum_directly(model) is None


@pytest.mark.parametrize(
    "cost",
    [
        lambda model: sum(model.covered.values()),
        lambda model: sum(model.p.values()) - 1e4 * sum(model.rate.values()),
        lambda model: sum(p - p**2 for p in model.p.values()),
        lambda model: -model.system_power.expr,
    ],
)
def test_an_objective_that_does_not_bound_the_powers_is_refused(cambridge, cost, here):
    model = minlp.build_model(cambridge, "tight")
    model.system_power.expr = cost(model)
    with pytest.raises(InputError, match="give build_model a big_a_mw"):
        write_nl(model, here / "model.nl")
    model = minlp.build_model(cambridge, "tight", big_a_mw=1e4)
    model.system_power.expr = cost(model)
    write_nl(model, here / "model.nl")


def test_a_user_can_add_a_constraint(cambridge):
    link = cambridge.replace(demand_mbps=25)
    model = minlp.build_model(link)
    model.avoid_28 = pyo.Constraint(model.I, rule=lambda own, i: own.x[i, 28] == 0)
    kept = link.index != 28
    without = link.replace(
        **{k: getattr(link, k)[kept] for k in ("index", "center_mhz", "gain_db", "max_power_mw")}
    )
    assert optimum_directly(model) == pytest.approx(minlp.solve(without).system_power_mw, rel=2e-5)


def test_a_constraint_may_ask_for_more_power_than_the_demand_does(cambridge):
    model = minlp.build_model(cambridge.replace(demand_mbps=5))
    model.demand.set_value(model.demand.body >= 75)
    expected_mw = minlp.solve(cambridge.replace(demand_mbps=75)).system_power_mw
    assert optimum_directly(model) == pytest.approx(expected_mw, rel=2e-5)


def test_past_its_ceiling_a_model_is_infeasible_and_not_wrong(cambridge):
    model = minlp.build_model(cambridge.replace(demand_mbps=25), ceiling_mw=558)
    model.avoid_28 = pyo.Constraint(model.I, rule=lambda own, i: own.x[i, 28] == 0)
    assert optimum_directly(model) is None
