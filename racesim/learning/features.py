"""What a learner sees: numbers of about unit size, the same on either tack and from either seat."""

from collections.abc import Callable
from typing import Any

import numpy as np

from racesim.angles import wrapped_deg
from racesim.arrays import Bools, Floats, Places, Singles
from racesim.engine.observation import BatchObservation
from racesim.physics.gusts import LOOKS_AHEAD_S
from racesim.scenario.settings import Scenario

_Offset = Callable[[Floats | float, Floats | float], Places]
"""Of an x and a y from her: the real part is to windward, and the imaginary to the right."""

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
_LOOKS = [
    f"{ahead_s:.0f}s_{side}" for ahead_s in LOOKS_AHEAD_S for side in ("aft", "windward", "forward")
]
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


def features(seen: BatchObservation, scenario: Scenario) -> Singles:
    """As `[race, feature]`, in the order of `FEATURES`. A trained skipper calls this too.

    One that sails more of the full race than its beats is given all of `FULL_FEATURES`.
    """
    off_the_wind = np.exp(-1j * np.radians(seen.wind_deg))

    def offset_m(x_m: Floats | float, y_m: Floats | float) -> Places:
        return np.asarray(((y_m - seen.me.y_m) + 1j * (x_m - seen.me.x_m)) * off_the_wind)

    # A skipper that sails only beats is shown one mark for all, and was trained on the fewer.
    if seen.mark and np.ndim(seen.mark[1]):
        is_a_run = seen.leg_kind == "run"
        columns = _in_any_race(seen, scenario, is_a_run, offset_m)
        columns += _in_the_full(seen, scenario, is_a_run, offset_m)
    else:
        columns = _in_any_race(seen, scenario, np.zeros_like(seen.racing), offset_m)
    return np.array(columns, np.float32).clip(-LIMIT, LIMIT).T.copy()


def _in_any_race(
    seen: BatchObservation, scenario: Scenario, is_a_run: Bools, offset_m: _Offset
) -> list[Any]:
    me, her, boat = seen.me, seen.opponent, scenario.boat[seen.seat]
    side, opponent_m = 2.0 * me.tack - 1, offset_m(her.x_m, her.y_m)
    mark = np.zeros(len(side), complex)
    if seen.mark and scenario.course:
        mark = offset_m(*seen.mark) / scenario.course.length_m
        mark = np.where(is_a_run, -mark.conj(), mark)  # so that its bearing is from dead downwind
    unit_m = _LENGTHS_A_UNIT * boat.length_m
    return [
        side * seen.wind_deg / 45,
        side * np.angle(mark, deg=True) / 45 if seen.mark else mark.real,
        np.abs(mark),
        opponent_m.real / unit_m,
        side * opponent_m.imag / unit_m,
        me.tack == her.tack,
        me.tack,
        np.abs(wrapped_deg(me.heading_deg - seen.wind_deg)) / 45,
        me.speed_mps / boat.speed_mps,
        me.tacking,
        me.penalty_left_s > 0,
        me.gives_way,
        np.abs(wrapped_deg(her.heading_deg - seen.wind_deg)) / 45,
        her.speed_mps / boat.speed_mps,
        her.tacking,
        her.penalty_left_s > 0,
        (me.tacks - her.tacks) / 5,
        seen.time_s / scenario.race.time_limit_s,
    ]


def _in_the_full(
    seen: BatchObservation, scenario: Scenario, is_a_run: Bools, offset_m: _Offset
) -> list[Any]:
    assert seen.mark
    assert scenario.course
    side, boat = 2.0 * seen.me.tack - 1, scenario.boat[seen.seat]
    columns: list[Any] = [seen.me.leg == 0, is_a_run, np.maximum(seen.to_gun_s, 0) / 60]
    unit_m = _LENGTHS_A_UNIT * boat.length_m
    mark, pin, committee = (offset_m(*it) / unit_m for it in (seen.mark, *seen.line))
    for place in (mark, pin, committee):
        columns += [place.real, side * place.imag]
    best_rad = np.radians(np.where(is_a_run, boat.run_deg, boat.beat_deg))
    columns.append((mark.real / np.cos(best_rad) + side * mark.imag / np.sin(best_rad)) / 2)

    for each in (seen.me, seen.opponent):
        columns += [
            2 * scenario.course.laps - each.leg,
            each.has_entered,
            np.where(each.leg == 0, seen.to_gun_s - each.to_line_s, 0) / 10,
            each.over_early,
            each.penalties_owed,
            each.has_mark_room,
            each.bad_air * 10,
        ]
    return [
        *columns,
        (seen.wind_speed_mps / scenario.wind.speed_mps - 1) * 10,
        *_mirrored(seen, seen.upwind_mps / scenario.wind.speed_mps - 1) * 10,
        *_mirrored(seen, seen.upwind_deg - seen.wind_deg[:, np.newaxis, np.newaxis]) * side / 10,
    ]


def _mirrored(seen: BatchObservation, to_windward: Floats) -> Floats:
    """As `[look, race]`, with the side that she is heading for last. Nothing, once a race ends."""
    on_port = (seen.me.tack == 1)[:, np.newaxis, np.newaxis]
    looks = np.where(on_port, to_windward, to_windward[..., ::-1]).reshape(len(on_port), -1)
    return np.where(seen.racing, looks.T, 0.0)
