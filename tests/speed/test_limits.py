"""The ordinary shapes, with a limit on span or on total power that binds."""

import pytest

import minlp
from tests.speed.peers import each_tight_method, in_turns_with_exact, prove
from tests.support import large, power_limited, span_limited

LIMITS = {"span": span_limited, "total power": power_limited}


def links_of(shape, limit, count):
    """The first seeds on which the limit changes the optimum."""
    links = []
    for seed in range(1, 10 * count):
        link = large(shape, seed)
        limited = LIMITS[limit](link)
        if minlp.solve(limited).system_power_mw > minlp.solve(link).system_power_mw * (1 + 1e-8):
            links.append(limited)
        if len(links) == count:
            break
    return links


@pytest.mark.parametrize("limit", LIMITS)
def test_exact(limit, timed, figures):
    figures["m10000", limit] = timed(prove, links_of("m10000", limit, 20))


@pytest.mark.parametrize("limit", LIMITS)
@each_tight_method
def test_general_solver(method, limit, benchmark, figures):
    links = links_of("m30", limit, 5)
    figures[method, ("m30", limit)] = in_turns_with_exact(benchmark, method, links, 10)
