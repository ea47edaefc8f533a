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


@pytest.mark.parametrize("has_topology", [True, False])
def test_an_allocation_gets_a_job_for_each_core_and_not_each_thread(
    has_topology, tmp_path, monkeypatch
):
    threads = {*range(8), *range(64, 72)}
    for thread in threads if has_topology else []:
        (tmp_path / f"cpu{thread}/topology").mkdir(parents=True)
        siblings = f"{thread % 64},{thread % 64 + 64}\n"
        (tmp_path / f"cpu{thread}/topology/thread_siblings_list").write_text(siblings)
    monkeypatch.setattr(resources, "_CPUS", tmp_path)
    monkeypatch.setattr(resources, "_MEMBERSHIP", tmp_path / "none")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: threads, raising=False)
    monkeypatch.setattr("os.cpu_count", lambda: 128)
    monkeypatch.setattr("psutil.cpu_count", lambda logical=True: 128 if logical else 64)
    assert resources.default_jobs() == 8
