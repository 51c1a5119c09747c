"""The step of a beat: `take_orders`, then `sail`. Both change the two boats in place."""

import numpy as np

from racesim.physics import umpire
from racesim.physics.beat import handling, helm
from racesim.physics.beat.constants import PENALTY_SPEED_SHARE, BeatConstants, BoatSpec
from racesim.physics.beat.handling import has_finished, time_to_ring_s, to_mark_m
from racesim.physics.beat.helm import LOOKOUT_S, Encounter, Plan, clearance_m
from racesim.physics.geometry import Vector, direction, length, scaled, seen_from, wrapped_deg
from racesim.physics.hulls import hold_apart, offset_of, reach_m
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.sailing import gives_way, shadow_falls_from, speed_mps
from racesim.physics.state import BoatState
from racesim.physics.steering import Order, Steering, Trim, is_by_hand, side_of, steered_deg
from racesim.physics.terms import Action, HelmState, Rule
from racesim.physics.umpire import right_of_way

_CONTACT_SPEED_SHARE = 0.5


@kernel
def launch(a: BoatState, b: BoatState, wind_deg: float, beat: BeatConstants) -> None:
    """Set boats that have only a place and a tack on their proper courses, at full speed."""
    windward = direction(wind_deg)
    for boat, other, spec in ((a, b, beat.specs.a), (b, a, beat.specs.b)):
        trim = Trim(handling.proper_angle_deg(boat, windward, spec, beat.finish), 1.0)
        plan = Plan(boat.tack, trim.angle_deg, 0.0, _pace_mps(boat, other, windward, spec), trim)
        _steer(
            boat, plan, helm.unhindered(trim.angle_deg, HelmState.ON_COURSE), wind_deg, spec, 1.0
        )
    _award_right_of_way(a, b, beat.specs.a, beat.specs.b)


@kernel
def take_orders(
    a: BoatState, b: BoatState, of_a: Order, of_b: Order, wind_deg: float, beat: BeatConstants
) -> None:
    """Settle each boat's heading and speed for the step. Neither has the advantage of the other."""
    spec_a, spec_b, step_s = beat.specs.a, beat.specs.b, beat.step_s
    windward = direction(wind_deg)
    plan_a = _plan_of(a, b, wind_deg, windward, spec_a)
    plan_b = _plan_of(b, a, wind_deg, windward, spec_b)
    b_from_a = seen_from(offset_of(b, a), windward)
    a_from_b = scaled(b_from_a, -1.0)

    # The boat with right of way has the first claim to tack.
    a.refusal = b.refusal = a.foul = b.foul = Rule.NONE.value
    for is_turn_of_a in (b.gives_way, a.gives_way):
        if is_turn_of_a and of_a.action == Action.TACK:
            plan_a = _tack_if_clear(a, Encounter(plan_a, plan_b, b_from_a, spec_a, spec_b))
        elif not is_turn_of_a and of_b.action == Action.TACK:
            plan_b = _tack_if_clear(b, Encounter(plan_b, plan_a, a_from_b, spec_b, spec_a))

    steering_a = _wanted(a, of_a, plan_a, windward, spec_a, beat)
    steering_b = _wanted(b, of_b, plan_b, windward, spec_b, beat)
    closing_mps = spec_a.performance.speed_mps + spec_b.performance.speed_mps
    if length(b_from_a) < reach_m(spec_a, spec_b) + closing_mps * (LOOKOUT_S + step_s):
        seen_by_a = Encounter(plan_a, plan_b, b_from_a, spec_a, spec_b)
        seen_by_b = Encounter(plan_b, plan_a, a_from_b, spec_b, spec_a)
        steering_a = helm.in_company(steering_a, a.gives_way, seen_by_a, step_s)
        steering_b = helm.in_company(steering_b, b.gives_way, seen_by_b, step_s)

    turn_a_deg = _steer(a, plan_a, steering_a, wind_deg, spec_a, step_s)
    turn_b_deg = _steer(b, plan_b, steering_b, wind_deg, spec_b, step_s)
    if length(b_from_a) < reach_m(spec_a, spec_b) and hold_apart(a, b, spec_a, spec_b):
        a.touching = b.touching = True  # by swinging
    if a.gives_way:
        umpire.watch(a, b, (turn_a_deg, turn_b_deg), (steering_a, steering_b), step_s)
    else:
        umpire.watch(b, a, (turn_b_deg, turn_a_deg), (steering_b, steering_a), step_s)
    for boat, spec in ((a, spec_a), (b, spec_b)):
        if boat.foul != Rule.NONE:
            boat.penalty_left_s += spec.penalty_s


@kernel
def sail(
    a: BoatState, b: BoatState, wind_deg: float, next_wind_deg: float, beat: BeatConstants
) -> float:
    """Sail for a step, or until a boat reaches the ring. Returns the time that took."""
    spec_a, spec_b = beat.specs.a, beat.specs.b
    run_m = (a.speed_mps + b.speed_mps) * beat.step_s
    may_touch = length(offset_of(a, b)) < reach_m(spec_a, spec_b) + run_m
    # In parts so short that one hull cannot pass through the other.
    parts = 1 + int(2 * run_m / min(spec_a.beam_m, spec_b.beam_m)) if may_touch else 1
    velocity_a = scaled(direction(a.heading_deg), a.speed_mps)
    velocity_b = scaled(direction(b.heading_deg), b.speed_mps)
    sailed_s, touching = 0.0, False
    for _ in range(parts):
        part_s = min(
            beat.step_s / parts,
            time_to_ring_s(to_mark_m(a, beat.finish), velocity_a, beat.finish.ring_m),
            time_to_ring_s(to_mark_m(b, beat.finish), velocity_b, beat.finish.ring_m),
        )
        a.x_m, a.y_m = a.x_m + part_s * velocity_a.x, a.y_m + part_s * velocity_a.y
        b.x_m, b.y_m = b.x_m + part_s * velocity_b.x, b.y_m + part_s * velocity_b.y
        sailed_s += part_s
        touching |= may_touch and hold_apart(a, b, spec_a, spec_b)
        if has_finished(a, beat.finish) or has_finished(b, beat.finish):
            break

    _catch_up(a, b, sailed_s, (wind_deg, next_wind_deg), spec_a)
    _catch_up(b, a, sailed_s, (wind_deg, next_wind_deg), spec_b)
    touching |= may_touch and hold_apart(a, b, spec_a, spec_b)
    a.touching = b.touching = touching
    _award_right_of_way(a, b, spec_a, spec_b)
    return sailed_s


@kernel
def has_ended(a: BoatState, b: BoatState, beat: BeatConstants) -> bool:
    disqualified = max(a.penalties, b.penalties) >= umpire.PENALTIES_TO_DISQUALIFY
    return disqualified or has_finished(a, beat.finish) or has_finished(b, beat.finish)


@kernel
def time_to_contact_s(
    a: BoatState, b: BoatState, wind_deg: float, horizon_s: float, beat: BeatConstants
) -> float:
    """In whole seconds, if both carry on as they are; infinite if not within `horizon_s`."""
    spec_a, spec_b = beat.specs.a, beat.specs.b
    windward = direction(wind_deg)
    plans = _plan_of(a, b, wind_deg, windward, spec_a), _plan_of(b, a, wind_deg, windward, spec_b)
    for seconds in np.arange(1.0, horizon_s + 1):
        if clearance_m(*plans, seen_from(offset_of(b, a), windward), spec_a, spec_b, seconds) < 0:
            return float(seconds)
    return np.inf


@inlined_kernel
def _award_right_of_way(a: BoatState, b: BoatState, spec_a: BoatSpec, spec_b: BoatSpec) -> None:
    a_tacking = handling.is_past_head_to_wind(a.tack_left_s, spec_a)
    b_tacking = handling.is_past_head_to_wind(b.tack_left_s, spec_b)
    umpire.award_right_of_way(a, b, *right_of_way(a, b, (spec_a, spec_b), (a_tacking, b_tacking)))


@inlined_kernel
def _plan_of(
    boat: BoatState, other: BoatState, wind_deg: float, windward: Vector, spec: BoatSpec
) -> Plan:
    """What the other boat must expect of her: that she carries on as she is."""
    angle_deg = handling.angle_of(boat, wind_deg)
    trim = Trim(spec.beat_deg, 1.0) if boat.tacking else Trim(angle_deg, 1.0 - boat.eased)
    pace_mps = _pace_mps(boat, other, windward, spec)
    return Plan(boat.tack, angle_deg, boat.tack_left_s, pace_mps, trim)


@inlined_kernel
def _pace_mps(boat: BoatState, other: BoatState, windward: Vector, spec: BoatSpec) -> float:
    under_port_rule = gives_way(boat.tack, other.tack, spec.performance.port_rule)
    offset_m, shadow = offset_of(boat, other), spec.performance.shadow
    if length(offset_m) < 1.1 * shadow.cone_m + shadow.cone_mouth_m:  # else it falls short anyway
        windward = shadow_falls_from(windward, other.tack, shadow)
    pace_mps = speed_mps(spec.performance, offset_m, windward, under_port_rule)
    if _serves_a_penalty(boat, other):
        pace_mps *= PENALTY_SPEED_SHARE
    return pace_mps * _CONTACT_SPEED_SHARE if boat.touching else pace_mps


@kernel
def _serves_a_penalty(boat: BoatState, other: BoatState) -> bool:
    """Not while she is in the other's way, or the penalty would fall on both."""
    return boat.penalty_left_s > 0.0 and other.helm < HelmState.DUCKING


@kernel
def _tack_if_clear(boat: BoatState, seen: Encounter) -> Plan:
    if boat.tacking:
        return seen.mine
    boat.refusal = helm.rule_against_tacking(seen).value
    if boat.refusal != Rule.NONE:
        return seen.mine
    plan = helm.tacking_now(seen.mine, seen.spec)
    boat.tacking, boat.tack_left_s = True, plan.tack_left_s
    boat.tacks += 1
    return plan


@inlined_kernel
def _wanted(
    boat: BoatState, order: Order, plan: Plan, windward: Vector, spec: BoatSpec, beat: BeatConstants
) -> Steering:
    if boat.tacking:
        return helm.unhindered(spec.beat_deg, HelmState.ON_COURSE)
    if is_by_hand(order):
        angle_deg = steered_deg(order, plan.angle_deg, handling.HIGHEST_DEG, handling.LOWEST_DEG)
        return helm.unhindered(angle_deg, HelmState.BY_HAND)
    return helm.unhindered(
        handling.proper_angle_deg(boat, windward, spec, beat.finish), HelmState.ON_COURSE
    )


@inlined_kernel
def _steer(
    boat: BoatState, plan: Plan, steering: Steering, wind_deg: float, spec: BoatSpec, step_s: float
) -> float:
    """Returns how far she turns, clockwise."""
    trim = steering.trim
    motion = handling.next_motion(plan.tack, plan.angle_deg, plan.tack_left_s, trim, step_s, spec)
    boat.tack, boat.helm, boat.eased = motion.tack, steering.helm.value, 1.0 - trim.sheet
    boat.heading_deg = wrapped_deg(wind_deg + side_of(motion.tack) * motion.angle_deg)
    boat.speed_mps = plan.pace_mps * motion.speed_share
    return side_of(motion.tack) * motion.angle_deg - side_of(plan.tack) * plan.angle_deg


@inlined_kernel
def _catch_up(
    boat: BoatState, other: BoatState, sailed_s: float, winds: tuple[float, float], spec: BoatSpec
) -> None:
    """Run her clocks on, and turn her with the wind: she is steered by the telltales."""
    wind_deg, next_wind_deg = winds
    off_wind_deg = boat.heading_deg - wind_deg
    if _serves_a_penalty(boat, other):
        boat.penalty_left_s = max(boat.penalty_left_s - sailed_s, 0.0)
    boat.tack_left_s = max(boat.tack_left_s - sailed_s, 0.0)
    if boat.tacking and boat.tack_left_s < 1e-6:
        boat.tacking, boat.tack_left_s = False, 0.0
        off_wind_deg = side_of(boat.tack) * spec.beat_deg
    boat.heading_deg = wrapped_deg(next_wind_deg + off_wind_deg)
