import subprocess
import sys

import pytest

from tests.support import slow, spanbench

PROGRAM = """
from instances.compiling import announcement, kernel
from callee import number
from constants import FACTOR
import constants

@kernel
def product():
    return FACTOR * number() + constants.OFFSET

@kernel
def once():
    return number()

@kernel
def later():
    return 0

print(product(), once())
announcement.end_wait()
later()
"""
CALLEE = "from instances.compiling import leaf\n\n@leaf\ndef number():\n    return {}\n"


@pytest.fixture
def run(here):
    def run_with(number=1, factor=2, offset=0):
        (here / "callee.py").write_text(CALLEE.format(number))
        (here / "constants.py").write_text(f"FACTOR = {factor}\nOFFSET = {offset}\n")
        done = subprocess.run([sys.executable, "-B", "program.py"], capture_output=True, text=True)
        return done.stdout, done.stderr.count("compiling")

    (here / "program.py").write_text(PROGRAM)
    return run_with


@slow
def test_each_wait_is_announced_once_and_the_cache_misses_no_change(run):
    assert [run(), run()] == [("2 1\n", 2), ("2 1\n", 0)]
    assert run(number=50) == ("100 50\n", 2)
    assert run(factor=3) == ("3 1\n", 2)
    assert run(offset=5) == ("7 1\n", 2)


@slow
@pytest.mark.parametrize(("pattern", "kept"), [("*.nbi", 0), ("*.nbi", 40), ("*.nbc", 100)])
def test_a_damaged_cache_is_compiled_again(run, here, pattern, kept):
    run()
    for file in here.rglob(pattern):
        file.write_bytes(file.read_bytes()[:kept])
    assert [run(), run()] == [("2 1\n", 2), ("2 1\n", 0)]


@slow
def test_compiling_in_a_worker_is_announced(here):
    (here / "mine.py").write_text(
        "from instances.compiling import kernel\n\n"
        "@kernel\ndef channel():\n    return 26\n\n"
        "def idea(link):\n    return [[channel()]]\n"
    )
    assert "compiling" in spanbench("solve", "cambridge", "-m", "mine.py:idea").stderr


@slow
def test_the_first_solve_has_the_checker_compiled_beside_the_search(here, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(here / "cache"))
    first = spanbench("solve", "cambridge")
    assert "1,479.9 mW" in first.stdout
    assert list(here.glob("cache/*/*._best_powers_*.nbc"))  # which only the child asks for
    assert "compiling" not in spanbench("solve", "cambridge").stderr
