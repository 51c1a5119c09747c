"""Allowing for the current: what she must sail through the water, to get there over the ground."""

import math

from racesim.physics.conditions import is_slack
from racesim.physics.full.constants import SailingSpec
from racesim.physics.full.handling import Plan, polar_mps
from racesim.physics.geometry import (
    Vector,
    bearing_deg,
    direction,
    dot,
    length,
    moved,
    scaled,
    wrapped_deg,
)
from racesim.physics.kernel import inlined_kernel, kernel

_LEAST_POWER = 0.5  # a lull or bad air will pass, so she allows for no worse than this
_LEAST_WAY_MPS = 0.3


@inlined_kernel
def through_the_water_m(
    stretch_m: Vector, wind_deg: float, current_mps: Vector, spec: SailingSpec
) -> Vector:
    """The stretch over the ground, less the way that the current carries her as she sails it."""
    return (
        stretch_m
        if is_slack(current_mps)
        else _less_drift_m(stretch_m, wind_deg, current_mps, spec)
    )


@inlined_kernel
def to_sail_m(stretch_m: Vector, plan: Plan, spec: SailingSpec) -> Vector:
    """The same, in the air that she has now."""
    current_mps = scaled(plan.current_mps, 1.0 / max(plan.power, _LEAST_POWER))
    return through_the_water_m(stretch_m, plan.wind_deg, current_mps, spec)


@inlined_kernel
def over_the_ground(angle_deg: float, speed_mps: float, plan: Plan) -> Vector:
    """Where she goes for each metre that she sails at that angle to the wind, positive on port."""
    ahead = direction(plan.wind_deg + angle_deg)
    return moved(ahead, plan.current_mps, 1.0 / max(speed_mps, _LEAST_WAY_MPS))


@kernel
def _less_drift_m(
    stretch_m: Vector, wind_deg: float, current_mps: Vector, spec: SailingSpec
) -> Vector:
    """The drift depends on her time, and that on the drift. Three rounds settle both."""
    through_m = stretch_m
    for _ in range(3):
        pace = _pace_s_per_m(through_m, wind_deg, spec)
        time_s = max(dot(pace, stretch_m), 0.0) / max(1.0 + dot(pace, current_mps), 0.1)
        through_m = moved(stretch_m, current_mps, -time_s)
    return through_m


@kernel
def _pace_s_per_m(through_m: Vector, wind_deg: float, spec: SailingSpec) -> Vector:
    """Its dot product with a stretch near this one is her time to beat, reach or run that."""
    angle_deg = abs(wrapped_deg(bearing_deg(through_m) - wind_deg))
    if spec.beat_deg < angle_deg < spec.run_deg:
        return scaled(through_m, 1.0 / (max(length(through_m), 1e-9) * polar_mps(angle_deg, spec)))
    best_deg = spec.beat_deg if angle_deg < 90.0 else spec.run_deg
    vmg_mps = polar_mps(best_deg, spec) * math.cos(math.radians(best_deg))
    return scaled(direction(wind_deg), 1.0 / vmg_mps)
