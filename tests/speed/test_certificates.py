"""How long a certificate takes to check."""

import pytest

import instances
import minlp
from tests.support import large

pytestmark = pytest.mark.usefixtures("here")


def test_checking(timed, figures):
    def check(seed):
        assert minlp.verify(f"{seed}.json", f"{seed}.cert").optimal

    seeds = range(1, 6)
    for seed in seeds:
        link = large("m100", seed)
        instances.save(link, f"{seed}.json")
        minlp.certify(link, f"{seed}.cert")
    figures["check"] = timed(check, seeds, repeats=3)
