"""Where a boat heads and how fast she goes, given the wind and the other boat."""

import math

import numpy as np

from racesim.arrays import Floats
from racesim.physics.geometry import Vector, cross, direction, seen_from, wrapped_deg
from racesim.physics.kernel import kernel
from racesim.physics.performance import Performance, PortRule, Shadow
from racesim.physics.state import Boats
from racesim.physics.terms import Tack

BEAT_ANGLE_DEG = 45.0

# The share of speed lost just behind the sails is the strength times this: 35% at the paper's.
_CONE_DEPTH_M = 17.5
_DECAYED = 41.0  # what is left of the paper's shadow then is lost in rounding
_CONE_SPREAD = math.tan(math.radians(12))


@kernel
def close_hauled_deg(wind_deg: float, tack: int) -> float:
    return wrapped_deg(wind_deg + (BEAT_ANGLE_DEG if tack == Tack.PORT else -BEAT_ANGLE_DEG))


@kernel
def shadow_factor(offset_m: Vector, windward: Vector, shadow: Shadow) -> float:
    """Share of full speed left to a boat at `offset_m` from the one that takes her wind.

    `windward` is the direction that the shadow falls from.
    """
    upwind_m = offset_m.x * windward.x + offset_m.y * windward.y
    if shadow.cone_m > 0.0:
        return 1.0 - _loss_in_the_cone(-upwind_m, cross(offset_m, windward), shadow)
    decay = shadow.decay_per_m2 * (offset_m.x**2 + offset_m.y**2)
    if upwind_m >= 0.0 or decay > _DECAYED:
        return 1.0
    return 1.0 + shadow.strength_per_m * upwind_m * math.exp(-decay)


@kernel
def _loss_in_the_cone(downwind_m: float, across_m: float, shadow: Shadow) -> float:
    if not 0.0 < downwind_m < shadow.cone_m:
        return 0.0
    along = min(downwind_m / shadow.cone_mouth_m, 1.0) * (1.0 - downwind_m / shadow.cone_m)
    half_width_m = shadow.cone_mouth_m + _CONE_SPREAD * downwind_m
    return cone_depth(shadow) * along * max(1.0 - (across_m / half_width_m) ** 2, 0.0)


@kernel
def cone_depth(shadow: Shadow) -> float:
    """The share of speed that a boat loses just behind the other's sails."""
    return min(_CONE_DEPTH_M * shadow.strength_per_m, 0.9)


@kernel
def shadow_falls_from(windward: Vector, casters_tack: int, shadow: Shadow) -> Vector:
    """A cone lies along the apparent wind of the boat that casts it, when close-hauled."""
    if shadow.skew_deg == 0.0:
        return windward
    skew_deg = -shadow.skew_deg if casters_tack == Tack.PORT else shadow.skew_deg
    return seen_from(windward, direction(skew_deg))


@kernel
def shadow_map(
    across_m: Floats, up_m: Floats, wind_deg: float, shadow: Shadow, casters_tack: int = 0
) -> Floats:
    """`shadow_factor` on a grid of offsets, as `[across, up]`."""
    windward = shadow_falls_from(direction(wind_deg), casters_tack, shadow)
    factors = np.empty((len(across_m), len(up_m)))
    for i, x_m in enumerate(across_m):
        for j, y_m in enumerate(up_m):
            factors[i, j] = shadow_factor(Vector(x_m, y_m), windward, shadow)
    return factors


@kernel
def wind_shares(boats: Boats, seat: int, wind_deg: Floats, shadow: Shadow) -> Floats:
    """`shadow_factor` for the boat in `seat`, in each race."""
    shares = np.empty(len(boats))
    for race in range(len(boats)):
        boat, caster = boats[race, seat], boats[race, 1 - seat]
        offset_m = Vector(boat.x_m - caster.x_m, boat.y_m - caster.y_m)
        windward = shadow_falls_from(direction(wind_deg[race]), caster.tack, shadow)
        shares[race] = shadow_factor(offset_m, windward, shadow)
    return shares


@kernel
def gives_way(tack: int, other_tack: int, rule: PortRule) -> bool:
    """Port gives way to starboard. Two boats on port owe each other nothing."""
    return rule.slowdown > 0.0 and tack == Tack.PORT and other_tack == Tack.STARBOARD


@kernel
def giving_way_factor(offset_m: Vector, rule: PortRule) -> float:
    """Share of full speed left to a boat that gives way, at `offset_m` from the other."""
    return 1.0 - rule.slowdown * math.exp(-(offset_m.x**2 + offset_m.y**2) / rule.range_m**2)


@kernel
def speed_mps(
    performance: Performance, offset_m: Vector, windward: Vector, giving_way: bool
) -> float:
    speed = performance.speed_mps * shadow_factor(offset_m, windward, performance.shadow)
    return speed * giving_way_factor(offset_m, performance.port_rule) if giving_way else speed
