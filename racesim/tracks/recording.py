"""Trails and what was found in them, as a race like any other: rows, events and a result.

A lone boat is given a pacemaker: `optimal`, at her speeds and in her wind.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from racesim.angles import wrapped_deg
from racesim.arrays import Floats
from racesim.engine.course import Course, Mark
from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.race import Race, Track
from racesim.engine.result import Result, result_of
from racesim.physics.gusts import WAVES_SHAPE
from racesim.physics.races import Orders
from racesim.physics.state import Boats
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.scenario.real import beats_and_runs_in_turn
from racesim.scenario.settings import BoatSettings, Scenario
from racesim.tracks import stand_in
from racesim.tracks.stand_in import ends_of, places_of, settled, ways_of
from racesim.tracks.trails import Trail, Turn, turns_of

_HALF_A_TURN_S = 2.5
_EVEN_WIND = ((0.0, 0.0, 0.0, 0.0),) * WAVES_SHAPE[0]
_CLEAR_OF_A_MARK_LENGTHS = 3.0


class Sailed(NamedTuple):
    """By one boat. Its rows are seconds from the replay's beginning."""

    name: str
    trail: Trail
    wind_deg: Floats
    ends_s: list[float]
    """Of her start and of each leg."""
    has_a_shadow: bool = True
    """Not if she is only made up, to keep a lone boat company."""
    has_retired: bool = False


def recorded(scenario: Scenario, boats: Sequence[Sailed], wind_deg: Floats) -> Race:
    """It runs until both have finished, or the loser's track ends."""
    kind, step_s = kind_of(scenario), scenario.race.step_s
    first, second = sorted(boats, key=lambda boat: boat.ends_s[-1])
    last_s = max(first.ends_s[-1], min(second.ends_s[-1], second.trail.last_known))
    steps_s = step_s * np.arange(scenario.race.steps + 1, dtype=float)
    time_s = steps_s[: (rows := math.ceil(last_s / step_s) + 1)]
    winds_deg = wrapped_deg(_at(steps_s, wind_deg)).round(2)

    states = np.column_stack([_states(boat, time_s, kind) for boat in boats]).astype(kind.dtype)
    if all(boat.has_a_shadow for boat in boats):
        states["bad_air"] = settled(kind, states, winds_deg[:rows])["bad_air"].round(3)
    lead_m = _lead_m(kind.course, scenario.boat.a, states) * (time_s >= kind.gun_s)
    track = Track(time_s, winds_deg[:rows], lead_m.round(2), states)
    every = kind.events_in(states[:-1], states[1:], time_s[1:], kind.course)
    events = tuple(it for it in every if it.kind in ("tack", "gybe", "rounding"))
    result = _result(boats, track, kind.gun_s)
    names, beyond_deg = (boats[0].name, boats[1].name), tuple(winds_deg[rows:].tolist())
    return Race(scenario, 0, names, track, beyond_deg, events, result, _EVEN_WIND)


def _at(time_s: Floats, by_the_second: Floats) -> Floats:
    return np.interp(time_s, np.arange(len(by_the_second)), by_the_second)


def _states(boat: Sailed, time_s: Floats, kind: RaceKind) -> Boats:
    """A boat's heading is taken to be her course through the water, with no leeway."""
    states, trail = np.zeros(len(time_s), kind.dtype), boat.trail
    place_m, velocity_mps = (_at(time_s, it) for it in (trail.place_m, trail.velocity_mps))  # type: ignore[arg-type]
    states["x_m"], states["y_m"] = place_m.imag.round(2), place_m.real.round(2)
    states["speed_mps"] = _at(time_s, trail.speed_mps).clip(max=100).round(2)
    states["heading_deg"] = np.angle(velocity_mps, deg=True).round(1)
    states["wind_deg"] = wrapped_deg(_at(time_s, boat.wind_deg)).round(1)
    current_mps = np.round(trail.current_mps, 2)
    states["current_x_mps"], states["current_y_mps"] = current_mps.imag, current_mps.real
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


def _lead_m(course: Course, boat: BoatSettings, states: Boats) -> Floats:
    """A's: up and down the mean wind, or along a reach."""
    ends_m, ways = ends_of(course), ways_of(course)
    heights_m = (np.diff(ends_m, prepend=0) / ways).real
    legs = states["leg"].clip(min=1)
    offsets_m = (ends_m[legs] - places_of(states)) / ways[legs]
    # Beyond a mark's laylines, a boat has further to sail than her height says.
    angles_deg = {"beat": boat.beat_deg, "run": 180 - boat.run_deg}
    shares = [
        math.cos(math.radians(angles_deg.get(leg.kind, 0))) * isinstance(leg.ends_at, Mark)
        for leg in course.legs
    ]
    to_the_end_m = np.maximum(np.abs(offsets_m.real), np.abs(offsets_m) * np.take(shares, legs))
    beyond_m = heights_m.sum() - np.cumsum(heights_m)
    # A boat that has yet to round is never further on than the mark, nor one that has, short of it.
    to_go_m = to_the_end_m.clip(max=np.where(legs > 1, np.abs(heights_m[legs]), np.inf))
    to_go_m = np.where(states["has_finished"], 0, to_go_m + beyond_m[legs])
    return np.asarray(to_go_m[:, 1] - to_go_m[:, 0])


def _result(boats: Sequence[Sailed], track: Track, gun_s: float) -> Result:
    last, (a_s, b_s) = track.boats[-1], (boat.ends_s[-1] for boat in boats)
    margin_s = round(float(b_s - a_s), 1)
    first_home = int(track.boats["has_finished"].any(1).argmax())
    after_gun_s = [
        [round(max(float(it) - gun_s, 0.0), 1) for it in boat.ends_s[:leg]]
        for boat, leg in zip(boats, last["leg"], strict=True)
    ]
    lead_m = math.copysign(abs(float(track.margin_m[first_home])), margin_s)
    stayed = [SEAT_NAMES[1 - seat] for seat, boat in enumerate(boats) if boat.has_retired]
    return replace(
        result_of("finish", last, float(track.time_s[-1]), lead_m, (None, None)),
        ending="retirement" if stayed else "finish",
        winner=stayed[0] if stayed else SEAT_NAMES[margin_s < 0] if margin_s else None,
        margin_s=margin_s,
        starts_s=tuple(each[0] if each else None for each in after_gun_s),
        roundings_s=tuple(tuple(each[1:]) for each in after_gun_s),
        over_early=(False, False),
        gybes=tuple(last["gybes"].tolist()),
    )


def pacemaker_for(race: Race, lone: Sailed) -> Sailed | None:
    """`race` is the lone boat's. None if `optimal` does not get round."""
    places_m, ends_s = _sail(race, lone.ends_s[0])
    if len(ends_s) < beats_and_runs_in_turn(race.course.legs):
        return None
    step_s, ends_s = race.scenario.race.step_s, [lone.ends_s[0], *ends_s]
    first = int(np.ceil(lone.ends_s[0] / step_s))
    times_s = [*(step_s * np.arange(first + len(places_m)))]
    places_m = [*(lone.trail.at(time_s) for time_s in times_s[:first]), *places_m]
    if len(ends_s) < len(lone.ends_s):  # a last reach takes the lone boat's time
        ends_s.append(times_s[-1] + lone.ends_s[-1] - lone.ends_s[-2])
        times_s.append(ends_s[-1])
        places_m.append(ends_of(race.course)[-1])
    seconds = np.arange(max(len(lone.trail), int(times_s[-1]) + 2))
    sailed_m, is_known = np.interp(seconds, times_s, places_m), np.ones(len(seconds), bool)
    trail = Trail(sailed_m, is_known, 1.0, 0.0, 1.0, lone.trail.current_mps)
    wind_deg = np.interp(seconds, race.track.time_s, race.track.boats["wind_deg"][:, Seat.A])
    return Sailed("optimal", trail, wind_deg, ends_s, has_a_shadow=False)


def _sail(race: Race, from_s: float) -> tuple[list[complex], list[float]]:
    """The pacemaker's place at each step, and when each leg ended."""
    simulated = stand_in.stand_in(race)
    kind, track = kind_of(simulated.scenario), simulated.track
    row = min(int(track.time_s.searchsorted(from_s)), len(track) - 1)
    state, evaluator = simulated.state_after_orders([row]), kind.evaluator()
    state = state._replace(winds_deg=np.array([[*track.wind_deg, *simulated.wind_beyond_deg]]))
    offsets_m, marks_m = stand_in.offsets_m(race.course, simulated.course), ends_of(race.course)
    length_m, legs = race.scenario.boat.a.length_m, beats_and_runs_in_turn(race.course.legs)
    boat, holding = state.boats[0, Seat.A], Orders.holding(1)
    places_m: list[complex] = []
    ends_s: list[float] = []
    placed_for = 1
    while state.racing[0] and len(ends_s) < legs:
        places_m.append(complex(boat["y_m"], boat["x_m"]) - offsets_m[placed_for])
        from_the_mark_m = abs(places_m[-1] - marks_m[placed_for])
        if boat["leg"] > placed_for and from_the_mark_m > _CLEAR_OF_A_MARK_LENGTHS * length_m:
            stand_in.move(state.boats, offsets_m[placed_for + 1] - offsets_m[placed_for])
            placed_for += 1
        stand_in.leave_alone(state.boats, Seat.A, simulated)
        state.advance(Orders.of(evaluator.best_orders(state.observe(Seat.A))), holding)
        if boat["has_finished"] or boat["leg"] > len(ends_s) + 1:
            ends_s.append(float(state.time_s[0]))
    return places_m, ends_s
