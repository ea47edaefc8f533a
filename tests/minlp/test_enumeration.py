"""`enumerate` under the link's limits."""

import pytest

import minlp
from tests.support import LIMITED_CASES, close_to, from_dict

SMALL_CASES = [case for case in LIMITED_CASES if "enumeration" in case["optimum_found_by"]]


@pytest.mark.parametrize("case", SMALL_CASES, ids=lambda case: case["instance"]["name"])
def test_enumerate_finds_the_reference_optimum_under_limits(case):
    optimum_mw = case["system_power_mw"]["optimum"]
    result = minlp.solve(from_dict(case["instance"]), "enumerate")
    assert result.status == ("infeasible" if optimum_mw is None else "optimal")
    assert result.system_power_mw == close_to(optimum_mw, 1e-8)
