import pytest

from treeway.parallel import budget, workers
from treeway.parallel.cgroups import core_limit, memory_limit

GB = 2**30
V2 = "30 20 0:26 {root} {top} rw,nosuid shared:4 - cgroup2 cgroup2 rw\n"
V1 = (
    "31 20 0:27 {root} {top}/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
    "32 20 0:28 {root} {top}/cpuset rw - cgroup cgroup rw,cpuset\n"
    "33 20 0:29 {root} {top}/memory rw - cgroup cgroup rw,memory\n"
)
IN_V1 = "5:cpuset:/\n4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc\n"


@pytest.fixture
def limits(tmp_path):
    def of(groups, mounts, files, root="/"):
        top = tmp_path / "cgroup-mount"
        (tmp_path / "cgroup").write_text(groups)
        other = "20 1 8:1 / / rw - ext4 /dev/sda1 rw\nnonsense\n"
        (tmp_path / "mountinfo").write_text(other + mounts.format(root=root, top=top))
        for name, text in files.items():
            (top / name).parent.mkdir(parents=True, exist_ok=True)
            (top / name).write_text(f"{text}\n")
        return core_limit(tmp_path), memory_limit(tmp_path)

    return of


def test_version_2_in_a_namespace_of_its_own(limits):
    files = {"cpu.max": "150000 100000", "memory.max": 2 * GB, "memory.high": "max"}
    assert limits("0::/\n", V2, files) == (2, 2 * GB)


def test_the_groups_around_limit_too_and_others_do_not(limits):
    files = {"a/cpu.max": "300000 100000", "a/b/cpu.max": "max 100000", "c/cpu.max": "1000 100000"}
    files |= {"a/memory.max": 4 * GB, "a/b/memory.high": 3 * GB, "c/memory.max": GB}
    assert limits("0::/a/b\n", V2, files) == (3, 3 * GB)


@pytest.mark.parametrize(("root", "inside"), [("/", "docker/abc/"), ("/docker/abc", "")])
def test_version_1_from_the_host_and_from_a_container(limits, root, inside):
    files = {f"cpu,cpuacct/{inside}cpu.cfs_{n}_us": v for n, v in [("quota", 20), ("period", 100)]}
    files[f"memory/{inside}memory.limit_in_bytes"] = GB
    assert limits(IN_V1, V1, files, root) == (1, GB)


def test_groups_without_limits(limits):
    files = {"cpu,cpuacct/cpu.cfs_quota_us": -1, "cpu,cpuacct/cpu.cfs_period_us": 100000}
    assert limits(f"{IN_V1}0::/\n", V1 + V2, files | {"memory.max": "max"}) == (None, None)


def test_a_system_without_groups(tmp_path):
    assert (core_limit(tmp_path), memory_limit(tmp_path)) == (None, None)


def test_the_default_jobs_keep_to_the_least_limit(monkeypatch):
    monkeypatch.setattr(workers, "allowed_cores", lambda: 64)
    monkeypatch.setattr(workers, "core_limit", lambda: 3)
    assert (workers.job_count(None), workers.job_count(8)) == (3, 8)
    monkeypatch.setattr(budget, "resident_memory", lambda: (0, 0))
    monkeypatch.setattr(budget, "memory_limit", lambda: GB)
    assert budget.affordable(64) == 2
