"""The umpire's calls in the full race, beyond those of any race that has one."""

from typing import NamedTuple

from racesim.physics import umpire
from racesim.physics.full.constants import FullConstants, SailingSpec
from racesim.physics.full.handling import Plan, replanned
from racesim.physics.full.lookout import gap_to_her_m
from racesim.physics.full.marks import Obstacle, nearest_obstacle
from racesim.physics.full.navigation import ProperCourse
from racesim.physics.full.rules import is_taking_a_penalty
from racesim.physics.full.state import FullBoatState, position_of
from racesim.physics.geometry import between, dot, length
from racesim.physics.hulls import gap_m, hull_of, offset_of
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.legs import Legs, in_frame_of, is_a_gate, row_of
from racesim.physics.steering import ROOM_S, Steering, Trim
from racesim.physics.terms import HelmState, LegKind, Rule, Tack
from racesim.physics.umpire import INCIDENT_S, call_foul, is_clear_astern

_OFF_COURSE_DEG = 20.0  # from her proper course
_BELOW_CLOSE_HAULED_DEG = 5.0
_APPROACHES_TO_START_S = 15.0  # with no more time than this to burn
# In boat lengths.
_GYBES_WITHIN_LENGTHS = 1.0  # beyond the mark
_ALONGSIDE_LENGTHS = 3.0
_SQUEEZED_LENGTHS = 0.75  # of water between the hulls


class Conduct(NamedTuple):
    """What a boat does in this step, and what she would if she were alone."""

    steering: Steering
    swing_deg: float
    plan: Plan
    proper: ProperCourse


Specs = tuple[SailingSpec, SailingSpec]


@kernel
def make_calls(
    giver: FullBoatState,
    holder: FullBoatState,
    conducts: tuple[Conduct, Conduct],
    specs: Specs,
    time_s: float,
    legs: Legs,
    race: FullConstants,
) -> None:
    """Pairs are the giver's, who must keep clear, and then the holder's."""
    given, held = conducts
    answerable_s, is_a_new_contact = holder.answerable_s, holder.touching and holder.incident_s == 0
    if is_a_new_contact and giver.room_s > 0.0 and giver.room_rule == Rule.GAINING_RIGHT_OF_WAY:
        holder.answerable_s = ROOM_S
    turns_deg, steerings = (given.swing_deg, held.swing_deg), (given.steering, held.steering)
    umpire.watch(giver, holder, turns_deg, steerings, race.step_s, True)
    if is_a_new_contact and max(giver.foul, holder.foul) == Rule.NONE:
        giver.answerable_s = ROOM_S  # someone answers for contact, even a helm
        call_foul(giver, giver.rule)
    if held.steering.cornered and holder.foul == Rule.NONE:  # letting go too late is no excuse
        holder.answerable_s = max(holder.answerable_s, answerable_s)
    if holder.answerable_s > 0.0 and giver.foul == Rule.NONE:
        rule = _abuse_of_right_of_way(giver, holder, given, held, specs, legs)
        if rule != Rule.NONE:
            call_foul(holder, rule.value)

    for boat, other, own in ((giver, holder, specs), (holder, giver, specs[::-1])):
        if boat.touching_mark:
            obstacle = nearest_obstacle(position_of(boat), legs, race.committee.boat_length_m)
            _call_a_touch(boat, other, own, obstacle, race.committee.gun_s - time_s)
        if boat.excused_s > 0.0:  # she has paid for this incident, and for her steering in it
            boat.answerable_s = 0.0
            is_held_there = boat.touching_mark or (boat.touching and boat.helm != HelmState.BY_HAND)
            boat.excused_s = INCIDENT_S if is_held_there else boat.excused_s
        is_late = time_s >= race.committee.entry_by_s and (boat.is_entering or not boat.has_entered)
        if is_late and boat.foul == Rule.NONE:
            boat.has_entered, boat.is_entering, boat.foul = True, False, Rule.ENTERING.value
            boat.penalties += 1
    are_tangled = holder.touching or max(giver.helm, holder.helm) >= HelmState.DUCKING
    are_tangled |= giver.touching_mark or holder.touching_mark
    is_renewed = max(giver.foul, holder.foul) > Rule.ENTERING or (
        are_tangled and holder.incident_s > 0.0
    )
    left_s = INCIDENT_S if is_renewed else max(holder.incident_s - race.step_s, 0.0)
    giver.incident_s = holder.incident_s = left_s


@kernel
def owe_a_penalty(boat: FullBoatState, other: FullBoatState) -> None:
    """If the other boat owes one, the two cancel."""
    if other.penalties_owed > 0:
        other.penalties_owed -= 1
    else:
        boat.penalties_owed += 1


@kernel
def _abuse_of_right_of_way(
    giver: FullBoatState,
    holder: FullBoatState,
    given: Conduct,
    held: Conduct,
    specs: Specs,
    legs: Legs,
) -> Rule:
    """The rule that the holder breaks without touching the giver, if any."""
    angle_deg = abs(held.plan.angle_deg + held.swing_deg)
    is_off_course = abs(angle_deg - held.proper.angle_deg) > _OFF_COURSE_DEG
    may_not = holder.helm == HelmState.BY_HAND and is_off_course and _is_protected(giver, holder)
    if may_not and (giver.helm >= HelmState.DUCKING or _would_meet(given, held, angle_deg, specs)):
        return Rule.INTERFERING
    if _bears_away_at_a_duck(giver, holder, given, held, specs, legs):
        return Rule.CHANGING_COURSE
    if _is_late_to_gybe(giver, holder, given, held, specs, legs):
        return Rule.MARK_ROOM
    return Rule.NONE


@inlined_kernel
def _is_protected(giver: FullBoatState, holder: FullBoatState) -> bool:
    """By rule 23.2. Boats that are starting or rounding together are not yet on other legs."""
    are_together = giver.was_in_zone or holder.was_in_zone or min(giver.leg, holder.leg) == 0
    is_on_another_leg = giver.leg != holder.leg and (giver.over_early or not are_together)
    return is_on_another_leg or is_taking_a_penalty(giver)


@kernel
def _bears_away_at_a_duck(
    giver: FullBoatState,
    holder: FullBoatState,
    given: Conduct,
    held: Conduct,
    specs: Specs,
    legs: Legs,
) -> bool:
    """Rule 16.2: on a beat, so that the port boat must at once turn again."""
    are_crossing = holder.tack == Tack.STARBOARD and giver.tack == Tack.PORT and not giver.tacking
    are_beating = row_of(holder.leg, legs).kind == LegKind.BEAT and giver.leg == holder.leg
    angle_deg, beat_deg = abs(held.plan.angle_deg + held.swing_deg), specs[1].beat_deg
    bears_away = held.swing_deg < 0.0 and angle_deg > beat_deg + _BELOW_CLOSE_HAULED_DEG
    is_ducking = given.plan.angle_deg > specs[0].beat_deg + _BELOW_CLOSE_HAULED_DEG
    if not (are_crossing and are_beating and bears_away and is_ducking):
        return False
    if holder.helm != HelmState.BY_HAND or _would_meet(given, held, beat_deg, specs):
        return False  # it is not her steering that brings them together
    return _would_meet(given, held, angle_deg, specs)


@kernel
def _is_late_to_gybe(
    giver: FullBoatState,
    holder: FullBoatState,
    given: Conduct,
    held: Conduct,
    specs: Specs,
    legs: Legs,
) -> bool:
    """Rule 18.3: inside at a single mark, she sails on past it and keeps the other boat out."""
    leg, length_m = row_of(holder.leg, legs), specs[1].length_m
    is_downwind = leg.ends_at_a_mark and not is_a_gate(leg) and leg.kind >= LegKind.REACH
    if not (is_downwind and holder.has_mark_room and giver.leg == holder.leg):
        return False
    is_past_it = in_frame_of(leg, position_of(holder)).y > _GYBES_WITHIN_LENGTHS * length_m
    both_wait = held.proper.turn.way * given.proper.turn.way != 0.0
    both_wait &= holder.turn_way == 0.0 and giver.turn_way == 0.0
    offset_m = offset_of(giver, holder)
    hulls = hull_of(giver.heading_deg, specs[0]), hull_of(holder.heading_deg, specs[1])
    is_alongside = length(offset_m) < _ALONGSIDE_LENGTHS * length_m
    return is_past_it and both_wait and is_alongside and not is_clear_astern(*hulls, offset_m)


@kernel
def _would_meet(given: Conduct, held: Conduct, holders_deg: float, specs: Specs) -> bool:
    """Within the time of room, if the giver stood on and the holder sailed at that angle."""
    own = replanned(held.plan, Trim(holders_deg, held.plan.trim.sheet), held.plan.turn)
    other = replanned(given.plan, Trim(abs(given.plan.angle_deg), 1.0), given.plan.turn)
    return gap_to_her_m(own, other, specs[1], specs[0], ROOM_S) < 0.0


@kernel
def _call_a_touch(
    boat: FullBoatState, other: FullBoatState, specs: Specs, obstacle: Obstacle, to_gun_s: float
) -> None:
    """It is her own foul, unless the other boat squeezed her onto the mark with no right to."""
    offset_m = offset_of(other, boat)
    hulls = hull_of(boat.heading_deg, specs[0]), hull_of(other.heading_deg, specs[1])
    is_outside = dot(offset_m, between(position_of(boat), obstacle.position_m)) < 0.0
    is_close = gap_m(*hulls, offset_m) < _SQUEEZED_LENGTHS * specs[0].length_m
    is_starting = to_gun_s - other.to_line_s < _APPROACHES_TO_START_S and other.leg == 0
    if not (is_close and is_outside) or other.has_mark_room:
        rule = Rule.NONE.value
    elif other.gives_way:
        rule = other.rule
    elif boat.room_s > 0.0:
        rule = boat.room_rule
    else:
        needs_room = obstacle.is_the_committee_boat and boat.rule == Rule.OVERLAPPED
        rule = Rule.ROOM_AT_AN_OBSTRUCTION.value * (needs_room and not is_starting)
    if rule != Rule.NONE:
        call_foul(other, rule)
    elif boat.helm == HelmState.BY_HAND or max(boat.incident_s, other.excused_s) == 0.0:
        boat.answerable_s = ROOM_S
        call_foul(boat, Rule.TOUCHING_A_MARK.value)
