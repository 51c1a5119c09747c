"""Trails and what was found in them, as a race like any other: rows, events and a result."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from racesim.angles import wrapped_deg
from racesim.arrays import Floats
from racesim.engine.course import Course
from racesim.engine.events import Event
from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.race import Race, Track
from racesim.engine.result import Result
from racesim.physics.gusts import WAVES_SHAPE
from racesim.physics.state import Boats
from racesim.physics.terms import SEAT_NAMES
from racesim.scenario.real import RealScenario
from racesim.tracks.losses import ways_of
from racesim.tracks.stand_in import ends_of, places_of, settled
from racesim.tracks.trails import Trail, Turn, turns_of

_HALF_A_TURN_S = 2.5
_EVEN_WIND = ((0.0, 0.0, 0.0, 0.0),) * WAVES_SHAPE[0]


class Sailed(NamedTuple):
    """By one boat. Its rows are seconds from the replay's beginning."""

    name: str
    trail: Trail
    wind_deg: Floats
    ends_s: list[float]
    """Of her start and of each leg."""


def recorded(scenario: RealScenario, boats: Sequence[Sailed], wind_deg: Floats) -> Race:
    """It runs until both have finished, or the loser's track ends."""
    kind, step_s = kind_of(scenario), scenario.race.step_s
    first, second = sorted(boats, key=lambda boat: boat.ends_s[-1])
    last_s = max(first.ends_s[-1], min(second.ends_s[-1], second.trail.last_known))
    steps_s = step_s * np.arange(scenario.race.steps + 1, dtype=float)
    time_s = steps_s[: (rows := math.ceil(last_s / step_s) + 1)]
    winds_deg = wrapped_deg(_at(steps_s, wind_deg)).round(2)

    states = np.column_stack([_states(boat, time_s, kind) for boat in boats]).astype(kind.dtype)
    if scenario.rival == "track":
        states["bad_air"] = settled(kind, states, winds_deg[:rows])["bad_air"].round(3)
    lead_m = _lead_m(kind.course, states) * (time_s >= kind.gun_s)
    track = Track(time_s, winds_deg[:rows], lead_m.round(2), states)
    events = tuple(sorted(_events(track, kind.course), key=lambda event: event.time_s))
    result = _result(boats, track, kind.gun_s)
    names, beyond_deg = (boats[0].name, boats[1].name), tuple(winds_deg[rows:].tolist())
    return Race(scenario, 0, names, track, beyond_deg, events, result, _EVEN_WIND)


def _at(time_s: Floats, by_the_second: Floats) -> Floats:
    return np.interp(time_s, np.arange(len(by_the_second)), by_the_second)


def _states(boat: Sailed, time_s: Floats, kind: RaceKind) -> Boats:
    """A boat's heading is taken to be her course over the ground."""
    states, trail = np.zeros(len(time_s), kind.dtype), boat.trail
    place_m, velocity_mps = (_at(time_s, it) for it in (trail.place_m, trail.velocity_mps))  # type: ignore[arg-type]
    states["x_m"], states["y_m"] = place_m.imag.round(2), place_m.real.round(2)
    states["speed_mps"] = _at(time_s, trail.speed_mps).clip(max=100).round(2)
    states["heading_deg"] = np.angle(velocity_mps, deg=True).round(1)
    states["wind_deg"] = wrapped_deg(_at(time_s, boat.wind_deg)).round(1)
    states["wind_speed_mps"] = round(kind.scenario.wind.speed_mps, 2)
    angle_deg = wrapped_deg(states["heading_deg"] - states["wind_deg"])
    states["tack"], states["trim_deg"] = angle_deg > 0, np.abs(angle_deg).round(1)

    states["leg"] = np.searchsorted(boat.ends_s[:-1], time_s, "right")
    began_s = np.subtract([kind.gun_s, *boat.ends_s[:-1]], kind.gun_s)
    states["leg_began_s"] = began_s.clip(min=0).round(1)[states["leg"]]
    states["has_entered"], states["has_finished"] = True, time_s >= boat.ends_s[-1]
    for turn in turns_of(trail, boat.wind_deg):
        if boat.ends_s[0] < turn.row < boat.ends_s[-1]:
            _add(turn, states, time_s, kind)
    return states


def _add(turn: Turn, states: Boats, time_s: Floats, kind: RaceKind) -> None:
    """A turn is counted as the boat passes through the wind."""
    boat, during = kind.scenario.boat.a, np.abs(time_s - turn.row) < _HALF_A_TURN_S
    states["gybes" if turn.is_a_gybe else "tacks"] += time_s >= turn.row
    states["tacking"][during] = True
    states["tack_left_s"][during] = turn.row + _HALF_A_TURN_S - time_s[during]
    states["turn_way"][during] = -turn.side if turn.is_a_gybe else turn.side
    states["turn_to_deg"][during] = turn.side * (boat.run_deg if turn.is_a_gybe else boat.beat_deg)


def _lead_m(course: Course, states: Boats) -> Floats:
    """A's: up and down the mean wind, or along a reach."""
    ends_m, ways = ends_of(course), ways_of(course)
    heights_m = (np.diff(ends_m, prepend=0) / ways).real
    legs = states["leg"].clip(min=1)
    to_the_end_m = ((ends_m[legs] - places_of(states)) / ways[legs]).real
    beyond_m = heights_m.sum() - np.cumsum(heights_m)
    to_go_m = np.where(states["has_finished"], 0, np.abs(to_the_end_m) + beyond_m[legs])
    return np.asarray(to_go_m[:, 1] - to_go_m[:, 0])


def _events(track: Track, course: Course) -> Iterator[Event]:
    for name, boat in zip(SEAT_NAMES, track.boats.T, strict=True):
        for field, what in (("tacks", "tack"), ("gybes", "gybe")):
            for row in 1 + np.flatnonzero(np.diff(boat[field])):
                yield Event(float(track.time_s[row]), name, what)  # type: ignore[arg-type]
        for row in 1 + np.flatnonzero(np.diff(boat["leg"].clip(min=1))):
            mark = course.legs[boat["leg"][row] - 1].ends_at.name
            yield Event(float(track.time_s[row]), name, "rounding", f"the {mark}")


def _result(boats: Sequence[Sailed], track: Track, gun_s: float) -> Result:
    last, (a_s, b_s) = track.boats[-1], (boat.ends_s[-1] for boat in boats)
    margin_s = round(float(b_s - a_s), 1)
    first_home = int(track.boats["has_finished"].any(1).argmax())
    after_gun_s = [
        [round(max(float(it) - gun_s, 0.0), 1) for it in boat.ends_s[:leg]]
        for boat, leg in zip(boats, last["leg"], strict=True)
    ]
    return Result(
        ending="finish",
        winner=SEAT_NAMES[margin_s < 0] if margin_s else None,
        margin_m=math.copysign(abs(float(track.margin_m[first_home])), margin_s),
        payoff_m=None,
        duration_s=float(track.time_s[-1]),
        tacks=tuple(last["tacks"].tolist()),
        penalties=(0, 0),
        margin_s=margin_s,
        starts_s=tuple(each[0] if each else None for each in after_gun_s),  # type: ignore[arg-type]
        roundings_s=tuple(tuple(each[1:]) for each in after_gun_s),  # type: ignore[arg-type]
        over_early=(False, False),
        gybes=tuple(last["gybes"].tolist()),
    )
