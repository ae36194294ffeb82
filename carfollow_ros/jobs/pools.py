"""The workers of a sweep: this machine's cores, or a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from carfollow_ros.errors import InputError
from carfollow_ros.jobs.supervisor import die_with_parent


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == 'linux' else os.cpu_count() or 1


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    die_with_parent()


@contextmanager
def local_pool(workers: int) -> Iterator[tuple[Executor, int]]:
    """Give a pool of processes and its size. Leaving does not wait for runs under way."""
    context = multiprocessing.get_context('fork' if sys.platform == 'linux' else 'spawn')
    pool = ProcessPoolExecutor(workers, context, _start_worker)
    try:
        yield pool, workers
    finally:
        for worker in multiprocessing.active_children():
            worker.terminate()
        pool.shutdown()


@contextmanager
def dask_pool(address: str) -> Iterator[tuple[Executor, int]]:
    """Give the workers of a Dask scheduler, which must have this package installed."""
    from distributed import Client

    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f'--dask {address}: {error}; start `dask scheduler` and give its address, '
                         'as tcp://HOST:8786') from None
    with client:
        if not (threads := sum(client.nthreads().values())):
            raise InputError(f'--dask {address} has no workers; start `dask worker {address}`')
        yield client.get_executor(), threads
