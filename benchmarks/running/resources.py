"""The cores and memory that jobs may use: the machine's, within our cgroups and CPU affinity."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

_MEMORY_SHARE = 0.8  # for the jobs together, where the suite sets no limit
_MEMBERSHIP = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")
_CPUS = Path("/sys/devices/system/cpu")


def default_jobs() -> int:
    """Return the physical cores that we may use: two solves on one core would skew the times."""
    counts = [os.cpu_count(), psutil.cpu_count(logical=False)]
    if hasattr(os, "sched_getaffinity"):
        counts.append(_cores_among(os.sched_getaffinity(0)))
    counts.extend(max(math.floor(quota), 1) for quota in _cpu_quotas())
    return min((count for count in counts if count), default=1)


def memory_bytes() -> int:
    """Return the memory that this process and its children may use."""
    limits = [psutil.virtual_memory().total]
    for folder in _cgroup_folders("memory"):
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):  # absent, or "max"
                limits.append(int((folder / name).read_text()))
    return min(limits)


def default_memory_mb(available_bytes: float, jobs: int) -> float:
    """Return the limit for each of so many jobs that share some memory."""
    return _MEMORY_SHARE * available_bytes / 2**20 / jobs


def _cores_among(threads: set[int]) -> int:
    """Return how many physical cores some hardware threads belong to."""
    try:
        siblings = [_CPUS / f"cpu{each}/topology/thread_siblings_list" for each in threads]
        return len({path.read_text() for path in siblings})
    except OSError:  # take them for whole cores, as a batch system hands them out
        cores = psutil.cpu_count(logical=False) or 1
        return math.ceil(len(threads) * cores / (psutil.cpu_count() or cores))


def _cpu_quotas() -> Iterator[float]:
    """Yield each limit on CPU time that applies, in cores."""
    for folder in _cgroup_folders("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # absent, or "max"
                text = " ".join((folder / name).read_text() for name in names)
                quota, period = map(int, text.split())
                if quota > 0:
                    yield quota / period


def _cgroup_folders(controller: str) -> Iterator[Path]:
    """Yield our cgroup and those above it, in version 1 or 2. The limits of each one bind us."""
    try:
        lines = _MEMBERSHIP.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if not controllers:
            root = _CGROUPS
        elif controller in controllers.split(","):
            root = _CGROUPS / controller
        else:
            continue
        own = PurePosixPath(group.lstrip("/"))
        for each in (own, *own.parents):
            yield root / each
