"""The time that a boat needs to start, as her bowman would call it."""

import math

from racesim.physics.full.constants import SailingSpec
from racesim.physics.full.handling import Plan, polar_mps, turn_deg_per_s
from racesim.physics.full.navigation import inner_end_m, seen_from_the_line
from racesim.physics.geometry import Vector, bearing_deg, clamped, length, wrapped_deg
from racesim.physics.kernel import kernel
from racesim.physics.legs import LegRow


@kernel
def time_to_line_s(plan: Plan, over_m: float, line: LegRow, spec: SailingSpec) -> float:
    """If she made for it now, in the air that she has. Her foremost part is `over_m` past it."""
    plan = seen_from_the_line(plan, line)
    end_m, x_m = inner_end_m(line, spec), plan.position_m.x
    if over_m > 0.0:
        # She must turn down, get behind it and between its ends, and turn up again.
        turning_deg = 180.0 - abs(plan.angle_deg) + (180.0 - spec.beat_deg)
        to_sail_m = over_m + max(abs(x_m) - end_m, 0.0)
        return to_sail_m / spec.run_mps + turning_deg / turn_deg_per_s(spec.beat_mps, spec)

    beating_deg = math.copysign(spec.beat_deg, plan.angle_deg)
    slope = clamped(math.tan(math.radians(plan.wind_deg + beating_deg)), -5.0, 5.0)
    to_line_m = Vector(clamped(x_m - slope * over_m, -end_m, end_m) - x_m, -over_m)
    if abs(x_m) < line.half_line_m and -over_m < spec.length_m:
        to_line_m = Vector(-slope * over_m, -over_m)
    off_wind_deg = wrapped_deg(bearing_deg(to_line_m) - plan.wind_deg)
    distance_m, course_deg = length(to_line_m), off_wind_deg
    if abs(off_wind_deg) < spec.beat_deg + 1e-6:
        distance_m *= math.cos(math.radians(off_wind_deg)) / math.cos(math.radians(spec.beat_deg))
        course_deg = math.copysign(spec.beat_deg, off_wind_deg)

    turn_rad = math.radians(abs(wrapped_deg(course_deg - plan.angle_deg)))
    turning_s = (turn_rad - math.sin(turn_rad)) / math.radians(turn_deg_per_s(plan.speed_mps, spec))
    speed_mps = plan.speed_mps / (1.0 + spec.drag_per_rad * turn_rad)
    full_mps = max(polar_mps(abs(course_deg), spec) * plan.power, 0.1 * spec.beat_mps)
    return turning_s + _time_to_sail_s(distance_m, speed_mps, full_mps, spec.momentum_s)


@kernel
def _time_to_sail_s(distance_m: float, from_mps: float, to_mps: float, momentum_s: float) -> float:
    """As she gathers speed. Newton's method, from a time that is too long."""
    short_m = (to_mps - from_mps) * momentum_s
    time_s = (distance_m + max(short_m, 0.0)) / to_mps
    for _ in range(3):
        to_gather = math.exp(-time_s / momentum_s)
        sailed_m = to_mps * time_s - short_m * (1.0 - to_gather)
        time_s -= (sailed_m - distance_m) / max(to_mps - short_m * to_gather / momentum_s, 0.05)
    return max(time_s, 0.0)
