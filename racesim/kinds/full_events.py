"""What happens in the full race, beyond what can happen in any."""

from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace

from racesim.engine.events import Event, EventKind, cited, events_between
from racesim.physics.terms import Rule, SeatName


def full_events_between(
    before: np.void, now: np.void, time_s: float, boat: SeatName
) -> Iterator[Event]:
    def event(kind: EventKind, detail: str = "") -> Event:
        return Event(time_s, boat, kind, detail)

    def has_risen(field: str) -> bool:
        return bool(now[field] > before[field])

    for each in events_between(before, now, time_s, boat):
        yield replace(each, kind="order refused") if each.kind == "tack refused" else each
    if has_risen("gybes"):
        yield event("gybe")
    if has_risen("over_early"):
        yield event("over early", "she must go back behind the line")
    if has_risen("leg") and now["leg"] == 1:
        yield event("start", f"{now['leg_began_s']:.1f} s after the gun")
    elif has_risen("leg"):
        yield event("rounding", "the leeward mark" if now["leg"] % 2 else "the windward mark")
    if has_risen("has_mark_room"):
        yield Event(time_s, boat, "mark-room", cited(Rule.MARK_ROOM), int(Rule.MARK_ROOM))
    if has_risen("touching_mark"):
        yield event("contact", "with a mark")
    if now["penalty_left_s"] > 0 and not before["penalty_left_s"] > 0:
        yield event("penalty turn")
    has_turned = before["penalty_left_s"] > 0 and not now["penalty_left_s"] > 0
    if now["penalties_owed"] < before["penalties_owed"] - has_turned:
        yield event("penalty cancelled", "by the other boat's")
