"""Who keeps clear in the full race: rules 21 and 18 come before rules 10 to 13."""

from racesim.physics import umpire
from racesim.physics.full.constants import FullConstants, SailingSpec
from racesim.physics.full.marks import is_in_the_zone
from racesim.physics.full.state import FullBoatState, position_of
from racesim.physics.geometry import between, direction, dot, length, wrapped_deg
from racesim.physics.hulls import hull_of, offset_of
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.legs import Legs, nearer_mark, row_of
from racesim.physics.steering import side_of
from racesim.physics.terms import HelmState, Rule
from racesim.physics.umpire import is_clear_astern, right_of_way, to_the_left

_ON_COURSE_DEG = 15.0
_AT_ONE_MARK_LENGTHS = 5.0  # boats further apart than this at a gate or a line are not


@kernel
def award_right_of_way(a: FullBoatState, b: FullBoatState, legs: Legs, race: FullConstants) -> None:
    _award_mark_room(a, b, legs, race)
    a_gives_way, rule = right_of_way(a, b, (race.a, race.b), (_is_settling(a), _is_settling(b)))
    holder = b if a_gives_way else a
    giver = a if a_gives_way else b
    if _has_no_rights(a) != _has_no_rights(b):
        a_gives_way, rule = _has_no_rights(a), Rule.RETURNING_OR_TURNING
    elif giver.has_mark_room and not (giver.is_wide or _has_no_rights(holder)):
        a_gives_way, rule = not a_gives_way, Rule.MARK_ROOM
    umpire.award_right_of_way(a, b, a_gives_way, rule)


@kernel
def is_taking_a_penalty(boat: FullBoatState) -> bool:
    """Her turn is a penalty only once she has passed head to wind, or gybed."""
    return boat.penalty_left_s > 0.0 and _has_changed_tack(boat)


@kernel
def _is_settling(boat: FullBoatState) -> bool:
    """Past head to wind and not yet close-hauled; or gybed, with her mainsail yet to fill."""
    return boat.tacking and _has_changed_tack(boat)


@kernel
def _has_changed_tack(boat: FullBoatState) -> bool:
    return side_of(boat.tack) * boat.turn_to_deg > 0.0


@kernel
def _has_no_rights(boat: FullBoatState) -> bool:
    return boat.over_early or is_taking_a_penalty(boat)


@inlined_kernel
def _award_mark_room(a: FullBoatState, b: FullBoatState, legs: Legs, race: FullConstants) -> None:
    """Whenever neither has it, and one is in the zone of the mark that both are sailing to."""
    length_m = race.committee.boat_length_m
    a.has_mark_room = a.has_mark_room and _keeps_mark_room(a, b, race.a, race.b, legs, length_m)
    b.has_mark_room = b.has_mark_room and _keeps_mark_room(b, a, race.b, race.a, legs, length_m)
    a_is_in = is_in_the_zone(a, race.a, row_of(a.leg, legs), length_m)
    b_is_in = is_in_the_zone(b, race.b, row_of(b.leg, legs), length_m)
    a.was_in_zone = a_is_in or is_in_the_zone(a, race.a, row_of(a.leg - 1, legs), length_m)
    b.was_in_zone = b_is_in or is_in_the_zone(b, race.b, row_of(b.leg - 1, legs), length_m)
    if a.has_mark_room or b.has_mark_room or a.leg != b.leg or not (a_is_in or b_is_in):
        return
    leg = row_of(a.leg, legs)
    if leg.half_line_m > 0.0 and length(offset_of(a, b)) > _AT_ONE_MARK_LENGTHS * length_m:
        return
    hull_a, hull_b = hull_of(a.heading_deg, race.a), hull_of(b.heading_deg, race.b)
    a_astern = is_clear_astern(hull_a, hull_b, offset_of(a, b))
    b_astern = is_clear_astern(hull_b, hull_a, offset_of(b, a))
    # At a mark that is left to starboard, the boat on the right is inside.
    side = nearer_mark(leg, position_of(a if a_is_in else b)).side
    a_has_room = side * to_the_left(hull_a, hull_b, offset_of(a, b)) < 0.0
    if a_astern or b_astern:
        a_has_room = b_astern if a_is_in == b_is_in else a_is_in
    a.has_mark_room, b.has_mark_room = a_has_room, not a_has_room
    a.mark_room_leg = b.mark_room_leg = a.leg


@kernel
def _keeps_mark_room(
    boat: FullBoatState,
    other: FullBoatState,
    spec: SailingSpec,
    other_spec: SailingSpec,
    legs: Legs,
    length_m: float,
) -> bool:
    """Until she leaves the zone; or is on the next leg and her course, with the mark astern."""
    leg = row_of(boat.mark_room_leg, legs)
    if not is_in_the_zone(boat, spec, leg, length_m):
        return not boat.was_in_zone and is_in_the_zone(other, other_spec, leg, length_m)
    to_mark_m = between(position_of(boat), nearer_mark(leg, position_of(boat)).mark_m)
    is_astern = dot(to_mark_m, direction(boat.heading_deg)) < -spec.length_m / 2
    to_turn_deg = abs(abs(wrapped_deg(boat.heading_deg - boat.wind_deg)) - boat.trim_deg)
    is_on_course = boat.helm == HelmState.BY_HAND or to_turn_deg < _ON_COURSE_DEG
    return not (boat.leg > boat.mark_room_leg and is_astern and is_on_course)
