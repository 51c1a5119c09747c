"""What a learner sees: numbers of about unit size, the same on either tack and from either seat."""

from typing import Any

import numpy as np
from gymnasium.spaces import Box, Space

from racesim.arrays import Singles
from racesim.engine.observation import BatchObservation
from racesim.scenario.settings import Scenario

_LIMIT = 10.0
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


def features(seen: BatchObservation, scenario: Scenario) -> Singles:
    """As `[race, feature]`, in the order of `FEATURES`. A trained skipper calls this too."""
    me, her, boat = seen.me, seen.opponent, scenario.boat[seen.seat]
    side = 2.0 * me.tack - 1
    into_wind = np.exp(1j * np.radians(seen.wind_deg))
    # As complex numbers, with the real part to windward and the imaginary to the right.
    opponent_m = ((her.y_m - me.y_m) + 1j * (her.x_m - me.x_m)) / into_wind
    mark = np.zeros(len(side), complex)
    if seen.mark:
        mark = ((seen.mark[1] - me.y_m) - 1j * me.x_m) / into_wind / seen.mark[1]
    unit_m = _LENGTHS_A_UNIT * boat.length_m
    columns = (
        side * seen.wind_deg / 45,
        side * np.angle(mark, deg=True) / 45 if seen.mark else mark.real,
        np.abs(mark),
        opponent_m.real / unit_m,
        side * opponent_m.imag / unit_m,
        me.tack == her.tack,
        me.tack,
        np.abs((me.heading_deg - seen.wind_deg + 180) % 360 - 180) / 45,
        me.speed_mps / boat.speed_mps,
        me.tacking,
        me.penalty_left_s > 0,
        me.gives_way,
        np.abs((her.heading_deg - seen.wind_deg + 180) % 360 - 180) / 45,
        her.speed_mps / boat.speed_mps,
        her.tacking,
        her.penalty_left_s > 0,
        (me.tacks - her.tacks) / 5,
        seen.time_s / scenario.race.time_limit_s,
    )
    return np.column_stack(columns).clip(-_LIMIT, _LIMIT).astype(np.float32)


def feature_space() -> Space[Any]:
    return Box(-_LIMIT, _LIMIT, (len(FEATURES),), np.float32)
