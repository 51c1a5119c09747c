"""The way to the mark, and the finish at its ring."""

import math

from racesim.physics.beat.constants import PENALTY_SPEED_SHARE, BoatSpec, Finish
from racesim.physics.beat.handling import LOWEST_DEG, polar_share
from racesim.physics.geometry import Vector, cross, dot, length, seen_from
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.state import BoatState
from racesim.physics.steering import side_of


@kernel
def to_mark_m(boat: BoatState, finish: Finish) -> Vector:
    return Vector(finish.mark_m.x - boat.x_m, finish.mark_m.y - boat.y_m)


@kernel
def has_finished(boat: BoatState, finish: Finish) -> bool:
    return length(to_mark_m(boat, finish)) <= finish.ring_m + 1e-9


@inlined_kernel
def proper_angle_deg(boat: BoatState, windward: Vector, spec: BoatSpec, finish: Finish) -> float:
    """Close-hauled, or straight for the mark once she can fetch it."""
    mark_m = seen_from(to_mark_m(boat, finish), windward)
    abeam_m = side_of(boat.tack) * mark_m.x
    if abeam_m <= 0.0 or _beat_slope(spec) * mark_m.y >= abeam_m:
        return spec.beat_deg
    return min(math.degrees(math.atan2(abeam_m, mark_m.y)), LOWEST_DEG)


@kernel
def time_to_ring_s(mark_m: Vector, velocity_mps: Vector, ring_m: float) -> float:
    """When a boat that has the mark at `mark_m` enters its ring; infinite if she never does."""
    closing, speed_squared = dot(mark_m, velocity_mps), dot(velocity_mps, velocity_mps)
    discriminant = speed_squared * ring_m**2 - cross(mark_m, velocity_mps) ** 2
    if closing <= 0.0 or discriminant < 0.0:
        return math.inf
    return max((closing - math.sqrt(discriminant)) / speed_squared, 0.0)


@kernel
def distance_to_go_m(boat: BoatState, windward: Vector, spec: BoatSpec, finish: Finish) -> float:
    """In metres to windward, as a tack's loss is, and with any penalty that she still owes.

    Outside the laylines it is the distance that she could beat in the time that she needs.
    """
    owed_m = boat.penalty_left_s * (1 - PENALTY_SPEED_SHARE) * spec.vmg_mps
    if has_finished(boat, finish):
        return owed_m
    mark_m = seen_from(to_mark_m(boat, finish), windward)
    slope = _beat_slope(spec)
    mark_m = Vector(abs(mark_m.x), mark_m.y)
    if mark_m.x <= slope * (mark_m.y - finish.ring_m):  # she can beat to the foot of the ring
        return owed_m + mark_m.y - finish.ring_m
    if mark_m.x <= slope * mark_m.y:  # close-hauled, she meets its side
        return owed_m + time_to_ring_s(mark_m, Vector(slope, 1.0), finish.ring_m)
    angle_deg = math.degrees(math.atan2(mark_m.x, mark_m.y))
    reaching_mps = spec.performance.speed_mps * polar_share(angle_deg, spec)
    return owed_m + (length(mark_m) - finish.ring_m) * spec.vmg_mps / reaching_mps


@kernel
def _beat_slope(spec: BoatSpec) -> float:
    """Metres across for each metre to windward, close-hauled."""
    return math.sqrt((spec.performance.speed_mps / spec.vmg_mps) ** 2 - 1)
