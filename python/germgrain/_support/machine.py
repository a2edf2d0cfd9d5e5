"""What this process may use of the machine: a container or a batch job allows less than it has."""

import ctypes
import functools
import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from germgrain import _core

_THREAD_ADDRESS_SPACE = 2**27
"""What glibc may reserve for a thread's stack and heap."""


def memory_bytes() -> float:
    """The least of the machine's memory, the cgroup's limit, and the address space that is left."""
    return min(_physical_bytes(), cgroup_limits()[0], _free_address_space())


def most_threads() -> float:
    """What the cgroup's quota can keep busy, and what fits in half the free address space."""
    return max(min(cgroup_limits()[1], _free_address_space() / (2 * _THREAD_ADDRESS_SPACE)), 1)


def _physical_bytes() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return 20.0 * 2**30


def _free_address_space() -> float:
    if sys.platform == "win32":
        return math.inf
    import resource

    limit, used = resource.getrlimit(resource.RLIMIT_AS)[0], 0
    if limit == resource.RLIM_INFINITY:
        return math.inf
    with suppress(OSError):
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    return max(limit - used, 0)


@functools.cache
def cgroup_limits(root: Path = Path("/")) -> tuple[float, float]:
    """Bytes and cores, under version 1 or 2. The limit of every ancestor holds too."""
    memory = cores = math.inf
    for group in _cgroups(root):
        for name in ("memory.max", "memory.limit_in_bytes"):
            memory = min([memory, *_numbers(group / name)])
        quota = _numbers(group / "cpu.max") or [
            *_numbers(group / "cpu.cfs_quota_us"),
            *_numbers(group / "cpu.cfs_period_us"),
        ]
        if len(quota) == 2:
            cores = min(cores, math.ceil(quota[0] / quota[1]))
    return memory, cores


def _cgroups(root: Path) -> Iterator[Path]:
    """The folders of this process's groups and their ancestors, where they are mounted."""
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or {"memory", "cpu"} & {*controllers.split(",")}:
            # A container may see its own group at the top, under the name that the host gave it.
            group = Path(name.lstrip("/"))
            yield from (root / "sys/fs/cgroup" / controllers / x for x in (group, *group.parents))


def _numbers(file: Path) -> list[int]:
    """Without "max" and -1, which stand for no limit."""
    return [int(word) for word in _text(file).split() if word.isdigit() and int(word) > 0]


def _text(file: Path) -> str:
    try:
        return file.read_text(errors="replace")
    except OSError:
        return ""


def unpin_thread() -> None:
    """Lets this thread run on all of OpenMP's places again.

    Under OMP_PROC_BIND, loading OpenMP pins the loading thread to one core. Every pool of Python,
    SciPy or Dask that is started from it would inherit that core.
    """
    if sys.platform != "linux":
        return
    if not {"OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY"} & os.environ.keys():
        return
    openmp, cores = ctypes.CDLL(_core.__file__), set[int]()
    with suppress(AttributeError, OSError):  # A build without OpenMP pins nothing.
        for place in range(openmp.omp_get_num_places()):
            found = (ctypes.c_int * openmp.omp_get_place_num_procs(place))()
            openmp.omp_get_place_proc_ids(place, found)
            cores.update(found)
        if cores:
            os.sched_setaffinity(0, cores)
