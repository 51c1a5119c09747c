"""A skipper in any language: a program that reads and writes a JSON object a line.

docs/protocol.md describes the messages.
"""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import threading
import time
import weakref
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, Self

import msgspec
import numpy as np
import psutil

from racesim import files
from racesim.engine.conduct import LEFT_OUT, MOST_PRINTED, ForfeitError, asked
from racesim.engine.observation import Observation, OneBoat
from racesim.engine.policy import Relay
from racesim.engine.result import Result
from racesim.errors import InputError, suggestion
from racesim.physics.terms import PHASES, SEAT_NAMES, TACK_NAMES, Action, Seat
from racesim.scenario.settings import Scenario

PREFIX, SUFFIX = "exec:", ".exec"
PROTOCOL = 1
HUNG = "gave no answer within"
TIMEOUT_S = 3.0
_FIRST_ANSWER_TIMES = 10  # the timeout, since a program may be slow to load
_LONGEST_LINE = 65_536
_GRACE_S = 0.5  # to exit by itself, once its input has closed
_ORDERS = {action.name.lower(): action for action in Action}
_ORDER_NAMES = {action: name for name, action in _ORDERS.items()}


class Command(NamedTuple):
    line: str
    folder: Path
    """In which it runs."""
    more_files: tuple[str, ...] = ()
    """Those that it needs but does not name, from that folder."""

    @classmethod
    def named(cls, skipper: str) -> Self | None:
        """That of `exec:COMMAND` or `NAME.exec`. None for any other kind of skipper."""
        if skipper.startswith(PREFIX):
            return cls(skipper.removeprefix(PREFIX).strip(), Path.cwd())
        if not skipper.lower().endswith(SUFFIX):
            return None
        lines = [each.strip() for each in files.read_text(Path(skipper), 1).splitlines()]
        line, *more = [each for each in lines if each and not each.startswith("#")] or [""]
        return cls(line, Path(skipper).parent.resolve(), tuple(more))

    @property
    def words(self) -> list[str]:
        """Split as this system does it, with no shell."""
        try:
            words = shlex.split(self.line, posix=sys.platform != "win32")
        except ValueError as error:
            raise InputError(f"cannot read the command {self.line}: {error}") from None
        if not words or "\0" in self.line:
            raise InputError(f"{PREFIX} needs a command, as in '{PREFIX}node bot.js'")
        return [word.strip('"') for word in words] if sys.platform == "win32" else words

    def arguments(self) -> list[str]:
        program, *rest = self.words
        is_a_path = Path(program).name != program
        if not (found := shutil.which(self.folder / program if is_a_path else program)):
            is_here = os.path.isfile(self.folder / program)  # noqa: PTH113 - it never raises
            hint = "; name its interpreter first, or make it executable and write ./ before it"
            raise InputError(f"cannot run {self.line}: no program {program}{hint * is_here}")
        return [found, *rest]


class _DiedError(ForfeitError):
    pass


class _Answer(msgspec.Struct):
    order: str
    angle_deg: float | None = None
    note: str | None = None
    at: tuple[float, float] | None = None


_decode = msgspec.json.Decoder(_Answer).decode
_encode = msgspec.json.Encoder(enc_hook=lambda value: value.tolist()).encode


class Program(Relay):
    phases = PHASES

    def __init__(self, command: Command, timeout_s: float = TIMEOUT_S) -> None:
        self._command, self._timeout_s = command, timeout_s
        self._process: _Process | None = None

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._start = {"seed": int(rng.integers(2**31)), "scenario": scenario}

    def decide(self, seen: Observation) -> Any:
        fields = seen._asdict() | {"seat": SEAT_NAMES[seen.seat]}
        fields["me"], fields["opponent"] = _plain(seen.me), _plain(seen.opponent)
        lines = _encode({"type": "decide", "seen": fields}) + b"\n"
        try:
            answer = self._process.ask(lines, self._timeout_s) if self._process else None
            return _order_in(answer or self._first_answer(seen.seat, lines), seen)
        except BaseException:
            if self._process:
                self._process.end()
            raise
        finally:
            if self._process:
                self._process.pass_on_errors()

    def _first_answer(self, seat: Seat, lines: bytes) -> bytes:
        start = {"type": "start", "protocol": PROTOCOL, "seat": SEAT_NAMES[seat], **self._start}
        lines = _encode(start) + b"\n" + lines
        if _idle and _idle[self._command]:
            self._process = _idle[self._command].pop()
            with suppress(_DiedError):  # it may choose to exit after each race
                return self._process.ask(lines, self._timeout_s)
        began_s, self._process = time.perf_counter(), _Process(self._command)
        try:
            return self._process.ask(lines, self._timeout_s * _FIRST_ANSWER_TIMES)
        finally:
            if conduct := asked.get(None):  # loading is not thinking
                conduct.own_s[conduct.race] -= time.perf_counter() - began_s

    def finish(self, result: Result) -> None:
        process, self._process = self._process, None
        if process and process.end.alive:
            with suppress(ForfeitError):
                process.tell(_encode({"type": "finish", "result": result}) + b"\n", self._timeout_s)
            if _idle is None:
                process.close()
            elif process.end.alive:
                _idle[self._command].append(process)
            process.pass_on_errors(is_last=True)


def _plain(boat: OneBoat) -> dict[str, Any]:
    fields: dict[str, Any] = boat._asdict() | {"tack": TACK_NAMES[boat.tack]}
    if "last_order" in fields:
        fields["last_order"] = _ORDER_NAMES[fields["last_order"]]
    return fields


def _order_in(line: bytes, seen: Observation) -> object:
    try:
        answer = _decode(line)
    except (ValueError, RecursionError, msgspec.DecodeError) as error:
        quoted = line.decode(errors="replace").strip()
        advice = "Print anything else to standard error"
        raise ForfeitError(f"answered nonsense: {quoted!r:.80} ({error}). {advice}") from None
    if (action := _ORDERS.get(answer.order)) is None:
        hint = suggestion(answer.order[:40], _ORDERS)
        raise ForfeitError(f"answered with an unknown order: {answer.order!r:.40}{hint}")
    if answer.note:
        seen.note(answer.note, answer.at)
    return action if answer.angle_deg is None else (action, answer.angle_deg)


class _Process:
    """Its pipes block, on any system. A thread kills it at a deadline, which ends the wait."""

    def __init__(self, command: Command) -> None:
        pipe, on_windows = subprocess.PIPE, sys.platform == "win32"
        try:
            self._popen: Any = subprocess.Popen(
                command.arguments(),
                bufsize=0,
                stdin=pipe,
                stdout=pipe,
                stderr=pipe,
                cwd=command.folder,
                process_group=None if on_windows else 0,  # to be killed with all that it starts
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise ForfeitError(f"could not be run: {error.strerror}") from None
        self._watch = watch = _Watch(self._popen)
        self.end = weakref.finalize(self, watch.end)  # so also if it is dropped, and at exit

    def tell(self, lines: bytes, timeout_s: float) -> None:
        self._watch.left_s = timeout_s
        try:
            while lines:
                lines = lines[self._popen.stdin.write(lines) :]
        except OSError:
            raise self._stopped(timeout_s, "it does not read its input") from None
        self._watch.left_s = None

    def ask(self, lines: bytes, timeout_s: float) -> bytes:
        self.tell(lines, timeout_s)
        self._watch.left_s, line = timeout_s, b""
        while b"\n" not in line and len(line) <= _LONGEST_LINE:
            if not (more := self._popen.stdout.read(_LONGEST_LINE)):
                raise self._stopped(timeout_s, "does it end each line, and flush its output?")
            line += more
        self._watch.left_s = None
        if (end := line.find(b"\n")) < 0:
            raise ForfeitError(f"flooded its output: a line may hold {_LONGEST_LINE:,} bytes")
        if end < len(line) - 1:
            quoted = line[:200].decode(errors="replace")
            raise ForfeitError(f"flooded its output: one line was asked for, not {quoted!r:.80}")
        return line

    def pass_on_errors(self, is_last: bool = False) -> None:
        """From this thread, so that a tournament's log can tell whose they are."""
        while self._watch.errors:
            sys.stderr.write(self._watch.errors.pop(0).decode(errors="replace"))
        if is_last:
            self._watch.room = MOST_PRINTED

    def close(self) -> None:
        with suppress(OSError, subprocess.TimeoutExpired):
            self._popen.stdin.close()
            self._popen.wait(_GRACE_S)
        self.end()

    def _stopped(self, timeout_s: float, advice: str) -> ForfeitError:
        self._watch.left_s = None
        with suppress(subprocess.TimeoutExpired):
            self._popen.wait(_GRACE_S)
        code = self._popen.returncode
        self.end()
        if self._watch.has_hung:
            return ForfeitError(f"{HUNG} {timeout_s:g} s: {advice}")
        how = "closed its pipes" if code is None else f"died ({how_it_exited(code)})"
        return _DiedError(f"{how} before the race ended")


class _Watch:
    """The threads that keep a process to its deadline and drain its standard error."""

    def __init__(self, popen: Any) -> None:
        self._popen, self._owner, self._is_over = popen, os.getpid(), threading.Event()
        self.left_s: float | None = None
        self.has_hung, self.room = False, MOST_PRINTED
        self.errors: list[bytes] = []
        jobs = (self._time, self._drain)
        self._threads = [threading.Thread(target=job, daemon=True) for job in jobs]
        for thread in self._threads:
            thread.start()

    def end(self) -> None:
        if os.getpid() != self._owner:  # a fork inherits it, but must leave it be
            return
        self._is_over.set()
        self._kill()
        self._popen.wait()
        self._popen.stdin.close()
        self._popen.stdout.close()
        for thread in {*self._threads} - {threading.current_thread()}:
            thread.join(_GRACE_S)

    def _kill(self) -> None:
        if self._popen.returncode is None:
            kill_with_children(self._popen.pid)
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._popen.pid, signal.SIGKILL)

    def _time(self, tick_s: float = 0.05) -> None:
        """Counted in waits and not by the clock, so that a machine that slept blames no one."""
        while not self._is_over.wait(tick_s):
            if (left_s := self.left_s) is None:
                continue
            if self._popen.poll() is not None:  # a child of its own may hold its pipes open
                time.sleep(tick_s)
                self._kill()
            elif left_s <= 0:
                self.has_hung = True
                self._kill()
            elif self.left_s is left_s:
                self.left_s = left_s - tick_s

    def _drain(self) -> None:
        with self._popen.stderr as pipe:
            while text := pipe.read(_LONGEST_LINE):
                if self.room > 0:
                    ending = LEFT_OUT.encode() if len(text) >= self.room else b""
                    self.errors.append(text[: self.room] + ending)
                    self.room -= len(text)


_idle: defaultdict[Command, list[_Process]] | None = None


@contextmanager
def reusing_processes() -> Iterator[None]:
    """Within it, a program that has finished one race is kept for the next."""
    global _idle
    _idle = defaultdict(list)
    try:
        yield
    finally:
        kept, _idle = _idle, None
        for process in (each for processes in kept.values() for each in processes):
            process.close()


def kill_with_children(process_id: int) -> None:
    with suppress(psutil.Error):
        parent = psutil.Process(process_id)
        for process in (parent, *parent.children(recursive=True)):
            with suppress(psutil.Error):
                process.kill()


def how_it_exited(code: int) -> str:
    return f"signal {-code}" if code < 0 else f"exit code {code}"
