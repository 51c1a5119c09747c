"""Keeping a worker process at its jobs, and working out which skipper is to blame if it stops."""

import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from racesim.errors import InputError
from racesim.physics.terms import Seat
from racesim.tournament.workers.worker import Died, Heartbeat, Job, WorkerSetup

HUNG = "gave no answer within"
WARM_UP_S = 30.0

_LAUNCH = "from racesim.tournament.workers.worker import main; main()"
_TRIES = 3  # when a worker dies through no skipper's fault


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
        """A worker in which each of them has had its warm-up, if it can come through one."""
        while cold := set(entrants) - self._setup.unwarmable - self._living_worker().warm:
            answer = self.run(Job((first := min(cold), first), [0], is_a_warm_up=True))
            if isinstance(answer, Failure):
                self._setup.unwarmable.add(first)
            else:
                self._living_worker().warm.add(first)
                self._setup.tables.update(answer)
        return self._living_worker()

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

    def ask(self, job: Job, timeout_s: float) -> tuple[Any, bool]:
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
                _kill_with_children(self.heartbeat.process_id)

    def kill(self) -> None:
        with suppress(OSError):
            if sys.platform != "win32":
                os.killpg(self._process.pid, signal.SIGKILL)
            elif self._process.poll() is None:
                _kill_with_children(self._process.pid)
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


def _kill_with_children(process_id: int) -> None:
    with suppress(psutil.Error):
        parent = psutil.Process(process_id)
        for process in (parent, *parent.children(recursive=True)):
            with suppress(psutil.Error):
                process.kill()
