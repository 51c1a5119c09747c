"""Findings, advice and patterns, in English. Nothing reads these words back.

A boat is called by her letter, so that "she" is never in doubt.
"""

from racesim.coach.findings import Finding, Verdict
from racesim.coach.positions import Position
from racesim.coach.reasons import Reason, Why
from racesim.coach.story import Episode, Pattern
from racesim.engine.events import RULE_IN_WORDS, cited
from racesim.engine.race import RaceRecord
from racesim.physics.terms import SEAT_NAMES, Action, Rule, Seat

REASONS: dict[Reason, str] = {
    # The prestart
    "enter": "enter across the line",
    "work_for_position": "work for position",
    "tail": "stay on {other}'s tail",
    "being_tailed": "keep {other} off your tail",
    "hook": "hook {other} to leeward",
    "being_hooked": "about to be hooked",
    "head_back": "time to head back",
    "early": "early, with {to_burn_s:.0f} s to burn",
    "on_time": "on time for the gun",
    "late": "late, so make for the line",
    "over_line": "over the line, so get below it",
    "over_early": "over early, so get back behind the line",
    "start_on_time": "head for the line as the time to burn runs out",
    "burn_time": "burn the time well below the line",
    # Laylines and marks
    "round_now": "turn round the mark at once",
    "come_in_wider": "come in with more room, and round in one turn",
    "near_layline": "the layline is close",
    "layline_ahead": "layline in {in_s} s",
    "on_layline": "on the layline",
    "past_layline": "past the layline",
    "sail_other_past": "take {other} past the layline",
    "overstand": "overstand for clear air",
    "too_close_in": "too close in to pay for a tack",
    "helm_will_turn": "the helm will turn soon",
    "fetching": "fetching the mark",
    "laying_line": "laying the line",
    "set_up_rounding": "set up the rounding",
    "get_inside": "get the inside",
    "protect_inside": "protect the inside",
    "has_mark_room": "you have mark-room",
    "give_mark_room": "give {other} mark-room",
    # The wind
    "headed": "headed by {shift_deg:.0f}°",
    "lifted": "lifted by {shift_deg:.0f}°",
    "more_wind_across": "more wind on the other side",
    "more_wind_ahead": "more wind this way",
    "take_long_tack": "take the long tack",
    "on_long_tack": "on the long tack",
    "no_tack_pays": "nothing yet repays a tack",
    "no_turn_pays": "nothing yet repays a turn",
    "speed": "for speed",
    "shorter_way": "sail the shorter way",
    # Bad air
    "in_bad_air": "in {other}'s bad air",
    "clear_air": "for clear air",
    "keep_air_clear": "keep your air clear",
    "tack_is_worse": "bad air, but a tack is worse",
    "turn_is_worse": "bad air, but a turn is worse",
    "other_in_bad_air": "{other} is in your bad air",
    "cast_shadow": "put your shadow on {other}",
    "blanket": "get on {other}'s wind",
    # The other boat
    "cover": "cover {other}",
    "covering": "covering {other}",
    "stay_with_other": "stay with {other}",
    "tack_ahead": "tack ahead of {other}",
    "split": "split from {other}",
    "keep_split": "keep the split",
    "next_cross": "set up the next cross",
    "wait_for_cross": "wait for the cross",
    "meet_on_starboard": "meet {other} on starboard",
    "lee_bow": "lee-bow {other} rather than duck",
    "duck": "duck {other}",
    "duck_and_go": "duck {other}, and keep going",
    "let_other_by": "let {other} by",
    # The rules
    "pinned": "pinned: no room to tack",
    "keep_clear": "keep clear of {other}",
    "luff_other": "make {other} keep clear",
    "foul_ahead": "foul in {in_s:.0f} s on this course: {rule_says}",
    "foul": "{rule_cited}",
    "take_penalty": "take the penalty now",
    # Boat handling
    "keep_the_penalty": "the penalty could wait",
    "keep_speed": "sail the proper course, at full speed",
    "by_hand": "better left to the helm",
    "slow_tack": "a tack that cost {cost_s:.0f} s, against her usual {usual_s:.0f} s",
    "slow_gybe": "a gybe that cost {cost_s:.0f} s, against her usual {usual_s:.0f} s",
    "off_course": "off her course for {for_s:.0f} s",
    "off_pace": "{share:.0%} off her pace for {for_s:.0f} s",
}
DEEDS = {
    "eased": "eased the sails for {for_s:.0f} s",
    "sailed_high": "sailed up to {off_deg:.0f}° too high for {for_s:.0f} s",
    "sailed_low": "sailed up to {off_deg:.0f}° too low for {for_s:.0f} s",
    "luffed": "luffed for {for_s:.0f} s",
    "luffed_head_to_wind": "luffed head to wind for {for_s:.0f} s",
    "bore_away": "bore away for {for_s:.0f} s",
    "sailed_on": "sailed straight on for {for_s:.0f} s",
    "tacked": "tacked",
    "gybed": "gybed",
    "turned_often": "turned {times} times in {for_s:.0f} s",
    "did_not_tack": "put off a tack for {for_s:.0f} s",
    "did_not_gybe": "put off a gybe for {for_s:.0f} s",
    "overstood": "held on for {for_s:.0f} s, past the layline",
    "sailed_past": "sailed on past the mark for {for_s:.0f} s",
    "turned_back_late": "turned back for the line {for_s:.0f} s late",
    "fell_behind_time": "fell {lost_s:.0f} s behind her time to the line",
    "took_the_penalty": "took the penalty turn too soon",
    "put_off_the_penalty": "put off the penalty turn for {for_s:.0f} s",
}
_OUTCOMES: dict[Reason, str] = {
    "foul": "fouled",
    "burn_time": "was over early",
    "come_in_wider": "had to circle to get round the mark",
    "start_on_time": "started {start_s:.0f} s after the gun",
}
_PATTERNS: dict[Pattern, str] = {
    "dial-up": "dialled {other} up, and both slowed head to wind",
    "circling": "circled with {other}",
    "tailing": "tailed {other}",
    "leading back": "led {other} back to the line, and slowed",
    "pushing": "pushed {other} towards the line",
    "hook": "hooked {other} to leeward, and luffed",
    "shut-out": "shut {other} out at the committee boat",
    "split start": "split from {other} at the start, on port",
    "lee-bow": "tacked on {other}'s lee bow",
    "slam dunk": "crossed {other}, and tacked on top: a slam dunk",
    "tight cover": "covered {other} tightly",
    "loose cover": "covered {other} loosely",
    "tacking duel": "drew {other} into a tacking duel",
    "dial-down": "bore away at {other}, who was ducking: a dial-down",
    "blanket": "took {other}'s wind from astern",
    "roll": "rolled {other} to windward",
    "penalty carried": "carried a penalty",
}
OWN_PLAY = "as optimal would"
_PLANS = {
    "hold": "leave it to the helm",
    "stand on": "hold this angle",
    "stop": "luff and stop",
    "tack later": "{turn} in 3 s",
    "tack": "{turn} now",
}
_STEERERS = {
    "skipper": "{boat}",
    "helm": "with the helm steering, {boat}",
    "textbook": "textbook, which sails this part for {boat},",
}
_ORDERS = {Action.BEAR_AWAY: "bear away", Action.PENALTY: "turn"}
_VERDICTS = {
    "tack made": "should not have tacked ({reason})",
    "tack missed": "should have tacked ({reason})",
    "gybe made": "should not have gybed ({reason})",
    "gybe missed": "should have gybed ({reason})",
    "steering": "would have done better to {order} ({reason})",
    "penalty turn": "would have done better to {order} ({reason})",
    "foul": "fouled ({reason})",
    "slow turn": "made {reason}",
    "slow spell": "was {reason}",
}
_LEAST_POINTS = 0.0005
_SETTLED = 0.005  # a chance this near to 0 or 1


def reason(why: Why) -> str:
    quoted: dict[str, object] = {**why.figures, "other": "BA"[int(why.figures.get("seat", 0))]}
    if rule := int(why.figures.get("rule", Rule.NONE)):
        quoted.update(rule_says=RULE_IN_WORDS[Rule(rule)], rule_cited=cited(rule))
    flurry = "; {turns} turns in {turns_s:.0f} s" if why.figures.get("turns", 0) > 1 else ""
    return (REASONS[why.reason] + flurry).format(**quoted)


def order_name(order: Action, is_a_gybe: bool = False) -> str:
    return "gybe" if order is Action.TACK and is_a_gybe else _ORDERS.get(order, order.name.lower())


def what_was_better(verdict: Verdict) -> str:
    if verdict.better is None:
        return reason(verdict.why)
    is_a_gybe = verdict.kind == "gybe missed" or bool(verdict.why.figures.get("would_gybe"))
    order = order_name(verdict.better, is_a_gybe)
    return f"better to {order}: {reason(verdict.why)}"


def plan_name(plan: str, is_a_gybe: bool) -> str:
    return _PLANS.get(plan, plan).format(turn=order_name(Action.TACK, is_a_gybe))


def deed(verdict: Verdict) -> str:
    """What a boat did, to follow her name."""
    if verdict.why.reason == "by_hand":
        return "should have left the steering to the helm"
    if verdict.kind in _VERDICTS and not verdict.deed:
        order = order_name(verdict.better or Action.HOLD)
        return _VERDICTS[verdict.kind].format(order=order, reason=reason(verdict.why))
    parts = [DEEDS[verdict.deed.reason].format(**verdict.deed.figures)] if verdict.deed else []
    if outcome := _OUTCOMES.get(verdict.why.reason):
        behind = round(verdict.why.figures.get("behind_lengths", 0))
        behind_by = f", {behind} length{'s' * (behind > 1)} behind" * (behind > 0)
        parts.append(outcome.format(**verdict.why.figures) + behind_by)
    return ", and ".join(parts)


def what_was_done(race: RaceRecord, finding: Finding) -> str:
    """A sentence without its stop. A lone person is "you"."""
    is_you = lone_person(race) is finding.seat
    who = _STEERERS[finding.verdict.by].format(boat="you" if is_you else finding.seat.name)
    is_a_bare_foul = finding.verdict.kind == "foul" and not finding.verdict.deed
    did = " fouled" if is_a_bare_foul else f" {deed(finding.verdict)}"
    if is_you and finding.verdict.by != "textbook":
        did = did.replace(" was ", " were ").replace(" her ", " your ")
    return (who if who.startswith("textbook") else who[0].upper() + who[1:]) + did


def lone_person(race: RaceRecord) -> Seat | None:
    people = [seat for seat in Seat if race.skippers[seat] == "human"]
    return people[0] if len(people) == 1 else None


def episode(it: Episode) -> str:
    other = Seat(1 - SEAT_NAMES.index(it.boat))
    return f"{it.boat.upper()} {_PATTERNS[it.kind].format(other=other.name)}"


def cost(loss: float, lost_s: float) -> str:
    costs = (f"{lost_s:.0f} s" * (lost_s >= 1), points(loss) * (loss >= _SETTLED))
    return " and ".join(filter(None, costs)) or "little"


def cost_of_waiting(loss: float, position: Position, wait_s: float) -> str:
    wait = "a second" if position.leg_kind else f"{wait_s:.0f} s"
    return f"waiting {wait} costs {points(loss)}"


def cost_of_turning(loss: float, position: Position, chance: float) -> str:
    if position.tack_would_foul:
        return "the helm would refuse a tack"
    # Once the race is all but settled every choice costs no points, but a tack still costs time.
    is_settled = not _SETTLED < chance < 1 - _SETTLED
    in_seconds = is_settled and loss < _LEAST_POINTS and position.tack_saves_s <= -1
    price = f"{-position.tack_saves_s:.0f} s" if in_seconds else points(loss)
    return f"a {order_name(Action.TACK, position.would_gybe)} costs {price}"


def points(chance: float) -> str:
    """A point is 1% of the chance to win."""
    if chance < _LEAST_POINTS:
        return "under 0.1 points"
    return f"{100 * chance:.{0 if chance >= 0.0995 else 1}f} points"


def percent(chance: float) -> str:
    """A forecast is never quite certain."""
    whole = round(100 * chance)
    return {0: "<1%", 100: ">99%"}.get(whole, f"{whole}%")
