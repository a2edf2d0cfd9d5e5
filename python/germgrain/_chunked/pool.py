"""Runs independent jobs on local threads or on a Dask cluster."""

import itertools
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from typing import Any

from germgrain._support import extras


def run_all(
    job: Callable[..., None],
    arguments: Iterator[tuple[Any, ...]],
    count: int,
    scheduler: Any,
    threads: int,
    progress: bool,
) -> None:
    """Only a few jobs wait at a time, so memory does not grow with their number."""
    from tqdm.auto import tqdm

    waiting: set[Future[None]] = set()
    with ExitStack() as stack:
        if scheduler is None:
            executor, ahead = stack.enter_context(ThreadPoolExecutor(threads)), 2 * threads
        else:
            executor, ahead = _on_cluster(scheduler, stack)
        stack.callback(lambda: [future.cancel() for future in waiting])
        bar = stack.enter_context(tqdm(total=count, unit="chunk", disable=not progress))
        while True:
            waiting.update(
                executor.submit(job, *x) for x in itertools.islice(arguments, ahead - len(waiting))
            )
            if not waiting:
                return
            for future in wait(waiting, timeout=0.5, return_when=FIRST_COMPLETED).done:
                future.result()
                waiting.remove(future)
                bar.update()


def _on_cluster(scheduler: Any, stack: ExitStack) -> tuple[Any, int]:
    distributed = extras.require("distributed", "dask")
    client = scheduler
    if not isinstance(scheduler, distributed.Client):
        try:
            client = stack.enter_context(
                distributed.Client(scheduler, timeout=10, set_as_default=False)
            )
        except (OSError, ValueError) as error:
            raise ConnectionError(f"cannot reach the scheduler {scheduler!r}: {error}") from None
    threads = sum(client.nthreads().values())
    if not threads:
        warnings.warn("the cluster has no workers; waiting for some", stacklevel=1)
    return client.get_executor(pure=False), max(4 * threads, 64)
