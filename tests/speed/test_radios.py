"""The search over blocks: the larger reference cases, and two links of its largest sizes."""

import numpy as np
import pytest

import instances
import minlp
from tests.radios import LARGER_CASES, rack
from tests.speed.peers import each_tight_method, proof_seconds, prove
from tests.speed.test_processes import peak_mib
from tests.support import from_dict

WITHOUT_LEVELS = [case for case in LARGER_CASES if "mcs" not in case["instance"]]
LARGE = {
    "levels": {"channels": 500, "mcs": "wifi7", "mcs_per": "channel"},
    "no levels": {"channels": 2_000},
}
PEERS_SECONDS = 5.0
BUILDING_SECONDS = 0.5


def test_exact(timed, figures):
    def settle(link):  # a copy, so that nothing is known of it
        assert minlp.solve(link.replace()).status in ("optimal", "infeasible")

    seconds = timed(settle, [from_dict(case["instance"]) for case in LARGER_CASES])
    figures["radios"] = seconds
    figures["radios, without levels"] = seconds[[case in WITHOUT_LEVELS for case in LARGER_CASES]]


@each_tight_method
def test_general_solver(method, benchmark, figures):
    """Only the fastest on each case counts, so none gets much longer than the best so far."""
    fastest = figures.setdefault(
        "radios, fastest peer", np.full(len(WITHOUT_LEVELS), PEERS_SECONDS)
    )

    def race():
        for place, case in enumerate(WITHOUT_LEVELS):
            limit = min(fastest[place] + BUILDING_SECONDS, PEERS_SECONDS)
            seconds = proof_seconds(method, from_dict(case["instance"]), limit)
            fastest[place] = min(fastest[place], seconds)

    benchmark.pedantic(race)


@pytest.mark.parametrize("kind", LARGE)
def test_large(kind, timed, figures, here):
    links = [rack(seed=seed, **LARGE[kind]) for seed in range(3)]
    figures["rack", kind] = timed(lambda link: prove(link.replace()), links, repeats=1)
    instances.save(links[0], "link.json")
    figures["memory", kind] = peak_mib("solve", "link.json")
