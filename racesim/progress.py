"""Slow work: kept from holding up the window, which polls it, and shown on standard error."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from racesim.errors import escaped

if TYPE_CHECKING:
    from rich.progress import Progress

_SECONDS_BETWEEN_LINES = 3.0
_LONGEST_FRAME_S = 0.05

drawing = threading.RLock()
"""The window and the server hold it for each frame, and other threads may `give_way` to that."""

_lock = threading.Lock()
_under_way: list["Task"] = []
_announced: set[str] = set()

T = TypeVar("T")


class Task:
    """A piece of slow work. `share_done` is None while that cannot be told."""

    def __init__(self, label: str, lines_every_s: float) -> None:
        self.label, self._lines_every_s = label, lines_every_s
        self.share_done: float | None = None
        self._bar = _bars().add_task(label, total=None)
        self._last_line_s = time.monotonic()

    def update(self, share_done: float) -> None:
        self.share_done = share_done
        _bars().update(self._bar, total=1.0, completed=share_done)
        if _bars().disable and time.monotonic() - self._last_line_s > self._lines_every_s:
            self._last_line_s = time.monotonic()
            (left_s,) = (bar.time_remaining for bar in _bars().tasks if bar.id == self._bar)
            left = f", about {left_s:,.0f} s left" if left_s else ""
            notify(f"{self.label}: {share_done:.0%}{left}")


@contextmanager
def task(
    label: str, *, announce: bool = True, lines_every_s: float = _SECONDS_BETWEEN_LINES
) -> Iterator[Task]:
    """Show a progress bar on a terminal, and elsewhere a line now and then.

    With `announce`, the first of those lines comes at once.
    """
    with _lock:
        if announce and _bars().disable and label not in _announced:
            _announced.add(label)
            notify(f"{label}...")
        started = Task(label, lines_every_s)
        _under_way.append(started)
        _bars().start()
    try:
        yield started
    finally:
        with _lock:
            _under_way.remove(started)
            _bars().remove_task(started._bar)
            if not _under_way and not _bars().disable:
                _bars().stop()


def current_task() -> Task | None:
    return next(iter(_under_way[-1:]), None)  # without the lock, which a fork could copy as held


def notify(message: str) -> None:
    print(escaped(message), file=sys.stderr, flush=True)


@cache
def _bars() -> "Progress":
    from rich.console import Console  # slow to import, and most launches wait for nothing
    from rich.progress import Progress

    # Bars are drawn with escapes, so they go past the command line's guard against those.
    console = Console(file=getattr(sys.stderr, "unguarded", None), stderr=True)
    return Progress(
        console=console, transient=True, redirect_stdout=False, disable=not console.is_interactive
    )


def give_way() -> None:
    """Wait for any frame that is being drawn. Two threads of Python halve each other's speed."""
    if drawing.acquire(timeout=_LONGEST_FRAME_S):
        drawing.release()


def in_background(work: Callable[[], T]) -> Future[T]:
    """Unlike an executor's, this thread does not keep the program alive once the window closes."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future
