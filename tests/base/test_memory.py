import subprocess
import sys

import pytest

from equidag._base import limits

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's limits")


def test_the_system_is_asked_for_its_memory(monkeypatch):
    psutil = pytest.importorskip("psutil")
    monkeypatch.setattr(limits, "_left_under_ulimits", tuple)
    monkeypatch.setattr(limits, "_cgroup_limits", tuple)
    assert limits.memory_limit() == psutil.virtual_memory().total // 2


@linux_only
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_a_result_past_a_ulimit_is_refused(limit):
    program = f"""if True:
        import resource, equidag as ed
        mec = ed.EquivalenceClass(ed.Graph(undirected=[(0, 1)], nodes=range(1000)))
        pages = open("/proc/self/statm").read().split()[{0 if limit == "RLIMIT_AS" else 5}]
        resource.setrlimit(resource.{limit}, (int(pages) * resource.getpagesize() + 10**8,) * 2)
        print(len(mec.sample_orders(1000)))
        mec.sample_orders(50_000)"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "1000\n"
    assert "LimitError: 50,000 orders would take more than half" in done.stderr


@linux_only
@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/job/step", {"job/memory.max": "6000", "job/step/memory.max": "max"}),
        ("0::/", {"memory.max": "6000"}),
        ("0::/seen/from/the/host", {"memory.max": "6000"}),
        ("5:cpu:/a\n4:memory:/job", {"memory/job/memory.limit_in_bytes": "6000"}),
    ],
)
def test_the_limit_of_a_container_or_a_job_counts(groups, files, tmp_path, monkeypatch):
    for name, text in {"cgroup": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(limits, "_PROCESS", str(tmp_path))
    monkeypatch.setattr(limits, "_CGROUPS", str(tmp_path))
    assert limits.memory_limit() == 3000
