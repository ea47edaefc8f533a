"""Users' scripts and method files, with awkward names and in awkward places."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import benchmarks
from instances import InputError
from tests.benchmarks.studies import write_suite
from tests.support import slow, spanbench

pytestmark = [slow, pytest.mark.usefixtures("here", "no_process_left")]
MINE = "def mine(link):\n    return [[26]]\n"


def python(*words):
    return subprocess.run([sys.executable, *words], capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize(
    "call",
    [
        'benchmarks.compare(instances.load("cambridge"), ["exact", "study.py:mine"])',
        'benchmarks.run("suite.toml", "out")',
    ],
)
def test_a_script_that_names_itself_without_a_guard_stops_with_the_cause(call):
    write_suite(["study:mine"])
    Path("study.py").write_text(f"import benchmarks, instances\n{MINE}{call}")
    done = python("study.py")
    assert done.returncode == 1
    assert 'under `if __name__ == "__main__":`' in done.stderr.splitlines()[-1]


def test_with_a_guard_it_runs():
    call = 'print(benchmarks.solve(instances.load("cambridge"), "study.py:mine").status)'
    Path("study.py").write_text(
        f'import benchmarks, instances\n{MINE}if __name__ == "__main__":\n    {call}'
    )
    assert python("study.py").stdout == "feasible\n"


@pytest.mark.parametrize(
    ("theirs", "program"),
    [
        ("greedy.py", "import benchmarks; benchmarks.solve"),
        ("minlp.py", "import benchmarks; benchmarks.run"),
        ("instances.py", "import greedy"),
        ("instances.py", "import benchmarks.cli"),
        ("instances/__init__.py", "import minlp"),
        ("greedy.py", "import instances, minlp; minlp.build_model(instances.load('cambridge'))"),
    ],
)
def test_a_module_beside_a_script_that_hides_ours_is_named(theirs, program):
    Path(theirs).parent.mkdir(exist_ok=True)
    Path(theirs).write_text(MINE)
    Path("script.py").write_text(program)
    said = python("script.py").stderr
    assert f"{Path(theirs).parts[0]} hides spanbench's package" in said
    assert "rename it" in said
    assert "ModuleNotFoundError" not in said
    assert "AttributeError" not in said


@pytest.mark.parametrize("theirs", ["greedy.py", "instances.py"])
def test_the_command_as_a_module_is_not_misled_by_the_working_folder(theirs):
    Path(theirs).write_text(MINE)
    assert (
        "greedy: feasible"
        in python(*["-m", "benchmarks", "solve", "cambridge", "-m", "greedy"]).stdout
    )


@pytest.mark.parametrize(
    ("theirs", "line"),
    [
        ("greedy.py", "import greedy; greedy.solve"),
        ("greedy.py", "from greedy import solve"),
        ("benchmarks/data.py", "from benchmarks.data import solve"),
        ("random.py", "import random"),
    ],
)
def test_a_method_that_could_mean_its_own_module_is_not_given_ours(cambridge, theirs, line):
    Path(theirs).parent.mkdir(exist_ok=True)
    Path(theirs).write_text("def solve(link): ...")
    Path("idea.py").write_text(f"{line}\n{MINE}")
    module = Path(theirs).parts[0].removesuffix(".py")
    with pytest.raises(InputError, match=rf"'{module}'.*rename"):
        benchmarks.solve(cambridge, "idea.py:mine")


def test_a_folder_of_data_may_have_the_name_of_our_package(cambridge):
    Path("instances").mkdir()
    Path("instances/draw.py").write_text("")
    Path("idea.py").write_text(f"from instances import load\n{MINE}")
    assert benchmarks.solve(cambridge, "idea.py:mine").status == "feasible"


POOLS = """
import multiprocessing, joblib, greedy

def pick(link):
    return greedy.solve(link).schedule

def mine(link):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        spawned = pool.apply(pick, [link])
    assert joblib.Parallel(2)([joblib.delayed(pick)(link)]) == [spawned]
    return spawned
"""


@pytest.mark.parametrize("name", ["my-method.v2.py", "greedy.py"])
def test_pools_work_whatever_the_file_is_called(cambridge, name):
    Path(name).write_text(POOLS)
    result = benchmarks.solve(cambridge, f"{name}:mine", time_limit=100)
    assert result.system_power_mw == pytest.approx(1479.9, abs=0.1), result.log


NO_LOCKS = """
#include <errno.h>
#include <fcntl.h>
#include <sys/syscall.h>
long syscall(long, ...);
int refuse(void) { errno = CAUSE; return -1; }
int flock(int file, int how) { return refuse(); }
int fcntl64(int file, int command, ...) {
    __builtin_va_list rest;
    __builtin_va_start(rest, command);
    if (command == F_SETLK || command == F_SETLKW || command == F_GETLK) return refuse();
    return syscall(SYS_fcntl, file, command, __builtin_va_arg(rest, long));
}
"""


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux and cc")
@pytest.mark.parametrize("cause", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_is_named(cause, here):
    Path("no_locks.c").write_text(NO_LOCKS)
    subprocess.check_call(
        ["cc", "-shared", "-fPIC", f"-DCAUSE={cause}", "no_locks.c", "-o", "a.so"]
    )
    environment = os.environ | {"LD_PRELOAD": str(here / "a.so")}
    done = spanbench("run", write_suite(["exact"]), "--out", "out", code=2, env=environment)
    assert "does not support file locks" in done.stderr
