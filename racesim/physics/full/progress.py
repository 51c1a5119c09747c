"""A boat's way round the course: the entry, the start, each rounding and the finish."""

import math
from typing import NamedTuple

from racesim.physics.full.constants import PENALTY_LENGTHS, Layout, SailingSpec
from racesim.physics.full.marks import ends_at_a_mark, past_the_line_m, rounding_mark_m
from racesim.physics.full.state import FullBoatState, position_of
from racesim.physics.geometry import Vector, between, clamped, direction, dot, length, scaled
from racesim.physics.hulls import hull_of
from racesim.physics.kernel import kernel

NOT_IN_THIS_STEP = 2.0
"""In place of the share of a step at which something happened."""
_A_ROUNDING_LENGTHS = 1.9  # that she could have made good while sailing round a mark
_A_DETOUR_LENGTHS = 6.0  # to go back round a mark or an end of the line


class Place(NamedTuple):
    """Where she was as a step began."""

    position_m: Vector
    past_the_line_m: float
    foremost_x_m: float
    """Of the end of her that would cross the line first."""


@kernel
def place_of(boat: FullBoatState, spec: SailingSpec, layout: Layout) -> Place:
    """She crosses the line upwards to start, and downwards to finish."""
    is_near = abs(boat.y_m) < 4 * spec.length_m and not ends_at_a_mark(boat.leg, layout)
    way = 1.0 if boat.leg == 0 else -1.0
    if not is_near:
        return Place(position_of(boat), way * boat.y_m, boat.x_m)
    hull = hull_of(boat.heading_deg, spec)
    foremost_x_m = boat.x_m + math.copysign(hull.half_keel_m, way * hull.ahead.y) * hull.ahead.x
    return Place(position_of(boat), past_the_line_m(boat, way, spec), foremost_x_m)


@kernel
def follow(
    boat: FullBoatState, was: Place, then_s: float, step_s: float, spec: SailingSpec, layout: Layout
) -> float:
    """Bring her progress up to date. Returns the share of the step at which she finished."""
    now = place_of(boat, spec, layout)
    if boat.leg == 0:
        _before_the_start(boat, was, now, then_s - layout.gun_s, step_s, layout)
        return NOT_IN_THIS_STEP
    finished_at = NOT_IN_THIS_STEP
    if boat.leg == layout.last_leg:
        # A boat that came up through the line has to undo that before she can finish.
        if boat.penalties_owed == 0 and boat.finish_crossings >= 0:
            finished_at = _crossed_at(was, now, layout)
        boat.finish_crossings += _down_through_the_line(was.position_m, now.position_m, layout)
    _round_marks(boat, was.position_m, then_s - layout.gun_s, step_s, layout)
    return finished_at


@kernel
def _before_the_start(
    boat: FullBoatState, was: Place, now: Place, after_gun_s: float, step_s: float, layout: Layout
) -> None:
    boat.has_entered |= _down_through_the_line(was.position_m, now.position_m, layout) > 0
    is_over = now.past_the_line_m > 0.0
    if abs(after_gun_s + step_s) < 1e-6:
        boat.over_early = boat.was_recalled = is_over
    elif after_gun_s > -1e-6:
        boat.over_early &= is_over
        share = _crossed_at(was, now, layout)
        if share <= 1.0:
            boat.leg, boat.leg_began_s = 1, max(after_gun_s + share * step_s, 0.0)
            boat.to_line_s = 0.0


@kernel
def _crossed_at(was: Place, now: Place, layout: Layout) -> float:
    """The share of the step at which she came to the line, from wholly behind it."""
    if not was.past_the_line_m <= 0.0 < now.past_the_line_m:
        return NOT_IN_THIS_STEP
    share = was.past_the_line_m / (was.past_the_line_m - now.past_the_line_m)
    x_m = was.foremost_x_m + share * (now.foremost_x_m - was.foremost_x_m)
    return share if abs(x_m) < layout.half_line_m else NOT_IN_THIS_STEP


@kernel
def _down_through_the_line(from_m: Vector, to_m: Vector, layout: Layout) -> int:
    """1 if she went down between its ends, and −1 if she went up."""
    if (from_m.y > 0.0) == (to_m.y > 0.0) or abs(to_m.x) >= layout.half_line_m:
        return 0
    return 1 if from_m.y > 0.0 else -1


@kernel
def _round_marks(
    boat: FullBoatState, from_m: Vector, after_gun_s: float, step_s: float, layout: Layout
) -> None:
    """She rounds a mark as she passes beyond it, clockwise. Passing the other way undoes that."""
    if (from_m.x > 0.0) == (boat.x_m > 0.0):
        return
    share, rightwards = from_m.x / (from_m.x - boat.x_m), 1 if boat.x_m > 0.0 else -1
    y_m = from_m.y + share * (boat.y_m - from_m.y)
    # Circling a mark again earns nothing towards the next lap.
    windward_due, leeward_due = (boat.leg + 1) // 2, boat.leg // 2
    if y_m > layout.windward_m:
        boat.windward_roundings = min(boat.windward_roundings + rightwards, windward_due)
    elif y_m < layout.leeward_m and 1 < boat.leg < layout.last_leg:
        boat.leeward_roundings = min(boat.leeward_roundings - rightwards, leeward_due)

    short = (windward_due - boat.windward_roundings, leeward_due - boat.leeward_roundings)
    short_of_next, short_of_last = short if boat.leg % 2 else short[::-1]
    if boat.leg > 1 and short_of_last > 0:
        boat.leg -= 1
    elif short_of_next == 0 and boat.leg < layout.last_leg:
        boat.leg, boat.leg_began_s = boat.leg + 1, after_gun_s + share * step_s


@kernel
def to_go_m(boat: FullBoatState, wind_deg: float, spec: SailingSpec, layout: Layout) -> float:
    """Up and down the wind, to the finish. It counts overstanding, and the penalties she owes."""
    if boat.has_finished:
        return 0.0
    total_m, from_m = 0.0, position_of(boat)
    for leg in range(boat.leg, int(layout.last_leg) + 1):
        to_m = rounding_mark_m(leg, layout)
        if not ends_at_a_mark(leg, layout):
            to_m = Vector(clamped(from_m.x, -layout.half_line_m, layout.half_line_m), 0.0)
        total_m += _made_good_m(between(from_m, to_m), leg, wind_deg, spec)
        from_m = to_m

    for leg in range(max(boat.leg - 1, 1), int(layout.last_leg)):
        total_m += _A_ROUNDING_LENGTHS * spec.length_m * _still_to_round(boat, leg, layout)

    detours = max((boat.leg - 1) // 2 - boat.leeward_roundings, 0)
    detours += max(boat.leg // 2 - boat.windward_roundings, 0) + max(-boat.finish_crossings, 0)
    if not ends_at_a_mark(boat.leg, layout):
        detours += place_of(boat, spec, layout).past_the_line_m > 0.0
    bow_m = spec.length_m / 2  # which finishes, and not her middle
    if boat.leg == layout.last_leg:
        bow_m = past_the_line_m(boat, -1.0, spec) + boat.y_m
    owed_lengths = _A_DETOUR_LENGTHS * detours + PENALTY_LENGTHS * boat.penalties_owed
    return max(total_m - bow_m + owed_lengths * spec.length_m, 1e-3)


@kernel
def _still_to_round(boat: FullBoatState, leg: int, layout: Layout) -> float:
    """The share that is left of the half circle beyond that leg's mark."""
    way, has_rounded = 1.0 if leg % 2 else -1.0, boat.leg > leg
    right_m, beyond_m = scaled(between(rounding_mark_m(leg, layout), position_of(boat)), way)
    if leg > boat.leg or beyond_m <= 0.0 or (right_m > 0.0) != has_rounded:
        return 0.0 if has_rounded else 1.0
    return 0.5 - math.atan2(right_m, beyond_m) / math.pi


@kernel
def _made_good_m(stretch_m: Vector, leg: int, wind_deg: float, spec: SailingSpec) -> float:
    """Its length along the wind; or outside the laylines, what she makes good while sailing it."""
    best_deg = spec.run_deg if leg > 0 and leg % 2 == 0 else spec.beat_deg
    along_m = abs(dot(stretch_m, direction(wind_deg)))
    return max(along_m, length(stretch_m) * abs(math.cos(math.radians(best_deg))))
