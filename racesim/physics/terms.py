"""The words that the physics, the skippers and the files share."""

from enum import IntEnum
from typing import Literal

SeatName = Literal["a", "b"]
TackName = Literal["starboard", "port"]

SEAT_NAMES: tuple[SeatName, SeatName] = ("a", "b")
TACK_NAMES: tuple[TackName, TackName] = ("starboard", "port")


class Seat(IntEnum):
    """Which of the two boats: A is red and B black."""

    A = 0
    B = 1


class Tack(IntEnum):
    """The side that the wind comes over. Starboard tack heads to the left of the wind."""

    STARBOARD = 0
    PORT = 1


class Action(IntEnum):
    """A skipper's order for one step.

    The paper's boats sail at a fixed angle to the wind, so there `LUFF` and `BEAR_AWAY` hold.
    """

    HOLD = 0
    TACK = 1
    LUFF = 2
    BEAR_AWAY = 3


class HelmState(IntEnum):
    """What a boat's helm is doing. The last three are ways of keeping clear."""

    ON_COURSE = 0
    BY_HAND = 1
    DUCKING = 2
    LUFFING = 3
    SLOWING = 4


class Rule(IntEnum):
    """By its number in the Racing Rules of Sailing."""

    NONE = 0
    OPPOSITE_TACKS = 10
    OVERLAPPED = 11
    CLEAR_ASTERN = 12
    WHILE_TACKING = 13
    AVOIDING_CONTACT = 14
    GAINING_RIGHT_OF_WAY = 15
    CHANGING_COURSE = 16
