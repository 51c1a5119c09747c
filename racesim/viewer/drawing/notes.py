"""What there is to say of a moment: the umpire's calls, and a few words by each boat."""

import math

from racesim.engine.events import Event
from racesim.physics.terms import SEAT_NAMES, HelmState, Rule, Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.legs import time_to_burn_s
from racesim.viewer.drawing.moment import Moment

Note = tuple[str, theme.Colour]
"""Words, and the colour behind them."""

_EVENT_SHOWN_S = 14.0
_NEWS_SHOWN_S = 6.0
_MOST_CALLS = 2
_IN_COMPANY_LENGTHS = 6.0
_WHY_SHE_HAS_RIGHT_OF_WAY = {
    Rule.OPPOSITE_TACKS: "starboard",
    Rule.OVERLAPPED: "leeward",
    Rule.CLEAR_ASTERN: "ahead",
    Rule.WHILE_TACKING: "{other} is turning",
    Rule.RETURNING_OR_TURNING: "{other} has no rights",
}


def calls(moment: Moment) -> list[Note]:
    """The umpire's latest, or why an order was dropped."""
    if moment.is_round_a_course:
        return _calls_round_a_course(moment)
    recent = moment.recent_events(_EVENT_SHOWN_S)
    penalties = [event for event in recent if event.kind == "penalty"]
    refusals = [event for event in recent if event.kind == "tack refused"]
    if penalties:
        return [_penalty(penalties[-1])]
    if refusals and not moment.boats["tacking"][SEAT_NAMES.index(refusals[-1].boat)]:
        return [(f"{refusals[-1].boat.upper()} could not tack, {refusals[-1].detail}", theme.PANEL)]
    return []


def _calls_round_a_course(moment: Moment) -> list[Note]:
    """The gravest come first."""
    recent = moment.recent_events(_EVENT_SHOWN_S)
    penalties = {event.boat: event for event in recent if event.kind == "penalty"}
    notes = [_penalty(event) for event in penalties.values()]
    notes += [
        (f"That cancels {event.boat.upper()}'s penalty", theme.GOLD)
        for event in [event for event in recent if event.kind == "penalty cancelled"][-1:]
    ]
    if recalled := [seat.name for seat in Seat if moment.boats["over_early"][seat]]:
        who = f"{recalled[0]} is" if len(recalled) == 1 else "Both are"
        notes.append((f"Recall: {who} over early, and must go back behind the line", theme.GOLD))
    elif _is_just_after_the_gun(moment) and not moment.boats["leg"].any():
        notes.append(("The gun: the line is open", theme.IN_TIME))
    news = moment.recent_events(_NEWS_SHOWN_S)
    notes += [
        (f"{event.boat.upper()}'s order is refused, {event.detail}", theme.PANEL)
        for event in [event for event in news if event.kind == "order refused"][-1:]
    ]
    notes += [
        (f"{event.boat.upper()} started {event.detail}", theme.PANEL)
        for event in news
        if event.kind == "start"
    ]
    return notes[:_MOST_CALLS]


def _is_just_after_the_gun(moment: Moment) -> bool:
    return moment.kind.gun_s > 0 and 0 <= -moment.to_gun_s < _NEWS_SHOWN_S


def _penalty(event: Event) -> Note:
    return f"Penalty on {event.boat.upper()}, {event.detail}", theme.GOLD


def notes_on(moment: Moment, seat: Seat, order: str | None) -> list[Note]:
    """A key just pressed takes the place of what she is doing."""
    doing = (order, theme.WHITE) if order else _what_she_is_doing(moment, seat)
    rights = _her_rights(moment, seat)
    if not moment.is_round_a_course:
        return [note for note in [doing or rights] if note]
    notes = (_her_start(moment, seat), _her_room(moment, seat), rights, doing)
    return [note for note in notes if note]


def _her_start(moment: Moment, seat: Seat) -> Note | None:
    if moment.boats["over_early"][seat]:
        return "over early: go back", theme.GOLD
    if (burn_s := time_to_burn_s(moment, seat)) is None:
        return None
    if not moment.boats["has_entered"][seat]:
        return "enter: sail down through the line", theme.PANEL
    if moment.boats["y_m"][seat] > 0:
        return "over the line: get below it", theme.GOLD
    if (whole_s := round(burn_s)) < 0:
        return f"{-whole_s} s late", theme.LATE
    return f"{whole_s} s to burn" if whole_s else "on time", theme.IN_TIME


def _what_she_is_doing(moment: Moment, seat: Seat) -> Note | None:
    boat, is_round_a_course = moment.boats[seat], moment.is_round_a_course
    if boat["penalty_left_s"]:
        turn = " turn," if is_round_a_course else ""
        return f"penalty{turn} {math.ceil(boat['penalty_left_s'])} s", theme.GOLD
    if boat["helm"] >= HelmState.DUCKING:
        way = HelmState(boat["helm"]).name.lower()
        return "keeping clear" if is_round_a_course else way, theme.GOLD
    if is_round_a_course:
        is_a_gybe = boat["turn_way"] * boat["turn_to_deg"] < 0
        return ("gybing" if is_a_gybe else "tacking", theme.GOLD) if boat["tacking"] else None
    events = moment.recent_events(_EVENT_SHOWN_S if moment.kind.tacks_are_instant else 0.0)
    if boat["tacking"] or any(event.boat == SEAT_NAMES[seat] for event in events):
        return f"tack −{round(moment.race.scenario.boat[seat].tack_loss_m, 1):g} m", theme.GOLD
    return None


def _her_room(moment: Moment, seat: Seat) -> Note | None:
    is_hers = moment.boats["has_mark_room"][seat] and _are_in_company(moment, seat)
    return ("mark-room", theme.PANEL) if is_hers else None


def _her_rights(moment: Moment, seat: Seat) -> Note | None:
    rule = moment.boats["rule"][1 - seat]
    # Mark-room has a note of its own.
    if rule in (Rule.NONE, Rule.MARK_ROOM) or not _are_in_company(moment, seat):
        return None
    why = _WHY_SHE_HAS_RIGHT_OF_WAY.get(rule, f"rule {rule}").format(other=Seat(1 - seat).name)
    return f"right of way: {why}", theme.PANEL


def _are_in_company(moment: Moment, seat: Seat) -> bool:
    apart_m = math.dist(moment.poses[0][:2], moment.poses[1][:2])
    return apart_m < _IN_COMPANY_LENGTHS * moment.race.scenario.boat[seat].length_m
