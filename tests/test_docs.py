"""Runs the examples of each page in order, in an empty folder.

A block with a title is written to that file. In Python, `print(...)  # text` must print that text.
A `text output` block must be part of what the block before it printed, where `...` is anything.
Times may differ. In a `text varies` block any number may, as a trained model's do.
"""

import doctest
import enum
import inspect
import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from typer.testing import CliRunner

import benchmarks
import greedy
import instances
import minlp
from benchmarks.cli import app
from tests.support import ROOT, slow

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
PACKAGES = {package.__name__: package for package in (instances, greedy, minlp, benchmarks)}
PUBLIC = {
    f"{name}.{each}": getattr(package, each)
    for name, package in PACKAGES.items()
    for each in package.__all__
    if each != "METHODS"
}
SKIPPED = {"untested"} if "scip_direct" in pyo.SolverFactory else {"untested", "newer-pyomo"}


def blocks_of(page):
    blocks = re.findall(r"(?ms)^```(\w+) ?([^\n]*)\n(.*?)^```", page.read_text("utf-8"))
    return [block for block in blocks if block[:2] != ("text", "") and block[1] not in SKIPPED]


def runnable_pages():
    for page in PAGES:
        if blocks_of(page):
            marks = [] if page.name == "README.md" else slow
            yield pytest.param(page, marks=marks, id=page.name)


def run_command(program, *words):
    if program == "spanbench":
        done = CliRunner().invoke(app, words, catch_exceptions=False, env={"COLUMNS": "100"})
        assert done.exit_code == 0, done.output
        return done.output
    program = sys.executable if program == "python" else program
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    return subprocess.check_output([program, *words], stderr=subprocess.STDOUT, text=True)


def assert_shown(shown, printed, *, numbers_vary):
    varying = r"\d[\d.,]*( [µm]?s\b)?|─+" if numbers_vary else r"[\d.]+ [µm]?s\b|─+"
    shown, printed = (re.sub(varying, "#", text) for text in (shown, printed))
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.OutputChecker().check_output(f"...{shown.strip()}...", printed, flags), printed


@pytest.mark.parametrize("page", list(runnable_pages()))
def test_the_examples_run_and_print_what_they_say(page, here, capsys):
    names = {}
    printed = ""
    for language, note, code in blocks_of(page):
        if title := re.fullmatch(r'title="(.+)"', note):
            Path(title[1]).write_text(code, "utf-8")
        elif language == "text":
            assert_shown(code, printed, numbers_vary=note == "varies")
        elif language == "python":
            capsys.readouterr()
            exec(code, names)
            printed = capsys.readouterr().out
            promised = re.findall(r"(?m)^print\(.*\) +# (.*)$", code)
            assert not promised or printed.splitlines() == promised
        else:
            commands = [shlex.split(line, comments=True) for line in code.splitlines()]
            printed = "".join(run_command(*words) for words in commands)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', page.read_text("utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in slugs


def test_the_notebook_has_the_code_of_its_guide():
    guide = ROOT / "docs/guides/heuristic.md"
    cells = json.loads(guide.with_suffix(".ipynb").read_text("utf-8"))["cells"]
    in_notebook = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    assert in_notebook == [code.strip() for kind, _, code in blocks_of(guide) if kind == "python"]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_explains_its_parameters_and_its_examples_hold(name):
    value = PUBLIC[name]
    text = inspect.getdoc(value)
    if not (inspect.isclass(value) and issubclass(value, Exception | enum.Enum)):
        signature = inspect.signature(value)
        assert re.findall(r"(?m)^    \**([a-z]\w*): ", text) == list(signature.parameters)
        assert inspect.isclass(value) or signature.return_annotation is None or "Returns:" in text
    example = doctest.DocTestParser().get_doctest(text, PACKAGES | {"np": np}, name, None, 0)
    assert not doctest.DocTestRunner().run(example).failed


def test_the_references_list_every_public_name_and_every_command():
    rows = (ROOT / "docs/api.md").read_text("utf-8").splitlines()
    for name, package in PACKAGES.items():
        own = "".join(row.split("|")[2] for row in rows if row.startswith(f"| `{name}` |"))
        assert sorted(re.findall(r"`(\w+)`", own)) == sorted(package.__all__)
    first_cells = re.findall(r"(?m)^\| (`.*?) \|", (ROOT / "docs/commands.md").read_text("utf-8"))
    listed = re.findall(r"`([\w-]+)`", "".join(first_cells))
    assert sorted(listed) == sorted(command.name for command in app.registered_commands)


def test_the_models_page_names_every_component_of_problem_i():
    link = instances.load("cambridge", max_span_mhz=40, max_total_power_mw=500)
    model = minlp.build_model(link, big_a_mw="least")
    page = (ROOT / "docs/problem.md").read_text("utf-8")
    for component in model.component_objects((pyo.Var, pyo.Constraint, pyo.Objective)):
        assert re.search(f"`{component.name}[`[]", page), component.name
