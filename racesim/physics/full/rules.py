"""Who keeps clear in the full race: rules 21 and 18 come before rules 10 to 13."""

from racesim.physics import umpire
from racesim.physics.full.constants import FullConstants
from racesim.physics.full.marks import is_in_the_zone
from racesim.physics.full.state import FullBoatState
from racesim.physics.hulls import hull_of, offset_of
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.legs import Legs, row_of
from racesim.physics.steering import side_of
from racesim.physics.terms import Rule
from racesim.physics.umpire import is_clear_astern, right_of_way, to_the_left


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
def owe_a_penalty(boat: FullBoatState, other: FullBoatState) -> None:
    """If the other boat owes one, the two cancel."""
    if other.penalties_owed > 0:
        other.penalties_owed -= 1
    else:
        boat.penalties_owed += 1


@kernel
def _is_settling(boat: FullBoatState) -> bool:
    """Past head to wind and not yet close-hauled; or gybed, with her mainsail yet to fill."""
    return boat.tacking and side_of(boat.tack) * boat.turn_to_deg > 0.0


@kernel
def _has_no_rights(boat: FullBoatState) -> bool:
    return boat.over_early or boat.penalty_left_s > 0.0


@inlined_kernel
def _award_mark_room(a: FullBoatState, b: FullBoatState, legs: Legs, race: FullConstants) -> None:
    """It is settled as the first boat reaches the zone, and lasts until its holder leaves."""
    a_is_in = is_in_the_zone(a, race.a, legs, race.committee.boat_length_m)
    b_is_in = is_in_the_zone(b, race.b, legs, race.committee.boat_length_m)
    is_first_arrival = (a_is_in or b_is_in) and not (a.was_in_zone or b.was_in_zone)
    leg = row_of(a.leg, legs)
    if is_first_arrival and a.leg == b.leg and leg.ends_at_a_mark:
        hull_a, hull_b = hull_of(a.heading_deg, race.a), hull_of(b.heading_deg, race.b)
        a_astern = is_clear_astern(hull_a, hull_b, offset_of(a, b))
        b_astern = is_clear_astern(hull_b, hull_a, offset_of(b, a))
        # At a mark that is left to starboard, the boat on the right is inside.
        a_has_room = leg.side * to_the_left(hull_a, hull_b, offset_of(a, b)) < 0.0
        if a_astern or b_astern:
            a_has_room = b_astern if a_is_in == b_is_in else a_is_in
        a.has_mark_room, b.has_mark_room = a_has_room, not a_has_room
    for boat, is_in in ((a, a_is_in), (b, b_is_in)):
        boat.has_mark_room &= (a_is_in or b_is_in) and (is_in or not boat.was_in_zone)
        boat.was_in_zone = is_in
