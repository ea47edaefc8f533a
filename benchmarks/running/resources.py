"""The cores and memory that jobs may use: the machine's, within our cgroups and CPU affinity."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import loky
import psutil

_MEMORY_SHARE = 0.8  # for the jobs together, where the suite sets no limit
_MEMBERSHIP = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")


def default_jobs() -> int:
    """Return the physical cores that we may use: two solves on one core would skew the times."""
    return int(loky.cpu_count(only_physical_cores=True))


def memory_bytes() -> int:
    """Return the memory that this process and its children may use."""
    limits = [psutil.virtual_memory().total]
    for folder in _cgroup_folders():
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):  # absent, or "max"
                limits.append(int((folder / name).read_text()))
    return min(limits)


def default_memory_mb(available_bytes: float, jobs: int) -> float:
    """Return the limit for each of so many jobs that share some memory."""
    return _MEMORY_SHARE * available_bytes / 2**20 / jobs


def _cgroup_folders() -> Iterator[Path]:
    """Yield our cgroup and those above it, in version 1 or 2. The limits of each one bind us."""
    try:
        lines = _MEMBERSHIP.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if not controllers:
            root = _CGROUPS
        elif "memory" in controllers.split(","):
            root = _CGROUPS / "memory"
        else:
            continue
        own = PurePosixPath(group.lstrip("/"))
        for each in (own, *own.parents):
            yield root / each
