"""The first half of a step: from the skippers' orders to each boat's steering, and the calls."""

import math

from racesim.physics.full import helm
from racesim.physics.full.calls import Conduct, make_calls, owe_a_penalty
from racesim.physics.full.constants import ZONE_LENGTHS, FullConstants, SailingSpec
from racesim.physics.full.handling import (
    HIGHEST_DEG,
    LOWEST_DEG,
    NO_TURN,
    Plan,
    Turn,
    gybe_to,
    is_easing_out,
    left_to_turn_s,
    plan_of,
    replanned,
    swing_deg,
    tack_to,
)
from racesim.physics.full.helm import Surroundings
from racesim.physics.full.lookout import turns_within
from racesim.physics.full.marks import is_a_mark_of, nearest_obstacle, side_to_leave
from racesim.physics.full.navigation import ProperCourse, proper_course
from racesim.physics.full.state import FullBoatState, position_of
from racesim.physics.full.waiting import held_back
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.legs import Legs, in_frame_of, is_the_last, nearer_mark, row_of
from racesim.physics.steering import Order, Trim, is_by_hand, side_of, steered_deg
from racesim.physics.terms import GYBES_FROM_DEG, Action, HelmState, LegKind, Rule

_PENALTY_TACK_ENDS_DEG = 95.0  # as soon as she is heading downwind again
_LAST_CHANCE_LENGTHS = 10.0  # from the finish, where the helm takes a penalty by itself
_CLEAR_OF_THE_ZONE_M = 1.0  # in a penalty turn, for a shift may move it
_WIDE_DEG = 25.0
_ELSEWHERE_DEG = 5.0  # from where a turn ends; the helm then steers on without easing out
_STALLED_SHARE, _STALLED_DEG = 0.15, 20.0


@kernel
def take_orders(
    a: FullBoatState,
    b: FullBoatState,
    orders: tuple[Order, Order],
    time_s: float,
    legs: Legs,
    race: FullConstants,
) -> None:
    """Neither boat has the advantage, but that the one with right of way may turn first."""
    giver, holder = (a, b) if a.gives_way else (b, a)
    specs = (race.a, race.b) if a.gives_way else (race.b, race.a)
    givers_order, holders_order = orders if a.gives_way else orders[::-1]
    held = _obey(holder, giver, holders_order, time_s, specs[::-1], legs, race)
    given = _obey(giver, holder, givers_order, time_s, specs, legs, race)
    make_calls(giver, holder, (given, held), specs, time_s, legs, race)
    for boat, other in ((a, b), (b, a)):
        if boat.foul != Rule.NONE:
            owe_a_penalty(boat, other)


@inlined_kernel
def expected_plan(boat: FullBoatState, spec: SailingSpec) -> Plan:
    """What the other boat must expect of her. Steered by hand, she may stop turning at any time."""
    plan = plan_of(boat, spec)
    if boat.helm == HelmState.BY_HAND:
        return replanned(plan, Trim(abs(plan.angle_deg), plan.trim.sheet), plan.turn)
    return plan


@inlined_kernel
def _obey(
    boat: FullBoatState,
    other: FullBoatState,
    order: Order,
    time_s: float,
    specs: tuple[SailingSpec, SailingSpec],
    legs: Legs,
    race: FullConstants,
) -> Conduct:
    (spec, other_spec), leg = specs, row_of(boat.leg, legs)
    plan, hers = plan_of(boat, spec), expected_plan(other, other_spec)
    obstacle = nearest_obstacle(plan.position_m, legs, race.committee.boat_length_m)
    side = side_to_leave(leg, obstacle)
    boat.left_alone_s = boat.left_alone_s + race.step_s if order.action == Action.HOLD else 0.0
    boat.last_order, boat.refusal, boat.foul = order.action, Rule.NONE.value, Rule.NONE.value
    boat.touching_mark &= is_a_mark_of(boat.leg, obstacle, legs)
    proper = proper_course(boat, plan, legs, time_s, race.committee.gun_s, spec)
    if is_easing_out(plan, spec):
        boat.tacking = False
        is_elsewhere = abs(proper.angle_deg - abs(plan.turn.to_deg)) > _ELSEWHERE_DEG
        if order.action != Action.HOLD or is_elsewhere or proper.turn.way != 0.0:
            plan, boat.tack_left_s = replanned(plan, plan.trim, NO_TURN), 0.0
    if plan.turn.way == 0.0:
        seen = Surroundings(plan, hers, obstacle, side, spec, other_spec)
        plan = replanned(plan, plan.trim, _turn_begun(boat, order, proper, seen, legs, race))

    is_turning = plan.turn.way != 0.0
    by_hand = is_by_hand(order) and not is_turning
    seen = Surroundings(plan, hers, obstacle, side, spec, other_spec)
    is_shut_in = proper.turn.way != 0.0 or _is_kept_off_course(boat, proper)
    eases = order.action == Action.EASE or (is_shut_in and helm.can_drop_astern(seen))
    wanted = Trim(proper.angle_deg, 0.0 if eases else 1.0)
    if by_hand:
        angle_deg = steered_deg(order, abs(plan.angle_deg), HIGHEST_DEG, LOWEST_DEG)
        wanted = Trim(angle_deg, 0.0 if order.action == Action.EASE else 1.0)
    elif is_turning:
        wanted = Trim(abs(plan.turn.to_deg), 1.0)
    elif boat.leg == 0:
        wanted = held_back(wanted, boat, plan, leg, (time_s, race.committee.gun_s), spec)
    steering = helm.in_company(wanted, by_hand, boat, seen)

    plan = replanned(plan, steering.trim, plan.turn)
    boat.helm, boat.trim_deg = steering.helm.value, plan.trim.angle_deg
    boat.eased, (boat.turn_way, boat.turn_to_deg, _) = 1.0 - plan.trim.sheet, plan.turn
    side = nearer_mark(row_of(boat.mark_room_leg, legs), plan.position_m).side
    wide_deg = side * (side_of(boat.tack) * proper.angle_deg - plan.angle_deg)
    boat.is_wide = (by_hand or boat.answerable_s > 0.0) and wide_deg > _WIDE_DEG
    if is_turning:
        note_time_left(boat, plan, spec)
    return Conduct(steering, swing_deg(plan, race.step_s, spec), plan, proper)


@kernel
def note_time_left(boat: FullBoatState, plan: Plan, spec: SailingSpec) -> None:
    left_s = left_to_turn_s(plan, plan.speed_mps, spec)
    boat.penalty_left_s = left_s if plan.turn.is_a_penalty else 0.0
    boat.tack_left_s = left_s - boat.penalty_left_s


@inlined_kernel
def _turn_begun(
    boat: FullBoatState,
    order: Order,
    proper: ProperCourse,
    seen: Surroundings,
    legs: Legs,
    race: FullConstants,
) -> Turn:
    """A penalty comes first, then the skipper's tack or gybe, and then the helm's own."""
    plan, spec = seen.mine, seen.spec
    if boat.penalties_owed > 0 and (
        order.action == Action.PENALTY or _must_turn_now(boat, order, spec, legs)
    ):
        is_beating, rule = row_of(boat.leg, legs).kind == LegKind.BEAT, Rule.WHERE_TO_TURN
        turn = gybe_to(spec.beat_deg, plan) if is_beating else tack_to(_PENALTY_TACK_ENDS_DEG, plan)
        turn = Turn(turn.way, turn.to_deg, True)
        if boat.leg > 0 and not _enters_a_zone(boat, turn, seen, legs, race):
            rule = helm.rule_against(turn, False, seen)
        if rule == Rule.NONE:
            return turn
        boat.refusal = rule.value if order.action == Action.PENALTY else Rule.NONE.value

    # Luffed to a standstill, her one way out is to tack, even if she must push off to do so.
    is_stalled = (
        plan.speed_mps < _STALLED_SHARE * spec.beat_mps and abs(plan.angle_deg) < _STALLED_DEG
    )
    is_stuck = is_stalled and _is_kept_off_course(boat, proper)
    turn = tack_to(spec.beat_deg, plan) if is_stuck else proper.turn
    if is_by_hand(order) and order.action != Action.TACK:
        return NO_TURN
    if order.action == Action.TACK:
        is_broad = abs(plan.angle_deg) >= GYBES_FROM_DEG
        turn = gybe_to(spec.run_deg, plan) if is_broad else tack_to(spec.beat_deg, plan)
    if turn.way == 0.0:
        return NO_TURN
    rule = helm.rule_against(turn, boat.has_mark_room, seen)
    pushes_off = is_stuck and (boat.gives_way or rule == Rule.TOUCHING_A_MARK)
    if rule != Rule.NONE and not pushes_off:
        boat.refusal = rule.value if order.action == Action.TACK else boat.refusal
        return NO_TURN
    is_a_gybe = turn.way * plan.angle_deg > 0.0
    boat.tacking = True
    boat.tacks, boat.gybes = boat.tacks + (not is_a_gybe), boat.gybes + is_a_gybe
    return turn


@kernel
def _enters_a_zone(
    boat: FullBoatState, turn: Turn, seen: Surroundings, legs: Legs, race: FullConstants
) -> bool:
    """Of a rounding mark of her leg, in that penalty turn."""
    plan = replanned(seen.mine, Trim(abs(turn.to_deg), 1.0), turn)
    zone_m = ZONE_LENGTHS * race.committee.boat_length_m + _CLEAR_OF_THE_ZONE_M
    for leg in (row_of(boat.leg, legs), row_of(boat.leg - 1, legs)):
        mark_m = nearer_mark(leg, plan.position_m).mark_m
        if leg.ends_at_a_mark and turns_within(plan, mark_m, zone_m, seen.spec):
            return True
    return False


@kernel
def _is_kept_off_course(boat: FullBoatState, proper: ProperCourse) -> bool:
    """By her own helm, which is avoiding something."""
    return boat.helm != HelmState.BY_HAND and abs(boat.trim_deg - proper.angle_deg) > _WIDE_DEG


@kernel
def _must_turn_now(boat: FullBoatState, order: Order, spec: SailingSpec, legs: Legs) -> bool:
    """A boat that is steered for an angle is left to choose her own last chance."""
    to_finish_lengths = in_frame_of(legs[-1], position_of(boat)).y / spec.length_m
    is_finishing = is_the_last(boat.leg, legs) and to_finish_lengths < _LAST_CHANCE_LENGTHS
    return boat.penalties_owed > 1 or (is_finishing and math.isnan(order.angle_deg))
