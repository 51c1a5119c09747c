"""The words that the physics, the skippers and the files share."""

from enum import IntEnum
from typing import Literal

SeatName = Literal["a", "b"]
TackName = Literal["starboard", "port"]
LegKindName = Literal["start", "beat", "reach", "run"]
Phase = Literal["prestart", "beat", "run"]

SEAT_NAMES: tuple[SeatName, SeatName] = ("a", "b")
TACK_NAMES: tuple[TackName, TackName] = ("starboard", "port")
LEG_KIND_NAMES: tuple[LegKindName, ...] = ("start", "beat", "reach", "run")
PHASES: tuple[Phase, ...] = ("prestart", "beat", "run")

GYBES_FROM_DEG = 110.0
"""Off the wind. In the full race, the order to tack is a gybe from here down."""


class Seat(IntEnum):
    """Which of the two boats."""

    A = 0
    B = 1


class Tack(IntEnum):
    """The side that the wind comes over. Starboard tack heads to the left of the wind."""

    STARBOARD = 0
    PORT = 1


class LegKind(IntEnum):
    START = 0
    BEAT = 1
    REACH = 2
    RUN = 3


class Action(IntEnum):
    """A skipper's order for one step.

    The paper's boats sail at a fixed angle to the wind, so there all but `TACK` hold.
    `EASE` and `PENALTY` hold in any race but the full one.
    """

    HOLD = 0
    TACK = 1
    """On a run or a broad reach, a gybe."""
    LUFF = 2
    BEAR_AWAY = 3
    EASE = 4
    PENALTY = 5
    STEER = 6
    """By hand, for an angle to the wind on the same tack. With none, she holds her present one."""


class HelmState(IntEnum):
    """What a boat's helm is doing. The last three are ways of keeping clear."""

    ON_COURSE = 0
    BY_HAND = 1
    DUCKING = 2
    LUFFING = 3
    SLOWING = 4


class Rule(IntEnum):
    """By its number in the Racing Rules of Sailing. 4 and 7 are in its Appendix C."""

    NONE = 0
    ENTERING = 4
    WHERE_TO_TURN = 7
    OPPOSITE_TACKS = 10
    OVERLAPPED = 11
    CLEAR_ASTERN = 12
    WHILE_TACKING = 13
    AVOIDING_CONTACT = 14
    GAINING_RIGHT_OF_WAY = 15
    CHANGING_COURSE = 16
    MARK_ROOM = 18
    ROOM_AT_AN_OBSTRUCTION = 19
    RETURNING_OR_TURNING = 21
    INTERFERING = 23
    TOUCHING_A_MARK = 31
