"""A general solver is judged on what it was given and what it found, and on nothing else."""

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import minlp
from tests.minlp.installed import needs_gurobi, needs_scip_direct
from tests.support import large, needs_solver, no_other_warning, slow

pytestmark = [slow, pytest.mark.usefixtures("here", "no_process_left")]


def with_initial_values(link):
    model = minlp.build_model(link, "paper")
    for (front_end, channel), x in model.x.items():
        x.set_value(int(front_end == 1 and channel in (26, 28)))
    return model


def with_a_fixed_variable(link):
    model = minlp.build_model(link, "paper")
    model.x[1, link.index[0]].fix(0)
    return model


def with_priorities(link):
    model = minlp.build_model(link, "paper")
    model.priority = pyo.Suffix(direction=pyo.Suffix.EXPORT, datatype=pyo.Suffix.INT)
    for x in model.x.values():
        model.priority[x] = 1
    return model


def with_a_named_expression(link):
    model = minlp.build_model(link, "tight")
    model.total = pyo.Expression(expr=sum(pyo.log(1 + p) for p in model.p.values()))
    model.once = pyo.Constraint(expr=model.total >= 0)
    model.twice = pyo.Constraint(expr=2 * model.total >= -1)
    return model


def with_a_disjunction(link):
    model = minlp.build_model(link, "tight")
    model.either = Disjunction(expr=[[model.p[26] <= 1], [model.p[28] <= 1]])
    return model


def solved(link, method, formulation, **options):
    return minlp.solve(link, method, time_limit=60, options=options | {"formulation": formulation})


@needs_scip_direct
def test_initial_values_are_not_the_solvers_schedule(cambridge):
    stopped = {"solver": "scip_direct", "limits/nodes": 0}
    result = solved(cambridge, "pyomo", with_initial_values, **stopped)
    assert (result.status, result.refuted) == ("no_solution", False)


@needs_gurobi
def test_a_fixed_variable_is_no_solution():
    stopped = {"solver": "gurobi_direct_minlp", "NodeLimit": 0, "Heuristics": 0}
    result = solved(
        large("m30").replace(front_ends=1, max_span_mhz=200),
        "pyomo",
        with_a_fixed_variable,
        **stopped,
    )
    assert (result.status, result.refuted) == ("no_solution", False)


@needs_solver("bonmin")
def test_priorities_are_used_or_named(cambridge):
    result = solved(cambridge, "bonmin", with_priorities)
    assert result.status == "optimal" or "cannot take the Suffix 'priority'" in result.message
    assert not result.refuted


@needs_solver("shot")
def test_shot_reads_a_named_expression(cambridge):
    assert solved(cambridge, "shot-tight", with_a_named_expression).status == "optimal"


@pytest.mark.parametrize(
    ("method", "options"),
    [("scip", {}), pytest.param("pyomo", {"solver": "scip_direct"}, marks=needs_scip_direct)],
)
def test_a_disjunction_that_was_not_transformed_is_named(cambridge, method, options):
    result = solved(cambridge, method, with_a_disjunction, **options)
    assert (result.status, result.refuted) == ("error", False)
    assert "either" in result.message


@needs_solver("bonmin")
def test_the_root_bound_of_outer_approximation_is_always_its_relaxation(cambridge):
    link = cambridge.replace(demand_mbps=1)
    claim = minlp.solve(link, "bonmin-tight").claim
    assert claim.nodes <= 1
    assert claim.root_bound_mw < 0.9 * claim.objective_mw


@needs_gurobi
@no_other_warning
def test_appsis_gurobi_gets_gurobis_defaults(cambridge):
    link = cambridge.replace(mcs=[(2, 0.5), (11, 2), (18, 4), (25, 7)])
    result = minlp.solve(link, "pyomo-tight", options={"solver": "appsi_gurobi"}, time_limit=60)
    assert (result.status, result.options["Threads"]) == ("optimal", 1)
