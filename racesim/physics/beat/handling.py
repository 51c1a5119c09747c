"""How a boat sails a beat: her polar, her rate of turn, a tack, and her way to the mark's ring.

Angles here are off the wind, on the boat's own tack, so they are never negative.
"""

import math
from typing import NamedTuple

from racesim.physics.beat.constants import PENALTY_SPEED_SHARE, BoatSpec, Finish
from racesim.physics.geometry import Vector, clamped, cross, dot, length, seen_from, wrapped_deg
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.state import BoatState
from racesim.physics.steering import Trim, side_of

TURN_DEG_PER_S = 11.25
HIGHEST_DEG = 15.0  # a luff stops here, so it is never a tack
LOWEST_DEG = 175.0  # and bearing away here, so it is never a gybe
_STALLED_DEG = 10.0


class Motion(NamedTuple):
    """How she sails for a while."""

    tack: int
    angle_deg: float
    speed_share: float


@kernel
def angle_of(boat: BoatState, wind_deg: float) -> float:
    return abs(wrapped_deg(boat.heading_deg - wind_deg))


@kernel
def polar_share(angle_deg: float, spec: BoatSpec) -> float:
    if angle_deg <= spec.beat_deg:
        return max((angle_deg - _STALLED_DEG) / (spec.beat_deg - _STALLED_DEG), 0.0)
    intervals = len(spec.polar) - 1
    place = intervals * (angle_deg - spec.beat_deg) / (180.0 - spec.beat_deg)
    below = min(int(place), intervals - 1)
    return spec.polar[below] + (place - below) * (spec.polar[below + 1] - spec.polar[below])


@kernel
def time_to_tack_s(angle_deg: float, spec: BoatSpec) -> float:
    """From below close-hauled, she must first come up to it."""
    return spec.tack_s + round(max(angle_deg - spec.beat_deg, 0.0) / TURN_DEG_PER_S, 6)


@kernel
def is_past_head_to_wind(tack_left_s: float, spec: BoatSpec) -> bool:
    return 0.0 < tack_left_s < spec.tack_s / 2


@inlined_kernel
def next_motion(
    tack: int, angle_deg: float, tack_left_s: float, trim: Trim, duration_s: float, spec: BoatSpec
) -> Motion:
    """A tack under way cannot be broken off. Otherwise she turns towards `trim`."""
    if tack_left_s > 0.0:
        return _motion_in_a_tack(tack, angle_deg, tack_left_s, duration_s, spec)
    turn_deg = TURN_DEG_PER_S * duration_s
    angle_deg = clamped(trim.angle_deg, angle_deg - turn_deg, angle_deg + turn_deg)
    return Motion(tack, angle_deg, trim.sheet * polar_share(angle_deg, spec))


@kernel
def _motion_in_a_tack(
    tack: int, angle_deg: float, tack_left_s: float, duration_s: float, spec: BoatSpec
) -> Motion:
    """The bow swings at an even rate, and the speed is whatever makes her lose `tack_loss_m`."""
    then_left_s = tack_left_s - duration_s
    midway_left_s = max(tack_left_s - duration_s / 2, 0.0)
    swing_deg = spec.beat_deg * (2 * midway_left_s / spec.tack_s - 1)
    if midway_left_s > spec.tack_s:
        swing_deg = spec.beat_deg + TURN_DEG_PER_S * (midway_left_s - spec.tack_s)
    if then_left_s >= spec.tack_s / 2:
        angle_deg = min(angle_deg, swing_deg)
    else:
        angle_deg = max(-swing_deg, 0.0)
        tack = tack if is_past_head_to_wind(tack_left_s, spec) else 1 - tack

    lost = _loss_to_come(tack_left_s / spec.tack_s) - _loss_to_come(then_left_s / spec.tack_s)
    windward_mps = spec.vmg_mps - lost * spec.performance.tack_loss_m / duration_s
    speed_mps = windward_mps / math.cos(math.radians(min(angle_deg, spec.beat_deg)))
    return Motion(tack, angle_deg, speed_mps / spec.performance.speed_mps)


@kernel
def _loss_to_come(share_of_time_left: float) -> float:
    """The share of a tack's loss still ahead. She enters and leaves the tack at full speed."""
    left = clamped(share_of_time_left, 0.0, 1.0)
    return 1.25 * left - 0.125 * ((2 * left - 1) ** 5 + 1)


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
