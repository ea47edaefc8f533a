import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import slow, spanbench

PROGRAM = """
import time
from instances.compiling import kernel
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
time.sleep(1.1)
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
def test_the_notice_tells_of_a_longer_wait_without_the_short_pipeline(run, monkeypatch):
    monkeypatch.setenv("SPANBENCH_PLAIN_NUMBA", "1")
    Path("callee.py").write_text(CALLEE.format(1))
    Path("constants.py").write_text("FACTOR = 2\nOFFSET = 0\n")
    done = subprocess.run([sys.executable, "program.py"], capture_output=True, text=True)
    assert (done.stdout, "two minutes" in done.stderr) == ("2 1\n", True)
