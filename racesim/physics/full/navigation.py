"""How the helm would sail a boat round if she were alone, and how long she needs to start."""

import math
from typing import NamedTuple

from racesim.physics.conditions import is_slack
from racesim.physics.full.constants import BERTH_LENGTHS, SailingSpec
from racesim.physics.full.handling import (
    NO_TURN,
    Plan,
    Turn,
    gybe_to,
    polar_mps,
    tack_to,
    turn_deg_per_s,
    turning_radius_m,
)
from racesim.physics.full.marks import past_the_line_m
from racesim.physics.full.state import FullBoatState
from racesim.physics.full.tide import over_the_ground, to_sail_m
from racesim.physics.geometry import (
    Vector,
    bearing_deg,
    between,
    clamped,
    direction,
    dot,
    length,
    moved,
    seen_from,
    wrapped_deg,
)
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.legs import (
    LegRow,
    Legs,
    Rounding,
    along_the_line,
    axis_of,
    end_of,
    in_frame_of,
    is_a_gate,
    nearer_mark,
    row_of,
)
from racesim.physics.terms import LegKind

# In boat lengths.
_INSIDE_THE_ENDS_LENGTHS = 1.0
_PAST_A_LAYLINE_LENGTHS = 2.5  # before the helm tacks or gybes by itself
_SLACK_PER_LENGTH = 0.12  # but no more than this share of the way to her goal
_CLOSE_IN_LENGTHS = 3.0
_CHOOSES_AHEAD_LENGTHS = 2.0  # at a gate, she takes the mark that is nearer to there

_SHOOTS_DEG = 24.0  # above close-hauled, to get round a mark on the way that she carries
_CLOSE_ENOUGH_DEG = 12.0  # left to herself so near to close-hauled, she comes up to it
STARTS_LATE_S = 5.0
_UNATTENDED_S = 40.0
# A boat whose best run is higher than a broad reach still sails low to get behind the line.
_BROAD_REACH_DEG, _DIPS_DEG = 135.0, 150.0
_FAR_CORNERS, _FAR_DEG = 6.0, 12.0  # so far off, cutting a corner turns a bearing by less than this


class ProperCourse(NamedTuple):
    angle_deg: float
    """Off the wind, on the tack that she is on."""
    turn: Turn
    """A tack or a gybe, if one is due."""


@kernel
def proper_course(
    boat: FullBoatState, plan: Plan, legs: Legs, time_s: float, gun_s: float, spec: SailingSpec
) -> ProperCourse:
    leg, last = row_of(boat.leg, legs), row_of(boat.leg - 1, legs)
    if last.ends_at_a_mark and _is_still_rounding(last, end_of(leg), plan, spec):
        leg = last
    if leg.ends_at_a_mark:
        return _round_the_mark(leg, plan, spec)
    plan = seen_from_the_line(plan, leg)
    if boat.leg > 0:
        return _down_through_the_line(boat, plan, boat.finish_crossings, leg, spec)
    if not boat.has_entered:
        return _down_through_the_line(boat, plan, 0, leg, spec)
    has_time = time_s < gun_s and time_s + boat.to_line_s < gun_s + STARTS_LATE_S
    if has_time and is_unattended(boat, time_s) and is_beating(plan, spec):
        crossing_m = plan.position_m.x - plan.position_m.y * slope_of_track(
            spec.beat_deg, plan, spec
        )
        has_time = crossing_m * math.copysign(1.0, plan.angle_deg) < inner_end_m(leg, spec)
    if has_time:
        # The time in hand is her skipper's to spend.
        return ProperCourse(
            spec.beat_deg if is_beating(plan, spec) else abs(plan.angle_deg), NO_TURN
        )
    if past_the_line_m(boat, leg, 1.0, spec) > 0.0:
        return _back_over_the_line(plan, -1.0, abs(plan.position_m.x) < leg.half_line_m, leg, spec)
    (x_m, y_m), swing_m = plan.position_m, 2 * turning_radius_m(plan.speed_mps, spec)
    if abs(plan.angle_deg) > 90.0 and abs(x_m) < leg.half_line_m and -y_m < swing_m:
        # After a dip she luffs again on the same tack; or by an end, on the side that has room.
        is_by_an_end = leg.half_line_m - abs(x_m) < swing_m + spec.length_m
        return _turning(math.copysign(1.0, x_m if is_by_an_end else -plan.angle_deg), plan, spec)
    return _through_the_line(plan, 1.0, leg, spec)


@inlined_kernel
def is_unattended(boat: FullBoatState, time_s: float) -> bool:
    """Whether her skipper has been silent for so long that the start is the helm's to make."""
    return boat.left_alone_s > 0.0 and boat.left_alone_s >= min(_UNATTENDED_S, time_s)


@inlined_kernel
def is_beating(plan: Plan, spec: SailingSpec) -> bool:
    return abs(plan.angle_deg) < spec.beat_deg + _CLOSE_ENOUGH_DEG


@kernel
def seen_from_the_line(plan: Plan, line: LegRow) -> Plan:
    """In the line's frame, where it lies on y = 0. The functions of a line all take such a plan."""
    position_m, angle_deg, speed_mps, wind_deg, current_mps, power, trim, turn = plan
    position_m, wind_deg = in_frame_of(line, position_m), wind_deg - line.axis_deg
    current_mps = seen_from(current_mps, axis_of(line))
    return Plan(position_m, angle_deg, speed_mps, wind_deg, current_mps, power, trim, turn)


@kernel
def inner_end_m(line: LegRow, spec: SailingSpec) -> float:
    """How far from the middle of the line she can cross it and be well clear of its ends."""
    return max(line.half_line_m - _INSIDE_THE_ENDS_LENGTHS * spec.length_m, 0.0)


@inlined_kernel
def _rounding_at(leg: LegRow, plan: Plan, spec: SailingSpec) -> Rounding:
    """The mark that she makes for. At a gate, that is the one on her way if either is."""
    if not is_a_gate(leg):
        return Rounding(end_of(leg), leg.side)
    if leg.side != 0.0:
        return nearer_mark(leg, along_the_line(leg, -leg.side))
    ahead = direction(plan.wind_deg + plan.angle_deg)
    return nearer_mark(leg, moved(plan.position_m, ahead, _CHOOSES_AHEAD_LENGTHS * spec.length_m))


@inlined_kernel
def _is_still_rounding(last: LegRow, goal_m: Vector, plan: Plan, spec: SailingSpec) -> bool:
    """Whether making for her goal would take her back by the wrong side of the last leg's mark."""
    mark_m, side = _rounding_at(last, plan, spec)
    to_goal_m = between(plan.position_m, goal_m)
    abeam, ahead = seen_from(between(plan.position_m, mark_m), to_goal_m)
    return side * abeam < 0.0 and 0.0 < ahead < dot(to_goal_m, to_goal_m)


@inlined_kernel
def _round_the_mark(leg: LegRow, plan: Plan, spec: SailingSpec) -> ProperCourse:
    """She aims at the edge of a circle about it, which takes her round it."""
    mark_m, side = _rounding_at(leg, plan, spec)
    berth_m, to_mark_m = BERTH_LENGTHS * spec.length_m, between(plan.position_m, mark_m)
    berth_m = side * (min(berth_m, leg.half_line_m) if is_a_gate(leg) else berth_m)
    if length(to_mark_m) < _CLOSE_IN_LENGTHS * spec.length_m:
        off_wind_deg = side * _off_wind_deg(to_mark_m, berth_m, plan, spec)
        is_nearly_laying = spec.beat_deg - _SHOOTS_DEG < off_wind_deg < spec.beat_deg
        can_shoot = side * plan.angle_deg > 0.0 and plan.speed_mps > 0.4 * spec.beat_mps
        if is_nearly_laying and can_shoot:
            return ProperCourse(off_wind_deg, NO_TURN)
        # On the wrong side and too close to turn across it, she turns away and comes again.
        abeam_m, ahead_m = seen_from(to_mark_m, direction(plan.wind_deg + plan.angle_deg))
        abeam_m, radius_m = side * abeam_m, turning_radius_m(plan.speed_mps, spec)
        if abeam_m < 0.0 and length(Vector(abeam_m + radius_m, ahead_m)) < radius_m + spec.beam_m:
            return _turning(side, plan, spec)
    return _towards(mark_m, berth_m, spec.run_deg, plan, spec)


@kernel
def _turning(way: float, plan: Plan, spec: SailingSpec) -> ProperCourse:
    """Clockwise if `way` is 1, and on through a tack or a gybe."""
    is_upwind = abs(plan.angle_deg) < 90.0
    if way * plan.angle_deg > 0.0:
        return ProperCourse(spec.run_deg, NO_TURN if is_upwind else gybe_to(spec.run_deg, plan))
    return ProperCourse(spec.beat_deg, tack_to(spec.beat_deg, plan) if is_upwind else NO_TURN)


@kernel
def _down_through_the_line(
    boat: FullBoatState, plan: Plan, crossings: int, line: LegRow, spec: SailingSpec
) -> ProperCourse:
    """If she is past it and it did not count, she goes back the way that she came."""
    is_between_its_ends = abs(plan.position_m.x) < line.half_line_m
    is_going_through = crossings <= 0 and plan.position_m.y > 0.0 and is_between_its_ends
    if past_the_line_m(boat, line, -1.0, spec) <= 0.0 or (is_going_through and plan.speed_mps > 0):
        return _through_the_line(plan, -1.0, line, spec)
    is_inside = crossings > 0 or (boat.leg == 0 and is_between_its_ends)
    return _back_over_the_line(plan, 1.0, is_inside, line, spec)


@kernel
def _through_the_line(plan: Plan, way: float, line: LegRow, spec: SailingSpec) -> ProperCourse:
    """`way` is 1 along its axis, and −1 against. She makes for whichever part of it is soonest."""
    end_m, (x_m, y_m) = inner_end_m(line, spec), plan.position_m
    lowest_deg = _lowest_deg(line, spec)
    if abs(x_m) > line.half_line_m - spec.beam_m and -way * y_m < 1.2 * spec.length_m:
        # She is abreast of an end, and has to get round it first.
        goal_m = Vector(math.copysign(end_m, x_m), -way * 2 * spec.length_m)
    else:
        best_deg = spec.beat_deg if way * line.axis_y > 0.0 else lowest_deg
        slope = 0.0 if line.kind == LegKind.REACH else slope_of_track(best_deg, plan, spec)
        goal_m = Vector(clamped(x_m - slope * y_m, -end_m, end_m), 0.0)
        if abs(y_m) < spec.length_m:  # too late to choose
            goal_m = Vector(goal_m.x, way * spec.length_m)
    return _towards(goal_m, 0.0, lowest_deg, plan, spec)


@inlined_kernel
def _lowest_deg(line: LegRow, spec: SailingSpec) -> float:
    dips = line.kind == LegKind.START and spec.run_deg < _BROAD_REACH_DEG
    return _DIPS_DEG if dips else spec.run_deg


@inlined_kernel
def slope_of_track(angle_deg: float, plan: Plan, spec: SailingSpec) -> float:
    """Of her track at that angle to the wind, on this tack: metres of x for each of y."""
    speed_mps = polar_mps(angle_deg, spec) * plan.power
    track = over_the_ground(math.copysign(angle_deg, plan.angle_deg), speed_mps, plan)
    return clamped(track.x / track.y, -5.0, 5.0)


@kernel
def _back_over_the_line(
    plan: Plan, way: float, is_inside: bool, line: LegRow, spec: SailingSpec
) -> ProperCourse:
    if is_inside:
        return _through_the_line(plan, way, line, spec)
    x_m, y_m = plan.position_m
    wide_m = max(abs(x_m), line.half_line_m + 2 * spec.length_m)
    is_outside = abs(x_m) > line.half_line_m + spec.length_m
    goal_y_m = way * 2 * spec.length_m if is_outside else -way * max(-way * y_m, 2 * spec.length_m)
    goal_m = Vector(math.copysign(wide_m, x_m), goal_y_m)
    return _towards(goal_m, 0.0, _lowest_deg(line, spec), plan, spec)


@inlined_kernel
def _towards(
    goal_m: Vector, berth_m: float, run_deg: float, plan: Plan, spec: SailingSpec
) -> ProperCourse:
    """Straight at it if she can. Else she beats or runs on her tack, to just past a layline."""
    to_goal_m = between(plan.position_m, goal_m)
    off_wind_deg = _off_wind_deg(to_goal_m, berth_m, plan, spec)
    is_upwind = abs(off_wind_deg) < 90.0
    best_deg = spec.beat_deg if is_upwind else run_deg
    on_this_tack_deg = clamped(abs(off_wind_deg), spec.beat_deg, run_deg)
    standing_on = ProperCourse(
        on_this_tack_deg if off_wind_deg * plan.angle_deg >= 0 else best_deg, NO_TURN
    )

    # A turn takes room, so she judges the layline from the corner that she would cut.
    corner_m = turning_radius_m(plan.speed_mps, spec) * abs(math.tan(math.radians(best_deg)))
    is_far = length(to_goal_m) > _FAR_CORNERS * (corner_m + abs(berth_m))
    on_the_other_tack_deg = (
        wrapped_deg(-math.copysign(1.0, plan.angle_deg) * off_wind_deg - 90.0) + 90.0
    )
    if is_far and not spec.beat_deg - _FAR_DEG < on_the_other_tack_deg < run_deg + _FAR_DEG:
        return standing_on
    to_goal_m = moved(to_goal_m, direction(plan.wind_deg + plan.angle_deg), -corner_m)
    off_wind_deg = _off_wind_deg(to_goal_m, berth_m, plan, spec)
    if off_wind_deg * plan.angle_deg >= 0.0:
        return standing_on
    wanted_deg, lengths = abs(off_wind_deg), length(to_goal_m) / spec.length_m
    past_deg = min(wanted_deg - spec.beat_deg, run_deg - wanted_deg)
    slack_lengths = clamped(
        _SLACK_PER_LENGTH * (lengths - _CLOSE_IN_LENGTHS), 0.0, _PAST_A_LAYLINE_LENGTHS
    )
    if lengths * math.sin(math.radians(past_deg)) <= slack_lengths:
        return standing_on
    if wanted_deg + abs(plan.angle_deg) < 180.0:
        return ProperCourse(standing_on.angle_deg, tack_to(spec.beat_deg, plan))
    return ProperCourse(standing_on.angle_deg, gybe_to(run_deg, plan))


@inlined_kernel
def _off_wind_deg(to_goal_m: Vector, berth_m: float, plan: Plan, spec: SailingSpec) -> float:
    """Of the heading that passes `berth_m` to the left of it; positive on port."""
    track_deg = bearing_deg(to_goal_m)
    if berth_m != 0.0:
        track_deg -= math.degrees(math.asin(clamped(berth_m / length(to_goal_m), -1.0, 1.0)))
    if not is_slack(plan.current_mps):
        track_deg = bearing_deg(to_sail_m(direction(track_deg), plan, spec))
    return wrapped_deg(track_deg - plan.wind_deg)


@kernel
def time_to_line_s(plan: Plan, over_m: float, line: LegRow, spec: SailingSpec) -> float:
    """If she made for it now, in the air that she has. Her foremost part is `over_m` past it."""
    plan = seen_from_the_line(plan, line)
    end_m, x_m = inner_end_m(line, spec), plan.position_m.x
    if over_m > 0.0:
        # She must turn down, get behind it and between its ends, and turn up again.
        turning_deg = 180.0 - abs(plan.angle_deg) + (180.0 - spec.beat_deg)
        back_m = over_m + max(abs(x_m) - end_m, 0.0)
        against_mps = min(plan.current_mps.y, 0.5 * spec.run_mps)
        return back_m / (spec.run_mps - against_mps) + turning_deg / turn_deg_per_s(
            spec.beat_mps, spec
        )

    slope = slope_of_track(spec.beat_deg, plan, spec)
    to_line_m = Vector(clamped(x_m - slope * over_m, -end_m, end_m) - x_m, -over_m)
    if abs(x_m) < line.half_line_m and -over_m < spec.length_m:
        to_line_m = Vector(-slope * over_m, -over_m)
    time_s = _time_through_the_water_s(to_sail_m(to_line_m, plan, spec), plan, spec)
    if is_slack(plan.current_mps):
        return time_s
    # She drifts while she turns and gathers speed, too.
    for _ in range(2):
        drifted_m = moved(to_line_m, plan.current_mps, -time_s)
        time_s = (time_s + _time_through_the_water_s(drifted_m, plan, spec)) / 2
    return time_s


@kernel
def _time_through_the_water_s(to_line_m: Vector, plan: Plan, spec: SailingSpec) -> float:
    off_wind_deg = wrapped_deg(bearing_deg(to_line_m) - plan.wind_deg)
    distance_m, course_deg = length(to_line_m), off_wind_deg
    if abs(off_wind_deg) < spec.beat_deg + 1e-6:
        distance_m *= math.cos(math.radians(off_wind_deg)) / math.cos(math.radians(spec.beat_deg))
        course_deg = math.copysign(spec.beat_deg, off_wind_deg)

    turn_rad = math.radians(abs(wrapped_deg(course_deg - plan.angle_deg)))
    turning_s = (turn_rad - math.sin(turn_rad)) / math.radians(turn_deg_per_s(plan.speed_mps, spec))
    speed_mps = plan.speed_mps / (1.0 + spec.drag_per_rad * turn_rad)
    full_mps = max(polar_mps(abs(course_deg), spec) * plan.power, 0.1 * spec.beat_mps)
    return turning_s + _time_to_sail_s(distance_m, speed_mps, full_mps, spec.momentum_s)


@kernel
def _time_to_sail_s(distance_m: float, from_mps: float, to_mps: float, momentum_s: float) -> float:
    """As she gathers speed. Newton's method, from a time that is too long."""
    short_m = (to_mps - from_mps) * momentum_s
    time_s = (distance_m + max(short_m, 0.0)) / to_mps
    for _ in range(3):
        to_gather = math.exp(-time_s / momentum_s)
        sailed_m = to_mps * time_s - short_m * (1.0 - to_gather)
        time_s -= (sailed_m - distance_m) / max(to_mps - short_m * to_gather / momentum_s, 0.05)
    return max(time_s, 0.0)
