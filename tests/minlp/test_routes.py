"""The same solver and options end alike by its own method, by `pyomo` and by `ampl`.

The routes reach different builds, and order the model differently. So their searches differ, and
only how they end is compared.
"""

import re
from typing import NamedTuple

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import minlp
from instances import InputError, generate, load
from minlp.solvers.defaults import for_the_solver, options_for
from tests.minlp.installed import needs_executable, needs_scip_direct
from tests.support import large, needs_solver, slow

pytestmark = pytest.mark.usefixtures("no_process_left")

ROUTES = {
    "scip": [
        ("scip", {}),
        ("pyomo", {"solver": "scip_direct"}),
        ("pyomo", {"solver": "scip"}),
        ("ampl", {"executable": "scip"}),
    ],
    "bonmin": [("bonmin", {}), ("pyomo", {"solver": "bonmin"}), ("ampl", {"executable": "bonmin"})],
}
NEEDS = {
    "scip": [needs_scip_direct, needs_executable("scip")],
    "bonmin": [needs_solver("bonmin"), needs_executable("bonmin")],
}


class Seen(NamedTuple):
    """How a solve ended. At a limit it is up to the search whether there is a point yet."""

    status: str
    timed_out: bool = False
    refuted: bool = False


def seen(result):
    if result.status in ("feasible", "no_solution"):
        assert (result.status == "feasible") == (result.claim.objective_mw is not None)
        return Seen("unproved", result.timed_out, result.refuted)
    return Seen(result.status, result.timed_out, result.refuted)


def by_every_route(solver, link, options, suffix="", time_limit=60):
    return [
        minlp.solve(link, method + suffix, options=naming | options, time_limit=time_limit)
        for method, naming in ROUTES[solver]
    ]


def case(solver, *values):
    return pytest.param(solver, *values, marks=NEEDS[solver], id=f"{solver}-{values}")


@pytest.mark.parametrize("suffix", ["", "-tight"])
@pytest.mark.parametrize("solver", ROUTES)
def test_a_solver_gets_the_same_options(solver, suffix):
    given = {f"{solver}.nodes": 3}
    for method, naming in ROUTES[solver]:
        options = options_for(method + suffix, naming | given)
        assert for_the_solver(method, options) == options_for(solver + suffix, {"nodes": 3})


@slow
@pytest.mark.parametrize(
    ("solver", "suffix", "options", "ending"),
    [
        case("scip", "-tight", {}, Seen("optimal")),
        case("scip", "", {"limits/nodes": 1}, Seen("unproved")),
        case("scip", "", {"limits/solutions": 1}, Seen("unproved")),
        case("scip", "", {"limits/gap": 2}, Seen("unproved")),
        case("scip", "", {"limits/time": 0.01}, Seen("unproved")),
        case("bonmin", "-tight", {}, Seen("optimal")),
        case("bonmin", "", {"node_limit": 1}, Seen("unproved")),
        case("bonmin", "", {"solution_limit": 1}, Seen("unproved")),
        case("bonmin", "", {"allowable_fraction_gap": 0.6}, Seen("unproved")),
        case("bonmin", "", {"time_limit": 0.1}, Seen("unproved")),
        case("bonmin", "", {"cutoff": 1}, Seen("unproved", refuted=True)),  # says "infeasible"
    ],
)
@settings(max_examples=2, phases=[Phase.generate], deadline=None, derandomize=True)
@given(seed=st.integers(0, 1000), demand_mbps=st.integers(75, 125))
def test_a_solve_ends_alike(solver, suffix, options, ending, seed, demand_mbps):
    link = generate("cambridge", seed, demand_mbps=demand_mbps)
    best_mw = minlp.solve(link).system_power_mw
    for result in by_every_route(solver, link, options, suffix):
        assert seen(result) == ending, result.options
        if "solution" in str(options):
            assert result.status == "feasible"
        if result.schedule and not result.refuted:
            assert result.claim.objective_mw >= best_mw * (1 - 3e-5)
        if result.status == "optimal":
            assert result.system_power_mw == pytest.approx(best_mw, rel=1e-5)


@slow
@pytest.mark.parametrize(
    ("solver", "options"),
    [
        case("scip", {"display/freq": 1, "display/headerfreq": 1, "display/lpinfo": True}),
        case("scip", {"limits/time": 1000}),
        case("bonmin", {"nlp_log_level": 2, "print_level": 5}),
        case("bonmin", {"time_limit": 1000}),
    ],
)
def test_our_time_limit_stops_a_solver_however_much_it_logs(solver, options):
    for result in by_every_route(solver, large("m30"), options, time_limit=3):
        assert seen(result) == Seen("unproved", timed_out=True), result.options
        assert result.claim.solver_status != "killed at the limit"
        if "1000" not in str(options):
            assert len(result.log) > 2**14  # and on an idle machine more than a pipe holds


@pytest.mark.parametrize("solver", [case(solver) for solver in ROUTES])
def test_an_infeasible_link_is_settled_alike(solver):
    for result in by_every_route(solver, load("los-angeles-ca"), {}):
        assert seen(result) == Seen("infeasible")


@slow
@pytest.mark.parametrize(
    ("solver", "options", "message"),
    [
        case("scip", {"limits/nods": 1}, "did you mean 'limits/nodes'"),
        case("scip", {"limits/nodes": 0.5}, "cannot be 0.5"),
        case("scip", {"ipopt.max_itr": 1}, "max_itr"),
        case("bonmin", {"nod_limit": 1}, "nod_limit"),
        case("bonmin", {"algorithm": "B-XX"}, "B-XX"),
        case("bonmin", {"cbc.node_limit": 1}, "write node_limit"),
    ],
)
def test_a_bad_option_is_refused_alike(cambridge, solver, options, message):
    for method, naming in ROUTES[solver]:
        with pytest.raises(InputError, match=re.escape(message)):
            minlp.solve(cambridge, method, options=naming | options)


@slow
@pytest.mark.parametrize("solver", [case("scip")])
def test_the_ipopt_inside_scip_gets_its_options_alike(cambridge, solver):
    options = {"ipopt.max_iter": 1, "ipopt.print_level": 5}
    for result in by_every_route(solver, cambridge, options, "-tight"):
        assert "Maximum Number of Iterations Exceeded" in result.log, result.options
