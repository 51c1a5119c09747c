"""The best order, in a sailor's words. The evaluator says which, and the position says why."""

import math
from functools import lru_cache
from typing import NamedTuple

from racesim.coach.analysis import Analysis
from racesim.coach.position import LOOKS_AHEAD_S, Position, Positions
from racesim.engine.events import RULE_IN_WORDS
from racesim.physics.terms import Action, Rule, Seat

_BAD_AIR = 0.04  # share of speed lost
_SHIFT_DEG = 2.5
_LEAST_POINTS = 0.0005
_SETTLED = 0.005  # a chance this near to 0 or 1


class Advice(NamedTuple):
    order: Action
    name: str
    """Of the order, as a sailor would give it here."""
    cost: str
    """Of waiting to give it; or for `HOLD`, of the next best order. In words."""
    why: str


class Tactician:
    """For one beat. It works a position out once, however often it is asked."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._position_at = analysis, lru_cache(maxsize=2)(Positions(analysis).at)

    def advice(self, row: int, seat: Seat) -> Advice:
        return advise(self._analysis, row, seat, self._position_at(row, seat))

    def warning(self, row: int, seat: Seat) -> str | None:
        return warning(self._position_at(row, seat))


def advise(analysis: Analysis, row: int, seat: Seat, position: Position) -> Advice:
    orders = analysis.evaluator.orders
    chances = dict(zip(orders, analysis.order_chances[row, seat], strict=True))
    best, second, *_ = sorted(orders, key=lambda order: -chances[order])
    why = {Action.HOLD: why_hold, Action.TACK: why_tack}[best](position)
    if best is not Action.HOLD:
        gain = points(chances[best] - chances[Action.HOLD])
        return Advice(best, "tack", f"waiting {analysis.hold_s[row]:.0f} s costs {gain}", why)
    if position.tack_would_foul:
        return Advice(best, "hold", "the helm would refuse a tack", why)
    # Once the race is all but settled every choice costs no points, but a tack still costs time.
    cost = chances[best] - chances[second]
    is_settled = not _SETTLED < analysis.chance[row] < 1 - _SETTLED
    in_seconds = is_settled and cost < _LEAST_POINTS and position.tack_saves_s <= -1
    price = f"{-position.tack_saves_s:.0f} s" if in_seconds else points(cost)
    return Advice(best, "hold", f"a {second.name.lower()} costs {price}", why)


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
    if position.to_layline_s < 25:
        return "the layline is close"
    if not position.on_long_tack:
        return "take the long tack"
    return "set up the next cross" if position.same_tack else "stay with her"


def why_hold(position: Position) -> str:
    if position.tack_would_foul:
        return "pinned: no room to tack"
    if position.fetches:
        return "fetching the mark"
    if position.to_layline_s < 0:
        if position.tack_saves_s < 0:
            return "too close in to pay for a tack"
        return "take her past the layline" if position.is_ahead else "overstand for clear air"
    if position.her_bad_air > _BAD_AIR:
        return "she is in your bad air"
    if position.bad_air > _BAD_AIR:
        return "bad air, but a tack is worse"
    if position.is_ahead and position.same_tack:
        return "covering her"
    if position.converging and not position.same_tack:
        return _why_meet_her(position)
    if position.header_deg < -_SHIFT_DEG:
        return f"lifted by {-position.header_deg:.0f}°"
    if not position.same_tack and not position.is_ahead:
        return "keep the split"
    return "on the long tack" if position.on_long_tack else "nothing yet repays a tack"


def _why_meet_her(position: Position) -> str:
    if position.rule is not Rule.OPPOSITE_TACKS:
        return "meet her on starboard"
    return "duck her, and keep going" if position.to_contact_s < math.inf else "wait for the cross"


def warning(position: Position) -> str | None:
    if position.rule and position.to_contact_s < math.inf:
        rule = RULE_IN_WORDS[position.rule]
        return f"Foul in {position.to_contact_s:.0f} s on this course: {rule}"
    return None if position.fetches else layline_warning(position.to_layline_s)


def layline_warning(to_layline_s: float) -> str | None:
    if to_layline_s >= LOOKS_AHEAD_S:
        return None
    seconds = math.ceil(to_layline_s)
    return f"Layline in {seconds} s" if seconds > 0 else "Past the layline"


def points(chance: float) -> str:
    """A point is 1% of the chance to win."""
    if chance < _LEAST_POINTS:
        return "under 0.1 points"
    return f"{100 * chance:.{0 if chance >= 0.0995 else 1}f} points"


def percent(chance: float) -> str:
    """A forecast is never quite certain."""
    whole = round(100 * chance)
    return {0: "<1%", 100: ">99%"}.get(whole, f"{whole}%")
