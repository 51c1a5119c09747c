"""All that a page may send. Anything else is refused."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from racesim.physics.terms import Seat

LONGEST_NAME = 20

_Name = Annotated[str, Meta(max_length=LONGEST_NAME, pattern=r"\A[^\x00-\x1f\x7f-\x9f]*\Z")]
_Move = Literal["tack", "luff", "bear_away", "left", "right", "ease", "penalty", "helm"]


class _Message(Struct, tag=str.lower, forbid_unknown_fields=True):
    pass


class Match(_Message):
    """Asks for a new room. Each name is one that the server offers, or "human"."""

    scenario: str
    skippers: tuple[str, str]
    conditions: dict[str, str] = {}
    best_of: Literal[1, 3, 5, 7] = 1
    speed: Literal[1, 2, 3, 5] | None = None
    name: _Name = ""


class Retry(_Message):
    """Asks for a room in which to sail a kept race again, from that moment."""

    kept_as: str
    from_s: Annotated[float, Meta(ge=0, le=1e6)]
    seat: Seat


class Hello(_Message):
    """The first on a socket. With no secret, it is a watcher's."""

    secret: str = ""


class Sit(_Message):
    """A watcher takes the free seat. The page makes the secret, so a lost answer loses no seat."""

    secret: Annotated[str, Meta(pattern=r"\A[0-9a-f]{32}\Z")]
    name: _Name = ""


class _Order(_Message):
    number: Annotated[int, Meta(ge=1, le=10**9)]
    """A page sends an order again until it is heard, so one with an old number is ignored."""


class Press(_Order):
    move: _Move


class Release(_Order):
    move: _Move


class Lean(_Order):
    share: Annotated[float, Meta(ge=-1, le=1)]


class Switch(_Order):
    what: Literal["ready", "pause", "assist", "coach", "faster", "slower", "restart", "leave"]


Order = Press | Release | Lean | Switch
