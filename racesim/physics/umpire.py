"""The umpire: who keeps clear (rules 10 to 13), who owes room, and who is to blame when boats meet.

The helm acts at once and as well as a boat can, so a boat answers only while she is steered by
hand, unless her kind of race says otherwise.
Pairs of values here are the giver's, who must keep clear, then the holder's, who has right of way.
"""

from racesim.physics.geometry import Vector, cross, direction, dot
from racesim.physics.hulls import Hull, Size, hull_of, offset_of
from racesim.physics.kernel import kernel
from racesim.physics.state import BoatState
from racesim.physics.steering import ROOM_S, Steering, side_of
from racesim.physics.terms import HelmState, Rule, Tack

PENALTIES_TO_DISQUALIFY = 3
INCIDENT_S = 8.0  # one incident earns a boat one penalty
_ALTERING_DEG_PER_S = 2.0


@kernel
def right_of_way(
    a: BoatState, b: BoatState, sizes: tuple[Size, Size], tacking: tuple[bool, bool]
) -> tuple[bool, Rule]:
    """Whether it is A who must keep clear, and by which rule.

    `tacking` is whether each has changed tack, and has yet to settle on the new one.
    """
    a_tacking, b_tacking = tacking
    if a_tacking != b_tacking:
        return a_tacking, Rule.WHILE_TACKING
    if a.tack != b.tack and not a_tacking:
        return a.tack == Tack.PORT, Rule.OPPOSITE_TACKS

    hull_a, hull_b = hull_of(a.heading_deg, sizes[0]), hull_of(b.heading_deg, sizes[1])
    a_astern = is_clear_astern(hull_a, hull_b, offset_of(a, b))
    b_astern = is_clear_astern(hull_b, hull_a, offset_of(b, a))
    if a_astern != b_astern:
        return a_astern, Rule.WHILE_TACKING if a_tacking else Rule.CLEAR_ASTERN
    a_to_the_left = to_the_left(hull_a, hull_b, offset_of(a, b))
    if a_tacking:
        return a_to_the_left > 0.0, Rule.WHILE_TACKING
    return side_of(a.tack) * a_to_the_left > 0.0, Rule.OVERLAPPED  # on port, windward is left


@kernel
def to_the_left(hull: Hull, other: Hull, offset_m: Vector) -> float:
    """Positive if she is on the left, looking the way that the two are going."""
    return cross(Vector(hull.ahead.x + other.ahead.x, hull.ahead.y + other.ahead.y), offset_m)


@kernel
def is_clear_astern(hull: Hull, other: Hull, offset_m: Vector) -> bool:
    """Whether all of her lies behind a line drawn square across the other's stern."""
    foremost_m = hull.half_keel_m * abs(dot(hull.ahead, other.ahead)) + hull.half_beam_m
    return dot(offset_m, other.ahead) + foremost_m < -(other.half_keel_m + other.half_beam_m)


@kernel
def award_right_of_way(a: BoatState, b: BoatState, a_gives_way: bool, rule: Rule) -> None:
    giver, holder = (a, b) if a_gives_way else (b, a)
    if holder.gives_way:  # it changes hands: rule 15, unless by the giver's own tack
        giver.room_s = 0.0 if giver.tacking else ROOM_S
        giver.room_rule = Rule.GAINING_RIGHT_OF_WAY.value
    giver.gives_way, giver.rule = True, rule.value
    holder.gives_way, holder.rule, holder.room_s = False, Rule.NONE.value, 0.0


@kernel
def watch(
    giver: BoatState,
    holder: BoatState,
    turns_deg: tuple[float, float],
    steerings: tuple[Steering, Steering],
    step_s: float,
    may_back_off: bool = False,
) -> None:
    """Judge a step. Turns are clockwise, and leave out what the boats turn with the wind.

    If she `may_back_off`, a holder that avoids contact in the end has given room enough.
    """
    # Room is time in which the giver can still keep clear, so it stands still while she cannot.
    elapsed_s = 0.0 if steerings[0].cornered else step_s
    for boat in (giver, holder):
        by_hand = boat.helm == HelmState.BY_HAND
        boat.answerable_s = ROOM_S if by_hand else max(boat.answerable_s - elapsed_s, 0.0)
        boat.excused_s = max(boat.excused_s - step_s, 0.0)
    giver.room_s = max(giver.room_s - elapsed_s, 0.0)
    closes_in = _turns_towards(holder, giver, turns_deg[1])
    altering = abs(turns_deg[1]) > _ALTERING_DEG_PER_S * step_s
    # Dodging a boat that is fouling her earns that boat no room.
    if altering and (closes_in or giver.helm != HelmState.BY_HAND):
        if giver.room_s == 0.0:
            giver.room_rule = Rule.CHANGING_COURSE.value
        giver.room_s = ROOM_S
    steers_at_her = giver.helm == HelmState.BY_HAND and _turns_towards(giver, holder, turns_deg[0])
    if giver.excused_s > 0.0 or steers_at_her:
        giver.room_s = 0.0  # room is for a boat that is keeping clear

    if not (steerings[1].pressed or holder.touching):
        return
    if giver.room_s > 0.0:
        if holder.touching or not may_back_off:
            call_foul(holder, giver.room_rule)
        return
    call_foul(giver, giver.rule)
    if holder.touching and holder.helm == HelmState.BY_HAND and closes_in:
        call_foul(holder, Rule.AVOIDING_CONTACT.value)


@kernel
def _turns_towards(boat: BoatState, other: BoatState, turn_deg: float) -> bool:
    if abs(turn_deg) < 1e-6:
        return False
    other_to_the_left = cross(direction(boat.heading_deg), offset_of(other, boat))
    return turn_deg * other_to_the_left < 0.0


@kernel
def call_foul(boat: BoatState, rule: int) -> None:
    """Only if she answers for it. What she then owes is for her kind of race to say."""
    if boat.answerable_s > 0.0 and boat.excused_s == 0.0:
        boat.foul = rule
        boat.penalties += 1
        boat.answerable_s, boat.excused_s = 0.0, INCIDENT_S
