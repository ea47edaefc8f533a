"""An option has its effect, or is refused."""

import json
from pathlib import Path

import pytest

import minlp
from instances import InputError
from minlp.solvers.catalog import locate
from minlp.solvers.defaults import options_for
from minlp.solvers.protocol import Job, Solver
from minlp.solvers.scip_options import parameters_of
from tests.minlp.installed import needs_scip_direct
from tests.reference import hard_cases
from tests.support import REFERENCE, from_dict, needs_solver, slow

pytestmark = pytest.mark.usefixtures("no_process_left")


def scips_parameters(options):
    return parameters_of(Job(None, "tight", None, Solver("scip", "scip"), options, 1.0))


def test_the_defaults_by_which_stores_are_keyed_change_only_on_purpose():
    gap = {"allowable_fraction_gap": 1e-6}
    assert options_for("bonmin", {}) == gap | {"algorithm": "B-BB", "warm_start": "optimum"}
    assert options_for("bonmin-tight", {}) == gap | {"algorithm": "B-OA"}
    for suffix in ("", "-tight"):
        assert options_for(f"couenne{suffix}", {}) == gap | {"feas_tolerance": 1e-7}
        assert options_for(f"scip{suffix}", {}) == {"limits/gap": 1e-6, "lp/threads": 1}


@pytest.mark.parametrize(
    ("method", "key", "name"),
    [
        ("bonmin", "ipopt.max_iter", "max_iter"),
        ("bonmin", "bonmin.node_limit", "node_limit"),
        ("couenne", "ipopt.max_iter", "max_iter"),
        ("couenne", "bonmin.time_limit", "time_limit"),
        ("couenne", "couenne.time_limit", "time_limit"),
        ("bonmin-tight", "bonmin.oa_decomposition.time_limit", "oa_decomposition.time_limit"),
    ],
)
def test_an_option_is_recorded_under_the_name_that_the_solver_reads(method, key, name):
    assert options_for(method, {key: 7}) == options_for(method, {}) | {name: 7}


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("bonmin", {"cbc.node_limit": 1}, "write node_limit"),
        ("bonmin", {"couenne.time_limit": 1}, "write time_limit"),
        ("bonmin", {"IPOPT.max_iter": 1}, "write max_iter"),
        ("bonmin", {"oa_decomposition.time_limit": 1}, "does not run with algorithm=B-BB"),
        ("bonmin", {"oa_decomposition": "yes"}, "B-BB has no such step"),
        ("bonmin", {"local_solver.time_limit": 1}, "heuristic_RINS"),
        ("bonmin", {"max_iter": 1, "ipopt.max_iter": 2}, "given twice"),
        ("bonmin", {"option_file_name": "mine.opt"}, "unrecorded"),
        ("bonmin-tight", {"oa_decomposition.max_iter": 1}, "write max_iter"),
        ("bonmin-tight", {"pump_for_minlp.time_limit": 1}, "does not run"),
        ("couenne", {"oa_decomposition.time_limit": 1}, "write time_limit"),
        ("couenne", {"bonmin.algorithm": "B-OA"}, "only Bonmin"),
        ("scip", {"limits/gap": float("nan")}, "one word or number"),
    ],
)
def test_an_idle_option_is_refused_before_any_solver_starts(method, options, message):
    with pytest.raises(InputError, match=message):
        options_for(method, options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"limits/gp": 1}, "did you mean 'limits/gap'"),
        ({"limits/gap": "wide"}, "cannot be 'wide'"),
        ({"limits/nodes": 0.5}, "cannot be 0.5"),
        ({"lp/presolving": "perhaps"}, "cannot be 'perhaps'"),
        ({"lp/threads": 4}, "one thread"),
        ({"parallel/maxnthreads": 4}, "one thread"),
        ({"reading/lpreader/aggrlinearization-ands": False}, "neither read nor written"),
        ({"nlpi/ipopt/optfile": "absent.opt"}, "cannot be read"),
        ({"ipopt.bonmin.max_iter": 1}, "no effect"),
        ({"ipopt.mu_strategy": "monotone", "nlpi/ipopt/mu_strategy": "adaptive"}, "twice"),
    ],
)
def test_scip_refuses_what_it_would_pass_over(here, options, message):
    with pytest.raises(InputError, match=message):
        scips_parameters(options)


def test_a_misspelt_option_for_scips_ipopt_is_refused_even_if_no_nlp_is_reached(cambridge):
    with pytest.raises(InputError, match="max_itr"):
        minlp.solve(cambridge, "scip", options={"ipopt.max_itr": 1}, time_limit=0.01)


def test_scips_ipopt_takes_options_and_a_file_and_keeps_clear_of_metis(cambridge, here):
    Path("mine.opt").write_text("print_user_options yes # a comment\nprint_level 5\n")
    options = {"ipopt.max_iter": 1, "nlpi/ipopt/optfile": "mine.opt"}
    log = " ".join(minlp.solve(cambridge, "scip-tight", options=options).log.split())
    assert "Maximum Number of Iterations Exceeded" in log
    assert "mumps_pivot_order = 2 yes" in log


def test_a_users_own_ordering_wins_in_scip(here):
    parameters = scips_parameters({"ipopt.mumps_pivot_order": 0})
    assert Path(parameters["nlpi/ipopt/optfile"]).read_text() == "mumps_pivot_order 0\n"


def ipopts_output(link, method, **more):
    """What Ipopt writes to a file of the user's when it is allowed one iteration."""
    options = {"ipopt.max_iter": 1, "ipopt.output_file": "ipopt.txt", "file_print_level": 5}
    minlp.solve(link, method, options=options | more, time_limit=1)
    return " ".join(Path("ipopt.txt").read_text().split())


@needs_solver("couenne")
def test_couennes_ipopt_takes_options(cambridge, here):
    assert "Maximum Number of Iterations Exceeded" in ipopts_output(cambridge, "couenne-tight")


@needs_solver("bonmin")
def test_bonmins_ipopt_takes_options_and_keeps_clear_of_metis(cambridge, here):
    # CasADi 3.7.0 would take SPRAL, and leave the option of MUMPS unread.
    output = ipopts_output(cambridge, "bonmin", linear_solver="mumps", print_user_options=True)
    assert "Maximum Number of Iterations Exceeded" in output
    is_from_casadi = locate("bonmin", {}).executable is None
    assert ("mumps_pivot_order = 2 yes" in output) == is_from_casadi


@slow
@needs_solver("bonmin")
def test_an_option_outranks_the_default_of_bonmins_algorithm(cambridge):
    result = minlp.solve(cambridge, "bonmin-tight", options={"oa_decomposition": False})
    assert "Search completed" in result.log
    assert "OA  converged" not in result.log


@slow
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("scip-tight", {}),
        ("scip", {}),
        pytest.param("pyomo-tight", {"solver": "scip_direct"}, marks=needs_scip_direct),
    ],
)
def test_scip_survives_a_model_that_mumps_would_give_to_metis(method, options):
    best_mw = json.loads((REFERENCE / "hard_answers.json").read_text())["two-ray-512-0"]
    link = from_dict(hard_cases.build("two-ray-512", 0))
    result = minlp.solve(link, method, options=options, time_limit=40)
    assert result.status != "error"
    assert not result.refuted
    bound_mw = result.claim.bound_mw  # None on a machine too slow to finish the root in time
    assert bound_mw is None or bound_mw <= best_mw * (1 + 1e-6)


@slow
@needs_solver("bonmin")
def test_bonmin_proves_the_link_on_which_a_cold_start_fails(cambridge):
    result = minlp.solve(cambridge.replace(demand_mbps=50), "bonmin")
    assert (result.status, round(result.system_power_mw, 1)) == ("optimal", 941.8)
