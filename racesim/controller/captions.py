"""A moment in words: the scoreboard, the umpire's calls, a few words by each boat, the result."""

import math
from bisect import bisect
from collections.abc import Iterator
from operator import attrgetter

from racesim.angles import wrapped_deg
from racesim.controller.frame import Flag, Note, Pin, ResultCard, Units
from racesim.controller.moment import Moment
from racesim.engine.conduct import Remark
from racesim.engine.course import Course, Gate, Mark, table_of
from racesim.engine.race import Race
from racesim.errors import escaped, shortened
from racesim.physics.terms import SEAT_NAMES, HelmState, Rule, Seat
from racesim.physics.umpire import PENALTIES_TO_DISQUALIFY
from racesim.replay.wording import clock, headline, how_won, particulars, shown_names

_EVENT_SHOWN_S = 14.0
_NEWS_SHOWN_S = 6.0
_MOST_PINS, _LONGEST_REMARK = 8, 48
_TIME_OF = attrgetter("time_s")
_MOST_CALLS = 2
_MOST_PENALTY_FLAGS = 3
_IN_COMPANY_LENGTHS = 6.0
_LONGEST_NAME = 18
_REASON_FOR_RIGHT_OF_WAY = {
    Rule.OPPOSITE_TACKS: "starboard",
    Rule.OVERLAPPED: "leeward",
    Rule.CLEAR_ASTERN: "ahead",
    Rule.WHILE_TACKING: "{other} is turning",
    Rule.RETURNING_OR_TURNING: "{other} has no rights",
}


def standing(moment: Moment, units: Units) -> tuple[Seat | None, str]:
    """The leader, if there is one, and the scoreboard's headline."""
    if moment.to_gun_s > 0:
        return None, f"{clock(math.ceil(moment.to_gun_s))} to the gun"
    if lead := units.lead(moment.margin_m):
        leader = Seat.A if moment.margin_m > 0 else Seat.B
        return leader, f"{leader.name} leads by {lead}"
    return None, "Level" if all(moment.race.skippers) else "Alone"


def stage(moment: Moment, units: Units) -> str:
    if moment.to_gun_s > 0:
        return "prestart"
    if legs := moment.course.legs:
        number = max(moment.leg_numbers)
        kind = legs[number].kind
        leg = kind if kind == "start" else f"{kind}, leg {number} of {len(legs) - 1}"
        a_owes, b_owes = moment.boats["penalties_owed"]
        if a_owes != b_owes:  # so the boat that is drawn ahead may not be the leader
            leg = f"once {'A' if a_owes > b_owes else 'B'} has taken her penalty"
        return f"{leg}  ·  {clock(-moment.to_gun_s)}"
    words = "after paying for tacks  ·  " if moment.kind.tacks_are_instant else ""
    if (to_go_m := moment.to_finish_m()) is None:
        return f"{words}{clock(moment.time_s)} of {clock(moment.race.scenario.race.time_limit_s)}"
    return f"{words}{units.distance(to_go_m.min())} to go  ·  {clock(moment.time_s)}"


def tally(moment: Moment, seat: Seat) -> str:
    boat, has_legs = moment.boats[seat], moment.course.has_legs
    if not has_legs and boat["penalties"]:
        return f"{boat['penalties']} of {PENALTIES_TO_DISQUALIFY} penalties"
    if has_legs and (owed := boat["penalties_owed"]):
        return "owes a penalty" if owed == 1 else f"owes {owed} penalties"
    turn = "gybe" if has_legs and moment.leg_of(seat).kind == "run" else "tack"
    return f"{boat[f'{turn}s']} {turn}{'' if boat[f'{turn}s'] == 1 else 's'}"


def goal(moment: Moment, seat: Seat, units: Units) -> str:
    leg, is_last = moment.leg_of(seat), moment.leg_numbers[seat] == len(moment.course.legs) - 1
    name = "start" if leg.kind == "start" else "finish" if is_last else leg.ends_at.name
    return f"{name}, {units.distance(moment.to_go_m(seat))}"


def the_way_round(course: Course) -> str:
    marks = [leg.ends_at for leg in course.legs if isinstance(leg.ends_at, Mark)]
    sides = {"starboard" if mark.berth_m > 0 else "port" for mark in marks}
    parts = [f"leave the mark{'s' * (len(set(marks)) > 1)} to {side}" for side in sides]
    parts = ["leave each mark as its arrows show"] if len(parts) > 1 else parts
    if any(isinstance(leg.ends_at, Gate) for leg in course.legs):
        parts.append("go through the gate and round either side")
    if len(course.lines) > 1:
        parts.append("finish at the other line")
    return "; ".join(parts).capitalize()


def shift_in_words(wind_deg: float) -> str:
    whole_deg = round(wrapped_deg(wind_deg))
    return f"{abs(whole_deg)}°" + (" right" if whole_deg > 0 else " left" if whole_deg else "")


def calls(moment: Moment) -> list[Note]:
    """The umpire's latest calls, and why an order was dropped. The gravest come first."""
    penalties = {it.boat: it.detail for it in moment.recent_events(_EVENT_SHOWN_S, "penalty")}
    notes = [Note(f"Penalty on {it.upper()}, {why}", "alert") for it, why in penalties.items()]
    for event in moment.recent_events(_EVENT_SHOWN_S, "tack refused")[-1:]:
        if not moment.boats["tacking"][SEAT_NAMES.index(event.boat)]:
            notes.append(Note(f"{event.boat.upper()} could not tack, {event.detail}"))
    for event in moment.recent_events(_EVENT_SHOWN_S, "penalty cancelled")[-1:]:
        notes.append(Note(f"That cancels {event.boat.upper()}'s penalty", "alert"))
    is_just_after_the_gun = moment.kind.gun_s > 0 and 0 <= -moment.to_gun_s < _NEWS_SHOWN_S
    if recalled := [seat.name for seat in Seat if "recall" in flags(moment, seat)]:
        who = f"{recalled[0]} is" if len(recalled) == 1 else "Both are"
        notes.append(Note(f"Recall: {who} over early, and must go back behind the line", "alert"))
    elif is_just_after_the_gun and all(moment.leg_of(seat).kind == "start" for seat in Seat):
        notes.append(Note("The gun: the line is open", "good"))
    for event in moment.recent_events(_NEWS_SHOWN_S, "order refused")[-1:]:
        notes.append(Note(f"{event.boat.upper()}'s order is refused, {event.detail}"))
    for event in moment.recent_events(_NEWS_SHOWN_S, "start"):
        notes.append(Note(f"{event.boat.upper()} started {event.detail}"))
    return notes[:_MOST_CALLS]


def flags(moment: Moment, seat: Seat) -> list[Flag]:
    if not moment.course.has_legs:
        return []
    owed: list[Flag] = ["penalty"] * min(moment.boats["penalties_owed"][seat], _MOST_PENALTY_FLAGS)
    return ["recall", *owed] if moment.boats["over_early"][seat] else owed


def notes_on(moment: Moment, seat: Seat) -> list[Note]:
    start = _start(moment, seat) if moment.course.has_legs else None
    rights = _rights(moment, seat) if moment.lengths_apart < _IN_COMPANY_LENGTHS else ()
    own = [Note(_quoted(it)) for it in _remarks(moment, seat) if it.at_m is None][-1:]
    return [note for note in (start, *rights, _manoeuvre(moment, seat), *own) if note]


def pins(moment: Moment) -> list[Pin]:
    """Of each skipper's notes at a place, those of the last step at which it made any."""
    found = []
    for seat in Seat:
        placed = [it for it in _remarks(moment, seat) if it.at_m]
        latest = [it for it in placed if it.time_s == placed[-1].time_s][-_MOST_PINS:]
        found += [Pin(seat, _quoted(it), it.at_m) for it in latest if it.at_m]
    return found


def _remarks(moment: Moment, seat: Seat) -> list[Remark]:
    notes, now_s = moment.race.notes, moment.time_s
    first, last = (bisect(notes, it, key=_TIME_OF) for it in (now_s - _NEWS_SHOWN_S, now_s))
    return [each for each in notes[first:last] if each.boat == SEAT_NAMES[seat]]


def _quoted(remark: Remark) -> str:
    """So that it does not read as racesim's own word."""
    return f"“{shortened(escaped(remark.text, one_line=True), _LONGEST_REMARK)}”"


def _start(moment: Moment, seat: Seat) -> Note | None:
    boat, line = moment.boats[seat], table_of(moment.course)[0]
    if boat["over_early"]:
        return Note("over early: go back", "alert")
    if moment.to_gun_s <= 0 or not moment.kind.knows_the_line:
        return None
    if not boat["has_entered"]:
        return Note("enter: sail down through the line")
    x_m, y_m = boat["x_m"] - line["x_m"], boat["y_m"] - line["y_m"]
    if x_m * line["axis_x"] + y_m * line["axis_y"] > 0:
        return Note("over the line: get below it", "alert")
    # Both times are those of the last row, or the note would flicker between steps.
    to_burn_s = round(moment.kind.gun_s - moment.track.time_s[moment.row] - boat["to_line_s"])
    if to_burn_s < 0:
        return Note(f"{-to_burn_s} s late", "late")
    return Note(f"{to_burn_s} s to burn" if to_burn_s else "on time", "good")


def _manoeuvre(moment: Moment, seat: Seat) -> Note | None:
    boat, has_legs = moment.boats[seat], moment.course.has_legs
    if boat["penalty_left_s"]:
        turn = " turn," if has_legs else ""
        return Note(f"penalty{turn} {math.ceil(boat['penalty_left_s'])} s", "alert")
    if boat["helm"] >= HelmState.DUCKING:
        return Note("keeping clear" if has_legs else HelmState(boat["helm"]).name.lower(), "alert")
    if has_legs:
        is_a_gybe = boat["turn_way"] * boat["turn_to_deg"] < 0
        return Note("gybing" if is_a_gybe else "tacking", "alert") if boat["tacking"] else None
    events = moment.recent_events(_EVENT_SHOWN_S if moment.kind.tacks_are_instant else 0.0)
    if boat["tacking"] or any(event.boat == SEAT_NAMES[seat] for event in events):
        return Note(f"tack −{round(moment.race.scenario.boat[seat].tack_loss_m, 1):g} m", "alert")
    return None


def _rights(moment: Moment, seat: Seat) -> Iterator[Note]:
    other = Seat(1 - seat)
    if moment.course.has_legs and moment.boats["has_mark_room"][seat]:
        yield Note("mark-room")
    if (rule := moment.boats["rule"][other]) not in (Rule.NONE, Rule.MARK_ROOM):
        reason = _REASON_FOR_RIGHT_OF_WAY.get(rule, f"rule {rule}").format(other=other.name)
        yield Note(f"right of way: {reason}")


def result_card(race: Race) -> ResultCard:
    winner = Seat[race.winner.upper()] if race.winner else None
    names = shown_names(race.skippers)
    short = [it if len(it) <= _LONGEST_NAME else f"{it[: _LONGEST_NAME - 1]}…" for it in names]
    title = headline(short, race.result)
    if [seat for seat in Seat if race.skippers[seat] == "human"] == [winner]:
        title = f"You win {how_won(race.result)}"
    return ResultCard(title, winner, [row for row in particulars(race) if row[0] != "Skippers"])
