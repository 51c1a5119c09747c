"""A worker process. It reads a `WorkerSetup`, then answers each `Job`, in pickles over its pipes.

On Linux each job runs in a fork. A skipper that dies then costs milliseconds and not a new start,
and nothing that a skipper leaves behind reaches the next job. A fork has no threads, though,
so there is none once a skipper has started one, on import or in its warm-up.

A **guest** is a skipper that brings Python of its own. A worker holds the guests of one pairing at
a time, in a fork that ends when they are dismissed, so no other pairing meets what they did.
"""

import ctypes
import math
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
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, Self, TextIO

import numba
import numpy as np
import psutil

from racesim import progress
from racesim.engine.conduct import asked
from racesim.engine.observation import Observation
from racesim.engine.order_log import LoggedRace
from racesim.engine.policy import Policy, SkipperFactory
from racesim.engine.runner import Proxy, sail_and_log
from racesim.errors import InputError, escaped
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario
from racesim.skippers.programs import HUNG, how_it_exited, kill_with_children, reusing_processes
from racesim.skippers.racing import warm_up
from racesim.solver import store
from racesim.tournament.entrants import Entrant
from racesim.tournament.workers.isolation import Isolated, end_as

WARM_UP_S = 30.0
ADMIT, DISMISS = "admit", "dismiss"
"""Requests, beside jobs: to make ready for guests, and to be rid of them."""
_MOST_PROGRAMS = 8  # processes of one program at a time, each with a race
_LONGEST_IDLE_S = 30.0  # on a cluster, nothing else ends a worker whose tournament was killed


@dataclass(frozen=True)
class WorkerSetup:
    """All that a worker needs for one tournament."""

    scenario: Scenario
    entrants: dict[int, Entrant]
    """By their numbers in the results."""
    timeout_s: float
    budget_s: float | None = None
    isolates: bool = False
    is_remote: bool = False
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
        return how_it_exited(self.exit_code)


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

    def pulse(self) -> None:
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

    def keep_watch() -> int:
        """Returns how many threads are the worker's own."""
        threading.Thread(
            target=_stand_watch, args=(supervisor, working, scratch), daemon=True
        ).start()
        threading.Thread(target=_excuse_our_own_work, args=(heartbeat,), daemon=True).start()
        return int(psutil.Process().num_threads())

    keep_watch()
    sys.stdout = sys.stderr = _Overheard(sys.stderr)
    try:
        setup: WorkerSetup = pickle.load(requests)
        sys.path += [each for each in setup.import_path if each not in sys.path]
        store.lent.update(setup.tables)
        own_threads = psutil.Process().num_threads()
        skippers, dismissal = Skippers(setup, scratch), scratch / "dismissed"
        while True:
            working.clear()
            request = pickle.load(requests)
            working.set()
            if request == DISMISS:
                dismissal.touch()
                os._exit(0)
            elif request == ADMIT:
                warm_up(_HOLDS, setup.scenario)  # so that no fork has to load the engine
                if is_forked := _can_fork(own_threads) and _forks_until(dismissal):
                    own_threads = keep_watch()
                reply = pickle.dumps(is_forked)
            else:
                work = partial(answer, skippers, heartbeat, request)
                is_forked = not request.is_a_warm_up and _can_fork(own_threads)
                reply = _in_a_fork(work, heartbeat, scratch / "reply") if is_forked else work()
            replies.write(reply)
            replies.flush()
    except (EOFError, BrokenPipeError):
        _leave(scratch)


def _forks_until(dismissal: Path) -> bool:
    """True at once in the fork, and False in the worker once the fork has been dismissed."""
    if (child := os.fork()) == 0:
        return True
    status = os.waitpid(child, 0)[1]
    if not dismissal.exists():
        end_as(status)
    dismissal.unlink()
    return False


def _can_fork(own_threads: int) -> bool:
    with suppress(ValueError):  # unless numba has run in parallel, if only on one thread
        return not numba.threading_layer()
    return sys.platform == "linux" and int(psutil.Process().num_threads()) <= own_threads


class Skippers:
    """A tournament's, each loaded when it is first wanted."""

    def __init__(self, setup: WorkerSetup, scratch: Path | None = None) -> None:
        self.setup, self._scratch = setup, scratch if setup.is_remote else None
        self._loaded: dict[int, SkipperFactory] = {}

    def load(self, number: int) -> SkipperFactory:
        setup, entrant = self.setup, self.setup.entrants[number]
        if number not in self._loaded:
            try:
                skipper = entrant.skipper(setup.timeout_s, self._scratch)
            except InputError as error:
                if not any(setup.entrants[each].is_a_guest for each in self._loaded):
                    raise
                skipper = SkipperFactory(entrant.name, partial(_raise, error))  # its rival's doing
            self._loaded[number] = replace(skipper, budget_s=setup.budget_s or math.inf)
        return self._loaded[number]


def _raise(error: InputError) -> NoReturn:
    raise error


def answer(skippers: Skippers, heartbeat: Heartbeat, job: Job) -> bytes:
    heartbeat.process_id, setup = os.getpid(), skippers.setup
    entrants = [setup.entrants[number] for number in job.seats]

    def watch(seat: Seat | None) -> None:
        """A program keeps its own deadlines."""
        heartbeat.watch(None if seat is None or entrants[seat].command else seat)

    try:
        if job.is_a_warm_up:
            warm_up(skippers.load(job.seats[0]), setup.scenario, watch)
            return pickle.dumps(store.unshipped_tables_in_use())
        with ExitStack() as stack:
            seated: list[SkipperFactory | Proxy] = []
            for number, entrant in zip(job.seats, entrants, strict=True):
                if setup.isolates and entrant.is_a_guest:
                    load = partial(skippers.load, number)
                    apart = Isolated(entrant.name, load, WARM_UP_S, heartbeat.pulse)
                    seated.append(stack.enter_context(closing(apart)))
                else:
                    seated.append(skippers.load(number))
            sail = partial(sail_and_log, seated, setup.scenario, watch=watch)
            has_a_program = any(each.command for each in entrants)
            return pickle.dumps(
                _in_small_batches(sail, job.seeds) if has_a_program else sail(job.seeds)
            )
    except InputError as error:
        return pickle.dumps(error)
    finally:
        sys.stdout.flush()


def _in_small_batches(
    sail: Callable[[Sequence[int]], list[LoggedRace]], seeds: Sequence[int]
) -> list[LoggedRace]:
    """A program needs a process for each race. It stops at a hang, which may withdraw one."""
    races: list[LoggedRace] = []
    with reusing_processes():
        while len(races) < len(seeds):
            size = min(1 + len(races), _MOST_PROGRAMS)
            races += (latest := sail(seeds[len(races) : len(races) + size]))
            if any(str(fault).startswith(HUNG) for it in latest for fault in it.result.faults):
                break
    return races


class _Holds(Policy):
    def decide(self, seen: Observation) -> Action:
        return Action.HOLD


_HOLDS = SkipperFactory("", _Holds)


class _Overheard:
    """What a skipper prints goes to standard error, and into its log."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        if conduct := asked.get(None):
            conduct.hear(text)
        return self._stream.write(escaped(text))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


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
            heartbeat.pulse()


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
        kill_session(os.getsid(0))
    os._exit(0)


def kill_session(session: int) -> None:
    """A worker, with any process that a skipper has started. Programs have groups of their own."""
    if sys.platform == "win32":
        return kill_with_children(session)
    for process_id in psutil.pids():
        with suppress(OSError):
            if os.getsid(process_id) == session and os.getpgid(process_id) != session:
                os.kill(process_id, signal.SIGKILL)
    with suppress(OSError):
        os.killpg(session, signal.SIGKILL)
    return None
