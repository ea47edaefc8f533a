import os

import pytest

from benchmarks.running import resources

VERSION_1 = {
    "membership": "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a\n1:name=systemd:/\n",
    "memory/memory.limit_in_bytes": "1000000\n",
}
VERSION_2 = {
    "membership": "0::/slurm/job/step\n",
    "slurm/job/memory.max": "1000000\n",
    "slurm/job/step/memory.max": "max\n",
}


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2], ids=["version 1", "version 2"])
def test_the_memory_limits_of_our_cgroup_and_those_above_it_bind(files, tmp_path, monkeypatch):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(resources, "_CGROUPS", tmp_path)
    monkeypatch.setattr(resources, "_MEMBERSHIP", tmp_path / "membership")
    assert resources.memory_bytes() == 1_000_000


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_a_process_that_is_held_to_one_core_gets_one_job():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert resources.default_jobs() == 1
    finally:
        os.sched_setaffinity(0, allowed)
