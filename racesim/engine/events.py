"""What happens in a race, told from the changes in the boats' states."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from msgspec import Struct

from racesim.physics.terms import HelmState, Rule, SeatName

EventKind = Literal[
    "tack",
    "tack refused",
    "keeping clear",
    "contact",
    "penalty",
    "forfeit",
    "gybe",
    "order refused",
    "over early",
    "start",
    "rounding",
    "mark-room",
    "penalty turn",
    "penalty cancelled",
]

RULE_IN_WORDS = {
    Rule.OPPOSITE_TACKS: "port keeps clear of starboard",
    Rule.OVERLAPPED: "windward keeps clear of leeward",
    Rule.CLEAR_ASTERN: "the boat astern keeps clear",
    Rule.WHILE_TACKING: "a boat that is tacking keeps clear",
    Rule.AVOIDING_CONTACT: "even with right of way, avoid contact",
    Rule.GAINING_RIGHT_OF_WAY: "give room on gaining right of way",
    Rule.CHANGING_COURSE: "give room when altering course",
    Rule.MARK_ROOM: "give mark-room to the boat inside or ahead",
    Rule.RETURNING_OR_TURNING: "a boat that is returning or taking a penalty keeps clear",
    Rule.TOUCHING_A_MARK: "do not touch a mark",
    Rule.ENTERING: "enter across the line in time",
    Rule.WHERE_TO_TURN: "no penalty turn before starting, or in a mark's zone",
}


class Event(Struct, frozen=True):
    time_s: float
    boat: SeatName
    kind: EventKind
    detail: str = ""
    rule: int | None = None


def cited(rule: int) -> str:
    """As an umpire would call it. The rules that only match racing has are numbered with a C."""
    appendix = "C" if rule < Rule.OPPOSITE_TACKS else ""
    return f"rule {appendix}{rule}: {RULE_IN_WORDS[Rule(rule)]}"


def events_between(before: np.void, now: np.void, time_s: float, boat: SeatName) -> Iterator[Event]:
    """From one boat's state in two rows running. What only goes on is not told again."""

    def under_rule(kind: EventKind, rule: int) -> Event:
        return Event(time_s, boat, kind, cited(rule), int(rule))

    if now["tacks"] > before["tacks"]:
        yield Event(time_s, boat, "tack")
    if now["refusal"] and not before["refusal"]:
        yield under_rule("tack refused", now["refusal"])
    if now["helm"] >= HelmState.DUCKING > before["helm"]:
        yield under_rule("keeping clear", now["rule"] or Rule.AVOIDING_CONTACT)
    if now["touching"] and not before["touching"]:
        yield Event(time_s, boat, "contact")
    if now["penalties"] > before["penalties"]:
        yield under_rule("penalty", now["foul"])
