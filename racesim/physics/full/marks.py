"""What is moored on the course, and which of it concerns a boat."""

import math
from typing import NamedTuple

from racesim.physics.full.constants import ZONE_LENGTHS, SailingSpec
from racesim.physics.full.state import FullBoatState, position_of
from racesim.physics.geometry import Vector, between, dot
from racesim.physics.hulls import Hull, extent_m, gap_m, hull_of
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.legs import (
    LegRow,
    Legs,
    along_the_line,
    axis_of,
    end_of,
    in_frame_of,
    nearer_mark,
    row_of,
)
from racesim.physics.terms import LegKind

# In boat lengths.
BUOY_RADIUS = 0.1
COMMITTEE_LENGTH, COMMITTEE_BEAM = 1.3, 0.45


class Obstacle(NamedTuple):
    position_m: Vector
    hull: Hull
    leg_end_m: Vector
    """The mark itself, or the middle of the line that it is an end of."""
    is_the_committee_boat: bool


@inlined_kernel
def nearest_obstacle(place_m: Vector, legs: Legs, boat_length_m: float) -> Obstacle:
    """A rounding mark, a pin or a committee boat."""
    nearest, right_m, least_m2 = legs[0], 0.0, math.inf
    for number in range(len(legs)):
        leg = legs[number]
        end_m = leg.half_line_m if in_frame_of(leg, place_m).x > 0.0 else -leg.half_line_m
        offset_m = between(place_m, along_the_line(leg, end_m))
        if dot(offset_m, offset_m) < least_m2:
            nearest, right_m, least_m2 = leg, end_m, dot(offset_m, offset_m)
    if right_m * nearest.committee_side <= 0.0:
        buoy = Hull(Vector(0.0, 1.0), 0.0, BUOY_RADIUS * boat_length_m)
        return Obstacle(along_the_line(nearest, right_m), buoy, end_of(nearest), False)
    half_beam_m = COMMITTEE_BEAM * boat_length_m / 2
    hull = Hull(axis_of(nearest), COMMITTEE_LENGTH * boat_length_m / 2 - half_beam_m, half_beam_m)
    # The line ends at her side.
    moored_m = along_the_line(nearest, right_m + nearest.committee_side * half_beam_m)
    return Obstacle(moored_m, hull, end_of(nearest), True)


@kernel
def is_near_an_obstacle(boat: FullBoatState, legs: Legs, within_m: float) -> bool:
    for number in range(len(legs)):
        right_m, up_m = in_frame_of(legs[number], position_of(boat))
        if abs(up_m) < within_m and abs(abs(right_m) - legs[number].half_line_m) < within_m:
            return True
    return False


@kernel
def is_a_mark_of(leg: int, obstacle: Obstacle, legs: Legs) -> bool:
    """Whether to touch it is a foul. A buoy that does not bound her leg is only in her way."""
    bounds_it = _ends(row_of(leg, legs), obstacle) or _ends(row_of(leg - 1, legs), obstacle)
    return bounds_it or obstacle.is_the_committee_boat


@kernel
def side_to_leave(leg: LegRow, obstacle: Obstacle) -> float:
    """1 if it must pass to starboard of her, −1 to port, and 0 if it does not end her leg."""
    return nearer_mark(leg, obstacle.position_m).side if _ends(leg, obstacle) else 0.0


@kernel
def _ends(leg: LegRow, obstacle: Obstacle) -> bool:
    return obstacle.leg_end_m.x == leg.x_m and obstacle.leg_end_m.y == leg.y_m


@inlined_kernel
def is_in_the_zone(
    boat: FullBoatState, spec: SailingSpec, leg: LegRow, boat_length_m: float
) -> bool:
    """Of a mark that ends that leg, with any of her hull. A starting mark has no zone."""
    zone_m, place_m = ZONE_LENGTHS * boat_length_m, position_of(boat)
    to_mark_m = between(place_m, nearer_mark(leg, place_m).mark_m)
    if leg.kind == LegKind.START or dot(to_mark_m, to_mark_m) > (zone_m + spec.length_m) ** 2:
        return False
    zone = Hull(Vector(0.0, 1.0), 0.0, zone_m)
    return gap_m(hull_of(boat.heading_deg, spec), zone, to_mark_m) < 0.0


@kernel
def past_the_line_m(boat: FullBoatState, line: LegRow, way: float, spec: SailingSpec) -> float:
    """How far the foremost part of her is past it. `way` is 1 along its axis, and −1 against."""
    middle_m = in_frame_of(line, position_of(boat)).y
    return way * middle_m + extent_m(hull_of(boat.heading_deg, spec), axis_of(line))
