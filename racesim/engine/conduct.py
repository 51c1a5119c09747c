"""What a skipper does besides giving orders: the time it takes, its notes and what it prints."""

import math
import traceback
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from typing import Annotated

from msgspec import Meta, Struct

from racesim.engine.result import Result
from racesim.errors import InputError
from racesim.physics.terms import PHASES, Phase, SeatName

LONGEST_NOTE = 200
MOST_NOTES = 5000  # of one boat in one race
MOST_PRINTED = 20_000  # characters, likewise
LEFT_OUT = "\n[It printed more, which is left out.]\n"

_Number = Annotated[float, Meta(ge=-1e9, le=1e9)]


class Remark(Struct, frozen=True):
    """What a skipper gave to `seen.note`."""

    time_s: _Number
    boat: SeatName
    text: Annotated[str, Meta(max_length=LONGEST_NOTE)]
    at_m: tuple[_Number, _Number] | None = None
    """None for one that goes by its boat."""


class ForfeitError(InputError):
    """Raised by one of racesim's own policies, with the whole reason for which it forfeits."""


class Conduct:
    """Of one seat's skipper, in each race of a batch."""

    def __init__(self, races: int) -> None:
        self.budget_s = math.inf
        self.race = 0
        """That in which the skipper is being asked; or the first, if it serves them all."""
        self.phases: tuple[Phase, ...] = PHASES
        self.own_s, self.shared_s = [0.0] * races, 0.0
        """Spent thinking: for each race alone, and for the whole batch."""
        self.notes: dict[int, list[Remark]] = {}
        self.printed: dict[int, str] = {}
        """Only a tournament's worker collects this."""
        self.accounts: dict[int, str] = {}
        """Of each fault: its traceback, and what the skipper was shown."""
        self.when_over: list[Callable[[Mapping[int, Result]], None]] = []

    def think_s(self, race: int) -> float:
        return self.own_s[race] + self.shared_s / len(self.own_s)

    def overspent(self) -> str:
        return f"thought for longer than its budget of {self.budget_s:g} s"

    def hear(self, text: str) -> None:
        """Keep what was printed in the present race, up to a limit."""
        so_far = self.printed.get(self.race, "")
        if (room := MOST_PRINTED - len(so_far)) > 0:
            self.printed[self.race] = so_far + text[:room] + LEFT_OUT * (len(text) >= room)

    def explain(self, error: BaseException | None, shown: object) -> None:
        """Keep an account of a fault in the present race."""
        lines = []
        if error and error.__traceback__:  # whose first frame is racesim's
            lines = traceback.format_exception(type(error), error, error.__traceback__.tb_next)
        if shown is not None:
            lines.append(f"It was shown {shown!r}\n")
        self.accounts[self.race] = "".join(lines)[-MOST_PRINTED:]


asked: ContextVar[Conduct] = ContextVar("asked")
"""That of the skipper that was last called, to which whatever is printed belongs."""
