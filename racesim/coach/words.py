"""Findings and advice in English. Nothing reads these words back."""

from racesim.coach.findings import Verdict
from racesim.coach.positions import Position
from racesim.coach.reasons import Reason, Why
from racesim.engine.events import RULE_IN_WORDS, cited
from racesim.physics.terms import Action, Rule

REASONS: dict[Reason, str] = {
    # The prestart
    "enter": "enter across the line",
    "work_for_position": "work for position",
    "tail": "stay on her tail",
    "being_tailed": "keep her off your tail",
    "hook": "hook her to leeward",
    "being_hooked": "about to be hooked",
    "head_back": "time to head back",
    "early": "early, with {to_burn_s:.0f} s to burn",
    "on_time": "on time for the gun",
    "late": "late, so make for the line",
    "over_line": "over the line, so get below it",
    "over_early": "over early, so get back behind the line",
    # Laylines and marks
    "near_layline": "the layline is close",
    "layline_ahead": "layline in {in_s} s",
    "on_layline": "on the layline",
    "past_layline": "past the layline",
    "sail_other_past": "take her past the layline",
    "overstand": "overstand for clear air",
    "too_close_in": "too close in to pay for a tack",
    "helm_will_turn": "the helm will turn her soon",
    "fetching": "fetching the mark",
    "laying_line": "laying the line",
    "set_up_rounding": "set up the rounding",
    "get_inside": "get the inside",
    "protect_inside": "protect the inside",
    "has_mark_room": "you have mark-room",
    "give_mark_room": "give her mark-room",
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
    "in_bad_air": "in her bad air",
    "clear_air": "for clear air",
    "keep_air_clear": "keep your air clear",
    "tack_is_worse": "bad air, but a tack is worse",
    "turn_is_worse": "bad air, but a turn is worse",
    "other_in_bad_air": "she is in your bad air",
    "cast_shadow": "put your shadow on her",
    "blanket": "get on her wind",
    # The other boat
    "cover": "cover her",
    "covering": "covering her",
    "stay_with_other": "stay with her",
    "tack_ahead": "tack ahead of her",
    "split": "split from her",
    "keep_split": "keep the split",
    "next_cross": "set up the next cross",
    "wait_for_cross": "wait for the cross",
    "meet_on_starboard": "meet her on starboard",
    "lee_bow": "lee-bow her rather than duck",
    "duck": "duck her",
    "duck_and_go": "duck her, and keep going",
    "let_other_by": "let her by",
    # The rules
    "pinned": "pinned: no room to tack",
    "keep_clear": "keep clear of her",
    "luff_other": "make her keep clear",
    "foul_ahead": "foul in {in_s:.0f} s on this course: {rule_says}",
    "foul": "{rule_cited}",
    "take_penalty": "take the penalty now",
    # Boat handling
    "by_hand": "better left to the helm",
    "slow_tack": "a tack that cost {cost_s:.0f} s, against her usual {usual_s:.0f} s",
    "slow_gybe": "a gybe that cost {cost_s:.0f} s, against her usual {usual_s:.0f} s",
    "off_course": "off her course for {for_s:.0f} s",
    "off_pace": "{share:.0%} off her pace for {for_s:.0f} s",
}
_ORDERS = {Action.BEAR_AWAY: "bear away", Action.PENALTY: "turn"}
_DEEDS = {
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
    quoted: dict[str, object] = {**why.figures}
    if rule := int(why.figures.get("rule", Rule.NONE)):
        quoted.update(rule_says=RULE_IN_WORDS[Rule(rule)], rule_cited=cited(rule))
    flurry = "; {turns} turns in {turns_s:.0f} s" if why.figures.get("turns", 0) > 1 else ""
    return (REASONS[why.reason] + flurry).format(**quoted)


def order_name(order: Action, is_a_gybe: bool = False) -> str:
    return "gybe" if order is Action.TACK and is_a_gybe else _ORDERS.get(order, order.name.lower())


def what_was_better(verdict: Verdict) -> str:
    if verdict.better is None:
        return reason(verdict.why)
    order = order_name(verdict.better, verdict.kind == "gybe missed")
    return f"better to {order}: {reason(verdict.why)}"


def deed(verdict: Verdict) -> str:
    """What a boat did, to follow her name."""
    if verdict.why.reason == "by_hand":
        return "should have left the steering to the helm"
    order = order_name(verdict.better or Action.HOLD)
    return _DEEDS[verdict.kind].format(order=order, reason=reason(verdict.why))


def cost_of_waiting(loss: float, position: Position, wait_s: float) -> str:
    wait = "a second" if position.leg_kind else f"{wait_s:.0f} s"
    return f"waiting {wait} costs {points(loss)}"


def cost_of_turning(loss: float, position: Position, chance: float) -> str:
    if position.tack_would_foul:
        return "the helm would refuse a tack"
    # Once the race is all but settled every choice costs no points, but a tack still costs time.
    is_settled = not _SETTLED < chance < 1 - _SETTLED
    in_seconds = is_settled and loss < _LEAST_POINTS and position.tack_saves_s <= -1
    cost = f"{-position.tack_saves_s:.0f} s" if in_seconds else points(loss)
    return f"a {order_name(Action.TACK, position.would_gybe)} costs {cost}"


def points(chance: float) -> str:
    """A point is 1% of the chance to win."""
    if chance < _LEAST_POINTS:
        return "under 0.1 points"
    return f"{100 * chance:.{0 if chance >= 0.0995 else 1}f} points"


def percent(chance: float) -> str:
    """A forecast is never quite certain."""
    whole = round(100 * chance)
    return {0: "<1%", 100: ">99%"}.get(whole, f"{whole}%")
