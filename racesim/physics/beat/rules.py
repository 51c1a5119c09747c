"""Who must keep clear of whom, after rules 10 to 13 of the Racing Rules of Sailing."""

from racesim.physics.beat.constants import BoatSpec
from racesim.physics.beat.handling import is_past_head_to_wind, side_of
from racesim.physics.beat.hulls import Hull, hull_of, offset_of
from racesim.physics.geometry import Vector, cross, dot
from racesim.physics.kernel import kernel
from racesim.physics.state import BoatState
from racesim.physics.terms import Rule, Tack


@kernel
def right_of_way(
    a: BoatState, b: BoatState, spec_a: BoatSpec, spec_b: BoatSpec
) -> tuple[bool, Rule]:
    """Whether it is A who must keep clear, and by which rule."""
    a_tacking = is_past_head_to_wind(a.tack_left_s, spec_a)
    b_tacking = is_past_head_to_wind(b.tack_left_s, spec_b)
    if a_tacking != b_tacking:
        return a_tacking, Rule.WHILE_TACKING
    if a.tack != b.tack and not a_tacking:
        return a.tack == Tack.PORT, Rule.OPPOSITE_TACKS

    hull_a, hull_b = hull_of(a.heading_deg, spec_a), hull_of(b.heading_deg, spec_b)
    a_astern = _is_clear_astern(hull_a, hull_b, offset_of(a, b))
    b_astern = _is_clear_astern(hull_b, hull_a, offset_of(b, a))
    if a_astern != b_astern:
        return a_astern, Rule.WHILE_TACKING if a_tacking else Rule.CLEAR_ASTERN
    ahead = Vector(hull_a.ahead.x + hull_b.ahead.x, hull_a.ahead.y + hull_b.ahead.y)
    a_to_the_left = cross(ahead, offset_of(a, b))
    if a_tacking:
        return a_to_the_left > 0.0, Rule.WHILE_TACKING
    return side_of(a.tack) * a_to_the_left > 0.0, Rule.OVERLAPPED  # on port, windward is left


@kernel
def _is_clear_astern(hull: Hull, other: Hull, offset_m: Vector) -> bool:
    """Whether all of her lies behind a line drawn square across the other's stern."""
    foremost_m = hull.half_keel_m * abs(dot(hull.ahead, other.ahead)) + hull.half_beam_m
    return dot(offset_m, other.ahead) + foremost_m < -(other.half_keel_m + other.half_beam_m)
