"""How a race ended."""

from typing import Literal

from msgspec import Struct

from racesim.physics.terms import SeatName

Ending = Literal["finish", "time limit", "disqualification", "forfeit", "abandoned"]
Faults = tuple[str | None, str | None]

SCORE_OF_A = {"a": 1.0, None: 0.5, "b": 0.0}
"""By the winner."""


class Result(Struct, frozen=True):
    ending: Ending
    winner: SeatName | None
    margin_m: float | None
    """A's lead as the race is scored. None unless the race was sailed to its end."""
    payoff_m: float | None
    """A's discounted payoff, which the paper's game is played for."""
    duration_s: float
    tacks: tuple[int, int]
    penalties: tuple[int, int]
    faults: Faults = (None, None)
    """Why a skipper forfeited."""
