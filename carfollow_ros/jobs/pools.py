"""The workers of a sweep or an assessment: this machine's cores, or a Dask cluster."""

from __future__ import annotations

import itertools
import logging
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import AbstractContextManager, contextmanager
from typing import NamedTuple, TypeVar

from carfollow_ros.errors import InputError
from carfollow_ros.interrupts import STOP_SIGNALS, StopRequest
from carfollow_ros.jobs.supervisor import die_with_parent
from carfollow_ros.schema import check_number

_PATIENCE = 15  # s to wait for a scheduler, or for it to have workers
_QUEUED = 3  # tasks for each worker; enough to keep it fed
_WAKE = 0.5  # s between looks at the request to stop

Key = TypeVar('Key')
Answer = TypeVar('Answer')


class Pool(NamedTuple):
    """`check` raises an input error if no worker is left to wait for."""

    executor: Executor
    size: int
    check: Callable[[], object] = lambda: None

    def answers(self, tasks: Iterable[tuple[Key, Callable[[], Answer]]],
                stop: StopRequest) -> Iterator[tuple[Key, Answer]]:
        """Give each task's key and answer as it is done, until a signal comes."""
        todo = iter(tasks)
        running: dict[Future[Answer], Key] = {}
        while not stop:
            for key, task in itertools.islice(todo, _QUEUED * self.size - len(running)):
                running[self.executor.submit(task)] = key
            if not running:
                return
            done, _ = wait(running, timeout=_WAKE, return_when=FIRST_COMPLETED)
            if not done:
                self.check()
            for future in done:
                yield running.pop(future), future.result()


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == 'linux' else os.cpu_count() or 1


def _start_worker() -> None:
    for number in STOP_SIGNALS:  # the terminal's are the parent's to handle
        signal.signal(number, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    die_with_parent()


@contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    """Give a pool of processes. Leaving does not wait for runs under way."""
    context = multiprocessing.get_context('fork' if sys.platform == 'linux' else 'spawn')
    pool = ProcessPoolExecutor(workers, context, _start_worker)
    try:
        yield Pool(pool, workers)
    finally:
        for worker in multiprocessing.active_children():
            worker.terminate()
        pool.shutdown()


@contextmanager
def dask_pool(address: str) -> Iterator[Pool]:
    """Give the workers of a Dask scheduler, which must have this package installed."""
    from distributed import Client

    for name in ('distributed', 'tornado', 'asyncio'):  # they log a lost scheduler as tracebacks
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_PATIENCE)
    except (OSError, ValueError) as error:
        raise InputError(f'--dask {address}: {error}; start `dask scheduler` and give its address, '
                         'as tcp://HOST:8786') from None

    def threads() -> int:
        deadline = time.monotonic() + _PATIENCE
        while client.status == 'running':
            if count := sum(client.nthreads().values()):
                return count
            if time.monotonic() > deadline:
                raise InputError(f'--dask {address} has no workers; start `dask worker {address}`')
            time.sleep(0.2)
        raise InputError(f'--dask {address}: the scheduler has gone; start it again')

    with client:
        yield Pool(client.get_executor(), threads(), threads)


def chosen(workers: int | None, dask: str | None, tasks: int) -> AbstractContextManager[Pool]:
    """Return the pool that --workers and --dask ask for."""
    workers = cores() if workers is None else workers
    check_number(workers, '--workers', 1, 1024)
    return dask_pool(dask) if dask else local_pool(max(min(workers, tasks), 1))


def loss(dask: str | None, error: Exception) -> str:
    """Say what became of a pool that has raised."""
    if isinstance(error, InputError):
        return str(error)
    if dask:
        return f'Lost the cluster at {dask}'
    if isinstance(error, BrokenExecutor):
        return 'A worker died'
    return f'The runs could not go on ({type(error).__name__}: {error})'
