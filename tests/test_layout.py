import ast
import importlib
import subprocess
import sys

import pytest

import instances
import minlp
from instances.problem import lowering
from tests.support import ROOT

LAYERS = ["instances", "greedy", "minlp", "benchmarks"]
UPWARD = {"instances/problem/capacity.py": {"minlp"}}
NEEDING_A_SOLVER = ("bonmin", "highs", "shot")


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield node.module


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_downward_only(layer):
    above = set(LAYERS[LAYERS.index(layer) + 1 :]) | {"tests"}
    paths = list((ROOT / layer).rglob("*.py"))
    assert paths
    for path in paths:
        packages = {name.split(".")[0] for name in imports_of(path)}
        assert packages & above == UPWARD.get(path.relative_to(ROOT).as_posix(), set()), path


FLOORS = [
    "fields",
    "diagnostics",
    "compiling",
    "numerics",
    "allocation",
    "modes",
    "data",
    "problem",
]
FLOORS += ["schedules", "judging", "families", "library", "files", "draws"]


@pytest.mark.parametrize("floor", FLOORS)
def test_that_holds_among_the_parts_of_instances_too(floor):
    above = {f"instances.{each}" for each in FLOORS[FLOORS.index(floor) + 1 :]}
    for path in [*ROOT.glob(f"instances/{floor}/**/*.py"), *ROOT.glob(f"instances/{floor}.py")]:
        assert not {".".join(name.split(".")[:2]) for name in imports_of(path)} & above, path


@pytest.mark.parametrize("layer", LAYERS)
def test_no_one_reaches_three_levels_into_another_package(layer):
    others = set(LAYERS) - {layer}
    for path in (ROOT / layer).rglob("*.py"):
        reached = [name for name in imports_of(path) if name.split(".")[0] in others]
        assert [name for name in reached if name.count(".") > 1] == [], path


def test_the_checker_finds_out_a_fault_in_what_the_methods_read(monkeypatch):
    def too_quiet(link, gain_db, columns):
        return floors_mw(link, gain_db, columns) / 2

    floors_mw = lowering._floors_mw
    monkeypatch.setattr(lowering, "_floors_mw", too_quiet)
    result = minlp.solve(instances.load("cambridge"))
    assert result.status == "error"
    assert "of the 75 Mbps needed" in result.message


def is_record(value):
    return isinstance(value, type) and issubclass(value, tuple) and hasattr(value, "_fields")


@pytest.mark.parametrize("layer", LAYERS)
def test_a_record_of_over_two_fields_is_built_by_name(layer):
    for path in (ROOT / layer).rglob("[!_]*.py"):
        if path.stem in NEEDING_A_SOLVER:
            continue
        names = vars(
            importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        )
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and is_record(names.get(ast.unparse(node.func))):
                assert len(node.args) <= 2, f"{path}, line {node.lineno}"
                assert ast.Starred not in map(type, node.args), f"{path}, line {node.lineno}"


PUBLIC = {
    "instances": "Channel Claim Cost FrontEnd InputError Instance Radio Result Schedule "
    "ScheduleError Status check cost from_table generate load save water_fill",
    "greedy": "METHODS solve solve_draws",
    "minlp": "METHODS NotProvedError Point Proof build_model certify export most_efficient "
    "most_rate schedule_of solve solve_draws verify",
    "benchmarks": "WorstCase arrays certify compare compare_draws curve front_ends merge "
    "plot_spectrum report results run solve stored tables worst_case",
}


@pytest.mark.parametrize("layer", LAYERS)
def test_the_public_names_change_only_on_purpose(layer):
    package = importlib.import_module(layer)
    assert package.__all__ == PUBLIC[layer].split()
    assert all(getattr(package, name).__doc__ for name in package.__all__)


@pytest.mark.parametrize("words", [["--help"], ["solve", "--help"], ["--version"]])
def test_help_loads_no_heavy_library(words):
    command = [sys.executable, "-X", "importtime", "-m", "benchmarks", *words]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "pandas", "pyomo", "pyscipopt", "matplotlib", "scipy"}


def modules_loaded_by(code):
    """The modules that a new interpreter holds when it has run the code."""
    listing = "import atexit, sys; atexit.register(lambda: print('\\n', *sys.modules))"
    command = [sys.executable, "-c", f"{listing}\n{code}"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, cwd=ROOT)
    return set(done.stdout.splitlines()[-1].split())


def test_results_and_tables_need_no_matplotlib():
    loaded = modules_loaded_by("from benchmarks import results, tables")
    assert "pandas" in loaded
    assert "matplotlib" not in loaded
