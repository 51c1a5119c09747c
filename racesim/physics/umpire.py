"""The umpire: who owes whom room, and who is to blame when the boats meet.

The helm acts at once and as well as a boat can, so only a boat steered by hand is ever at fault.
Pairs of values here are the giver's, who must keep clear, then the holder's, who has right of way.
"""

from racesim.physics.geometry import cross, direction
from racesim.physics.hulls import offset_of
from racesim.physics.kernel import kernel
from racesim.physics.state import BoatState
from racesim.physics.steering import ROOM_S, Steering
from racesim.physics.terms import HelmState, Rule

PENALTIES_TO_DISQUALIFY = 3
_INCIDENT_S = 8.0  # one incident earns a boat one penalty
_ALTERING_DEG_PER_S = 2.0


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
        boat.answerable_s, boat.excused_s = 0.0, _INCIDENT_S
