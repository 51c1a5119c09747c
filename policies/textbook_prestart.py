"""A timed run: away from the line on port, and back on starboard to meet the gun at full speed."""

import math

from racesim.physics import geometry
from racesim.physics.conditions import is_slack
from racesim.physics.full.constants import SailingSpec
from racesim.physics.full.handling import plan_of
from racesim.physics.full.navigation import seen_from_the_line
from racesim.physics.full.state import FullBoatState, position_of
from racesim.physics.full.tide import over_the_ground, to_sail_m
from racesim.physics.geometry import (
    Vector,
    bearing_deg,
    clamped,
    direction,
    dot,
    length,
    moved,
    scaled,
)
from racesim.physics.hulls import offset_of
from racesim.physics.kernel import kernel
from racesim.physics.legs import LegRow, in_frame_of
from racesim.physics.terms import GYBES_FROM_DEG, Action, Tack

_TURNS_BACK_S = 7.0  # with this much time left to burn
_GOES_OUT_AGAIN_S = 22.0
_FARTHEST_S, _NEAREST_S = 42.0, 20.0  # from the line, as it goes to and fro in a long prestart
_AIMS_LATE_S = 0.9  # against being over early
_IN_HAND_SHARE = 0.08  # of the time left, against a lull
_DROPS_BACK_S = -4.0  # to burn, at the least
_LAST_TACK_S = 8.0  # before the gun
_LANES = (-0.1, 0.45)  # where the leeward boat and the windward aim, in half lines from the middle
_LANE_PER_DEG = 0.03  # and how far both move towards the end that a shift favours
_LAST_LANES = (-0.55, 0.65)
_APPROACH_SHARE = 0.8  # of her full speed, for judging how far the current will set her
_SEA_ROOM_LENGTHS = 2.2


@kernel
def order_in_the_prestart(
    own: FullBoatState,
    other: FullBoatState,
    to_gun_s: float,
    line: LegRow,
    end: float,
    spec: SailingSpec,
) -> Action:
    """The helm enters by itself, and after the gun it starts as soon as it can."""
    if own.tacking or not own.has_entered or to_gun_s <= 0:
        return Action.HOLD
    to_burn_s = to_gun_s - own.to_line_s
    is_early = _IN_HAND_SHARE * to_gun_s - _AIMS_LATE_S < to_burn_s <= _GOES_OUT_AGAIN_S
    waiting = Action.EASE if is_early else Action.HOLD
    order = _alone(own, other, to_gun_s, waiting, line, end, spec)
    if order in (Action.LUFF, Action.BEAR_AWAY) and _would_crowd(own, other, order, spec):
        # With no way down to the line's end, she drops astern of the boat that is in her way.
        is_close = own.to_line_s < _NEAREST_S and _DROPS_BACK_S < to_burn_s <= _GOES_OUT_AGAIN_S
        is_barging = is_close and order == Action.BEAR_AWAY
        return Action.HOLD if own.tack == Tack.PORT else Action.EASE if is_barging else waiting
    return order


@kernel
def _alone(
    own: FullBoatState,
    other: FullBoatState,
    to_gun_s: float,
    waiting: Action,
    line: LegRow,
    end: float,
    spec: SailingSpec,
) -> Action:
    """The other boat decides only which lane is free. `end` moves both, as in a `Strategy`."""
    plan = seen_from_the_line(plan_of(own, spec), line)
    (x_m, y_m), angle_deg = plan.position_m, abs(plan.angle_deg)
    to_burn_s = to_gun_s - own.to_line_s
    # Where each boat would cross the line, close-hauled on starboard.
    track_deg = bearing_deg(over_the_ground(-spec.beat_deg, _APPROACH_SHARE * spec.beat_mps, plan))
    slope = math.tan(math.radians(clamped(-track_deg, 0.0, 75.0)))
    crossing_m, others_m = x_m + slope * y_m, in_frame_of(line, position_of(other))
    lane = _LANES[1] if crossing_m > others_m.x + slope * others_m.y else _LANES[0]
    lane += clamped(_LANE_PER_DEG * own.wind_deg, -0.3, 0.15) + end
    lane_m = line.half_line_m * clamped(lane, _LAST_LANES[0], _LAST_LANES[1])
    is_below_the_pin = crossing_m < 1.2 * spec.length_m - line.half_line_m
    is_broad = angle_deg >= GYBES_FROM_DEG
    approaching = Action.LUFF if angle_deg > spec.beat_deg + 12 else waiting

    if own.tack == Tack.PORT:
        is_far = own.to_line_s > _FARTHEST_S and to_burn_s > 2 * _GOES_OUT_AGAIN_S
        if to_burn_s > _TURNS_BACK_S and not is_far:
            # Turning back will carry her some two lengths to windward.
            to_windward_lengths = (crossing_m - lane_m) / spec.length_m + 2
            away_deg = 180 - spec.beat_deg + clamped(10 * to_windward_lengths, -50.0, 30.0)
            return _steered_to(away_deg, angle_deg, Action.HOLD)
        may_tack = to_gun_s > _LAST_TACK_S and not (is_broad or is_below_the_pin)
        return Action.TACK if may_tack else approaching

    is_near = own.to_line_s < _NEAREST_S or y_m > -2 * spec.length_m
    if to_burn_s > _GOES_OUT_AGAIN_S and (is_near or to_burn_s < 1.5 * _GOES_OUT_AGAIN_S):
        if y_m < -spec.length_m:
            return Action.TACK if is_broad else Action.BEAR_AWAY
        return _steered_to(140.0, angle_deg, Action.HOLD)
    if is_below_the_pin and to_gun_s > _LAST_TACK_S and angle_deg < 60:
        return Action.TACK
    # Off a square line in still water, the timed run alone does not bring her to her lane.
    is_square = line.axis_deg == 0.0 and is_slack(plan.current_mps)
    is_high = crossing_m > lane_m + spec.length_m and to_burn_s > 0.0 and not is_square
    if is_high or crossing_m > line.half_line_m - 1.2 * spec.length_m:
        to_the_lane_deg = plan.wind_deg - bearing_deg(
            to_sail_m(Vector(lane_m - x_m, -y_m), plan, spec)
        )
        return _steered_to(clamped(to_the_lane_deg, spec.beat_deg, 100.0), angle_deg, waiting)
    return approaching


@kernel
def _steered_to(wanted_deg: float, angle_deg: float, otherwise: Action) -> Action:
    """An order turns her by some 10°, so she settles for less than that."""
    lower_deg = wanted_deg - angle_deg
    return Action.BEAR_AWAY if lower_deg > 8 else Action.LUFF if lower_deg < -8 else otherwise


@kernel
def _would_crowd(
    own: FullBoatState, other: FullBoatState, order: Action, spec: SailingSpec
) -> bool:
    """Close to the other boat, the steering is left to the helm, which never fouls."""
    ahead, offset_m = direction(own.heading_deg), offset_of(other, own)
    drift_mps = moved(scaled(direction(other.heading_deg), other.speed_mps), ahead, -own.speed_mps)
    soon_s = clamped(-dot(offset_m, drift_mps) / (dot(drift_mps, drift_mps) + 1e-9), 0.0, 4.0)
    lengths = length(moved(offset_m, drift_mps, soon_s)) / spec.length_m
    turns_right = (order == Action.BEAR_AWAY) == (own.tack == Tack.PORT)
    closes_in = turns_right == (geometry.cross(offset_m, ahead) > 0.0)
    return lengths < (_SEA_ROOM_LENGTHS if closes_in else 0.5 * _SEA_ROOM_LENGTHS)
