"""What a seed settles of the water and the wind: the current, and the pattern of the shifts."""

import math
from typing import Any, Protocol, get_type_hints

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Floats
from racesim.physics.geometry import (
    Vector,
    bearing_deg,
    clamped,
    direction,
    length,
    moved,
    scaled,
    wrapped_deg,
)
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.scenario.conflicts import STRONGEST_CURRENT_SHARE


class Conditions(Protocol):
    """With every field 0, the water is still and the wind has no pattern."""

    current_x_mps: float
    current_y_mps: float
    """At `middle_x_m`."""
    middle_x_m: float
    gradient_per_m: float
    swing_deg: float
    swings_per_s: float
    swings_before: float
    """The oscillation's phase, as a share of a cycle."""
    trend_deg_per_s: float
    trend_from_s: float
    """The gun, since the course is laid for the wind at the start."""


CONDITIONS = np.dtype(list(get_type_hints(Conditions).items()))


@inlined_kernel
def current_mps(conditions: Conditions, x_m: float) -> Vector:
    share = 1.0 + conditions.gradient_per_m * (x_m - conditions.middle_x_m)
    in_the_middle = Vector(conditions.current_x_mps, conditions.current_y_mps)
    return scaled(in_the_middle, clamped(share, 0.0, STRONGEST_CURRENT_SHARE))


@inlined_kernel
def gradient_of(conditions: Conditions) -> Vector:
    """How much more current there is, in m/s, for each 100 m to the right."""
    in_the_middle = Vector(conditions.current_x_mps, conditions.current_y_mps)
    return scaled(in_the_middle, 100 * conditions.gradient_per_m)


@inlined_kernel
def is_slack(current_mps: Vector) -> bool:
    return current_mps.x == 0.0 and current_mps.y == 0.0


@inlined_kernel
def sailing_wind(from_deg: float, speed_mps: float, current_mps: Vector) -> tuple[float, float]:
    """The wind over the ground less the current: where it comes from, and its speed."""
    if is_slack(current_mps):
        return from_deg, speed_mps
    from_mps = moved(current_mps, direction(from_deg), speed_mps)
    return bearing_deg(from_mps), length(from_mps)


@inlined_kernel
def pattern_deg(conditions: Conditions, time_s: float) -> float:
    """The part of the wind's direction that is not chance."""
    swings = conditions.swings_before + conditions.swings_per_s * time_s
    trend_deg = conditions.trend_deg_per_s * (time_s - conditions.trend_from_s)
    return trend_deg + conditions.swing_deg * math.sin(2 * math.pi * swings)


@kernel
def add_patterns(winds_deg: Floats, conditions: NDArray[Any], step_s: float) -> None:
    """To the winds of each race, by step."""
    for n in range(len(winds_deg)):
        if conditions[n].swing_deg or conditions[n].trend_deg_per_s:
            for step in range(winds_deg.shape[1]):
                added_deg = pattern_deg(conditions[n], step * step_s)
                winds_deg[n, step] = wrapped_deg(winds_deg[n, step] + added_deg)
