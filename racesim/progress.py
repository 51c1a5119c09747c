"""Showing that slow work is under way: on standard error, and to the window, which polls it."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

from racesim.errors import escaped

if TYPE_CHECKING:
    from rich.progress import Progress

_SECONDS_BETWEEN_LINES = 3.0

_lock = threading.Lock()
_under_way: list["Task"] = []
_announced: set[str] = set()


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
            notify(f"{self.label}: {share_done:.0%}{self._time_left()}")

    def _time_left(self) -> str:
        (bar,) = (each for each in _bars().tasks if each.id == self._bar)
        return f", about {bar.time_remaining:,.0f} s left" if bar.time_remaining else ""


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
