"""Suites, campaigns, stored results and reports: everything that the `spanbench` command does.

The names in `__init__.pyi` are imported on first use, so that `spanbench --help` is instant.
"""

import runpy
import sys
from pathlib import Path

import lazy_loader

_CLASHES = runpy.run_path(str(Path(__file__).parents[1] / "instances/diagnostics/name_clashes.py"))
if sys.argv[:1] != ["-m"]:  # `python -m benchmarks` has yet to move the working folder back
    _CLASHES["refuse_hidden"]("instances", "greedy", "minlp")

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
