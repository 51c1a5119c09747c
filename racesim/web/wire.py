"""What the pages' scripts draw, as plain data: a race's setting, its frames, and its air."""

import math
from typing import Any

import msgspec
import numpy as np

from racesim.arrays import Floats
from racesim.controller.frame import BoatFrame, Frame
from racesim.controller.moment import Moment, marks_of, points_of
from racesim.engine.course import Gate
from racesim.physics.full.marks import BUOY_RADIUS, COMMITTEE_BEAM, COMMITTEE_LENGTH
from racesim.physics.sailing import performances_of
from racesim.physics.terms import Seat

Plain = dict[str, Any]

_GUST_POINTS, _BAD_AIR_POINTS = 28, 19  # each way
_GUSTS_REACH = 0.9  # from the middle of the course, as a share of its size
_GUST_SHARES = (0.7, 1.3)  # of the mean wind, from the palest water to the darkest
_FULLEST_LOSS = 0.4
_DIGITS = np.frombuffer(b"0123456789abcdefghijklmnopqrstuv", np.uint8)
_MOST_TRACK_POINTS = 400
_ROUNDING = msgspec.json.Decoder(float_hook=lambda digits: round(float(digits), 2))


def setting_of(moment: Moment) -> Plain:
    """What stays the same throughout the race."""
    course, length_m = moment.course, moment.boat_length_m
    gates = {leg.ends_at for leg in course.legs if isinstance(leg.ends_at, Gate)}
    named = dict.fromkeys(leg.ends_at for leg in moment.legs if marks_of(leg.ends_at))
    known = (moment.kind.knows_the_start_line, moment.kind.knows_the_line)
    setting = {
        "gun_s": moment.kind.gun_s,
        "has_legs": course.has_legs,
        "marks_m": [mark.position_m for mark in course.marks],
        "names": [{"words": it.name, "at_m": it.middle_m} for it in named],
        "lines": [
            line._asdict() | {"is_guessed": course.has_legs and not is_known}
            for line, is_known in zip(course.lines, known, strict=False)
        ],
        "gates_m": [gate.ends_m for gate in gates],
        "current": _current(moment) if moment.has_a_current else None,
        "buoy_m": BUOY_RADIUS * length_m,
        "committee_m": (COMMITTEE_BEAM * length_m, COMMITTEE_LENGTH * length_m),
    }
    return _rounded(setting)


def _current(moment: Moment) -> Plain:
    """From left to right, at even steps."""
    middle_m, reach_m = _bounds_m(moment)
    across_m, _ = _grid_m(middle_m, reach_m, _GUST_POINTS)
    currents_mps = [tuple(moment.current_mps(x_m)) for x_m in across_m]
    return {"from_m": float(across_m[0]), "to_m": float(across_m[-1]), "mps": currents_mps}


def plain(frame: Frame) -> Plain:
    """Without the course, which is in the setting."""
    fields = msgspec.structs.asdict(frame)
    del fields["course"]
    fields["boats"] = [_boat(boat) for boat in frame.shown_boats]
    fields["ghost"] = frame.ghost and _boat(frame.ghost)
    return _rounded(fields)


def _boat(boat: BoatFrame) -> Plain:
    fields = msgspec.structs.asdict(boat)
    legs = fields.pop("legs")
    return fields | {"goal_m": points_of(legs[-1].ends_at) if legs else ()}


def air_of(moment: Moment) -> Plain:
    """The gusts on the course, and each boat's bad air about her. Each is a square of digits.

    They show the air as it is. The waves that make the gusts would tell of the wind to come.
    """
    gusts = None
    if moment.course.has_legs and moment.kind.knows_wind_speed:
        middle_m, reach_m = _bounds_m(moment)
        shares = moment.gust_shares(*_grid_m(middle_m, reach_m, _GUST_POINTS))
        gusts = _square(shares, _GUST_SHARES, reach_m) | {"middle_m": middle_m.round(1).tolist()}
    bad_air = []
    for seat in Seat:
        shadow = performances_of(moment.race.scenario)[1 - seat].shadow
        reach_m = shadow.cone_m or 2.5 / math.sqrt(shadow.decay_per_m2 or 1)
        grid_m = _grid_m(np.array(moment.positions_m[seat]), reach_m, _BAD_AIR_POINTS)
        bad_air.append(_square(moment.bad_air(seat, *grid_m), (0, _FULLEST_LOSS), reach_m))
    return {"time_s": round(float(moment.time_s), 2), "gusts": gusts, "bad_air": bad_air}


def tracks_of(moment: Moment) -> list[Any]:
    """Where each boat has been, as `[time_s, x_m, y_m]`."""
    rows = slice(0, moment.row + 1, 1 + moment.row // _MOST_TRACK_POINTS)
    return [
        np.column_stack([moment.track.time_s[rows], boat["x_m"], boat["y_m"]]).round(1).tolist()
        for boat in moment.track.boats[rows].T
    ]


def _bounds_m(moment: Moment) -> tuple[Floats, float]:
    """The middle of the course, and how far from it the boats may sail."""
    ends_m = np.array([it for leg in moment.legs for it in points_of(leg.ends_at)])
    reach_m = _GUSTS_REACH * np.ptp(ends_m, axis=0).max() + 10 * moment.boat_length_m
    return (ends_m.min(axis=0) + ends_m.max(axis=0)) / 2, reach_m


def _grid_m(middle_m: Floats, reach_m: float, points: int) -> tuple[Floats, Floats]:
    """From the left, and from the top."""
    along_m = np.linspace(-reach_m, reach_m, points)
    return middle_m[0] + along_m, middle_m[1] - along_m


def _square(field: Floats, limits: tuple[float, float], reach_m: float) -> Plain:
    """Row by row, in base 32."""
    levels = np.interp(field.T, limits, (0, len(_DIGITS) - 1)).round().astype(int)
    return {"digits": _DIGITS[levels].tobytes().decode(), "reach_m": round(float(reach_m), 1)}


def _rounded(fields: Plain) -> Plain:
    """By way of JSON, which is several times quicker than a walk in Python."""
    return dict(_ROUNDING.decode(msgspec.json.encode(fields)))
