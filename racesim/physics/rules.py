"""Who must keep clear of whom, after rules 10 to 13 of the Racing Rules of Sailing."""

from racesim.physics.geometry import Vector, cross, dot
from racesim.physics.hulls import Hull, Size, hull_of, offset_of
from racesim.physics.kernel import kernel
from racesim.physics.state import BoatState
from racesim.physics.steering import side_of
from racesim.physics.terms import Rule, Tack


@kernel
def right_of_way(
    a: BoatState, b: BoatState, sizes: tuple[Size, Size], tacking: tuple[bool, bool]
) -> tuple[bool, Rule]:
    """Whether it is A who must keep clear, and by which rule.

    `tacking` is whether each has changed tack, and has yet to settle on the new one.
    """
    a_tacking, b_tacking = tacking
    if a_tacking != b_tacking:
        return a_tacking, Rule.WHILE_TACKING
    if a.tack != b.tack and not a_tacking:
        return a.tack == Tack.PORT, Rule.OPPOSITE_TACKS

    hull_a, hull_b = hull_of(a.heading_deg, sizes[0]), hull_of(b.heading_deg, sizes[1])
    a_astern = is_clear_astern(hull_a, hull_b, offset_of(a, b))
    b_astern = is_clear_astern(hull_b, hull_a, offset_of(b, a))
    if a_astern != b_astern:
        return a_astern, Rule.WHILE_TACKING if a_tacking else Rule.CLEAR_ASTERN
    a_to_the_left = to_the_left(hull_a, hull_b, offset_of(a, b))
    if a_tacking:
        return a_to_the_left > 0.0, Rule.WHILE_TACKING
    return side_of(a.tack) * a_to_the_left > 0.0, Rule.OVERLAPPED  # on port, windward is left


@kernel
def to_the_left(hull: Hull, other: Hull, offset_m: Vector) -> float:
    """Positive if she is on the left, looking the way that the two are going."""
    return cross(Vector(hull.ahead.x + other.ahead.x, hull.ahead.y + other.ahead.y), offset_m)


@kernel
def is_clear_astern(hull: Hull, other: Hull, offset_m: Vector) -> bool:
    """Whether all of her lies behind a line drawn square across the other's stern."""
    foremost_m = hull.half_keel_m * abs(dot(hull.ahead, other.ahead)) + hull.half_beam_m
    return dot(offset_m, other.ahead) + foremost_m < -(other.half_keel_m + other.half_beam_m)
