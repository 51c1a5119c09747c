"""How a boat answers her helm: the polar, the rate of turn, and the course of a tack.

Angles here are off the wind, on the boat's own tack, so they are never negative.
"""

import math
from typing import NamedTuple

from racesim.physics.beat.constants import BoatSpec
from racesim.physics.geometry import clamped, wrapped_deg
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.state import BoatState
from racesim.physics.steering import Trim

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
