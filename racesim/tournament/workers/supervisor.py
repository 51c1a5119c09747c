"""Keeping workers at their jobs, here or on a Dask cluster, and whom to blame if one stops."""

import os
import pickle
import queue
import secrets
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from operator import methodcaller
from pathlib import Path
from typing import Any, NamedTuple

from racesim import progress
from racesim.errors import InputError, describe_exception, missing_extra, raised_within
from racesim.physics.terms import Seat
from racesim.skippers.programs import HUNG, kill_with_children
from racesim.tournament.workers.worker import (
    ADMIT,
    DISMISS,
    WARM_UP_S,
    Died,
    Heartbeat,
    Job,
    WorkerSetup,
    kill_session,
)

_LAUNCH = "from racesim.tournament.workers.worker import main; main()"
_TRIES = 3  # when a worker dies through no skipper's fault

MOST_WORKERS = 512
_CONNECT_S = 10


class Failure(NamedTuple):
    seat: Seat
    reason: str


class Supervisor:
    """For one thread at a time, though any may `close` it."""

    def __init__(self, setup: WorkerSetup) -> None:
        self._setup = setup
        self._worker: _Worker | None = None
        self._lock, self._closed = threading.Lock(), False

    def run(self, job: Job) -> Any:
        """A `LoggedRace` for each seed, or after a warm-up its tables; or else a `Failure`."""
        timeout_s = max(self._setup.timeout_s, WARM_UP_S * job.is_a_warm_up)
        for _ in range(_TRIES):
            worker = self._living_worker() if job.is_a_warm_up else self.warm_up(job.seats)
            reply, hung = worker.ask(job, timeout_s)
            if isinstance(reply, InputError):
                raise reply
            if not isinstance(reply, Died):
                return reply
            if (seat := worker.heartbeat.seat) is not None:
                too_slow = f"{HUNG} {timeout_s:g} s"
                return Failure(seat, too_slow if hung else f"killed its process ({reply})")
        raise InputError(f"a worker keeps dying ({reply}); is the machine out of memory?")

    def warm_up(self, entrants: Collection[int]) -> "_Worker":
        """A worker that holds no guests but these, in which each has had its warm-up if it can."""
        setup = self._setup
        guests = {each for each in entrants if setup.entrants[each].is_a_guest}
        wanted = {each for each in entrants if not setup.entrants[each].command}
        if setup.isolates:  # each then warms up in its own process
            wanted, guests = wanted - guests, set()
        for _ in range(_TRIES * (len(wanted) + 2)):
            worker = self._living_worker()
            cold = wanted - setup.unwarmable - worker.warm
            if worker.guests and (worker.guests != guests or cold - guests):
                worker.dismiss_guests()
            elif guests and not (worker.guests or cold - guests):
                worker.admit(guests)
            elif cold:
                self._warm(min(cold - guests or cold))
            else:
                return worker
        raise InputError("a worker keeps dying; is the machine out of memory?")

    def warm_up_each(self) -> None:
        entrants = self._setup.entrants
        for number in sorted(entrants, key=lambda number: entrants[number].is_a_guest):
            self.warm_up([number])

    def _warm(self, entrant: int) -> None:
        answer = self.run(Job((entrant, entrant), [0], is_a_warm_up=True))
        if isinstance(answer, Failure):
            self._setup.unwarmable.add(entrant)
        else:
            self._living_worker().warm.add(entrant)
            self._setup.tables.update(answer)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._worker:
                self._worker.kill()

    def _living_worker(self) -> "_Worker":
        with self._lock:
            if self._closed:
                raise InputError("the tournament has been stopped")
            if self._worker is None or self._worker.has_died:
                if self._worker:
                    self._worker.kill()
                self._worker = _Worker(self._setup)
            return self._worker


class _Worker:
    def __init__(self, setup: WorkerSetup) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix="racesim-"))
        self.heartbeat, self.has_died = Heartbeat.shared_in(self._scratch), False
        self.warm: set[int] = set()
        self.guests: set[int] = set()
        self._can_dismiss = False
        self._unsent: list[object] = [setup]
        self._replies: queue.SimpleQueue[object] = queue.SimpleQueue()
        # Not multiprocessing, which would run the user's script again, and which Dask forbids.
        # In a group of its own, it gets no Ctrl-C and can be killed with all that it starts.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _LAUNCH, self._scratch, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", **os.environ},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # Windows' session
        )
        threading.Thread(target=self._listen, daemon=True).start()

    def admit(self, guests: set[int]) -> None:
        self.guests, self._can_dismiss = guests, self.ask(ADMIT, WARM_UP_S)[0] is True

    def dismiss_guests(self) -> None:
        """If it could not fork for them, only a new worker will do."""
        self.warm, self.guests = self.warm - self.guests, set()
        if self._can_dismiss:
            self.ask(DISMISS, WARM_UP_S)
        else:
            self.has_died = True

    def ask(self, job: Job | str, timeout_s: float) -> tuple[Any, bool]:
        """The reply, and whether the job had to be killed to get one."""
        assert self._process.stdin
        self.heartbeat.watch(None)
        with suppress(OSError):  # if it has died, the listener says so
            self._process.stdin.write(b"".join(map(pickle.dumps, [*self._unsent, job])))
            self._process.stdin.flush()
        self._unsent, pulses, still_s, hung = [], 0, 0.0, False
        while True:
            with suppress(queue.Empty):
                return self._replies.get(timeout=(wait_s := min(timeout_s / 4, 0.1))), hung
            # Counted in waits and not by the clock, so that a machine that slept blames no one.
            is_still = self.heartbeat.pulses == pulses and self.heartbeat.seat is not None
            pulses = self.heartbeat.pulses
            still_s = still_s + wait_s if is_still else 0.0
            if still_s >= timeout_s and not hung:
                hung = True
                kill_with_children(self.heartbeat.process_id)

    def kill(self) -> None:
        if sys.platform != "win32" or self._process.poll() is None:
            kill_session(self._process.pid)
        self._process.wait()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(pipe))
        self.has_died = True
        self._replies.put(Died(self._process.wait()))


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
            pool.do(methodcaller("warm_up_each"))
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
        sent = submit(_received, replace(setup, import_path=[], is_remote=True), version("racesim"))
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
