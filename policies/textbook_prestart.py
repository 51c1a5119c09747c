"""A timed run: away from the line on port, and back on starboard to meet the gun at full speed."""

import numpy as np
from numpy.typing import NDArray

from racesim import Action, BatchObservation, Scenario, Tack

Floats = NDArray[np.float64]

# As plain numbers, which NumPy takes much faster.
_HOLD, _TACK, _LUFF, _BEAR_AWAY, _EASE, _ = map(int, Action)

_TURNS_BACK_S = 7.0  # with this much time left to burn
_GOES_OUT_AGAIN_S = 22.0
_FARTHEST_S, _NEAREST_S = 42.0, 20.0  # from the line, as it goes to and fro in a long prestart
_AIMS_LATE_S = 0.9  # against being over early
_IN_HAND_SHARE = 0.08  # of the time left, against a lull
_LANES = (-0.1, 0.45)  # where the leeward boat and the windward aim, in half lines from the middle
_LANE_PER_DEG = 0.03  # and how far both move towards the end that a shift favours
_GYBES_FROM_DEG = 110.0
_SEA_ROOM_LENGTHS = 2.2


def orders_in_the_prestart(seen: BatchObservation, scenario: Scenario) -> NDArray[np.int64]:
    """The helm enters by itself, and after the gun it starts as soon as it can."""
    me, her, boat = seen.me, seen.opponent, scenario.boat[seen.seat]
    half_line_m, on_port = seen.line[1][0], me.tack == Tack.PORT
    angle_deg = np.abs((me.heading_deg - seen.wind_deg + 180) % 360 - 180)
    to_burn_s = seen.to_gun_s - me.to_line_s

    # Where each boat would cross the line, close-hauled on starboard.
    slope = np.tan(np.radians(np.clip(boat.beat_deg - seen.wind_deg, 0, 75)))
    crossing_m, her_crossing_m = me.x_m + slope * me.y_m, her.x_m + slope * her.y_m
    lane = np.where(crossing_m > her_crossing_m, _LANES[1], _LANES[0])
    lane_m = half_line_m * (lane + np.clip(_LANE_PER_DEG * seen.wind_deg, -0.3, 0.15))
    is_below_the_pin = crossing_m < 1.2 * boat.length_m - half_line_m
    is_above_the_boat = crossing_m > half_line_m - 1.2 * boat.length_m

    # Turning back will carry her some two lengths to windward.
    to_windward_lengths = (crossing_m - lane_m) / boat.length_m + 2
    away_deg = 180 - boat.beat_deg + np.clip(10 * to_windward_lengths, -50, 30)
    is_broad = angle_deg >= _GYBES_FROM_DEG
    coming_up = np.where(angle_deg > boat.beat_deg + 12, _LUFF, _HOLD)
    has_time = to_burn_s > _GOES_OUT_AGAIN_S
    is_far = (me.to_line_s > _FARTHEST_S) & (to_burn_s > 2 * _GOES_OUT_AGAIN_S)
    goes_out = has_time & (
        (me.to_line_s < _NEAREST_S)
        | (me.y_m > -2 * boat.length_m)
        | (to_burn_s < 1.5 * _GOES_OUT_AGAIN_S)
    )
    is_early = (to_burn_s > _IN_HAND_SHARE * seen.to_gun_s - _AIMS_LATE_S) & ~has_time
    easing = np.where(is_early, _EASE, _HOLD)
    approaching = np.where(coming_up == _LUFF, coming_up, easing)
    to_the_lane_deg = seen.wind_deg - np.degrees(np.arctan2(lane_m - me.x_m, -me.y_m))
    reaching_in = _steered_to(np.clip(to_the_lane_deg, boat.beat_deg, 100), angle_deg, easing)

    orders = np.select(
        [
            on_port & (to_burn_s > _TURNS_BACK_S) & ~is_far,
            on_port & (is_broad | is_below_the_pin),
            on_port,
            goes_out & (me.y_m < -boat.length_m),
            goes_out,
            is_below_the_pin & (seen.to_gun_s > 8) & (angle_deg < 60),
            is_above_the_boat,
        ],
        [
            _steered_to(away_deg, angle_deg, _HOLD),
            approaching,
            np.where(seen.to_gun_s > 8, _TACK, approaching),
            np.where(is_broad, _TACK, _BEAR_AWAY),
            _steered_to(np.full_like(angle_deg, 140), angle_deg, _HOLD),
            _TACK,
            reaching_in,
        ],
        approaching,
    )
    orders = np.where(_would_crowd_her(seen, orders, boat.length_m), easing * ~on_port, orders)
    return np.where(me.has_entered & (seen.to_gun_s > 0) & ~me.tacking, orders, _HOLD)


def _steered_to(
    wanted_deg: Floats, angle_deg: Floats, otherwise: NDArray[np.int64] | int
) -> NDArray[np.int64]:
    """An order turns her by some 10°, so she settles for less than that."""
    lower_deg = wanted_deg - angle_deg
    return np.where(lower_deg > 8, _BEAR_AWAY, np.where(lower_deg < -8, _LUFF, otherwise))


def _would_crowd_her(
    seen: BatchObservation, orders: NDArray[np.int64], length_m: float
) -> NDArray[np.bool_]:
    """Close to the other boat it leaves the steering to the helm, which never fouls."""
    me, her = seen.me, seen.opponent
    my_rad, her_rad = np.radians(me.heading_deg), np.radians(her.heading_deg)
    x_m, y_m = her.x_m - me.x_m, her.y_m - me.y_m
    x_mps = her.speed_mps * np.sin(her_rad) - me.speed_mps * np.sin(my_rad)
    y_mps = her.speed_mps * np.cos(her_rad) - me.speed_mps * np.cos(my_rad)
    soon_s = np.clip(-(x_m * x_mps + y_m * y_mps) / (x_mps**2 + y_mps**2 + 1e-9), 0, 4)
    lengths = np.hypot(x_m + soon_s * x_mps, y_m + soon_s * y_mps) / length_m
    turns_right = (orders == _BEAR_AWAY) == (me.tack == Tack.PORT)
    turns_to_her = turns_right == (x_m * np.cos(my_rad) > y_m * np.sin(my_rad))
    is_close = lengths < np.where(turns_to_her, _SEA_ROOM_LENGTHS, 0.5 * _SEA_ROOM_LENGTHS)
    return np.asarray(is_close & ((orders == _LUFF) | (orders == _BEAR_AWAY)))
