"""Both formulations on links with `radios` or `mcs`, with real solvers."""

import pyomo.environ as pyo
import pytest

import minlp
from tests.radios import SMALL_CASES, radio_case, two_bands
from tests.support import each_of, from_dict, needs_solver, slow

FEASIBLE = [case for case in SMALL_CASES if case["optimum"] is not None]


def assert_proves(result, optimum_mw):
    assert (result.status, result.refuted) == ("optimal", False), result.message
    assert result.system_power_mw == pytest.approx(optimum_mw, rel=1e-5)
    assert result.claim.objective_mw == pytest.approx(optimum_mw, rel=5e-5)


@pytest.mark.parametrize(
    ("method", "name"),
    [("scip", "bound-front-end-1"), ("scip-tight", "shannon-0"), ("scip-tight", "channel-2")],
)
def test_scip_proves_a_link_of_each_kind(method, name):
    link = radio_case(name)
    assert_proves(minlp.solve(link, method), minlp.solve(link).system_power_mw)


@slow
@pytest.mark.parametrize("method", ["scip", "scip-tight"])
@each_of(FEASIBLE[::2])
def test_scip_proves_the_reference_cases(case, method):
    assert_proves(minlp.solve(from_dict(case["instance"]), method, time_limit=120), case["optimum"])


@slow
@needs_solver("bonmin")
@pytest.mark.parametrize("method", ["bonmin", "bonmin-tight"])
@pytest.mark.parametrize("name", ["bound-shannon-1", "bound-channel-0", "front-end-10"])
def test_so_does_bonmin(name, method):
    link = radio_case(name)
    assert_proves(minlp.solve(link, method, time_limit=120), minlp.solve(link).system_power_mw)


def test_a_users_row_reaches_the_solver_and_the_radios_keep_their_places():
    def without_the_low_band(link):
        model = minlp.build_model(link, "tight")
        model.off = pyo.Constraint(expr=model.in_use[1] == 0)
        return model

    result = minlp.solve(two_bands(), "scip", options={"formulation": without_the_low_band})
    assert [each.radio for each in result.schedule.front_ends] == [1]
    assert result.refuted  # since that row cuts off the optimum


def test_export_writes_both_models_and_the_optimum(tmp_path):
    link = two_bands(mcs="wifi7", mcs_per="front-end")
    minlp.export([link], tmp_path)
    assert "at_level[2,36,1]" in (tmp_path / "link_paper.col").read_text()
    assert "uses_1" in (tmp_path / "link_tight.gms").read_text()
    _, _, value = (tmp_path / "spanbench.solu").read_text().splitlines()[0].split()
    assert float(value) == minlp.solve(link).system_power_mw


def test_the_ceiling_of_a_users_model_lies_above_the_optimum():
    link = two_bands()
    model = minlp.build_model(link, "tight")
    assert pyo.value(model.ceiling.upper) >= minlp.solve(link).system_power_mw


@pytest.mark.parametrize("method", ["scip", "scip-tight"])
def test_an_a_too_small_for_any_level_is_named(method):
    result = minlp.solve(two_bands(mcs="wifi7"), method, options={"big_a_mw": 1e-3})
    assert result.refuted
    assert "big_a_mw = 0.001 is too small" in result.message
