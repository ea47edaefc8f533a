"""The machine and the versions that a result comes from."""

import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import psutil

from benchmarks.store.ledger import Environment
from minlp.solvers import Solver, version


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
