"""What happens in a race, told from the changes in the boats' states."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np
from msgspec import Struct

from racesim.arrays import Bools, Floats, Integers
from racesim.engine.course import Course
from racesim.physics.state import Boats
from racesim.physics.terms import SEAT_NAMES, HelmState, Rule, SeatName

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
    Rule.ROOM_AT_AN_OBSTRUCTION: "give room to pass the committee boat",
    Rule.INTERFERING: "do not leave your course to hinder a boat on another leg, or in a penalty",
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


class Change(NamedTuple):
    """One kind of event, in some rows of a track. Arrays are `[row, seat]`."""

    kind: EventKind
    happens: Bools
    rules: Integers | None = None
    detail: str | Callable[[np.void], str] = ""
    """Words, or how to get them from the boat's state. With none, the rule is cited."""


def events_from(changes: Iterable[Change], boats: Boats, time_s: Floats) -> list[Event]:
    """In order of time, and then of seat."""
    events = []
    for kind, happens, rules, detail in changes:
        for row, seat in zip(*happens.nonzero(), strict=True):
            rule = None if rules is None else int(rules[row, seat])
            words = detail if isinstance(detail, str) else detail(boats[row, seat])
            words = words or (cited(rule) if rule else "")
            events.append(Event(float(time_s[row]), SEAT_NAMES[seat], kind, words, rule))
    return sorted(events, key=lambda event: (event.time_s, event.boat))


def changes_in_any_race(before: Boats, now: Boats, refused: EventKind) -> Iterator[Change]:
    """What only goes on from the row before is not told again."""
    yield Change("tack", now["tacks"] > before["tacks"])
    yield Change(refused, (now["refusal"] > 0) & (before["refusal"] == 0), now["refusal"])
    gives_way = (now["helm"] >= HelmState.DUCKING) & (before["helm"] < HelmState.DUCKING)
    rules = np.where(now["rule"], now["rule"], Rule.AVOIDING_CONTACT)
    yield Change("keeping clear", gives_way, rules)
    yield Change("contact", now["touching"] > before["touching"])
    yield Change("penalty", now["penalties"] > before["penalties"], now["foul"], _failing_to_gybe)


def _failing_to_gybe(boat: np.void) -> str:
    """It is the one breach of rule 18 by the boat that has mark-room."""
    has_failed = boat["foul"] == Rule.MARK_ROOM and not boat["gives_way"]
    return "rule 18: the boat inside gybes without sailing wide" if has_failed else ""


def changes_round_a_course(before: Boats, now: Boats, course: Course) -> Iterator[Change]:
    def has_risen(field: str) -> Bools:
        return np.asarray(now[field] > before[field])

    def mark_rounded(boat: np.void) -> str:
        return f"the {course.legs[boat['leg'] - 1].ends_at.name}"

    lateness = "{0[leg_began_s]:.1f} s after the gun".format
    yield from changes_in_any_race(before, now, "order refused")
    yield Change("gybe", has_risen("gybes"))
    yield Change("over early", has_risen("over_early"), detail="she must go back behind the line")
    yield Change("start", has_risen("leg") & (now["leg"] == 1), detail=lateness)
    yield Change("rounding", has_risen("leg") & (now["leg"] > 1), detail=mark_rounded)
    yield Change("mark-room", has_risen("has_mark_room"), np.full(now.shape, Rule.MARK_ROOM))
    yield Change("contact", has_risen("touching_mark"), detail="with a mark")
    was_turning, is_turning = before["penalty_left_s"] > 0, now["penalty_left_s"] > 0
    yield Change("penalty turn", is_turning & ~was_turning)
    is_cancelled = now["penalties_owed"] < before["penalties_owed"] - (was_turning & ~is_turning)
    yield Change("penalty cancelled", is_cancelled, detail="by the other boat's")
