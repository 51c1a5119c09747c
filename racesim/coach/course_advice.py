"""Advice in a race with legs. The evaluator says which order, and the position says why."""

from functools import lru_cache

import numpy as np

from racesim.coach.advice import Advice, layline_warning, points
from racesim.coach.analysis import Analysis
from racesim.coach.course_position import CoursePosition, position_in
from racesim.engine.observation import BatchObservation, race_by_race
from racesim.physics.terms import GYBES_FROM_DEG, Action, Seat

_BAD_AIR, _SHIFT_DEG, _MORE_WIND = 0.04, 3.0, 0.08
# In lengths.
_CLOSE, _WITHIN_REACH, _NEAR_THE_MARK = 2.2, 7.0, 6.0
_LAST_APPROACH_S = 45.0
_NAMES = {Action.BEAR_AWAY: "bear away", Action.PENALTY: "turn"}


class CourseTactician:
    """Trying each order takes some milliseconds, so it looks again only once a second."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._scenario = analysis, analysis.kind.scenario
        self._rows_a_look = self._scenario.race.steps_a_second
        self._advice_at, self._look = lru_cache(2)(self._advise), lru_cache(2)(self._seen)

    def advice(self, row: int, seat: Seat) -> Advice:
        return self._advice_at(row - row % self._rows_a_look, seat)

    def warning(self, row: int, seat: Seat) -> str | None:
        _, position = self._look(row - row % self._rows_a_look, seat)
        is_open_water = position.seen.me.leg > 0 and position.to_the_mark > _NEAR_THE_MARK
        is_due = is_open_water and not position.fetches and position.seen.me.y_m > 0
        return layline_warning(position.to_layline_s) if is_due else None

    def _seen(self, row: int, seat: Seat) -> tuple[BatchObservation, CoursePosition]:
        seen = self._analysis.before_orders(np.array([row])).observe(seat, in_full=True)
        return seen, position_in(next(race_by_race(seen)), self._scenario)

    def _advise(self, row: int, seat: Seat) -> Advice:
        (seen, position), evaluator = self._look(row, seat), self._analysis.evaluator
        best = evaluator.orders[evaluator.order_values(seen)[:, 0].argmax()]
        chances = dict(zip(evaluator.orders, evaluator.order_chances(seen)[:, 0], strict=True))
        other = Action.TACK if best is Action.HOLD else Action.HOLD
        what = f"a {name_of(other, position)}" if other else "waiting a second"
        cost = f"{what} costs {points(chances[best] - chances[other])}"
        return Advice(best, name_of(best, position), cost, why(best, position))


def name_of(order: Action, position: CoursePosition) -> str:
    if order is Action.TACK and position.angle_deg >= GYBES_FROM_DEG:
        return "gybe"
    return _NAMES.get(order, order.name.lower())


def why(order: Action, position: CoursePosition) -> str:
    if order is Action.PENALTY:
        return "take the penalty now"
    if position.seen.me.leg == 0:
        return _in_the_prestart(order, position)
    if position.to_the_mark < _NEAR_THE_MARK and (reason := _at_the_mark(order, position)):
        return reason
    if order is Action.HOLD:
        return _why_hold(position)
    return _why_turn(position) if order is Action.TACK else _why_steer(order, position)


def _in_the_prestart(order: Action, position: CoursePosition) -> str:
    seen, to_burn_s = position.seen, position.to_burn_s
    if seen.me.over_early:
        return "over early, so get back behind the line"
    if not seen.me.has_entered:
        return "enter across the line"
    if seen.me.y_m > 0 and seen.to_gun_s < _LAST_APPROACH_S:
        return "over the line, so get below it"
    if position.apart < _CLOSE and (reason := _at_close_quarters(order, position)):
        return reason
    if seen.to_gun_s <= 0 or to_burn_s < -1:
        return "late, so make for the line"
    if seen.to_gun_s < _LAST_APPROACH_S:
        return f"early, with {to_burn_s:.0f} s to burn" if to_burn_s > 2 else "on time for the gun"
    if position.apart < _WITHIN_REACH and position.same_tack:
        return "stay on her tail" if position.her_ahead > 0 else "keep her off your tail"
    return "time to head back" if to_burn_s < 15 else "work for position"


def _at_close_quarters(order: Action, position: CoursePosition) -> str | None:
    is_to_leeward = position.same_tack and position.her_to_leeward > 0
    if is_to_leeward and position.her_ahead < 0 and not position.seen.me.gives_way:
        return "about to be hooked"
    if position.same_tack and position.her_ahead > 0.8 and order is Action.BEAR_AWAY:
        return "hook her to leeward"
    if position.seen.me.gives_way:
        return "keep clear of her" if order else None
    return "make her keep clear" if order is Action.LUFF and position.same_tack else None


def _at_the_mark(order: Action, position: CoursePosition) -> str | None:
    me, her = position.seen.me, position.seen.opponent
    if position.apart > 2 * _CLOSE or me.leg != her.leg:
        return "set up the rounding" if order or position.fetches else None
    if me.has_mark_room or her.has_mark_room:
        return "you have mark-room" if me.has_mark_room else "give her mark-room"
    is_inside = position.her_to_starboard < 0 or position.her_ahead < -1
    return "protect the inside" if is_inside else "get the inside"


def _why_turn(position: CoursePosition) -> str:
    if position.to_layline_s < 4 and not position.fetches:
        return "on the layline" if position.to_layline_s > -4 else "past the layline"
    if position.seen.me.bad_air > _BAD_AIR:
        return "for clear air"
    if position.header_deg > _SHIFT_DEG:
        return f"{'lifted' if position.is_a_run else 'headed'} by {position.header_deg:.0f}°"
    if position.is_ahead and not position.same_tack:
        return "cover her"
    if position.is_a_run and not position.is_ahead and position.apart < _WITHIN_REACH:
        return "get on her wind"
    if position.more_wind > _MORE_WIND:
        return "more wind on the other side"
    if position.same_tack and not position.is_ahead:
        return "split from her"
    return "the layline is close" if position.to_layline_s < 25 else "set up the next cross"


def _why_hold(position: CoursePosition) -> str:
    me, her = position.seen.me, position.seen.opponent
    if position.fetches:
        return "fetching the mark" if position.to_the_mark < np.inf else "laying the line"
    if her.bad_air > _BAD_AIR:
        return "she is in your bad air"
    if me.bad_air > _BAD_AIR:
        return "bad air, but a turn is worse"
    if position.to_layline_s < 0:
        return (
            "take her past the layline"
            if position.apart < _CLOSE
            else "the helm will turn her soon"
        )
    if position.is_ahead and position.same_tack:
        return "covering her"
    if position.header_deg < -_SHIFT_DEG:
        return f"{'headed' if position.is_a_run else 'lifted'} by {-position.header_deg:.0f}°"
    if position.more_wind < -_MORE_WIND:
        return "more wind this way"
    return (
        "nothing yet repays a turn" if position.same_tack or position.is_ahead else "keep the split"
    )


def _why_steer(order: Action, position: CoursePosition) -> str:
    me = position.seen.me
    if position.apart < _CLOSE and me.gives_way:
        ducks = order is Action.BEAR_AWAY and not position.same_tack
        return "duck her" if ducks else "keep clear of her"
    if position.apart < _CLOSE and order is Action.LUFF and position.her_to_leeward < 0:
        return "make her keep clear"
    if me.bad_air > _BAD_AIR:
        return "for clear air"
    if position.apart < _WITHIN_REACH:
        is_attacking = position.is_a_run != position.is_ahead
        return "put your shadow on her" if is_attacking else "keep your air clear"
    if order is Action.EASE:
        return "let her by"
    return "for speed" if (order is Action.LUFF) == position.is_a_run else "sail the shorter way"
