"""Why an order is the best. The evaluator says which it is, and the position says why."""

import math
from typing import NamedTuple

from racesim.coach.positions import LOOKS_AHEAD_S, NEAR_MARK_LENGTHS, Position
from racesim.physics.terms import Action, Rule

Reason = str
"""A key of `words.REASONS`, which has its English."""

ABOUT_A_LAYLINE = frozenset({"near_layline", "on_layline", "past_layline", "sail_other_past"})

_BAD_AIR, _MORE_WIND = 0.04, 0.08  # shares of a boat's speed, and of the mean wind
_SHIFT_DEG, _SHIFT_IN_ONE_BEAT_DEG = 3.0, 2.5
_CLOSE_LENGTHS, _TAILING_LENGTHS, _WITHIN_REACH_LENGTHS = 2.2, 4.0, 7.0
_NEAR_LAYLINE_S, _PAST_LAYLINE_S = 25.0, -4.0
_LAST_APPROACH_S = 45.0


class Why(NamedTuple):
    reason: Reason
    figures: dict[str, float]
    """What its words may quote, each named with its unit."""


def why(order: Action, position: Position) -> Why:
    figures = {"shift_deg": abs(position.header_deg), "to_burn_s": position.to_burn_s}
    return Why(_reason(order, position), figures | {"seat": position.seen.seat})


def danger_in(position: Position) -> Why | None:
    """A foul or a layline that is coming."""
    if position.gives_way_by and position.to_contact_s < math.inf:
        return Why("foul_ahead", {"in_s": position.to_contact_s, "rule": position.gives_way_by})
    is_clear = position.to_mark_lengths > NEAR_MARK_LENGTHS and position.seen.me.y_m > 0
    is_in_open_water = position.leg_kind is None or (position.leg_kind != "start" and is_clear)
    if position.fetches or position.to_layline_s >= LOOKS_AHEAD_S or not is_in_open_water:
        return None
    in_s = math.ceil(position.to_layline_s)
    return Why("layline_ahead" if in_s > 0 else "past_layline", {"in_s": in_s})


def _reason(order: Action, position: Position) -> Reason:
    if position.leg_kind is None:
        return _to_tack_in_one_beat(position) if order else _to_hold_in_one_beat(position)
    if order is Action.PENALTY:
        return "take_penalty"
    if position.leg_kind == "start":
        return _in_the_prestart(order, position)
    if position.to_mark_lengths < NEAR_MARK_LENGTHS and (reason := _at_the_mark(order, position)):
        return reason
    if order is Action.HOLD:
        return _to_hold(position)
    return _to_turn(position) if order is Action.TACK else _to_steer(order, position)


def _to_tack_in_one_beat(position: Position) -> Reason:
    if position.to_layline_s < 3 and not position.fetches:
        return "on_layline" if position.to_layline_s > _PAST_LAYLINE_S else "past_layline"
    if position.gives_way_by is Rule.OPPOSITE_TACKS and position.to_contact_s < math.inf:
        return "lee_bow"
    if position.bad_air > _BAD_AIR:
        return "in_bad_air"
    if position.is_ahead and not position.same_tack:
        return "tack_ahead" if position.converging else "cover"
    if position.header_deg > _SHIFT_IN_ONE_BEAT_DEG:
        return "headed"
    if position.same_tack and not position.is_ahead:
        return "split"
    if position.to_layline_s < _NEAR_LAYLINE_S:
        return "near_layline"
    if not position.on_long_tack:
        return "take_long_tack"
    return "next_cross" if position.same_tack else "stay_with_other"


def _to_hold_in_one_beat(position: Position) -> Reason:
    if position.tack_would_foul:
        return "pinned"
    if position.fetches:
        return "fetching"
    if position.to_layline_s < 0:
        if position.tack_saves_s < 0:
            return "too_close_in"
        return "sail_other_past" if position.is_ahead else "overstand"
    if position.other_bad_air > _BAD_AIR:
        return "other_in_bad_air"
    if position.bad_air > _BAD_AIR:
        return "tack_is_worse"
    if position.is_ahead and position.same_tack:
        return "covering"
    if position.converging and not position.same_tack:
        if position.gives_way_by is not Rule.OPPOSITE_TACKS:
            return "meet_on_starboard"
        return "duck_and_go" if position.to_contact_s < math.inf else "wait_for_cross"
    if position.header_deg < -_SHIFT_IN_ONE_BEAT_DEG:
        return "lifted"
    if not position.same_tack and not position.is_ahead:
        return "keep_split"
    return "on_long_tack" if position.on_long_tack else "no_tack_pays"


def _in_the_prestart(order: Action, position: Position) -> Reason:
    own, to_gun_s, to_burn_s = position.seen.me, position.seen.to_gun_s, position.to_burn_s
    if own.over_early:
        return "over_early"
    if not own.has_entered:
        return "enter"
    if own.y_m > 0 and to_gun_s < _LAST_APPROACH_S:
        return "over_line"
    if position.apart_lengths < _CLOSE_LENGTHS and (reason := _at_close_quarters(order, position)):
        return reason
    if to_gun_s <= 0 or to_burn_s < -1:
        return "late"
    if to_gun_s < _LAST_APPROACH_S:
        return "early" if to_burn_s > 2 else "on_time"
    is_in_line = abs(position.other_ahead_lengths) > 2 * abs(position.other_to_leeward_lengths)
    if position.apart_lengths < _TAILING_LENGTHS and position.go_one_way and is_in_line:
        return "tail" if position.other_ahead_lengths > 0 else "being_tailed"
    return "head_back" if to_burn_s < 15 else "work_for_position"


def _at_close_quarters(order: Action, position: Position) -> Reason | None:
    gives_way, ahead_lengths = position.seen.me.gives_way, position.other_ahead_lengths
    are_in_line = position.same_tack and position.go_one_way
    other_is_to_leeward = are_in_line and position.other_to_leeward_lengths > 0
    if other_is_to_leeward and ahead_lengths < 0 and not gives_way:
        return "being_hooked"
    if are_in_line and ahead_lengths > 0.8 and order is Action.BEAR_AWAY:
        return "hook"
    if gives_way:
        return "keep_clear" if order else None
    return "luff_other" if order is Action.LUFF and position.same_tack else None


def _at_the_mark(order: Action, position: Position) -> Reason | None:
    own, other = position.seen.me, position.seen.opponent
    if position.apart_lengths > 2 * _CLOSE_LENGTHS or own.leg != other.leg:
        return "set_up_rounding" if order or position.fetches else None
    if own.has_mark_room or other.has_mark_room:
        return "has_mark_room" if own.has_mark_room else "give_mark_room"
    is_inside = position.other_to_starboard_lengths < 0 or position.other_ahead_lengths < -1
    return "protect_inside" if is_inside else "get_inside"


def _to_turn(position: Position) -> Reason:
    if position.to_layline_s < 4 and not position.fetches:
        return "on_layline" if position.to_layline_s > _PAST_LAYLINE_S else "past_layline"
    if position.bad_air > _BAD_AIR:
        return "clear_air"
    if position.header_deg > _SHIFT_DEG:
        return "lifted" if position.is_a_run else "headed"
    if position.is_ahead and not position.same_tack:
        return "cover"
    is_within_reach = position.apart_lengths < _WITHIN_REACH_LENGTHS
    if position.is_a_run and not position.is_ahead and is_within_reach:
        return "blanket"
    if position.more_wind > _MORE_WIND:
        return "more_wind_across"
    if position.same_tack and not position.is_ahead:
        return "split"
    return "near_layline" if position.to_layline_s < _NEAR_LAYLINE_S else "next_cross"


def _to_hold(position: Position) -> Reason:
    if position.fetches:
        return "fetching" if position.to_mark_lengths < math.inf else "laying_line"
    if position.other_bad_air > _BAD_AIR:
        return "other_in_bad_air"
    if position.bad_air > _BAD_AIR:
        return "turn_is_worse"
    if position.to_layline_s < 0:
        return "sail_other_past" if position.apart_lengths < _CLOSE_LENGTHS else "helm_will_turn"
    if position.is_ahead and position.same_tack:
        return "covering"
    if position.header_deg < -_SHIFT_DEG:
        return "headed" if position.is_a_run else "lifted"
    if position.more_wind < -_MORE_WIND:
        return "more_wind_ahead"
    return "no_turn_pays" if position.same_tack or position.is_ahead else "keep_split"


def _to_steer(order: Action, position: Position) -> Reason:
    is_close = position.apart_lengths < _CLOSE_LENGTHS
    if is_close and position.seen.me.gives_way:
        return "duck" if order is Action.BEAR_AWAY and not position.same_tack else "keep_clear"
    if is_close and order is Action.LUFF and position.other_to_leeward_lengths < 0:
        return "luff_other"
    if position.bad_air > _BAD_AIR:
        return "clear_air"
    if position.apart_lengths < _WITHIN_REACH_LENGTHS:
        return "cast_shadow" if position.is_a_run != position.is_ahead else "keep_air_clear"
    if order is Action.EASE:
        return "let_other_by"
    return "speed" if (order is Action.LUFF) == position.is_a_run else "shorter_way"
