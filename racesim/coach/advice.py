"""Tack or hold, and why in a sailor's words. The table says which, and the position says why."""

import math
from typing import NamedTuple, Self

import numpy as np

from racesim.coach.analysis import Analysis
from racesim.engine.events import RULE_IN_WORDS
from racesim.physics.geometry import Vector, direction
from racesim.physics.match import batch as match_step
from racesim.physics.match.step import time_to_contact_s
from racesim.physics.sailing import shadow_map
from racesim.physics.terms import Action, Rule, Seat, Tack
from racesim.solver.match.laylines import boards_m

_WARNING_S = 12.0
_BAD_AIR = 0.04  # share of speed lost
_SHIFT_DEG = 2.5


class Position(NamedTuple):
    """What a tactician would notice, from one boat."""

    header_deg: float
    to_layline_s: float
    fetches: bool
    bad_air: float
    her_bad_air: float
    is_ahead: bool
    same_tack: bool
    converging: bool
    to_contact_s: float
    rule: Rule
    """By which she gives way."""
    tack_would_foul: bool

    @classmethod
    def of(cls, analysis: Analysis, row: int, wind_deg: float, seat: Seat) -> Self:
        boats, match = analysis.boats[row : row + 1], analysis.solved.packed_match
        me, her, (yachts, course, _) = (
            boats[0, seat],
            boats[0, 1 - seat],
            analysis.solved.duel.match,
        )
        side, winds_deg = 1 if me["tack"] == Tack.PORT else -1, np.array([wind_deg])
        mark_m = Vector(course.mark_m.x - me["x_m"], course.mark_m.y - me["y_m"])
        this_m, other_m = boards_m(
            mark_m, int(me["tack"]), wind_deg, match.yachts[seat], course.ring_m
        )
        x_m, y_m = np.array([[me["x_m"] - her["x_m"]], [me["y_m"] - her["y_m"]]])
        to_go_m = match_step.distances_to_go_m(boats, winds_deg, match)[0]
        trial, orders = boats.copy(), np.full((2, 1), Action.HOLD.value)
        orders[seat] = Action.TACK
        match_step.take_orders(trial, np.ones(1, bool), (orders[0], orders[1]), winds_deg, match)
        windward = direction(wind_deg)
        return cls(
            header_deg=side * wind_deg,
            to_layline_s=this_m / yachts[seat].design.speed_mps,
            fetches=other_m < course.ring_m < this_m,
            bad_air=1
            - shadow_map(x_m, y_m, wind_deg, yachts[seat].design.shadow, her["tack"]).item(),
            her_bad_air=1
            - shadow_map(-x_m, -y_m, wind_deg, yachts[1 - seat].design.shadow, me["tack"]).item(),
            is_ahead=to_go_m[seat] < to_go_m[1 - seat],
            same_tack=me["tack"] == her["tack"],
            converging=side * (x_m * windward.y - y_m * windward.x).item() < 0,
            to_contact_s=time_to_contact_s(boats[0, 0], boats[0, 1], wind_deg, _WARNING_S, match),
            rule=Rule(me["rule"]),
            tack_would_foul=bool(trial["refusal"][0, seat]),
        )


class Advice(NamedTuple):
    should_tack: bool
    cost: str
    """Of the other choice, in words."""
    why: str


def advise(analysis: Analysis, row: int, seat: Seat, position: Position) -> Advice:
    if gain := analysis.tack_gain[row, seat]:
        cost = f"waiting {analysis.held_s[row]:.0f} s costs {points(gain)}"
        return Advice(True, cost, why_tack(position))
    if position.tack_would_foul:
        return Advice(False, "the helm would refuse a tack", why_hold(position))
    return Advice(
        False, f"a tack costs {points(analysis.tack_cost[row, seat])}", why_hold(position)
    )


def why_tack(position: Position) -> str:
    if position.to_layline_s < 3 and not position.fetches:
        return "on the layline" if position.to_layline_s > -4 else "past the layline"
    if position.rule is Rule.OPPOSITE_TACKS and position.to_contact_s < math.inf:
        return "lee-bow her rather than duck"
    if position.bad_air > _BAD_AIR:
        return "in her bad air"
    if position.is_ahead and not position.same_tack:
        return "tack ahead of her" if position.converging else "cover her"
    if position.header_deg > _SHIFT_DEG:
        return f"headed by {position.header_deg:.0f}°"
    if position.same_tack and not position.is_ahead:
        return "split from her"
    return "the layline is close" if position.to_layline_s < 25 else "take the long tack"


def why_hold(position: Position) -> str:
    if position.tack_would_foul:
        return "no room to tack"
    if position.fetches:
        return "fetching the mark"
    if position.her_bad_air > _BAD_AIR:
        return "she is in your bad air"
    if position.is_ahead and position.same_tack:
        return "covering her"
    if position.header_deg < -_SHIFT_DEG:
        return f"lifted by {-position.header_deg:.0f}°"
    if not position.same_tack and position.converging:
        return "stand on for the cross"
    if not position.same_tack and not position.is_ahead:
        return "keep the split"
    return "nothing yet repays a tack"


def warning(position: Position) -> str | None:
    if position.rule and position.to_contact_s < math.inf:
        return (
            f"Foul in {position.to_contact_s:.0f} s on this course: {RULE_IN_WORDS[position.rule]}"
        )
    if position.to_layline_s < _WARNING_S and not position.fetches:
        return (
            f"Layline in {math.ceil(position.to_layline_s)} s"
            if position.to_layline_s > 0
            else "Past the layline"
        )
    return None


def points(chance: float) -> str:
    """A point is 1% of the chance to win."""
    if chance < 0.0005:
        return "under 0.1 points"
    return f"{100 * chance:.{0 if chance >= 0.0995 else 1}f} points"
