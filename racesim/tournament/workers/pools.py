"""Supervisors set to work: in threads of this process, or in those of a Dask cluster."""

import os
import secrets
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from operator import methodcaller
from typing import Any, NamedTuple

from racesim import progress
from racesim.errors import InputError, describe_exception, missing_extra, raised_within
from racesim.tournament.workers.supervisor import Supervisor
from racesim.tournament.workers.worker import WorkerSetup

MOST_WORKERS = 512
_CONNECT_S = 10

# By tournament, then by thread. It is a global since that is all that a Dask task can reach.
_supervisors: dict[str, dict[int, Supervisor]] = {}
_dismissed: set[str] = set()


class Pool(NamedTuple):
    submit: Callable[[Callable[[Supervisor], Any]], Future[Any]]
    workers: Callable[[], int]

    def do(self, task: Callable[[Supervisor], Any]) -> Any:
        return awaited(self.submit(task))


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def awaited(future: Future[Any]) -> Any:
    while not future.done():
        with suppress(TimeoutError):
            future.exception(timeout=0.2)  # on Windows, Ctrl-C does not end a wait
    return future.result()


@contextmanager
def open_pool(setup: WorkerSetup, workers: int | None, scheduler: str | None) -> Iterator[Pool]:
    """Everyone warms up first in one local worker, so that tables are solved once, and here."""
    key, count = secrets.token_hex(8), workers or usable_cores()
    with ThreadPoolExecutor(count) as threads:
        try:
            pool = Pool(lambda task: threads.submit(_do, key, setup, task), lambda: count)
            pool.do(methodcaller("warm_up", range(len(setup.entrants))))
            if not scheduler:
                yield pool
                return
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
            _dismiss(key)
    yield from _dask_pool(setup, scheduler)


def _dask_pool(setup: WorkerSetup, address: str) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("cluster", "--scheduler") from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    key, submit = secrets.token_hex(8), partial(client.submit, pure=False)
    try:
        if not client.nthreads():
            progress.notify(f"Waiting for a worker to join {address}...")
        # As a task and not as scattered data, so that it outlives any worker that holds it.
        sent = submit(_received, replace(setup, import_path=[]), version("racesim"))
        yield Pool(partial(submit, _do, key, sent), lambda: sum(client.nthreads().values()) or 1)
    except Exception as error:  # Dask has many ways of saying that its scheduler has gone
        if isinstance(error, InputError) or not raised_within(error, "distributed"):
            raise
        cause = describe_exception(error, None).splitlines()[0].rstrip(".")
        raise InputError(
            f"the cluster at {address} has failed ({cause})."
            " With --out, the same command goes on from the races kept"
        ) from None
    finally:
        with closing(client), suppress(Exception):
            client.run(_dismiss, key, on_error="ignore")


def _received(setup: WorkerSetup, senders_version: str) -> WorkerSetup:
    if (ours := version("racesim")) != senders_version:
        raise InputError(f"a Dask worker has racesim {ours}, and this is {senders_version}")
    return setup


def _do(key: str, setup: WorkerSetup, task: Callable[[Supervisor], Any]) -> Any:
    by_thread = _supervisors.setdefault(key, {})
    supervisor = by_thread.setdefault(threading.get_ident(), Supervisor(setup))
    if key in _dismissed:
        supervisor.close()
    return task(supervisor)


def _dismiss(key: str) -> None:
    _dismissed.add(key)
    for supervisor in list(_supervisors.pop(key, {}).values()):
        supervisor.close()
