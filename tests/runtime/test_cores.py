"""The default number of threads, under control groups laid out as Linux lays them out."""

import os

import pytest

from heurdsl.runtime import cores

V1 = "33 32 0:30 {root} {folder} rw,relatime shared:9 - cgroup cgroup rw,cpu,cpuacct"
V2 = "42 32 0:39 {root} {folder} rw,relatime - cgroup2 cgroup2 rw"


def v1(group, quota):
    return {f"{group}/cpu.cfs_quota_us": quota, f"{group}/cpu.cfs_period_us": 100000}


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sixteen cores."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    monkeypatch.setattr(cores, "_PROCESS", tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("mount", "root", "groups", "files", "expected"),
    [
        (V2, "/", "0::/", {"cpu.max": "200000 100000"}, 2),
        (V2, "/", "0::/", {"cpu.max": "150000 100000"}, 2),
        (V2, "/", "0::/", {"cpu.max": "1000 100000"}, 1),
        (V2, "/", "0::/", {"cpu.max": "6400000 100000"}, 16),
        (V2, "/", "0::/", {"cpu.max": "max 100000"}, 16),
        (V2, "/", "0::/", {"cpu.max": ""}, 16),
        (V2, "/", "0::/pod/app", {"pod/cpu.max": "150000 50000", "pod/app/cpu.max": "max 100000"}, 3),
        (V2, "/", "0::/pod/app", {"pod/cpu.max": "800000 100000", "pod/app/cpu.max": "400000 100000"}, 4),
        (V2, "/", "0::/pod/a:b", {"pod/a:b/cpu.max": "500000 100000", "pod/c/cpu.max": "1000 100000"}, 5),
        (V1, "/", "4:cpu,cpuacct:/\n3:cpuset:/other\n0::/", v1(".", -1) | v1("other", 100000), 16),
        (V1, "/", "4:cpu,cpuacct:/pod/app\n0::/", v1("pod", 300000) | v1("pod/app", -1), 3),
        (V1, "/docker/ab12", "4:cpu,cpuacct:/docker/ab12", v1(".", 200000), 2),
        (V1, "/docker/ab12", "4:cpu,cpuacct:/docker/ab12/job", v1(".", 600000) | v1("job", 400000), 4),
        (V1, "/docker/ab12", "4:cpu,cpuacct:/", v1(".", 200000), 2),
    ],
)
def test_the_tightest_quota_counts(machine, mount, root, groups, files, expected):
    folder = machine / "control groups"
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"{content}\n")
    line = mount.format(root=root, folder=str(folder).replace(" ", r"\040"))
    (machine / "mountinfo").write_text(f"23 1 8:1 / / rw - ext4 /dev/sda1 rw\n{line}\n")
    (machine / "cgroup").write_text(f"{groups}\n")
    assert cores.cores() == expected


def test_a_system_with_neither_groups_nor_affinity(machine, monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity")
    monkeypatch.setattr(os, "cpu_count", lambda: 6)
    assert cores.cores() == 6
