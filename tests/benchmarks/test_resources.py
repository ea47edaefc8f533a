import pytest

from benchmarks.running import resources

VERSION_1 = {
    "membership": "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a\n1:name=systemd:/\n",
    "memory/memory.limit_in_bytes": "1000000\n",
    "cpu/cpu.cfs_quota_us": "150000\n",
    "cpu/cpu.cfs_period_us": "100000\n",
    "cpu/docker/a/cpu.cfs_quota_us": "-1\n",
    "cpu/docker/a/cpu.cfs_period_us": "100000\n",
}
VERSION_2 = {
    "membership": "0::/slurm/job/step\n",
    "slurm/job/memory.max": "1000000\n",
    "slurm/job/step/memory.max": "max\n",
    "slurm/cpu.max": "50000 100000\n",
    "slurm/job/cpu.max": "max 100000\n",
}


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2], ids=["version 1", "version 2"])
def test_the_limits_of_our_cgroup_and_those_above_it_bind(files, tmp_path, monkeypatch):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(resources, "_CGROUPS", tmp_path)
    monkeypatch.setattr(resources, "_MEMBERSHIP", tmp_path / "membership")
    assert resources.default_jobs() == 1
    assert resources.memory_bytes() == 1_000_000
