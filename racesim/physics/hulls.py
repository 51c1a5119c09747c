"""Hulls, as capsules: all points within half a beam of a straight keel."""

import math
from typing import NamedTuple, Protocol

from racesim.physics.geometry import Vector, clamped, cross, direction, dot, length, moved, scaled
from racesim.physics.kernel import kernel
from racesim.physics.state import BoatState


class Size(Protocol):
    @property
    def length_m(self) -> float: ...
    @property
    def beam_m(self) -> float: ...


class Hull(NamedTuple):
    ahead: Vector
    half_keel_m: float
    half_beam_m: float


@kernel
def hull_of(heading_deg: float, spec: Size) -> Hull:
    half_keel_m = max(spec.length_m - spec.beam_m, 0.0) / 2
    return Hull(direction(heading_deg), half_keel_m, spec.beam_m / 2)


@kernel
def offset_of(boat: BoatState, origin: BoatState) -> Vector:
    return Vector(boat.x_m - origin.x_m, boat.y_m - origin.y_m)


@kernel
def reach_m(first: Size, second: Size) -> float:
    """Boats whose centres are further apart than this cannot touch."""
    return (max(first.length_m, first.beam_m) + max(second.length_m, second.beam_m)) / 2


@kernel
def gap_m(first: Hull, second: Hull, offset_m: Vector) -> float:
    """The water between the hulls, with `second` at `offset_m`. Negative if they overlap."""
    keels_m = length(_keel_to_keel(first, second, offset_m))
    return keels_m - (first.half_beam_m + second.half_beam_m)


@kernel
def passing_gap_m(first: Hull, second: Hull, offset_m: Vector, drift_m: Vector) -> float:
    """The least gap as `second` drifts in a straight line, from just after `offset_m`."""
    beams_m = first.half_beam_m + second.half_beam_m
    midway_m = moved(offset_m, drift_m, 0.5)
    keels_cross = True  # unless some direction keeps them apart all the way
    for edge in (first.ahead, second.ahead, drift_m):
        swept_m = abs(cross(edge, drift_m)) / 2 + first.half_keel_m * abs(cross(edge, first.ahead))
        swept_m += second.half_keel_m * abs(cross(edge, second.ahead))
        keels_cross &= abs(cross(edge, midway_m)) < swept_m
    if keels_cross:
        return -beams_m
    # Otherwise they are nearest at the last, or as an end of one passes an end of the other.
    least_m = gap_m(first, second, moved(offset_m, drift_m, 1.0))
    for first_m in (first.half_keel_m, -first.half_keel_m):
        for second_m in (second.half_keel_m, -second.half_keel_m):
            ends_m = moved(moved(offset_m, second.ahead, second_m), first.ahead, -first_m)
            when = clamped(-dot(ends_m, drift_m) / (dot(drift_m, drift_m) + 1e-12), 0.0, 1.0)
            least_m = min(least_m, length(moved(ends_m, drift_m, when)) - beams_m)
    return least_m


@kernel
def hold_apart(a: BoatState, b: BoatState, spec_a: Size, spec_b: Size) -> bool:
    """If the hulls overlap, push each away by half. Returns whether they did."""
    first, second = hull_of(a.heading_deg, spec_a), hull_of(b.heading_deg, spec_b)
    offset_m = offset_of(b, a)
    if gap_m(first, second, offset_m) >= 0.0:
        return False
    away, depth_m = way_out(first, second, offset_m)
    push_m = depth_m / 2 + 1e-6
    a.x_m, a.y_m = a.x_m - push_m * away.x, a.y_m - push_m * away.y
    b.x_m, b.y_m = b.x_m + push_m * away.x, b.y_m + push_m * away.y
    return True


@kernel
def way_out(first: Hull, second: Hull, offset_m: Vector) -> tuple[Vector, float]:
    """Which way `second` must move to clear `first`, which it overlaps, and how far."""
    away = _keel_to_keel(first, second, offset_m)
    if length(away) == 0.0:  # the keels cross
        away = offset_m if length(offset_m) > 0.0 else Vector(1.0, 0.0)
    away = scaled(away, 1 / length(away))
    return away, extent_m(first, away) + extent_m(second, away) - dot(offset_m, away)


@kernel
def extent_m(hull: Hull, along: Vector) -> float:
    return hull.half_keel_m * abs(dot(hull.ahead, along)) + hull.half_beam_m


@kernel
def _keel_to_keel(first: Hull, second: Hull, offset_m: Vector) -> Vector:
    """The shortest line from the first keel to the second. Unless they cross, it has an end."""
    skew = abs(cross(first.ahead, second.ahead))
    spans_second = abs(cross(offset_m, second.ahead)) < skew * first.half_keel_m
    if spans_second and abs(cross(offset_m, first.ahead)) < skew * second.half_keel_m:
        return Vector(0.0, 0.0)
    shortest = Vector(math.inf, math.inf)
    for keel, other in ((first, second), (second, first)):
        for end_m in (other.half_keel_m, -other.half_keel_m):
            end = moved(offset_m, other.ahead, end_m)
            along_m = clamped(dot(end, keel.ahead), -keel.half_keel_m, keel.half_keel_m)
            line = moved(end, keel.ahead, -along_m)
            if dot(line, line) < dot(shortest, shortest):
                shortest = line
    return shortest
