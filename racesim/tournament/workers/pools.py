"""Supervisors set to work: in threads of this process, or in those of a Dask cluster."""

import os
import secrets
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from operator import methodcaller
from typing import Any, NamedTuple, Protocol

from racesim import progress
from racesim.errors import InputError, describe_exception, missing_extra
from racesim.tournament.workers.messages import WorkerSetup
from racesim.tournament.workers.supervisor import Supervisor

MOST_WORKERS = 512
_CONNECT_S = 10

Task = Callable[[Supervisor], Any]

# By tournament, then by thread. It is a global since that is all that a Dask task can reach.
_supervisors: dict[str, dict[int, Supervisor]] = {}
_dismissed: set[str] = set()


class Pending(NamedTuple):
    result: Callable[[], Any]
    cancel: Callable[[], object]


class Pool(Protocol):
    @property
    def workers(self) -> int: ...
    def submit(self, task: Task) -> Pending: ...
    def close(self) -> None: ...


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def open_pool(setup: WorkerSetup, workers: int | None, scheduler: str | None) -> Pool:
    """Everyone warms up first in one local worker, so that tables are solved once, and here."""
    with ExitStack() as unless_kept:
        local = unless_kept.enter_context(closing(_LocalPool(setup, workers or usable_cores())))
        local.submit(methodcaller("warm_up", range(len(setup.entrants)))).result()
        if scheduler:
            return _DaskPool(setup, scheduler)
        unless_kept.pop_all()
    return local


class _LocalPool:
    def __init__(self, setup: WorkerSetup, workers: int) -> None:
        self.workers = workers
        self._setup = setup
        self._key = secrets.token_hex(8)
        self._threads = ThreadPoolExecutor(workers)

    def submit(self, task: Task) -> Pending:
        future = self._threads.submit(_do, task, self._key, self._setup)
        return Pending(partial(_awaited, future), future.cancel)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        _dismiss(self._key)
        self._threads.shutdown()


class _DaskPool:
    def __init__(self, setup: WorkerSetup, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise missing_extra("cluster", "--scheduler") from None
        try:
            self._client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        self._address = address
        if not self._client.nthreads():
            progress.notify(f"Waiting for a worker to join {address}...")
        self._key = secrets.token_hex(8)
        # As a task and not as scattered data, so that it outlives any worker that holds it.
        travelling = replace(setup, import_path=[])
        self._setup = self._client.submit(_received, travelling, version("racesim"), pure=False)

    @property
    def workers(self) -> int:
        with self._in_touch():
            return max(sum(self._client.nthreads().values()), 1)

    def submit(self, task: Task) -> Pending:
        with self._in_touch():
            future = self._client.submit(_do, task, self._key, self._setup, pure=False)
        return Pending(self._in_touch()(future.result), future.cancel)

    def close(self) -> None:
        with closing(self._client), suppress(InputError), self._in_touch():
            self._client.run(_dismiss, self._key, on_error="ignore")

    @contextmanager
    def _in_touch(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # Dask has many ways of saying that its scheduler has gone
            cause = describe_exception(error, None).splitlines()[0].rstrip(".")
            raise InputError(
                f"the cluster at {self._address} has failed ({cause})."
                " With --out, the same command goes on from the races kept"
            ) from None


def _awaited(future: Future[Any]) -> Any:
    while not future.done():
        wait([future], timeout=0.2)  # on Windows, Ctrl-C does not end a wait
    return future.result()


def _received(setup: WorkerSetup, senders_version: str) -> WorkerSetup:
    if (ours := version("racesim")) != senders_version:
        raise InputError(f"a Dask worker has racesim {ours}, and this is {senders_version}")
    return setup


def _do(task: Task, key: str, setup: WorkerSetup) -> Any:
    by_thread = _supervisors.setdefault(key, {})
    supervisor = by_thread.setdefault(threading.get_ident(), Supervisor(setup))
    if key in _dismissed:
        supervisor.close()
    return task(supervisor)


def _dismiss(key: str) -> None:
    _dismissed.add(key)
    for supervisor in list(_supervisors.pop(key, {}).values()):
        supervisor.close()
