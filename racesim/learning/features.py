"""What a learner sees: numbers of about unit size, the same on either tack and from either seat."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from racesim.arrays import Bools, Floats, Integers, Singles
from racesim.engine.observation import BatchBoat, BatchObservation
from racesim.physics import geometry
from racesim.physics.geometry import Vector, bearing_deg, direction, length, wrapped_deg
from racesim.physics.gusts import LOOKS_AHEAD_S
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.steering import side_of
from racesim.scenario.settings import Scenario

LIMIT = 10.0
_LENGTHS_A_UNIT = 5.0

FEATURES = (
    "header",
    "mark_bearing",
    "mark_range",
    "opponent_to_windward",
    "opponent_forward",
    "same_tack",
    "on_port",
    "angle",
    "speed",
    "tacking",
    "penalised",
    "gives_way",
    "opponent_angle",
    "opponent_speed",
    "opponent_tacking",
    "opponent_penalised",
    "extra_tacks",
    "time",
)

_OF_EACH_BOAT = (
    "legs_left",
    "has_entered",
    "to_burn",
    "over_early",
    "penalties_owed",
    "has_mark_room",
    "bad_air",
)
_LOOKS = tuple(
    f"{ahead_s:.0f}s_{side}" for ahead_s in LOOKS_AHEAD_S for side in ("aft", "windward", "forward")
)
FULL_FEATURES = (
    *FEATURES,
    "prestart",
    "running",
    "to_gun",
    *(f"{it}_{way}" for it in ("mark", "pin", "committee") for way in ("to_windward", "forward")),
    "to_layline",
    *_OF_EACH_BOAT,
    *(f"opponent_{name}" for name in _OF_EACH_BOAT),
    "gust",
    *(f"gust_{look}" for look in _LOOKS),
    *(f"header_{look}" for look in _LOOKS),
)


class _Scales(NamedTuple):
    unit_m: float
    course_m: float
    """Infinite with no mark."""
    speed_mps: float
    wind_mps: float
    time_limit_s: float
    beat_deg: float
    run_deg: float


_View = tuple[BatchBoat, BatchBoat, Floats, Floats, Bools, _Scales]
_Winds = tuple[Bools, Floats, Floats, Floats]


def features(seen: BatchObservation, scenario: Scenario) -> Singles:
    """As `[race, feature]`, in the order of `FEATURES`. A trained skipper calls this too.

    One that sails more of the full race than its beats is given all of `FULL_FEATURES`.
    """
    boat, races = scenario.boat[seen.seat], len(seen.racing)
    course_m = scenario.course.length_m if seen.mark and scenario.course else np.inf
    sizes = (_LENGTHS_A_UNIT * boat.length_m, course_m, boat.speed_mps, scenario.wind.speed_mps)
    scales = _Scales(*map(float, (*sizes, scenario.race.time_limit_s, boat.beat_deg, boat.run_deg)))
    # A skipper that sails only beats is shown one mark for all, and was trained on the fewer.
    is_full = bool(seen.mark and np.ndim(seen.mark[1]) and not seen._is_one_beat)
    is_a_run = seen.leg_kind == "run" if is_full else np.zeros(races, bool)

    rows = np.empty((races, len(FULL_FEATURES if is_full else FEATURES)), np.float32)
    points_m = (seen.mark or (0.0, 0.0), *(seen.line if is_full else ()))
    places_m = np.empty((len(points_m), 2, races))
    for place_m, point_m in zip(places_m, points_m, strict=True):
        place_m[0], place_m[1] = point_m
    view = (seen.me, seen.opponent, seen.wind_deg, places_m, is_a_run, scales)
    _put_those_of_any_race(rows, view, seen.time_s)
    if is_full:
        winds = (seen.racing, seen.wind_speed_mps, seen.upwind_mps, seen.upwind_deg)
        standings = (_standing(seen.me, seen, scenario), _standing(seen.opponent, seen, scenario))
        _put_those_of_the_full(rows, view, seen.to_gun_s, seen.me.leg, np.array(standings), winds)
    return rows


def _standing(boat: BatchBoat, seen: BatchObservation, scenario: Scenario) -> list[ArrayLike]:
    """In the order of `_OF_EACH_BOAT`."""
    assert scenario.course
    return [
        scenario.course.last_leg - boat.leg,
        boat.has_entered,
        np.where(boat.leg == 0, seen.to_gun_s - boat.to_line_s, 0) / 10,
        boat.over_early,
        boat.penalties_owed,
        boat.has_mark_room,
        boat.bad_air * 10,
    ]


@kernel
def _put_those_of_any_race(rows: Singles, view: _View, time_s: Floats) -> None:
    own, other, wind_deg, places_m, is_a_run, scales = view
    for n, row in enumerate(rows):
        side, windward = side_of(own.tack[n]), direction(wind_deg[n])
        mark_m = _offset_m(places_m[0, 0, n], places_m[0, 1, n], own, n, windward)
        other_m = _offset_m(other.x_m[n], other.y_m[n], own, n, windward)
        mark_m = Vector(mark_m.x, -mark_m.y) if is_a_run[n] else mark_m  # from dead downwind
        values = (
            side * wind_deg[n] / 45,
            side * bearing_deg(mark_m) / 45 if scales.course_m < math.inf else 0.0,
            length(mark_m) / scales.course_m,
            other_m.y / scales.unit_m,
            side * other_m.x / scales.unit_m,
            1.0 * (own.tack[n] == other.tack[n]),
            1.0 * own.tack[n],
            abs(wrapped_deg(own.heading_deg[n] - wind_deg[n])) / 45,
            own.speed_mps[n] / scales.speed_mps,
            1.0 * own.tacking[n],
            1.0 * (own.penalty_left_s[n] > 0),
            1.0 * own.gives_way[n],
            abs(wrapped_deg(other.heading_deg[n] - wind_deg[n])) / 45,
            other.speed_mps[n] / scales.speed_mps,
            1.0 * other.tacking[n],
            1.0 * (other.penalty_left_s[n] > 0),
            (own.tacks[n] - other.tacks[n]) / 5,
            time_s[n] / scales.time_limit_s,
        )
        _put(row, 0, values)


@kernel
def _put_those_of_the_full(
    rows: Singles, view: _View, to_gun_s: Floats, leg: Integers, standings: Floats, winds: _Winds
) -> None:
    own, _, wind_deg, places_m, is_a_run, scales = view
    racing, wind_mps, upwind_mps, upwind_deg = winds
    beating, running = direction(scales.beat_deg), direction(scales.run_deg)
    for n, row in enumerate(rows):
        side, windward = side_of(own.tack[n]), direction(wind_deg[n])
        phase = (1.0 * (leg[n] == 0), 1.0 * is_a_run[n], max(to_gun_s[n], 0.0) / 60)
        at = _put(row, len(FEATURES), phase)
        for place in range(3):
            place_m = _offset_m(places_m[place, 0, n], places_m[place, 1, n], own, n, windward)
            at = _put(row, at, (place_m.y / scales.unit_m, side * place_m.x / scales.unit_m))
        mark_m = _offset_m(places_m[0, 0, n], places_m[0, 1, n], own, n, windward)
        best = running if is_a_run[n] else beating
        at = _put(row, at, ((mark_m.y / best.y + side * mark_m.x / best.x) / (2 * scales.unit_m),))
        at = _put(row, _put(row, at, standings[0, :, n]), standings[1, :, n])
        at = _put(row, at, ((wind_mps[n] / scales.wind_mps - 1) * 10,))

        # The side that she is heading for comes last. A race that has ended shows nothing.
        for look in range(len(_LOOKS)):
            far, aside = look // 3, look % 3 if side > 0 else 2 - look % 3
            gust = (upwind_mps[n, far, aside] / scales.wind_mps - 1) * 10
            header = (upwind_deg[n, far, aside] - wind_deg[n]) * side / 10
            _put(row, at + look, (gust * racing[n],))
            _put(row, at + len(_LOOKS) + look, (header * racing[n],))


@inlined_kernel
def _offset_m(x_m: float, y_m: float, own: BatchBoat, n: int, windward: Vector) -> Vector:
    """To the right of the wind, and to windward."""
    return geometry.seen_from(Vector(x_m - own.x_m[n], y_m - own.y_m[n]), windward)


@inlined_kernel
def _put(row: Singles, at: int, values: Floats | tuple[float, ...]) -> int:
    """Returns the place after them."""
    for number in range(len(values)):
        row[at + number] = geometry.clamped(values[number], -LIMIT, LIMIT)
    return at + len(values)
