"""What passes between a worker process and the thread that supervises it."""

import mmap
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from racesim.physics.terms import Seat
from racesim.scenario.settings import Scenario
from racesim.solver.store import Arrays
from racesim.tournament.entrants import Entrant


@dataclass(frozen=True)
class WorkerSetup:
    """All that a worker needs for one tournament."""

    scenario: Scenario
    entrants: list[Entrant]
    timeout_s: float
    import_path: list[str] = field(default_factory=list)
    tables: dict[str, Arrays] = field(default_factory=dict)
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


class Heartbeat:
    """Shared memory that shows whose code is running, and moves whenever it changes hands.

    A message for each would slow the races, and could be lost as a process dies.
    """

    _PULSES, _SEAT, _PROCESS = range(3)

    def __init__(self, folder: Path) -> None:
        with (folder / "heartbeat").open("a+b") as file:
            file.truncate(24)
            self._slots = memoryview(mmap.mmap(file.fileno(), 24)).cast("q")

    def begin(self) -> None:
        self._slots[self._PROCESS] = os.getpid()
        self.watch(None)

    def watch(self, seat: Seat | None) -> None:
        self._slots[self._SEAT] = 0 if seat is None else 1 + seat
        self.pulse()

    def pulse(self) -> None:
        self._slots[self._PULSES] += 1

    @property
    def pulses(self) -> int:
        return self._slots[self._PULSES]

    @property
    def seat(self) -> Seat | None:
        return (None, *Seat)[self._slots[self._SEAT]]

    @property
    def process_id(self) -> int:
        return self._slots[self._PROCESS]
