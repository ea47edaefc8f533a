"""The AMPL adapter against executables that do what real solvers have been seen to do."""

import os
import signal
import subprocess
import sys

import pytest

import minlp
from instances import InputError
from minlp.solvers import ampl, catalog, coin, executables
from minlp.solvers.defaults import options_for
from minlp.solvers.protocol import SolverError
from tests.support import MEASURED, ROOT, needs_measured, needs_posix, slow, wait_for

pytestmark = [slow, needs_posix, pytest.mark.usefixtures("no_process_left")]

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


@pytest.mark.parametrize(("method", "value"), [("couenne", 0), ("couenne-tight", 1e-8)])
def test_optimal_with_binaries_that_are_zero_or_only_leak_is_refuted(
    cambridge, couenne_that, method, value
):
    couenne_that(f"answer({value}, 3)")
    result = minlp.solve(cambridge, method)
    assert (result.status, result.refuted, result.claim.status) == ("no_solution", True, "optimal")


def test_a_feasible_instance_called_infeasible_is_refuted(cambridge, couenne_that):
    couenne_that("answer(0, 220)")
    result = minlp.solve(cambridge, "couenne")
    assert (result.status, result.refuted) == ("no_solution", True)


ABORT = "print('Ipopt::IpoptException', flush=True); os.abort()"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (ABORT, "SIGABRT (Ipopt::IpoptException)"),
        ("os.kill(os.getppid(), signal.SIGSEGV)", "SIGSEGV"),
    ],
)
def test_a_crash_is_an_error_with_its_cause(cambridge, couenne_that, body, cause):
    couenne_that(body)
    result = minlp.solve(cambridge, "couenne", options=options_for("couenne", {}))
    assert result.status == "error"
    assert cause in result.message


def test_an_answer_that_is_cut_short_is_a_failure():
    with pytest.raises(SolverError, match="cut short"):
        ampl.read_ending("said")


def test_an_early_abort_is_blamed_on_the_options_that_the_user_changed(cambridge, couenne_that):
    couenne_that(ABORT)
    defaults = options_for("couenne", {})
    with pytest.raises(InputError, match=r"check mine$"):
        minlp.solve(cambridge, "couenne", options=defaults | {"mine": 1})


DEAF = """
signal.signal(signal.SIGINT, signal.SIG_IGN)
subprocess.Popen([sys.executable, "-c", "import time; time.sleep(200)"], start_new_session=True)
print("Cbc0012I Integer solution of 1500.25 found by heuristic", flush=True)
print("Cbc0010I After 9 nodes, best possible 849.7 (1 seconds)", flush=True)
assert os.isatty(1)  # or C would hold those lines back, and the kill would lose them
pathlib.Path(sys.argv[0]).with_name("folder").write_text(os.getcwd())
time.sleep(200)
"""


def test_a_solver_that_ignores_its_limit_is_killed_and_its_bound_kept(cambridge, couenne_that):
    couenne_that(DEAF)
    result = minlp.solve(cambridge, "couenne", time_limit=0.5)
    assert (result.status, result.timed_out) == ("no_solution", True)
    assert (result.claim.objective_mw, result.claim.bound_mw) == (1500.25, 849.7)
    assert 849.69 < result.lower_bound_mw <= 849.6995  # the least that prints as 849.7
    assert "logged a solution of 1500.25 mW, but did not return its point" in result.message


def test_infeasibility_that_follows_our_interrupt_is_no_claim(cambridge, couenne_that):
    couenne_that("try: time.sleep(200)\nexcept KeyboardInterrupt: answer(0, 220)")
    result = minlp.solve(cambridge, "couenne", time_limit=0.1)
    assert (result.claim.status, result.refuted, result.timed_out) == ("no_solution", False, True)


def test_an_executable_gets_its_options_in_a_file_and_none_from_the_environment(
    cambridge, couenne_that, monkeypatch
):
    for name in ("couenne_options", "bonmin_options", "ipopt_options", "my-copy_options"):
        monkeypatch.setenv(name, "unrecorded=1")
    monkeypatch.setenv("AMPLFUNC", "unrecorded.dll")
    couenne_that(
        "print(open('couenne.opt').read(), 'seen:', 'unrecorded' in str(os.environ))\n"
        "answer(0, 400)"
    )
    log = minlp.solve(cambridge, "couenne", time_limit=50, options={"a": True}).log
    for line in ("time_limit 4", "allowable_fraction_gap 1e-06", "a yes", "seen: False"):
        assert line in log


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
    monkeypatch.setattr(executables, "_ampl_module_folders", list)
    with pytest.raises(InputError, match=r"couenne is not installed; .*idaes get-extensions"):
        minlp.solve(cambridge, "couenne")
    monkeypatch.setattr(catalog, "find_spec", lambda _: None)  # as without the bonmin extra
    for solver in ("couenne", "bonmin"):
        path = tmp_path / ".idaes" / "bin" / solver
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o755)
        assert catalog.locate(solver, {}).executable == str(path)


@pytest.mark.parametrize("module", ["ampl_module_coin", "ampl_module_open"])
def test_an_executable_is_found_in_ampls_modules(module, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(catalog, "find_spec", lambda _: None)  # as without the bonmin extra
    base = tmp_path / "ampl_module_base" / "bin"
    base.mkdir(parents=True)
    for solver in ("couenne", "bonmin"):
        monkeypatch.delenv(f"SPANBENCH_{solver.upper()}", raising=False)
        path = tmp_path / module / "bin" / solver
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o755)
        assert catalog.locate(solver, {}).executable == str(path)
    assert str(base) in executables.solver_environment()["PATH"].split(os.pathsep)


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
    ending = ampl.read_ending((MEASURED / "couenne" / f"{name}.sol").read_text())
    assert ending.claim.status == status
    assert len(ending.values or []) == values
    assert coin.bound_in((MEASURED / "couenne" / f"{name}.log").read_text()) == bound
