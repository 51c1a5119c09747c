"""The second half of a step: the boats sail as they are steered. It changes them in place."""

import math

from racesim.physics.full import air, progress
from racesim.physics.full.constants import FullConstants, SailingSpec
from racesim.physics.full.handling import plan_of, polar_mps, sailed_on
from racesim.physics.full.marks import is_near_an_obstacle, nearest_obstacle, past_the_line_m
from racesim.physics.full.navigation import proper_course, time_to_line_s
from racesim.physics.full.orders import note_time_left
from racesim.physics.full.rules import award_right_of_way
from racesim.physics.full.state import FullBoatState, position_of
from racesim.physics.geometry import between, length, moved, wrapped_deg
from racesim.physics.hulls import gap_m, hold_apart, hull_of, offset_of, reach_m, way_out
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.legs import Legs, along_the_line, axis_of
from racesim.physics.races import End
from racesim.physics.steering import side_of
from racesim.physics.terms import Tack
from racesim.physics.umpire import PENALTIES_TO_DISQUALIFY

_CONTACT_HALVES_SPEED_IN_S = 1.5
_MOST_PUSHES = 12
_ENTERS_OUTSIDE_LENGTHS, _ENTERS_ABOVE_LENGTHS = 0.6, 3.2  # of her end
_ENTERS_AT_DEG = 145.0


@kernel
def launch(
    a: FullBoatState,
    b: FullBoatState,
    weather: air.Weather,
    wind_deg: float,
    legs: Legs,
    race: FullConstants,
) -> None:
    """Get boats under way, at full speed. One that has yet to enter is put at her end first."""
    line, length_m, gun_s = legs[0], race.committee.boat_length_m, race.committee.gun_s
    for boat, spec, tack in ((a, race.a, Tack.PORT), (b, race.b, Tack.STARBOARD)):
        if not boat.has_entered:
            boat.tack, boat.trim_deg = tack.value, _ENTERS_AT_DEG
            outside_m = line.half_line_m + _ENTERS_OUTSIDE_LENGTHS * length_m
            abeam_m = along_the_line(line, -side_of(boat.tack) * outside_m)
            boat.x_m, boat.y_m = moved(abeam_m, axis_of(line), _ENTERS_ABOVE_LENGTHS * length_m)
        air.feel_the_wind(boat, weather, wind_deg, 0.0, spec)
        if boat.trim_deg == 0.0:
            boat.heading_deg = boat.wind_deg + side_of(boat.tack) * spec.beat_deg
            proper = proper_course(boat, plan_of(boat, spec), legs, 0.0, gun_s, spec)
            boat.trim_deg = proper.angle_deg
        boat.heading_deg = wrapped_deg(boat.wind_deg + side_of(boat.tack) * boat.trim_deg)
        boat.speed_mps = polar_mps(boat.trim_deg, spec) * plan_of(boat, spec).power
    take_stock(a, b, legs, race)


@kernel
def sail(
    a: FullBoatState,
    b: FullBoatState,
    weather: air.Weather,
    then_s: float,
    next_wind_deg: float,
    legs: Legs,
    race: FullConstants,
) -> float:
    """Sail for a step, or until a boat finishes. Returns the time that took."""
    step_s, after_gun_s = race.step_s, then_s - race.committee.gun_s
    was_a, was_b = progress.place_of(a, race.a, legs), progress.place_of(b, race.b, legs)
    run_m = (abs(a.speed_mps) + abs(b.speed_mps)) * step_s
    may_touch = length(offset_of(a, b)) < reach_m(race.a, race.b) + 2 * run_m
    within_m = 3 * race.committee.boat_length_m + 2 * run_m
    may_hit = is_near_an_obstacle(a, legs, within_m) or is_near_an_obstacle(b, legs, within_m)
    is_close = may_touch, may_hit
    a.touching = b.touching = a.touching_mark = b.touching_mark = False
    # In parts so short that one hull cannot pass through the other.
    parts = 1 + int(run_m / min(race.a.beam_m, race.b.beam_m)) if may_touch else 1
    for _ in range(parts):
        _move(a, step_s / parts, race.a)
        _move(b, step_s / parts, race.b)
        _fend_off(a, b, is_close, legs, race)

    for boat, spec in ((a, race.a), (b, race.b)):
        if boat.touching or boat.touching_mark:
            boat.speed_mps *= 0.5 ** (step_s / _CONTACT_HALVES_SPEED_IN_S)
        air.feel_the_wind(boat, weather, next_wind_deg, then_s + step_s, spec)
    _fend_off(a, b, is_close, legs, race)  # the wind has turned them

    a_at = progress.follow(a, was_a, after_gun_s, step_s, race.a, legs)
    b_at = progress.follow(b, was_b, after_gun_s, step_s, race.b, legs)
    share = min(a_at, b_at, 1.0)
    a.has_finished, b.has_finished = a_at == share, b_at == share
    if share < 1.0:
        for boat, was in ((a, was_a), (b, was_b)):
            run = between(was.position_m, position_of(boat))
            boat.x_m, boat.y_m = moved(was.position_m, run, share)
        _fend_off(a, b, is_close, legs, race)
    take_stock(a, b, legs, race)
    return share * step_s


@kernel
def ending(a: FullBoatState, b: FullBoatState) -> End:
    if max(a.penalties_owed, b.penalties_owed) >= PENALTIES_TO_DISQUALIFY:
        return End.DISQUALIFICATION
    return End.FINISH if a.has_finished or b.has_finished else End.NONE


@inlined_kernel
def _move(boat: FullBoatState, duration_s: float, spec: SailingSpec) -> None:
    plan = sailed_on(plan_of(boat, spec), duration_s, spec)
    (boat.x_m, boat.y_m), boat.speed_mps = plan.position_m, plan.speed_mps
    boat.heading_deg = wrapped_deg(plan.wind_deg + plan.angle_deg)
    boat.tack = Tack.PORT.value if math.copysign(1.0, plan.angle_deg) > 0 else Tack.STARBOARD.value
    if plan.turn.way != 0.0:
        note_time_left(boat, plan, spec)
    elif boat.turn_way != 0.0:
        if boat.penalty_left_s > 0.0:
            boat.penalties_owed = max(boat.penalties_owed - 1, 0)
        boat.tacking, boat.tack_left_s, boat.penalty_left_s = False, 0.0, 0.0
        boat.turn_way, boat.turn_to_deg, _ = plan.turn


@inlined_kernel
def _fend_off(
    a: FullBoatState, b: FullBoatState, is_close: tuple[bool, bool], legs: Legs, race: FullConstants
) -> None:
    """A boat squeezed against a mark is pushed to and fro, until all three are apart."""
    may_touch, may_hit = is_close
    for _ in range(_MOST_PUSHES):
        if may_hit:
            _push_off_the_mark(a, race.a, legs, race.committee.boat_length_m)
            _push_off_the_mark(b, race.b, legs, race.committee.boat_length_m)
        if not (may_touch and hold_apart(a, b, race.a, race.b)):
            return
        a.touching = b.touching = True


@kernel
def _push_off_the_mark(
    boat: FullBoatState, spec: SailingSpec, legs: Legs, boat_length_m: float
) -> None:
    obstacle = nearest_obstacle(position_of(boat), legs, boat_length_m)
    offset_m = between(obstacle.position_m, position_of(boat))
    if length(offset_m) > 2 * boat_length_m:
        return
    hull = hull_of(boat.heading_deg, spec)
    if gap_m(obstacle.hull, hull, offset_m) < 0.0:
        away, depth_m = way_out(obstacle.hull, hull, offset_m)
        boat.x_m, boat.y_m = moved(position_of(boat), away, depth_m + 1e-6)
        boat.touching_mark = True


@kernel
def take_stock(a: FullBoatState, b: FullBoatState, legs: Legs, race: FullConstants) -> None:
    """All that follows from where the boats now are."""
    for boat, other, spec, other_spec in ((a, b, race.a, race.b), (b, a, race.b, race.a)):
        boat.bad_air = air.bad_air(offset_of(boat, other), other, other_spec.length_m, spec.shadow)
        if boat.leg == 0:
            over_m = past_the_line_m(boat, legs[0], 1.0, spec)
            boat.to_line_s = time_to_line_s(plan_of(boat, spec), over_m, legs[0], spec)
    award_right_of_way(a, b, legs, race)
