"""A worker process. It reads a `WorkerSetup`, then answers each `Job`, in pickles over its pipes.

On Linux each job runs in a fork. A skipper that dies then costs milliseconds and not a new start,
and nothing that a skipper leaves behind reaches the next job. A fork has no threads, though,
so there is none once a skipper has started one, on import or in its warm-up.
"""

import ctypes
import mmap
import os
import pickle
import shutil
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple, NoReturn, Self

import numba
import numpy as np
import psutil

from racesim import progress
from racesim.engine.policy import SkipperFactory
from racesim.engine.runner import sail_and_log
from racesim.errors import InputError
from racesim.physics.terms import Seat
from racesim.scenario.settings import Scenario
from racesim.skippers.racing import warm_up
from racesim.solver import store
from racesim.tournament.entrants import Entrant

_LONGEST_IDLE_S = 30.0  # on a cluster, nothing else ends a worker whose tournament was killed


@dataclass(frozen=True)
class WorkerSetup:
    """All that a worker needs for one tournament."""

    scenario: Scenario
    entrants: list[Entrant]
    timeout_s: float
    import_path: list[str] = field(default_factory=lambda: list(map(os.path.abspath, sys.path)))
    tables: dict[str, store.Arrays] = field(default_factory=dict)
    """Those that the first warm-up used, for a worker that shares no disk."""
    unwarmable: set[int] = field(default_factory=set)
    """Entrants that hung or died in a warm-up, and go without one from then on."""


class Job(NamedTuple):
    seats: tuple[int, int]
    """The entrants in seats A and B."""
    seeds: Sequence[int]
    is_a_warm_up: bool = False


class Died(NamedTuple):
    exit_code: int

    def __str__(self) -> str:
        return f"signal {-self.exit_code}" if self.exit_code < 0 else f"exit code {self.exit_code}"


class Heartbeat(ctypes.Structure):
    """Shared memory that shows whose code is running, and moves whenever it changes hands.

    A message for each would slow the races, and could be lost as a process dies.
    """

    _fields_ = [(name, ctypes.c_int64) for name in ("pulses", "process_id", "_seat")]

    @classmethod
    def shared_in(cls, folder: Path) -> Self:
        with (folder / "heartbeat").open("a+b") as file:
            file.truncate(ctypes.sizeof(cls))
            return cls.from_buffer(mmap.mmap(file.fileno(), 0))

    def watch(self, seat: Seat | None) -> None:
        self._seat = 0 if seat is None else 1 + seat
        self.pulses += 1

    @property
    def seat(self) -> Seat | None:
        return (None, *Seat)[self._seat]


def main() -> None:
    scratch, supervisor = Path(sys.argv[1]), int(sys.argv[2])
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a skipper prints must reach neither the pipe nor the command's output
    heartbeat, working = Heartbeat.shared_in(scratch), threading.Event()
    working.set()
    if sys.platform == "linux" and os.fork() == 0:  # a stuck skipper can keep threads from running
        os.close(replies.fileno())
        _stand_watch(supervisor, working, scratch)
    threading.Thread(target=_stand_watch, args=(supervisor, working, scratch), daemon=True).start()
    threading.Thread(target=_excuse_our_own_work, args=(heartbeat,), daemon=True).start()
    try:
        setup: WorkerSetup = pickle.load(requests)
        sys.path += [each for each in setup.import_path if each not in sys.path]
        store.lent.update(setup.tables)
        own_threads = psutil.Process().num_threads()
        skippers = cache(partial(_skippers, setup.entrants))
        while True:
            working.clear()
            job = pickle.load(requests)
            working.set()
            work = partial(_answer, setup.scenario, skippers, heartbeat, job)
            is_forked = not job.is_a_warm_up and _can_fork(own_threads)  # forks inherit the warm-up
            replies.write(_in_a_fork(work, heartbeat, scratch / "reply") if is_forked else work())
            replies.flush()
    except (EOFError, BrokenPipeError):
        _leave(scratch)


def _can_fork(own_threads: int) -> bool:
    with suppress(ValueError):  # unless numba has run in parallel, if only on one thread
        return not numba.threading_layer()
    return sys.platform == "linux" and int(psutil.Process().num_threads()) <= own_threads


def _skippers(entrants: list[Entrant]) -> list[SkipperFactory]:
    # Files come last, since only they can do without their neighbours' names.
    found = {it.name: it.skipper() for it in sorted(entrants, key=lambda it: bool(it.sources))}
    return [found[entrant.name] for entrant in entrants]


def _answer(
    scenario: Scenario, skippers: Callable[[], list[SkipperFactory]], heartbeat: Heartbeat, job: Job
) -> bytes:
    heartbeat.process_id = os.getpid()
    try:
        seated = (skippers()[job.seats[0]], skippers()[job.seats[1]])
        if job.is_a_warm_up:
            warm_up(seated[0], scenario, heartbeat.watch)
            return pickle.dumps(store.unshipped_tables_in_use())
        return pickle.dumps(sail_and_log(seated, scenario, job.seeds, heartbeat.watch))
    except InputError as error:
        return pickle.dumps(error)
    finally:
        sys.stdout.flush()


def _in_a_fork(work: Callable[[], bytes], heartbeat: Heartbeat, reply: Path) -> bytes:
    """The `reply` is a file, since a process that a skipper starts would hold a pipe open."""
    reply.unlink(missing_ok=True)
    if (child := os.fork()) == 0:
        exit_code = 1
        try:
            np.random.seed()  # noqa: NPY002 (or every fork would draw the same from it)
            threading.Thread(target=_excuse_our_own_work, args=(heartbeat,), daemon=True).start()
            reply.write_bytes(work())
            exit_code = 0
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(exit_code)
    exit_code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if exit_code == 0 and reply.exists():
        return reply.read_bytes()
    return pickle.dumps(Died(exit_code))


def _excuse_our_own_work(heartbeat: Heartbeat) -> None:
    """A skipper is not hanging while racesim compiles or solves for it."""
    while True:
        time.sleep(0.05)
        if progress.current_task():
            heartbeat.pulses += 1


def _stand_watch(supervisor_id: int, working: threading.Event, scratch: Path) -> NoReturn:
    """Leave once the supervisor or our parent has gone, even by `kill -9`, or work has dried up."""
    parent, last_worked_s = os.getppid(), time.monotonic()
    with suppress(psutil.Error):
        supervisor = psutil.Process(supervisor_id)
        while os.getppid() == parent and supervisor.status() != psutil.STATUS_ZOMBIE:
            if working.is_set():
                last_worked_s = time.monotonic()
            elif time.monotonic() - last_worked_s > _LONGEST_IDLE_S:
                break
            time.sleep(0.2)
    _leave(scratch)


def _leave(scratch: Path) -> NoReturn:
    shutil.rmtree(scratch, ignore_errors=True)
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)  # with any process that a skipper has started
    os._exit(0)
