"""A boat's way round the course: the entry, the start, each rounding and the finish."""

import math
from typing import NamedTuple

from racesim.physics.full.constants import PENALTY_LENGTHS, SailingSpec
from racesim.physics.full.handling import polar_mps
from racesim.physics.full.marks import past_the_line_m
from racesim.physics.full.state import FullBoatState, position_of
from racesim.physics.full.tide import through_the_water_m
from racesim.physics.geometry import (
    Vector,
    bearing_deg,
    between,
    clamped,
    direction,
    dot,
    length,
    seen_from,
)
from racesim.physics.hulls import hull_of
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.legs import (
    LegRow,
    Legs,
    along_the_line,
    axis_of,
    in_frame_of,
    is_a_gate,
    is_the_last,
    row_of,
)
from racesim.physics.terms import LegKind

NOT_IN_THIS_STEP = 2.0
"""In place of the share of a step at which something happened."""
_A_ROUNDING_LENGTHS = 1.9  # that she could have made good while sailing round a mark
_A_DETOUR_LENGTHS = 6.0  # to go back round a mark or an end of the line


class Place(NamedTuple):
    """Where a boat is, at one end of a step."""

    position_m: Vector
    past_the_line_m: float
    foremost_x_m: float
    """Along the line, of the end of her that would cross it first."""


@inlined_kernel
def place_of(boat: FullBoatState, spec: SailingSpec, legs: Legs) -> Place:
    leg, way = row_of(boat.leg, legs), 1.0 if boat.leg == 0 else -1.0
    x_m, y_m = in_frame_of(leg, position_of(boat))
    if leg.ends_at_a_mark or abs(y_m) >= 4 * spec.length_m:
        return Place(position_of(boat), way * y_m, x_m)
    hull = hull_of(boat.heading_deg, spec)
    ahead = seen_from(hull.ahead, axis_of(leg))
    foremost_x_m = x_m + math.copysign(hull.half_keel_m, way * ahead.y) * ahead.x
    return Place(position_of(boat), past_the_line_m(boat, leg, way, spec), foremost_x_m)


@inlined_kernel
def follow(
    boat: FullBoatState,
    was: Place,
    after_gun_s: float,
    step_s: float,
    spec: SailingSpec,
    legs: Legs,
) -> float:
    """Bring her progress up to date. Returns the share of the step at which she finished."""
    now, leg = place_of(boat, spec, legs), row_of(boat.leg, legs)
    if boat.leg == 0:
        _before_the_start(boat, was, now, after_gun_s, step_s, leg)
        return NOT_IN_THIS_STEP
    finished_at = NOT_IN_THIS_STEP
    if is_the_last(boat.leg, legs):
        # A boat that came up through the line has to undo that before she can finish.
        if boat.penalties_owed == 0 and boat.finish_crossings >= 0:
            finished_at = _crossed_at(was, now, leg)
        boat.finish_crossings += _down_through_the_line(was, now, leg)
    _round_marks(boat, was.position_m, after_gun_s, step_s, legs)
    return finished_at


@kernel
def _before_the_start(
    boat: FullBoatState, was: Place, now: Place, after_gun_s: float, step_s: float, line: LegRow
) -> None:
    is_over, crossed = now.past_the_line_m > 0.0, _down_through_the_line(was, now, line)
    if crossed and (boat.is_entering or not boat.has_entered):
        boat.has_entered = boat.is_entering = crossed > 0
    boat.is_entering &= is_over
    if abs(after_gun_s + step_s) < 1e-6:
        boat.over_early = boat.was_recalled = is_over
    elif after_gun_s > -1e-6:
        boat.over_early &= is_over
        share = _crossed_at(was, now, line)
        if share <= 1.0:
            boat.leg, boat.leg_began_s = 1, max(after_gun_s + share * step_s, 0.0)
            boat.to_line_s = 0.0


@kernel
def _crossed_at(was: Place, now: Place, line: LegRow) -> float:
    """The share of the step at which she came to the line, from wholly behind it."""
    if not was.past_the_line_m <= 0.0 < now.past_the_line_m:
        return NOT_IN_THIS_STEP
    share = was.past_the_line_m / (was.past_the_line_m - now.past_the_line_m)
    x_m = was.foremost_x_m + share * (now.foremost_x_m - was.foremost_x_m)
    return share if abs(x_m) < line.half_line_m else NOT_IN_THIS_STEP


@kernel
def _down_through_the_line(was: Place, now: Place, line: LegRow) -> int:
    """1 if she went against its axis between its ends, and −1 if she went along it."""
    from_m, to_m = in_frame_of(line, was.position_m), in_frame_of(line, now.position_m)
    if (from_m.y > 0.0) == (to_m.y > 0.0) or abs(to_m.x) >= line.half_line_m:
        return 0
    return 1 if from_m.y > 0.0 else -1


@inlined_kernel
def _round_marks(
    boat: FullBoatState, from_m: Vector, after_gun_s: float, step_s: float, legs: Legs
) -> None:
    """She rounds a mark as she crosses its axis beyond it. Crossing the other way undoes that."""
    unrounded_at = _cross_the_axis(boat, from_m, boat.leg - 1, legs)
    rounded_at = _cross_the_axis(boat, from_m, boat.leg, legs)
    if min(unrounded_at, rounded_at) == NOT_IN_THIS_STEP:
        return
    if _roundings_short(boat, boat.leg - 1, legs) > 0:
        boat.leg -= 1
    elif rounded_at <= 1.0 and _roundings_short(boat, boat.leg, legs) == 0:
        boat.leg, boat.leg_began_s = boat.leg + 1, after_gun_s + rounded_at * step_s


@inlined_kernel
def _cross_the_axis(boat: FullBoatState, from_m: Vector, leg: int, legs: Legs) -> float:
    """Of that leg's mark; or its gate. Counts any rounding, and returns the share of the step."""
    mark = row_of(leg, legs)
    from_m, to_m = in_frame_of(mark, from_m), in_frame_of(mark, position_of(boat))
    side = mark.side
    if is_a_gate(mark):  # which is as an axis that lies between its marks
        from_m, to_m, side = Vector(from_m.y, from_m.x), Vector(to_m.y, to_m.x), -1.0
    if not mark.ends_at_a_mark or (from_m.x > 0.0) == (to_m.x > 0.0):
        return NOT_IN_THIS_STEP
    share = from_m.x / (from_m.x - to_m.x)
    along_m = from_m.y + share * (to_m.y - from_m.y)
    if abs(along_m) < mark.half_line_m if is_a_gate(mark) else along_m > 0.0:
        # Circling a mark again earns nothing towards the next lap.
        gained = min(1 if (to_m.x > 0.0) == (side > 0.0) else -1, _roundings_short(boat, leg, legs))
        boat.windward_roundings += gained * mark.counts_as_windward
        boat.leeward_roundings += gained * (not mark.counts_as_windward)
    return share


@kernel
def _roundings_short(boat: FullBoatState, leg: int, legs: Legs) -> int:
    """How many more times she must pass beyond that leg's mark, if it has one."""
    mark, after = row_of(leg, legs), row_of(leg + 1, legs)
    if not mark.ends_at_a_mark:
        return 0
    if mark.counts_as_windward:
        return after.windward_roundings - boat.windward_roundings
    return after.leeward_roundings - boat.leeward_roundings


@kernel
def to_go_m(
    boat: FullBoatState, wind_deg: float, current_mps: Vector, spec: SailingSpec, legs: Legs
) -> float:
    """Up and down the wind and through the water, to the finish.

    It counts overstanding, and the penalties that she owes.
    """
    if boat.has_finished:
        return 0.0
    total_m, from_m, windward = 0.0, position_of(boat), direction(wind_deg)
    for number in range(boat.leg, len(legs)):
        leg = legs[number]
        right_m = clamped(in_frame_of(leg, from_m).x, -leg.half_line_m, leg.half_line_m)
        to_m = along_the_line(leg, right_m)
        stretch_m = through_the_water_m(between(from_m, to_m), wind_deg, current_mps, spec)
        total_m += _made_good_m(stretch_m, leg, windward, spec)
        from_m = to_m

    for number in range(max(boat.leg - 1, 1), len(legs) - 1):
        total_m += _A_ROUNDING_LENGTHS * spec.length_m * _still_to_round(boat, number, legs)

    leg = row_of(boat.leg, legs)
    detours = max(leg.leeward_roundings - boat.leeward_roundings, 0)
    detours += max(leg.windward_roundings - boat.windward_roundings, 0)
    detours += max(-boat.finish_crossings, 0)
    if not leg.ends_at_a_mark:
        detours += place_of(boat, spec, legs).past_the_line_m > 0.0
    bow_m = spec.length_m / 2  # which finishes, and not her middle
    if is_the_last(boat.leg, legs):
        bow_m = past_the_line_m(boat, leg, -1.0, spec) + in_frame_of(leg, position_of(boat)).y
    owed_lengths = _A_DETOUR_LENGTHS * detours + PENALTY_LENGTHS * boat.penalties_owed
    return max(total_m - bow_m + owed_lengths * spec.length_m, 1e-3)


@kernel
def _still_to_round(boat: FullBoatState, leg: int, legs: Legs) -> float:
    """The share that is left of the half circle beyond that leg's mark."""
    mark, has_rounded = legs[leg], boat.leg > leg
    if is_a_gate(mark):
        return 0.0
    right_m, beyond_m = in_frame_of(mark, position_of(boat))
    if leg > boat.leg or beyond_m <= 0.0 or (mark.side * right_m > 0.0) != has_rounded:
        return 0.0 if has_rounded else 1.0
    return 0.5 - math.atan2(mark.side * right_m, beyond_m) / math.pi


@kernel
def _made_good_m(stretch_m: Vector, leg: LegRow, windward: Vector, spec: SailingSpec) -> float:
    """Its length along the wind; or outside the laylines, what she makes good while sailing it."""
    along = abs(math.cos(math.radians(best_angle_deg(leg, spec))))
    if leg.kind == LegKind.REACH:
        angle_deg = abs(bearing_deg(seen_from(stretch_m, windward)))
        reach_mps = polar_mps(clamped(angle_deg, spec.beat_deg, spec.run_deg), spec)
        return length(stretch_m) * along * spec.run_mps / reach_mps
    return max(abs(dot(stretch_m, windward)), length(stretch_m) * along)


@kernel
def best_angle_deg(leg: LegRow, spec: SailingSpec) -> float:
    return spec.run_deg if leg.kind >= LegKind.REACH else spec.beat_deg
