"""The machine and the versions that a result comes from."""

import platform
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from benchmarks.store.ledger import Environment
from minlp.solvers import Solver, catalog, version


@cache
def environment(solver: Solver | None = None) -> Environment:
    """Return this host, and the versions that matter to a method with the given solver."""
    packages = ["spanbench", "numpy", "numba"]
    if solver:
        packages.append("pyomo")
    versions = [f"{name} {_package_version(name)}" for name in packages]
    versions.append(f"Python {platform.python_version()}")
    if solver:
        versions.append(version(solver))
    return Environment(
        host=platform.node(), machine=_describe_machine(), versions=", ".join(versions)
    )


def releases_in(versions: str) -> tuple[str, str]:
    """The version of spanbench and that of any solver, among those of an environment."""
    _, _, from_python = versions.partition(", Python ")
    return versions.partition(", ")[0], from_python.partition(", ")[2]


def solver_version(method: str, options: Mapping[str, Any]) -> str:
    """That of the solver which a method would run here; empty if it is missing."""
    try:
        return releases_in(environment(catalog.locate(method, options)).versions)[1]
    except catalog.MissingSolverError:
        return ""


def _describe_machine() -> str:
    memory_gib = psutil.virtual_memory().total / 2**30
    cores = psutil.cpu_count()
    return f"{_processor_name()}, {cores} cores, {memory_gib:.0f} GiB, {platform.system()}"


def _package_version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "(not installed)"


def _processor_name() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
