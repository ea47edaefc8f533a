"""How long a certificate takes to check, and how large it is."""

from pathlib import Path

import pytest

import instances
import minlp
from tests.support import large

pytestmark = pytest.mark.usefixtures("here")


def certified(shape, seed):
    """The paths of an instance file and of its certificate."""
    link = large(shape, seed)
    instances.save(link, f"{seed}.json", overwrite=True)
    minlp.certify(link, f"{seed}.cert", overwrite=True)
    return Path(f"{seed}.json"), Path(f"{seed}.cert")


@pytest.mark.parametrize("shape", ["m100", "m1000", "m10000"])
def test_checking(shape, timed, figures):
    def check(paths):
        assert minlp.verify(*paths).optimal

    figures["check", shape] = timed(check, [certified(shape, seed) for seed in range(1, 6)], 3)


def test_size(benchmark, figures):
    def shares():
        for shape, count in {"m7": 100, "m30": 100, "m100": 100, "m1000": 10, "m10000": 3}.items():
            for seed in range(1, count + 1):
                file, certificate = certified(shape, seed)
                yield certificate.stat().st_size / file.stat().st_size

    figures["certificate size"] = benchmark.pedantic(lambda: list(shares()))
