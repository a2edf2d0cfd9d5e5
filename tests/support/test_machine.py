"""Defaults follow what the process is allowed, and not what the host has."""

import math
import os
import subprocess
import sys

import pytest

import germgrain as gg
from germgrain import _core
from germgrain._support import machine, threads

linux = pytest.mark.skipif(sys.platform != "linux", reason="these limits are Linux's")
GIB = 2**30


def printed(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, text=True, env=os.environ | environment).split()


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"memory.max": GIB, "cpu.max": "150000 100000"}, (GIB, 2)),
        ("0::/", {"memory.max": "max", "cpu.max": "max 100000"}, (math.inf, math.inf)),
        (
            "0::/job/step",
            {"job/memory.max": GIB, "job/step/memory.max": "max", "job/step/cpu.max": "1 9"},
            (GIB, 1),
        ),
        (
            "5:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc\n1:name=systemd:/",
            {
                "memory/memory.limit_in_bytes": 2 * GIB,
                "cpu,cpuacct/cpu.cfs_quota_us": 300000,
                "cpu,cpuacct/cpu.cfs_period_us": 100000,
            },
            (2 * GIB, 3),
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 9}, (math.inf, math.inf)),
    ],
)
def test_the_limits_of_a_cgroup(tmp_path, groups, files, expected):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert machine.cgroup_limits(tmp_path) == expected


def test_the_defaults_keep_within_a_cgroup(monkeypatch):
    monkeypatch.setattr(machine, "cgroup_limits", lambda: (1e8, 3))
    monkeypatch.setattr(_core, "default_threads", lambda: 64)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert (gg.get_budget().bytes, threads.thread_count(None)) == (8e7, 3)
    with pytest.raises(gg.BudgetError):
        gg.RandomBalls(gg.Euclidean(2), 9, 1e-3).sample(gg.Grid((5000, 5000)))
    monkeypatch.setenv("OMP_NUM_THREADS", "64")
    assert threads.thread_count(None) == 64


@linux
def test_a_limit_on_the_address_space_gives_a_refusal_and_no_crash():
    code = """
import resource, germgrain as gg
from germgrain._support.threads import thread_count
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 3 * 10**8,) * 2)
model = gg.RandomBalls(gg.Euclidean(2), 9, 1e-3)
print(gg.get_budget().bytes, thread_count(None), model.sample(gg.Grid((3000, 3000))).size)
try:
    model.sample(gg.Grid((9000, 9000)))
except gg.BudgetError:
    print("refused")
"""
    memory, *rest = printed(code)
    assert float(memory) == pytest.approx(2.4e8, rel=0.02)
    assert rest == ["1", "9000000", "refused"]


@linux
def test_binding_openmp_leaves_python_threads_all_the_cores():
    code = """
import os, germgrain as gg
from germgrain._support.threads import in_threads
gg.RandomBalls(gg.Euclidean(2), 9, 1e-3).sample(gg.Grid((2000, 2000)))
print(*in_threads(lambda _: len(os.sched_getaffinity(0)), [0, 1], 2))
"""
    assert printed(code, OMP_PROC_BIND="true") == [str(len(os.sched_getaffinity(0)))] * 2
