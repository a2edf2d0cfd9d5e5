"""How many threads to use, and how to run array work, which releases the GIL, on them."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from germgrain import _core
from germgrain._support import checks, machine

Item = TypeVar("Item")
Result = TypeVar("Result")

machine.unpin_thread()


def thread_count(threads: Any) -> int:
    if threads is None:
        usual = _core.default_threads()
        return usual if "OMP_NUM_THREADS" in os.environ else int(min(usual, machine.most_threads()))
    return checks.integer("threads", threads, 1, 1024)


def in_threads(
    f: Callable[[Item], Result], items: Sequence[Item], threads: int
) -> Iterator[Result]:
    """The results in order. An error or an interrupt drops the work that has not started."""
    if min(threads, len(items)) <= 1:
        yield from map(f, items)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(f, items)
    finally:
        pool.shutdown(cancel_futures=True)


def slices(count: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]
