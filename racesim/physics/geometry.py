"""Directions on the course: x runs to the right, y up the course, and angles clockwise from y."""

import math
from typing import NamedTuple

from racesim.physics.kernel import kernel


class Vector(NamedTuple):
    x: float
    y: float


@kernel
def direction(angle_deg: float) -> Vector:
    angle_rad = math.radians(angle_deg)
    return Vector(math.sin(angle_rad), math.cos(angle_rad))


@kernel
def wrapped_deg(angle_deg: float) -> float:
    """The same direction, from −180° to 180°."""
    return angle_deg - 360.0 * math.floor(angle_deg / 360.0 + 0.5)
