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
def bearing_deg(vector: Vector) -> float:
    if vector.y > 0.0:  # atan is twice as quick
        return math.degrees(math.atan(vector.x / vector.y))
    return math.degrees(math.atan2(vector.x, vector.y))


@kernel
def wrapped_deg(angle_deg: float) -> float:
    """The same direction, from −180° to 180°."""
    return angle_deg - 360.0 * math.floor(angle_deg / 360.0 + 0.5)


@kernel
def dot(first: Vector, second: Vector) -> float:
    return first.x * second.x + first.y * second.y


@kernel
def cross(first: Vector, second: Vector) -> float:
    """Positive if `second` points to the left of `first`."""
    return first.x * second.y - first.y * second.x


@kernel
def length(vector: Vector) -> float:
    return math.sqrt(dot(vector, vector))


@kernel
def scaled(vector: Vector, times: float) -> Vector:
    return Vector(times * vector.x, times * vector.y)


@kernel
def moved(start: Vector, by: Vector, times: float) -> Vector:
    return Vector(start.x + times * by.x, start.y + times * by.y)


@kernel
def between(start: Vector, end: Vector) -> Vector:
    return Vector(end.x - start.x, end.y - start.y)


@kernel
def seen_from(vector: Vector, ahead: Vector) -> Vector:
    """How far `vector` reaches to the right of the direction `ahead`, and how far along it."""
    return Vector(cross(vector, ahead), dot(vector, ahead))


@kernel
def clamped(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)
