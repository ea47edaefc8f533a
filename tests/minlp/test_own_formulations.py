"""A user's formulation, the big A as an option, and what a solver tells of its search."""

import math
from pathlib import Path

import pyomo.environ as pyo
import pytest

import minlp
from instances import InputError, ScheduleError, cost
from minlp.formulations import write_nl
from tests.minlp.installed import needs_executable, needs_gurobi, needs_scip_direct
from tests.support import needs_solver, slow

pytestmark = pytest.mark.usefixtures("here", "no_process_left")

OPTIMUM_MW = 1479.906


def ordered(link):
    model = minlp.build_model(link, "paper")
    model.order = pyo.Constraint(expr=model.q[1] >= model.q[2])
    return model


def tight(link):
    return minlp.build_model(link, "tight")


def one_window(link, big_a_mw=500):
    """A model of its own, in which one front end takes one of the windows."""
    count = link.index.size
    model = pyo.ConcreteModel()
    windows = [(low, high) for low in range(count) for high in range(low, count)]
    model.takes = pyo.Var(windows, domain=pyo.Binary)
    model.unused = pyo.Var(domain=pyo.Binary)
    model.power = pyo.Var(range(count), bounds=(0, big_a_mw))
    model.rows = pyo.ConstraintList()
    model.rows.add(sum(model.takes.values()) == 1)
    for k, power in model.power.items():
        model.rows.add(
            power <= big_a_mw * sum(model.takes[w] for w in windows if w[0] <= k <= w[1])
        )
    nats = sum(pyo.log(1 + model.power[k] / link.noise_floor_mw[k]) for k in range(count))
    model.rows.add(nats >= link.demand_mbps / 6 * math.log(2))
    span_mhz = sum(
        (link.center_mhz[high] - link.center_mhz[low] + 6) * model.takes[low, high]
        for low, high in windows
    )
    model.cost = pyo.Objective(expr=10.67 * sum(model.power.values()) + 327.7 + 25.4 * span_mhz)

    def read(solved):
        assert solved.unused.value < 0.5
        return [link.index[w[0] : w[1] + 1] for w in windows if solved.takes[w].value > 0.5]

    return model, read


def route(method, *marks, **options):
    return pytest.param(method, options, marks=marks, id=f"{method}-{options}")


@pytest.mark.parametrize(
    ("method", "options"),
    [
        route("scip"),
        route("bonmin", slow, needs_solver("bonmin")),
        route("bonmin-tight", slow, needs_solver("bonmin")),
        route("shot", slow, needs_solver("shot")),
        route("couenne", slow, needs_solver("couenne")),
        route("pyomo", slow, needs_scip_direct, solver="scip_direct"),
        route("pyomo", slow, needs_gurobi, solver="gurobi_direct_minlp"),
        route("ampl", slow, needs_executable("scip"), executable="scip"),
        route("ampl", slow, needs_executable("bonmin"), executable="bonmin"),
    ],
)
def test_every_solver_proves_a_users_formulation_and_tells_of_its_search(
    cambridge, method, options
):
    result = minlp.solve(cambridge, method, options=options | {"formulation": ordered})
    assert (result.status, result.options["formulation"]) == ("optimal", "ordered")
    assert result.system_power_mw == pytest.approx(OPTIMUM_MW)
    assert result.claim.nodes > 1
    if method != "shot":
        assert 0 < result.claim.root_bound_mw < 0.9 * OPTIMUM_MW


@slow
def test_a_formulation_starts_from_the_model_that_it_is_compared_to(cambridge):
    ours = minlp.solve(cambridge, "scip-tight")
    theirs = minlp.solve(cambridge, "scip", options={"formulation": tight})
    assert (theirs.claim, theirs.big_a_mw) == (ours.claim, ours.big_a_mw)


@pytest.mark.parametrize("formulation", ["paper", "tight"])
def test_build_model_gives_the_very_model_that_is_benchmarked(cambridge, formulation):
    exported, *_ = minlp.export([cambridge], "out", formulation)
    write_nl(minlp.build_model(cambridge, formulation, big_a_mw="least"), Path("mine.nl"))
    assert Path("mine.nl").read_text() == exported.read_text()
    model = minlp.build_model(cambridge, formulation, big_a_mw=1e4)
    assert {p.ub for p in model.p.values()} == {1e4}


@slow
def test_a_model_of_ones_own_is_read_by_its_own_function(cambridge):
    options = {"formulation": one_window, "big_a_mw": 200}
    result = minlp.solve(cambridge.replace(front_ends=1), "scip", options=options)
    assert (result.status, result.big_a_mw) == ("optimal", 200)
    assert result.system_power_mw == pytest.approx(OPTIMUM_MW)


@slow
def test_a_formulation_that_cuts_off_the_optimum_is_refuted(cambridge):
    Path("avoided").write_text("28")
    Path("mine.py").write_text(
        "import minlp\n"
        "def without(link):\n"
        "    model = minlp.build_model(link, 'tight')\n"
        "    model.covered[int(open('avoided').read())].fix(0)\n"
        "    return model\n"
    )
    result = minlp.solve(cambridge, "scip", options={"formulation": "mine.py:without"})
    assert (result.status, result.refuted, result.lower_bound_mw) == ("feasible", True, None)


@pytest.mark.parametrize("big_a_mw", [20, pytest.param(0.001, marks=slow)])
def test_an_a_that_is_too_small_is_refuted_by_name(cambridge, big_a_mw):
    result = minlp.solve(cambridge, "scip-tight", options={"big_a_mw": big_a_mw})
    assert (result.refuted, result.big_a_mw) == (True, big_a_mw)
    assert f"big_a_mw = {big_a_mw} is too small" in result.message


def maximising(link):
    model = tight(link)
    model.system_power.sense = pyo.maximize
    return model


@slow
@pytest.mark.parametrize(
    ("formulation", "words"),
    [
        (lambda link: 1 / 0, "raised ZeroDivisionError: division by zero"),
        (lambda link: None, "returned no Pyomo ConcreteModel, but None"),
        (maximising, "must minimise one objective"),
        (lambda link: one_window(link)[0], "return (model, read)"),
        (lambda link: (tight(link), lambda _: [[999]]), "channel 999 is not one of"),
    ],
)
def test_a_faulty_formulation_is_an_error_that_says_so(cambridge, formulation, words):
    result = minlp.solve(cambridge, "scip", options={"formulation": formulation})
    assert result.status == "error"
    assert words in result.message


@slow
def test_a_formulation_that_hangs_is_held_to_the_time_limit(cambridge):
    def endless(link):
        while True:
            pass

    result = minlp.solve(cambridge, "scip", options={"formulation": endless}, time_limit=0.5)
    assert (result.status, result.timed_out) == ("no_solution", True)


@slow
def test_an_a_that_a_formulation_would_ignore_is_refused(cambridge):
    options = {"formulation": lambda link: one_window(link), "big_a_mw": 200}
    with pytest.raises(InputError, match="would ignore big_a_mw"):
        minlp.solve(cambridge, "scip", options=options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"formulation": "tihgt"}, "did you mean 'tight'"),
        ({"formulation": "absent.py:f"}, "cannot be read"),
        ({"formulation": 3}, "must be a function"),
        *(({"big_a_mw": bad}, "above 0") for bad in (0, -1, math.nan, math.inf, "big", True)),
    ],
)
def test_a_bad_option_is_refused_before_any_solver_starts(cambridge, options, words):
    with pytest.raises(InputError, match=words):
        minlp.solve(cambridge, "scip", options=options)


@needs_scip_direct
@pytest.mark.parametrize("formulation", ["paper", "tight"])
def test_a_solved_model_gives_its_checked_schedule(cambridge, formulation):
    model = minlp.build_model(cambridge, formulation)
    with pytest.raises(InputError, match="solve it"):
        minlp.schedule_of(cambridge, model)
    pyo.SolverFactory("scip_direct").solve(model)
    schedule = minlp.schedule_of(cambridge, model)
    assert cost(cambridge, schedule).system_power_mw == pytest.approx(OPTIMUM_MW)
    with pytest.raises(ScheduleError, match="span limit"):
        minlp.schedule_of(cambridge.replace(max_span_mhz=6), model)
