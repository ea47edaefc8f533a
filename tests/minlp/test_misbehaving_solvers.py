"""The AMPL adapter against executables that do what real solvers have been seen to do."""

import os
import signal
import subprocess
import sys

import pytest

import minlp
from instances import InputError
from minlp.solvers import ampl, catalog, coin
from tests.support import MEASURED, ROOT, needs_measured, needs_posix, wait_for

pytestmark = [needs_posix, pytest.mark.usefixtures("no_process_left")]

PRELUDE = f"""#!{sys.executable}
import os, pathlib, signal, subprocess, sys, time
def answer(value, code):
    count = int(open("model.nl").read().splitlines()[1].split()[0])
    lines = ["said", "", "Options", 3, 1, 1, 0, 0, 0, count, count]
    lines += [value] * count + [f"objno 0 {{code}}"]
    pathlib.Path("model.sol").write_text("\\n".join(map(str, lines)))
"""


@pytest.fixture
def couenne_that(tmp_path, monkeypatch):
    def install(body):
        (tmp_path / "couenne").write_text(PRELUDE + body)
        (tmp_path / "couenne").chmod(0o755)
        monkeypatch.setenv("SPANBENCH_COUENNE", str(tmp_path / "couenne"))

    return install


def test_optimal_with_an_all_zero_point_is_refuted(cambridge, couenne_that):
    couenne_that("print(open('couenne.opt').read()); answer(0, 3)")
    result = minlp.solve(cambridge, "couenne", time_limit=50, options={"a": True})
    assert (result.status, result.refuted, result.claim.status) == ("no_solution", True, "optimal")
    assert all(
        line in result.log for line in ("time_limit 4", "allowable_fraction_gap 1e-06", "a yes")
    )


def test_a_feasible_instance_called_infeasible_is_refuted(cambridge, couenne_that):
    couenne_that("answer(0, 220)")
    result = minlp.solve(cambridge, "couenne")
    assert (result.status, result.refuted) == ("no_solution", True)


def test_binaries_that_only_leak_schedule_nothing(cambridge, couenne_that):
    couenne_that("answer(1e-8, 3)")
    assert minlp.solve(cambridge, "couenne-tight").status == "no_solution"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("print('assertion failed', flush=True); os.abort()", "SIGABRT (assertion failed)"),
        ("os.kill(os.getppid(), signal.SIGSEGV)", "SIGSEGV"),
        ("pathlib.Path('model.sol').write_text('said')", "cut short"),
    ],
)
def test_a_crash_is_an_error_with_its_cause(cambridge, couenne_that, body, cause):
    couenne_that(body)
    result = minlp.solve(cambridge, "couenne")
    assert result.status == "error"
    assert cause in result.message


def test_an_early_abort_is_blamed_on_options_only_if_the_user_changed_any(cambridge, couenne_that):
    couenne_that("print('Ipopt::IpoptException', flush=True); os.abort()")
    defaults = catalog.options_for("couenne", {})
    assert minlp.solve(cambridge, "couenne", options=defaults).status == "error"
    with pytest.raises(InputError, match=r"check mine$"):
        minlp.solve(cambridge, "couenne", options=defaults | {"mine": 1})


DEAF = """
signal.signal(signal.SIGINT, signal.SIG_IGN)
subprocess.Popen([sys.executable, "-c", "import time; time.sleep(200)"], start_new_session=True)
print("Cbc0010I After 9 nodes, best possible 849.7 (1 seconds)", flush=True)
pathlib.Path(sys.argv[0]).with_name("folder").write_text(os.getcwd())
time.sleep(200)
"""


def test_a_solver_that_ignores_its_limit_is_killed_and_its_bound_kept(cambridge, couenne_that):
    couenne_that(DEAF)
    result = minlp.solve(cambridge, "couenne", time_limit=0.5)
    assert (result.status, result.timed_out, result.lower_bound_mw) == ("no_solution", True, 849.7)


def test_killing_us_ends_the_solver_and_clears_its_folder(couenne_that, tmp_path):
    couenne_that(DEAF)
    program = "import instances, minlp; minlp.solve(instances.load('cambridge'), 'couenne')"
    with subprocess.Popen([sys.executable, "-c", program], cwd=ROOT) as process:
        note = tmp_path / "folder"
        folder = wait_for(lambda: note.exists() and note.read_text())
        process.send_signal(signal.SIGKILL)
    assert wait_for(lambda: not os.path.lexists(folder))


def test_an_executable_is_found_in_the_idaes_folder_or_else_explained(
    cambridge, tmp_path, monkeypatch
):
    monkeypatch.delenv("SPANBENCH_COUENNE", raising=False)
    monkeypatch.delenv("SPANBENCH_BONMIN", raising=False)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("HOME", str(tmp_path))
    with pytest.raises(InputError, match=r"couenne is not installed; .*idaes get-extensions"):
        minlp.solve(cambridge, "couenne")
    monkeypatch.setattr(catalog, "find_spec", lambda _: None)  # as without the bonmin extra
    for solver in ("couenne", "bonmin"):
        path = tmp_path / ".idaes" / "bin" / solver
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o755)
        assert catalog.locate(solver) == str(path)


def test_a_progress_line_is_no_bound_once_the_search_has_completed():
    assert (
        coin.bound_in("best possible 12.5 (1 s)\nCbc0001I Search completed - best objective 20")
        is None
    )


@needs_measured
@pytest.mark.parametrize(
    ("name", "status", "bound", "values"),
    [
        ("optimal", "optimal", 1428.01, 36),
        ("limit-with-incumbent", "feasible", 849.708, 256),
        ("limit-without-incumbent", "no_solution", None, 0),
    ],
)
def test_real_couenne_output_is_read(name, status, bound, values):
    ending = ampl.read_ending(
        *[(MEASURED / "couenne" / f"{name}.{kind}").read_text() for kind in ("sol", "log")]
    )
    assert (ending.claim.status, ending.claim.bound_mw, len(ending.values or [])) == (
        status,
        bound,
        values,
    )
