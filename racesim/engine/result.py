"""How a race ended."""

import math
from typing import Literal

from msgspec import Struct

from racesim.physics.races import End
from racesim.physics.state import Boats
from racesim.physics.terms import SeatName

Ending = Literal["finish", "time limit", "disqualification", "forfeit", "abandoned", "retirement"]
ENDINGS: dict[int, Ending] = {
    End.FINISH: "finish",
    End.DISQUALIFICATION: "disqualification",
    End.TIME_LIMIT: "time limit",
}
Faults = tuple[str | None, str | None]

ELO_PER_LOGIT = 400 / math.log(10)
SCORE_OF_A = {"a": 1.0, None: 0.5, "b": 0.0}
"""By the winner."""
_DEAD_HEAT_M = 1e-6  # closer than this is rounding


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
    # These are None but in the full race. Times are in seconds after the gun.
    margin_s: float | None = None
    """A's lead in time."""
    starts_s: tuple[float | None, float | None] | None = None
    roundings_s: tuple[tuple[float, ...], tuple[float, ...]] | None = None
    over_early: tuple[bool, bool] | None = None
    gybes: tuple[int, int] | None = None
    # These are None where they were not kept.
    contacts: int | None = None
    """How many times the boats touched each other."""
    mark_touches: tuple[int, int] | None = None


def result_of(ending: Ending, pair: Boats, time_s: float, lead_m: float, faults: Faults) -> Result:
    """A's lead counts only in a race that was sailed to its end."""
    tacks, penalties = (tuple(pair[count].tolist()) for count in ("tacks", "penalties"))
    lead = {
        "forfeit": bool(faults[1]) - bool(faults[0]),
        "disqualification": penalties[1] - penalties[0],
        "abandoned": 0,
    }.get(ending, lead_m if abs(lead_m) > _DEAD_HEAT_M else 0.0)
    margin_m = lead if ending in ("finish", "time limit") else None
    winner: SeatName | None = None if lead == 0 else "a" if lead > 0 else "b"
    return Result(ending, winner, margin_m, None, time_s, tacks, penalties, faults)
