"""What is moored on the course, and which of it concerns a boat."""

from typing import NamedTuple

from racesim.physics.full.constants import ZONE_LENGTHS, Layout, SailingSpec
from racesim.physics.full.state import FullBoatState, position_of
from racesim.physics.geometry import Vector, between, length
from racesim.physics.hulls import Hull, extent_m, gap_m, hull_of
from racesim.physics.kernel import kernel

# In boat lengths.
BUOY_RADIUS = 0.1
COMMITTEE_LENGTH, COMMITTEE_BEAM = 1.3, 0.45


class Obstacle(NamedTuple):
    position_m: Vector
    hull: Hull


@kernel
def rounding_mark_m(leg: int, layout: Layout) -> Vector:
    """The one at the end of this leg, unless that is the line."""
    return Vector(0.0, layout.windward_m if leg % 2 else layout.leeward_m)


@kernel
def ends_at_a_mark(leg: int, layout: Layout) -> bool:
    return 0 < leg < layout.last_leg


@kernel
def nearest_obstacle(place_m: Vector, layout: Layout) -> Obstacle:
    """The pin, the committee boat or a rounding mark. With one lap, no leeward mark is laid."""
    scale_m, up = layout.boat_length_m, Vector(0.0, 1.0)
    is_leeward = layout.last_leg > 2 and 2 * place_m.y < layout.windward_m + layout.leeward_m
    mark_m = Vector(0.0, layout.leeward_m if is_leeward else layout.windward_m)
    end_m = Vector(layout.half_line_m if place_m.x > 0.0 else -layout.half_line_m, 0.0)
    buoy = Hull(up, 0.0, BUOY_RADIUS * scale_m)
    if length(between(place_m, mark_m)) < length(between(place_m, end_m)):
        return Obstacle(mark_m, buoy)
    if place_m.x <= 0.0:
        return Obstacle(end_m, buoy)
    half_beam_m = COMMITTEE_BEAM * scale_m / 2
    committee = Hull(up, COMMITTEE_LENGTH * scale_m / 2 - half_beam_m, half_beam_m)
    return Obstacle(Vector(end_m.x + half_beam_m, 0.0), committee)  # the line ends at her side


@kernel
def is_a_mark_of(leg: int, obstacle: Obstacle, layout: Layout) -> bool:
    """Whether it begins or ends that leg. Anything else is only in her way."""
    if obstacle.position_m.y == 0.0:
        return leg <= 1 or leg == layout.last_leg
    return leg >= 1 if obstacle.position_m.y == layout.windward_m else 1 < leg < layout.last_leg


@kernel
def side_to_leave(leg: int, obstacle: Obstacle, layout: Layout) -> float:
    """1 if it must pass to starboard of her, −1 to port, and 0 if it does not end her leg."""
    x_m, y_m = obstacle.position_m
    if ends_at_a_mark(leg, layout):
        return 1.0 if y_m == rounding_mark_m(leg, layout).y else 0.0
    if y_m != 0.0:
        return 0.0
    return 1.0 if (x_m > 0.0) == (leg == 0) else -1.0


@kernel
def is_in_the_zone(boat: FullBoatState, spec: SailingSpec, layout: Layout) -> bool:
    """Whether any of her hull is within two lengths of a rounding mark of her leg."""
    zone_m = ZONE_LENGTHS * layout.boat_length_m
    for leg in (boat.leg, boat.leg - 1):
        to_mark_m = between(position_of(boat), rounding_mark_m(leg, layout))
        if ends_at_a_mark(leg, layout) and length(to_mark_m) < zone_m + spec.length_m:
            zone = Hull(Vector(0.0, 1.0), 0.0, zone_m)
            return gap_m(hull_of(boat.heading_deg, spec), zone, to_mark_m) < 0.0
    return False


@kernel
def past_the_line_m(boat: FullBoatState, way: float, spec: SailingSpec) -> float:
    """How far the foremost part of her is past it. `way` is 1 up the course, and −1 down."""
    return way * boat.y_m + extent_m(hull_of(boat.heading_deg, spec), Vector(0.0, 1.0))
