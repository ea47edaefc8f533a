import subprocess
import sys

PROGRAM = """
from instances.compiling.announcement import announcing_compilation
from instances.compiling.kernels import kernel
from callee import number

@kernel
def twice():
    return 2 * number()

@kernel
def once():
    return number()

with announcing_compilation():
    print(twice(), once())
"""
CALLEE = "from instances.compiling.kernels import leaf\n\n@leaf\ndef number():\n    return {}\n"


def test_compiling_is_announced_once_then_cached_until_any_callee_changes(here):
    def run(number):
        (here / "callee.py").write_text(CALLEE.format(number))
        done = subprocess.run([sys.executable, "program.py"], capture_output=True, text=True)
        return done.stdout, done.stderr.count("compiling")

    (here / "program.py").write_text(PROGRAM)
    assert [run(1), run(1), run(50)] == [("2 1\n", 1), ("2 1\n", 0), ("100 50\n", 1)]
