"""The user's own solver, through Pyomo or as an executable."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import benchmarks
import instances
import minlp
from benchmarks.cli import app
from benchmarks.cli.arguments import options_by_label
from tests.minlp.installed import needs_executable, needs_gurobi, needs_scip_direct, needs_xpress
from tests.support import large, needs_posix, no_other_warning, slow

pytestmark = pytest.mark.usefixtures("no_process_left", "here")

REAL = [
    pytest.param("pyomo", {"solver": "scip_direct"}, marks=needs_scip_direct),
    pytest.param("pyomo", {"solver": "gurobi_direct_minlp"}, marks=needs_gurobi),
    pytest.param("pyomo", {"solver": "xpress_direct_v2"}, marks=needs_xpress),
    pytest.param("pyomo", {"solver": "scip"}, marks=needs_executable("scip")),
    pytest.param("pyomo", {"solver": "bonmin"}, marks=needs_executable("bonmin")),
    pytest.param("ampl", {"executable": "scip"}, marks=needs_executable("scip")),
    pytest.param("ampl", {"executable": "bonmin"}, marks=needs_executable("bonmin")),
]


def write_solver(body, name="mine"):
    """An executable in the working directory. `answer` writes a solution file without a point."""
    Path(name).write_text(f"""#!{sys.executable}
import os, pathlib, sys, time
def answer(said, code):
    pathlib.Path("model.sol").write_text(f"{{said}}\\n\\nOptions\\n0 0 0 0 0\\nobjno 0 {{code}}")
{body}
""")
    Path(name).chmod(0o755)
    return {"executable": f"./{name}"}


@no_other_warning
@pytest.mark.parametrize("suffix", ["-tight", pytest.param("", marks=slow)])
@pytest.mark.parametrize(("interface", "options"), REAL)
def test_a_real_solver_proves_the_optimum(interface, options, suffix):
    link = instances.generate("cambridge", 0)  # on which SCIP stops at our gap, and not at none
    result = minlp.solve(link, interface + suffix, options=options, time_limit=60)
    assert result.status == "optimal"
    assert result.system_power_mw == pytest.approx(minlp.solve(link).system_power_mw, rel=1e-5)
    assert result.options.items() > options.items()


@slow
@pytest.mark.parametrize(("interface", "options"), REAL[:1] + REAL[3:])
def test_a_real_solver_is_told_the_time_limit(interface, options):
    result = minlp.solve(large("m30"), interface, options=options, time_limit=2)
    assert result.timed_out
    assert result.claim.solver_status != "killed at the limit"


@needs_executable("pounce")
@pytest.mark.parametrize(("method", "key"), [("ampl", "executable"), ("pyomo", "solver")])
def test_a_real_solver_of_only_the_relaxation_does_not_pass(cambridge, method, key):
    with pytest.warns(UserWarning, match="options of pounce for a time limit, threads"):
        result = minlp.solve(cambridge, method, options={key: "pounce"}, time_limit=60)
    assert result.claim.status == "optimal"
    assert result.claim.objective_mw < 0.5 * minlp.solve(cambridge).system_power_mw
    assert result.refuted
    assert result.status != "optimal"


@pytest.mark.parametrize(
    ("method", "options"), [("pyomo", {"solver": "nobodys"}), ("ampl", {"executable": "./nobodys"})]
)
def test_a_missing_solver_is_an_error_that_says_so(cambridge, method, options):
    result = minlp.solve(cambridge, method, options=options)
    assert (result.status, result.claim) == ("error", None)
    assert "nobodys" in result.message
    assert "not installed" in result.message


@needs_gurobi
def test_a_model_beyond_a_real_licence_is_an_error_that_says_so():
    options = {"solver": "gurobi_direct_minlp"}
    result = minlp.solve(large("m100"), "pyomo-tight", options=options, time_limit=60)
    if result.status == "optimal":
        pytest.skip("this licence has no limit on size")
    assert result.status == "error"
    assert "size-limited license" in result.message


@needs_posix
@pytest.mark.parametrize(
    "body",
    [
        "answer('Licence error: too many variables', 200)",
        "print('Licence error: too many variables'); answer('infeasible', 200)",
        "print('Licence error: too many variables'); print('Goodbye'); sys.exit(1)",
    ],
)
@slow
def test_a_complaint_of_the_licence_is_an_error_whatever_the_code(cambridge, body):
    result = minlp.solve(cambridge, "ampl", options=write_solver(body))
    assert (result.status, result.claim, result.refuted) == ("error", None, False)
    assert "Licence error: too many variables" in result.message


@needs_posix
@pytest.mark.filterwarnings("ignore:the options of mine")
@pytest.mark.parametrize("ending", ["print('Bad keyword'); exit(1)", "answer('Bad keyword', 500)"])
def test_a_banner_about_the_licence_does_not_hide_the_solvers_own_error(cambridge, ending):
    body = f"print('Size-limited licence, with no support'); {ending}"
    result = minlp.solve(cambridge, "ampl", options=write_solver(body))
    assert result.status == "error"
    assert "Bad keyword" in result.message
    assert "lacks a licence" not in result.message


@needs_xpress
def test_a_mistyped_option_gets_xpresss_own_error(cambridge):
    options = {"solver": "xpress_direct_v2", "maxnod": 1}
    message = minlp.solve(cambridge, "pyomo-tight", options=options).message
    assert "maxnod" in message
    assert "licen" not in message


@needs_gurobi
def test_gurobi_keeps_its_incumbent_at_a_solution_limit(cambridge):
    options = {"solver": "gurobi_direct_minlp", "SolutionLimit": 1}
    result = minlp.solve(cambridge, "pyomo", options=options)
    assert (result.status, result.refuted) == ("feasible", False)


WITH_ALL_CHANNELS = """
if "-v" in sys.argv:
    sys.exit(print("Mine 1.2 ASL(20190605)"))
stem = sys.argv[1].removesuffix(".nl")
variables, rows = map(int, open(stem + ".nl").read().splitlines()[1].split()[:2])
lines = ["said", "", "Options", 3, 1, 1, 0, rows, 0, variables, variables, *[1] * variables]
open(stem + ".sol", "w").write("\\n".join(map(str, lines)) + "\\nobjno 0 {code}\\n")
"""


@needs_posix
@pytest.mark.filterwarnings("ignore:the options of mine")
@pytest.mark.parametrize(("method", "key"), [("ampl", "executable"), ("pyomo", "solver")])
@pytest.mark.parametrize("code", [100, pytest.param(400, marks=slow)])
def test_a_point_without_a_proof_is_feasible_by_both_routes(
    cambridge, here, monkeypatch, method, key, code
):
    write_solver(WITH_ALL_CHANNELS.format(code=code))
    monkeypatch.setenv("PATH", str(here), prepend=os.pathsep)
    result = minlp.solve(cambridge, f"{method}-tight", options={key: "mine"})
    assert (result.status, result.claim.status, result.refuted) == ("feasible", "feasible", False)


@needs_posix
@no_other_warning
def test_an_executable_gets_the_seconds_that_are_left_by_the_name_given(cambridge):
    body = "print('License: academic', sys.argv, os.environ['mine_options']); answer('', 400)"
    options = write_solver(body) | {"stop": "{seconds}", "mode": "a;b"}
    result = minlp.solve(cambridge, "ampl", options=options, time_limit=50)
    assert result.status == "no_solution"
    assert result.log.count("stop=50") == result.log.count("mode=a;b") == 2
    assert result.options == options | {"executable": str(Path("mine").absolute())}


@slow
@needs_posix
def test_a_solver_that_knows_no_limit_is_still_held_to_it(cambridge):
    with pytest.warns(UserWarning, match="stopped at the limit"):
        options = write_solver("time.sleep(200)")
        result = minlp.solve(cambridge, "ampl", options=options, time_limit=0.1)
    assert (result.status, result.timed_out) == ("no_solution", True)


@needs_posix
def test_scip_under_a_longer_name_gets_its_options_too(cambridge):
    options = write_solver("print(open('scip.set').read()); answer('', 400)", name="scip-10")
    assert "limits/gap = 1e-06" in minlp.solve(cambridge, "ampl", options=options).log


def test_an_option_with_a_label_wins_over_one_for_all():
    options = options_by_label(["a:n=1", "n=3"], {"a": "ampl", "b": "ampl", "c": "exact"})
    assert options == {"a": {"n": 1}, "b": {"n": 3}}


@needs_posix
@pytest.mark.filterwarnings("ignore:the options of mine")
@slow
def test_a_run_takes_options_notes_what_is_unknown_and_sees_a_new_build():
    Path("suite.toml").write_text('methods = ["exact"]\n[[instances]]\nbuiltin = "cambridge"')
    command = "run suite.toml --out out --jobs 1 -m ours=ampl --option executable=./mine"
    for build in ("first", "second"):
        write_solver(f"print('Mine 1.2'); answer('{build} build', 400)")
        done = CliRunner().invoke(app, command.split(), catch_exceptions=False)
        row = benchmarks.results("out").set_index("method").loc["ours"]
        assert f"{build} build" in row["message"]
    assert "Mine 1.2" in row["versions"]
    assert "the options of mine for a time limit" in done.output


@slow
@needs_scip_direct
def test_a_run_records_the_version_that_pyomo_gives_and_goes_on_without_a_missing_solver():
    methods = [{"name": "pyomo-tight", "sweep": {"solver": ["scip_direct", "baron"]}}]
    if shutil.which("baron"):
        pytest.skip("BARON is installed")
    benchmarks.run({"methods": methods, "instances": {"builtin": "cambridge"}}, "out", jobs=1)
    rows = benchmarks.results("out")
    assert list(rows["status"]) == ["optimal"]
    assert "scip_direct " in rows["versions"][0]
    assert "Pyomo cannot use baron" in benchmarks.report("out").read_text("utf-8")
