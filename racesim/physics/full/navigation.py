"""Her proper course: how the helm would sail her round if she were alone."""

import math
from typing import NamedTuple

from racesim.physics.full.constants import Layout, SailingSpec
from racesim.physics.full.handling import NO_TURN, Plan, Turn, gybe_to, tack_to
from racesim.physics.full.marks import ends_at_a_mark, past_the_line_m, rounding_mark_m
from racesim.physics.full.state import FullBoatState
from racesim.physics.geometry import Vector, bearing_deg, between, clamped, length, wrapped_deg
from racesim.physics.kernel import kernel

# In boat lengths.
BERTH_LENGTHS = 0.7  # from her middle to a mark that she rounds
_INSIDE_THE_ENDS_LENGTHS = 1.0
_PAST_A_LAYLINE_LENGTHS = 2.5  # before the helm tacks or gybes by itself
_SHOOTS_WITHIN_LENGTHS = 2.5

_SHOOTS_DEG = 24.0  # above close-hauled, to get round a mark on the way that she carries
_WIDEST_PAST_DEG = 12.0  # or when her goal bears this far beyond it, as it soon does close to
_CLOSE_ENOUGH_DEG = 12.0  # left to herself so near to close-hauled, she comes up to it
_STARTS_LATE_S = 5.0


class ProperCourse(NamedTuple):
    angle_deg: float
    """Off the wind, on the tack that she is on."""
    turn: Turn
    """A tack or a gybe, if one is due."""


@kernel
def proper_course(
    boat: FullBoatState, plan: Plan, time_s: float, spec: SailingSpec, layout: Layout
) -> ProperCourse:
    if ends_at_a_mark(boat.leg, layout):
        return _round_the_mark(rounding_mark_m(boat.leg, layout), plan, spec)
    if boat.leg > 0:
        return _down_through_the_line(boat, plan, boat.finish_crossings, spec, layout)
    if not boat.has_entered:
        return _down_through_the_line(boat, plan, 0, spec, layout)
    if time_s < layout.gun_s and time_s + boat.to_line_s < layout.gun_s + _STARTS_LATE_S:
        # She has time in hand, which is her skipper's to spend.
        is_beating = abs(plan.angle_deg) < spec.beat_deg + _CLOSE_ENOUGH_DEG
        return ProperCourse(spec.beat_deg if is_beating else abs(plan.angle_deg), NO_TURN)
    if past_the_line_m(boat, 1.0, spec) > 0.0:
        return _back_over_the_line(plan, -1.0, abs(boat.x_m) < layout.half_line_m, spec, layout)
    return _through_the_line(plan, 1.0, spec, layout)


@kernel
def inner_end_m(spec: SailingSpec, layout: Layout) -> float:
    """How far from the middle of the line she can cross it and be well clear of its ends."""
    return max(layout.half_line_m - _INSIDE_THE_ENDS_LENGTHS * spec.length_m, 0.0)


@kernel
def _round_the_mark(mark_m: Vector, plan: Plan, spec: SailingSpec) -> ProperCourse:
    """She aims at the left edge of a circle about it, which takes her round it clockwise."""
    to_mark_m = between(plan.position_m, mark_m)
    distance_m = length(to_mark_m)
    aside_deg = math.degrees(math.asin(min(BERTH_LENGTHS * spec.length_m / distance_m, 1.0)))
    off_wind_deg = wrapped_deg(bearing_deg(to_mark_m) - aside_deg - plan.wind_deg)
    is_nearly_laying = spec.beat_deg - _SHOOTS_DEG < off_wind_deg < spec.beat_deg
    has_way = plan.angle_deg > 0.0 and plan.speed_mps > 0.4 * spec.beat_mps
    if is_nearly_laying and has_way and distance_m < _SHOOTS_WITHIN_LENGTHS * spec.length_m:
        return ProperCourse(off_wind_deg, NO_TURN)
    return _towards(off_wind_deg, distance_m, plan, spec)


@kernel
def _down_through_the_line(
    boat: FullBoatState, plan: Plan, crossings: int, spec: SailingSpec, layout: Layout
) -> ProperCourse:
    """If she is past it and it did not count, she goes back the way that she came."""
    is_going_through = crossings <= 0 and boat.y_m > 0.0 and abs(boat.x_m) < layout.half_line_m
    if past_the_line_m(boat, -1.0, spec) <= 0.0 or (is_going_through and plan.speed_mps > 0.0):
        return _through_the_line(plan, -1.0, spec, layout)
    is_inside = crossings > 0 or (boat.leg == 0 and abs(boat.x_m) < layout.half_line_m)
    return _back_over_the_line(plan, 1.0, is_inside, spec, layout)


@kernel
def _through_the_line(plan: Plan, way: float, spec: SailingSpec, layout: Layout) -> ProperCourse:
    """`way` is 1 up the course, and −1 down. She makes for whichever part of it is soonest."""
    end_m, (x_m, y_m) = inner_end_m(spec, layout), plan.position_m
    if abs(x_m) > layout.half_line_m - spec.beam_m and -way * y_m < 1.2 * spec.length_m:
        # She is abreast of an end, and has to get round it first.
        goal_m = Vector(math.copysign(end_m, x_m), -way * 2 * spec.length_m)
    else:
        best_deg = math.copysign(spec.beat_deg if way > 0.0 else spec.run_deg, plan.angle_deg)
        slope = clamped(math.tan(math.radians(plan.wind_deg + best_deg)), -5.0, 5.0)
        goal_m = Vector(clamped(x_m - slope * y_m, -end_m, end_m), 0.0)
        if abs(y_m) < spec.length_m:  # too late to choose
            goal_m = Vector(goal_m.x, way * spec.length_m)
    return _to_the_point(goal_m, plan, spec)


@kernel
def _back_over_the_line(
    plan: Plan, way: float, is_inside: bool, spec: SailingSpec, layout: Layout
) -> ProperCourse:
    if is_inside:
        return _through_the_line(plan, way, spec, layout)
    x_m, y_m = plan.position_m
    wide_m = max(abs(x_m), layout.half_line_m + 2 * spec.length_m)
    is_outside = abs(x_m) > layout.half_line_m + spec.length_m
    goal_y_m = way * 2 * spec.length_m if is_outside else -way * max(-way * y_m, 2 * spec.length_m)
    return _to_the_point(Vector(math.copysign(wide_m, x_m), goal_y_m), plan, spec)


@kernel
def _to_the_point(goal_m: Vector, plan: Plan, spec: SailingSpec) -> ProperCourse:
    to_goal_m = between(plan.position_m, goal_m)
    off_wind_deg = wrapped_deg(bearing_deg(to_goal_m) - plan.wind_deg)
    return _towards(off_wind_deg, length(to_goal_m), plan, spec)


@kernel
def _towards(off_wind_deg: float, distance_m: float, plan: Plan, spec: SailingSpec) -> ProperCourse:
    """Straight at a goal if she can. Else she beats or runs on her tack, to just past a layline."""
    wanted_deg = abs(off_wind_deg)
    if off_wind_deg * plan.angle_deg >= 0.0:
        return ProperCourse(clamped(wanted_deg, spec.beat_deg, spec.run_deg), NO_TURN)
    past_deg = min(wanted_deg - spec.beat_deg, spec.run_deg - wanted_deg)
    past_lengths = distance_m * math.sin(math.radians(past_deg)) / spec.length_m
    if past_deg < _WIDEST_PAST_DEG and past_lengths < _PAST_A_LAYLINE_LENGTHS:
        return ProperCourse(spec.beat_deg if wanted_deg < 90.0 else spec.run_deg, NO_TURN)
    if wanted_deg + abs(plan.angle_deg) < 180.0:
        return ProperCourse(spec.beat_deg, tack_to(spec.beat_deg, plan))
    return ProperCourse(spec.run_deg, gybe_to(spec.run_deg, plan))
