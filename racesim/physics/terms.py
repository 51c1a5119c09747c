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
