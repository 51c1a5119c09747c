"""The full race that stands in for a real one, so that the skipper can judge it or sail it.

It is sailed again on its own course. It is judged on the windward-leeward course that the network
knows best, with both boats moved alike until their next mark is in its true place from them.
"""

import dataclasses
import math
from contextlib import suppress
from typing import Any

import numpy as np
from msgspec.structs import replace

from racesim.arrays import Floats, Places
from racesim.engine.course import Course
from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.race import Race, RaceRecord, Track
from racesim.errors import InputError
from racesim.kinds.full import Full
from racesim.physics.full import batch
from racesim.physics.full.state import count_roundings
from racesim.physics.state import Boats
from racesim.scenario.real import RealScenario
from racesim.scenario.settings import CourseSettings, MarkSettings, Scenario

_FOLLOWS_LENGTHS = 12.0  # beyond the reach of a shadow


def stand_in(race: Race, at_s: float | None = None) -> Race:
    """A simulated race stands for itself.

    A real one is to be judged, or else to be sailed on from `at_s`. Its track ends as the leader
    is about to finish; or if it is judged, to end the last beat or run.
    """
    if not isinstance(real := race.scenario, RealScenario):
        return race
    shared: dict[str, Any] = {name: getattr(real, name) for name in Scenario.__struct_fields__}
    shared["kind"] = "full"
    limits, track, last = "; ".join(real.limits), race.track, real.judged_legs
    if at_s is not None and kind_of(real).can_be_sailed_again:
        with suppress(ValueError):  # such as marks with no room between them
            own: dict[str, Any] = shared | {"course": _as_sailed(real)}
            shared["course"], limits, last = Scenario(**own).course, "", len(real.legs) - 1
    try:
        if limits:
            raise ValueError(limits)
        kind = kind_of(Scenario(**shared))
    except ValueError as error:
        raise InputError(f"This race cannot be simulated: {error}") from None
    # The engine would finish a boat by her bow.
    is_over = (track.boats["leg"] > last) | track.boats["has_finished"]
    to_go_m = (
        (ends_of(race.course)[last] - places_of(track.boats)) / ways_of(race.course)[last]
    ).real
    is_over |= (track.boats["leg"] == last) & (to_go_m < real.boat.a.length_m)
    rows = slice(max(int(np.append(is_over.any(axis=1), True).argmax()), 1))
    boats, time_s = track.boats[rows].copy(), track.time_s[rows]
    legs = boats["leg"].min(axis=1)
    legs = legs if at_s is None else legs[[min(time_s.searchsorted(at_s), len(legs) - 1)]]
    move(boats, offsets_m(race.course, kind.course)[legs, np.newaxis])
    boats["x_m"][boats["x_m"][:, 0] == boats["x_m"][:, 1], 1] += 0.01  # each needs a bearing
    boats = settled(kind, boats, track.wind_deg[rows])
    beyond_deg = (*track.wind_deg[len(boats) :].tolist(), *race.wind_beyond_deg)
    moved = Track(time_s, track.wind_deg[rows], track.margin_m[rows], boats)
    result = replace(race.result, duration_s=float(time_s[-1]))
    return dataclasses.replace(
        race, scenario=kind.scenario, track=moved, wind_beyond_deg=beyond_deg, result=result
    )


def _as_sailed(real: RealScenario) -> CourseSettings:
    """With the middle of its start line at the origin, as the engine has it."""
    assert real.course
    (start, *between, finish), origin_m = real.legs, real.legs[0].end_m
    marks = []
    for leg in between:
        place_m, side = leg.end_m - origin_m, leg.ends_at
        if side in ("port", "starboard"):
            marks.append(MarkSettings(place_m.imag, place_m.real, side))
        else:
            marks.append(MarkSettings(place_m.imag, place_m.real, None, math.dist(*leg.points_m)))
    if not marks:
        raise ValueError("it has no mark")
    (pin_x_m, pin_y_m), (x_m, y_m) = start.points_m
    bias_deg = float(np.clip(math.degrees(math.atan2(pin_y_m - y_m, x_m - pin_x_m)), -30, 30))
    ends_m = tuple((x_m - origin_m.imag, y_m - origin_m.real) for x_m, y_m in finish.points_m)
    is_apart = abs(finish.end_m - origin_m) > real.course.line_m / 2
    own_line = ends_m if is_apart else ()
    return replace(real.course, marks=tuple(marks), line_bias_deg=bias_deg, finish=own_line, laps=1)


def offsets_m(real: Course, simulated: Course) -> Places:
    """By leg: what to add to a real place."""
    legs = min(len(real.legs), len(simulated.legs))
    return ends_of(simulated)[:legs] - ends_of(real)[:legs]


def ends_of(course: Course) -> Places:
    """The middle of each leg's end."""
    return np.array([complex(*leg.ends_at.middle_m[::-1]) for leg in course.legs])


def ways_of(course: Course) -> Places:
    """For each leg, the direction in which a boat makes good."""
    kinds = np.array([leg.kind for leg in course.legs])
    straight = np.exp(1j * np.angle(np.diff(ends_of(course), prepend=0)))
    return np.where(kinds == "reach", straight, np.where(kinds == "run", -1, 1))


def places_of(boats: Boats) -> Places:
    return np.asarray(boats["y_m"] + 1j * boats["x_m"])


def currents_of(boats: Boats) -> Places:
    return np.asarray(boats["current_y_mps"] + 1j * boats["current_x_mps"])


def move(boats: Boats, by_m: Places | complex) -> None:
    boats["x_m"] += np.imag(by_m)
    boats["y_m"] += np.real(by_m)


def settled(kind: RaceKind, boats: Boats, wind_deg: Floats) -> Boats:
    """A copy with the course's wind and current, each boat's bad air and her rights."""
    assert isinstance(kind, Full)
    state = kind.resume(boats, wind_deg, np.arange(len(boats)))
    state.conditions[:] = kind.conditions_for(0)
    count_roundings(state.boats, state.legs)
    batch.settle(state, kind.constants)
    return state.boats


def leave_alone(boats: Boats, seat: int, race: RaceRecord) -> None:
    """The other boat becomes this one's twin, far astern, so that a skipper sails as if alone."""
    boats[:, 1 - seat] = boats[:, seat]
    astern = np.where(race.course.kinds_of(boats["leg"][:, seat]) == "run", 1, -1)
    boats["y_m"][:, 1 - seat] += astern * _FOLLOWS_LENGTHS * race.scenario.boat.a.length_m
    boats["bad_air"] = 0.0
