"""How a boat that carries her way answers her helm. The step and the lookout both sail by this.

She is steered by the telltales, so she turns with a shift of the wind at no cost.
"""

import math
from typing import NamedTuple

from racesim.physics.full.constants import SailingSpec
from racesim.physics.full.state import FullBoatState, current_at, position_of
from racesim.physics.geometry import Vector, clamped, direction, moved, wrapped_deg
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.steering import Trim, side_of

HIGHEST_DEG = 2.0  # a luff stops here, so it is never a tack
LOWEST_DEG = 178.0  # and bearing away here, so it is never a gybe
_TURNING_RADIUS_LENGTHS = 0.8
_FASTEST_TURN_DEG_PER_S = 22.0
_SETTLED_DEG_PER_S = 1.0  # the rate at which a settling turn ends
_EASES_OUT_DEG = 8.0
_HARD_OVER = 1.31  # a penalty turn is this much tighter than any other
COASTING = 1.45  # she loses her way this much more slowly than she gathers it


class Turn(NamedTuple):
    """A tack, a gybe or a penalty turn. Once begun, it cannot be broken off."""

    way: float
    """1 clockwise and −1 the other way; 0 for no turn."""
    to_deg: float
    is_a_penalty: bool


NO_TURN = Turn(0.0, 0.0, False)


class Plan(NamedTuple):
    """How a boat sails now, and what she means to do."""

    position_m: Vector
    angle_deg: float
    """Off the wind: positive on port, and negative on starboard."""
    speed_mps: float
    """Through the water; negative if she is going astern."""
    wind_deg: float
    current_mps: Vector
    power: float
    """Her speed in the air that she has now, over her polar's."""
    trim: Trim
    turn: Turn


@inlined_kernel
def plan_of(boat: FullBoatState, spec: SailingSpec) -> Plan:
    angle_deg = abs(wrapped_deg(boat.heading_deg - boat.wind_deg))
    running = clamped((angle_deg - spec.beat_deg) / (spec.run_deg - spec.beat_deg), 0.0, 1.0)
    gain = spec.beat_gain + running * (spec.run_gain - spec.beat_gain)
    in_gust = max(1.0 + gain * (boat.wind_speed_mps / spec.mean_wind_mps - 1.0), 0.1)
    return Plan(
        position_of(boat),
        side_of(boat.tack) * angle_deg,
        boat.speed_mps,
        boat.wind_deg,
        current_at(boat),
        in_gust * (1.0 - boat.bad_air),
        Trim(boat.trim_deg, 1.0 - boat.eased),
        Turn(boat.turn_way, boat.turn_to_deg, boat.penalty_left_s > 0.0),
    )


@inlined_kernel
def replanned(plan: Plan, trim: Trim, turn: Turn) -> Plan:
    position_m, angle_deg, speed_mps, wind_deg, current_mps, power, _, _ = plan
    return Plan(position_m, angle_deg, speed_mps, wind_deg, current_mps, power, trim, turn)


@kernel
def polar_mps(angle_deg: float, spec: SailingSpec) -> float:
    below = min(int(angle_deg), 179)
    slower, faster = spec.speeds_mps[below], spec.speeds_mps[below + 1]
    return slower + (angle_deg - below) * (faster - slower)


@kernel
def turn_deg_per_s(speed_mps: float, spec: SailingSpec) -> float:
    """The rudder needs water flowing past it."""
    rate = math.degrees(speed_mps / (_TURNING_RADIUS_LENGTHS * spec.length_m))
    return clamped(rate, spec.stopped_turn_deg_per_s, _FASTEST_TURN_DEG_PER_S)


@kernel
def turning_radius_m(speed_mps: float, spec: SailingSpec) -> float:
    return max(speed_mps, 0.0) / math.radians(turn_deg_per_s(speed_mps, spec))


@kernel
def tack_to(end_deg: float, plan: Plan) -> Turn:
    """Through head to wind, to that angle on the other tack."""
    side = math.copysign(1.0, plan.angle_deg)
    return Turn(-side, -side * end_deg, False)


@kernel
def gybe_to(end_deg: float, plan: Plan) -> Turn:
    side = math.copysign(1.0, plan.angle_deg)
    return Turn(side, -side * end_deg, False)


@kernel
def left_to_turn_deg(plan: Plan) -> float:
    return (plan.turn.way * (plan.turn.to_deg - plan.angle_deg)) % 360.0


@kernel
def left_to_turn_s(plan: Plan, speed_mps: float, spec: SailingSpec) -> float:
    left_deg, rate = left_to_turn_deg(plan), _hard_over_deg_per_s(plan, speed_mps, spec)
    if not _settles(plan, spec):
        return left_deg / rate
    slowed_deg = clamped((rate - _SETTLED_DEG_PER_S) * spec.settling_s, 0.0, left_deg)
    slowed_s = spec.settling_s * math.log1p(slowed_deg / (_SETTLED_DEG_PER_S * spec.settling_s))
    return (left_deg - slowed_deg) / rate + slowed_s


@inlined_kernel
def _hard_over_deg_per_s(plan: Plan, speed_mps: float, spec: SailingSpec) -> float:
    return (_HARD_OVER if plan.turn.is_a_penalty else 1.0) * turn_deg_per_s(speed_mps, spec)


@inlined_kernel
def _settles(plan: Plan, spec: SailingSpec) -> bool:
    """Whether she eases out of this turn, to keep her speed."""
    return spec.settling_s > 0.0 and plan.turn.way != 0.0 and not plan.turn.is_a_penalty


@inlined_kernel
def is_easing_out(plan: Plan, spec: SailingSpec) -> bool:
    """Whether only the slow end of her turn is left, in which she may already do as she likes."""
    return _settles(plan, spec) and left_to_turn_deg(plan) < _EASES_OUT_DEG


@inlined_kernel
def swing_deg(plan: Plan, duration_s: float, spec: SailingSpec) -> float:
    """How far she will turn, clockwise."""
    rate = _hard_over_deg_per_s(plan, plan.speed_mps, spec)
    if _settles(plan, spec):
        rate = min(
            rate, _SETTLED_DEG_PER_S + left_to_turn_deg(plan) / (spec.settling_s + duration_s / 2)
        )
    most_deg = rate * duration_s
    if plan.turn.way != 0.0:
        return plan.turn.way * min(left_to_turn_deg(plan), most_deg)
    lower_deg = clamped(plan.trim.angle_deg - abs(plan.angle_deg), -most_deg, most_deg)
    return math.copysign(1.0, plan.angle_deg) * lower_deg


@inlined_kernel
def sailed_on(plan: Plan, duration_s: float, spec: SailingSpec) -> Plan:
    turned_deg = swing_deg(plan, duration_s, spec)
    midway_deg = wrapped_deg(plan.angle_deg + turned_deg / 2)
    # Sails that are let out still catch a wind from astern.
    sheet = max(plan.trim.sheet, (abs(midway_deg) - 90.0) / 150.0)
    gain_mps = polar_mps(abs(midway_deg), spec) * plan.power * sheet - plan.speed_mps
    # Head to wind, her windage blows her astern. With way on, it is part of her coasting.
    in_irons = max(1.0 - 2 * abs(midway_deg) / spec.beat_deg, 0.0)
    gain_mps -= spec.sternway_mps * in_irons * clamped(1 - plan.speed_mps / spec.beat_mps, 0.0, 1.0)
    time_constant_s = spec.momentum_s * (1.0 if gain_mps > 0.0 else COASTING)
    speed_mps = plan.speed_mps + gain_mps * duration_s / (time_constant_s + duration_s / 2)
    speed_mps /= 1.0 + spec.drag_per_rad * math.radians(abs(turned_deg))

    run_m = duration_s * (plan.speed_mps + speed_mps) / 2
    position_m = moved(plan.position_m, direction(plan.wind_deg + midway_deg), run_m)
    position_m = moved(position_m, plan.current_mps, duration_s)
    is_done = plan.turn.way == 0.0 or left_to_turn_deg(plan) - abs(turned_deg) < 1e-6
    angle_deg, turn = wrapped_deg(plan.angle_deg + turned_deg), NO_TURN if is_done else plan.turn
    _, _, _, wind_deg, current_mps, power, trim, _ = plan
    return Plan(position_m, angle_deg, speed_mps, wind_deg, current_mps, power, trim, turn)


@kernel
def tack_loss_m(spec: SailingSpec, step_s: float) -> float:
    """To windward, in a steady wind, by the time that she is back at full speed."""
    trim, nought = Trim(spec.beat_deg, 1.0), Vector(0.0, 0.0)
    plan = Plan(nought, spec.beat_deg, spec.beat_mps, 0.0, nought, 1.0, trim, NO_TURN)
    plan = replanned(plan, trim, tack_to(spec.beat_deg, plan))
    steps = int((20.0 + 10.0 * spec.momentum_s) / step_s)
    for _ in range(steps):
        plan = sailed_on(plan, step_s, spec)
    vmg_mps = polar_mps(spec.beat_deg, spec) * math.cos(math.radians(spec.beat_deg))
    return steps * step_s * vmg_mps - plan.position_m.y
