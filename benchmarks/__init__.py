"""Suites, campaigns, stored results and reports: everything that the `spanbench` command does."""

import runpy
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from benchmarks.curves import curve
    from benchmarks.reports.figures.spectrum import plot_spectrum
    from benchmarks.reports.output.dataframes import results, tables
    from benchmarks.reports.output.front_ends import front_ends
    from benchmarks.reports.output.report import report
    from benchmarks.running.campaign import run
    from benchmarks.running.single_instance import compare, solve
    from benchmarks.scoring import compare_draws
    from benchmarks.store.labels import arrays
    from benchmarks.store.lookup import stored
    from benchmarks.store.merging import merge
    from benchmarks.supplement import certify
    from benchmarks.worst_cases import WorstCase, worst_case

__all__ = [
    "WorstCase",
    "arrays",
    "certify",
    "compare",
    "compare_draws",
    "curve",
    "front_ends",
    "merge",
    "plot_spectrum",
    "report",
    "results",
    "run",
    "solve",
    "stored",
    "tables",
    "worst_case",
]

_HOMES = {
    "curves": ["curve"],
    "reports.output.dataframes": ["results", "tables"],
    "reports.output.front_ends": ["front_ends"],
    "reports.output.report": ["report"],
    "reports.figures.spectrum": ["plot_spectrum"],
    "running.campaign": ["run"],
    "running.single_instance": ["compare", "solve"],
    "scoring": ["compare_draws"],
    "store.labels": ["arrays"],
    "store.lookup": ["stored"],
    "store.merging": ["merge"],
    "supplement": ["certify"],
    "worst_cases": ["WorstCase", "worst_case"],
}


def __getattr__(name: str) -> object:
    """Import on first use, so that `spanbench --help` loads no heavy library."""
    for home, names in _HOMES.items():
        if name in names:
            refuse_hidden_packages("instances", "greedy", "minlp")
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


@cache
def refuse_hidden_packages(*packages: str) -> None:
    """Raise `ImportError` if a user's file hides one of some packages of ours."""
    clashes = runpy.run_path(
        str(Path(__file__).parents[1] / "instances/diagnostics/name_clashes.py")
    )
    clashes["refuse_hidden"](*packages)


def __dir__() -> list[str]:
    return __all__
