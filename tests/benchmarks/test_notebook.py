"""A real Jupyter kernel, which talks to us over sockets in a temporary folder."""

import sys
from pathlib import Path

import pytest

from tests.support import ROOT, needs_posix, slow

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")
pytestmark = [slow, needs_posix, pytest.mark.usefixtures("here", "no_process_left")]

CELLS = [
    "import benchmarks, instances\nfrom sys import stderr\nCOUNT = 2",
    """def mine(link, rng):
    stderr.flush()
    yield [rng.choice(link.index, COUNT, replace=False)]""",
    """suite = {
        "methods": [{"name": mine, "label": "<b>"}],
        "instances": [{"family": "cambridge", "seeds": 3}],
    }
benchmarks.run(suite, "out", jobs=1, resume=True)""",
]


def outputs_of(cells):
    """What each cell shows, in a new kernel."""
    from jupyter_client import KernelManager

    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    manager = KernelManager(transport="ipc")
    manager.kernel_spec.argv[0] = sys.executable
    client = nbclient.NotebookClient(notebook, km=manager, timeout=200)
    client.execute(cleanup_kc=True)
    return [
        "".join(output.data["text/html"] for output in cell.outputs if "data" in output)
        for cell in notebook.cells
    ]


def test_a_notebook_shows_its_results_and_resumes_unless_the_function_is_edited():
    comparing = "benchmarks.compare(instances.load('cambridge'), ['exact', 'mc-mr', mine], seed=1)"
    *_, progress, comparison, tables = outputs_of([*CELLS, comparing, "benchmarks.tables('out')"])
    assert '<progress value="3" max="3">' in progress
    cells = "".join(comparison.split())
    assert "<td>mc-mr</td><td>feasible</td><td>1,655.2</td><td>11.85</td>" in cells
    assert "<h4>gap</h4>" in tables
    assert "&lt;b&gt;" in tables

    *_, after_restart, _, after_edit = outputs_of(
        [*CELLS, CELLS[1].replace("COUNT", "3"), CELLS[-1]]
    )
    assert after_restart == ""
    assert "3 of 3 solves" in after_edit


def test_the_notebook_of_the_guide_runs():
    notebook = nbformat.read(ROOT / "docs/guides/heuristic.ipynb", as_version=4)
    shown = outputs_of([cell.source for cell in notebook.cells if cell.cell_type == "code"])
    assert "300 of 300 solves" in "".join(shown)
    assert Path("study/tables/head-to-head.tex").exists()
