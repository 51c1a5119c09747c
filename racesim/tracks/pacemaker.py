"""How `optimal` would have sailed a lone boat's race, at her speeds and in her wind."""

import numpy as np

from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.physics.races import Orders
from racesim.physics.terms import Seat
from racesim.scenario.real import RealScenario
from racesim.tracks import stand_in
from racesim.tracks.recording import Sailed
from racesim.tracks.trails import Trail

_CLEAR_OF_A_MARK_LENGTHS = 3.0


def pacemaker_for(race: Race, real: RealScenario, lone: Sailed) -> Sailed | None:
    """`race` is the lone boat's. None if `optimal` does not get round."""
    places_m, ends_s = _sail(race, real, lone.ends_s[0])
    if len(ends_s) < real.judged_legs:
        return None
    step_s, ends_s = real.race.step_s, [lone.ends_s[0], *ends_s]
    first = int(np.ceil(lone.ends_s[0] / step_s))
    times_s = [*(step_s * np.arange(first + len(places_m)))]
    places_m = [*(lone.trail.at(time_s) for time_s in times_s[:first]), *places_m]
    if len(ends_s) < len(lone.ends_s):  # a last reach takes the lone boat's time
        ends_s.append(times_s[-1] + lone.ends_s[-1] - lone.ends_s[-2])
        times_s.append(ends_s[-1])
        places_m.append(real.legs[-1].end_m)
    seconds = np.arange(max(len(lone.trail), int(times_s[-1]) + 2))
    trail = Trail(np.interp(seconds, times_s, places_m), np.ones(len(seconds), bool), 1.0, 0.0, 1.0)
    wind_deg = np.interp(seconds, race.track.time_s, race.track.wind_deg)
    return Sailed("optimal", trail, wind_deg, ends_s)


def _sail(race: Race, real: RealScenario, from_s: float) -> tuple[list[complex], list[float]]:
    """The pacemaker's place at each step, and when each leg ended."""
    simulated = stand_in.stand_in(race)
    kind, track = kind_of(simulated.scenario), simulated.track
    row = min(int(track.time_s.searchsorted(from_s)), len(track) - 1)
    state, evaluator = simulated.state_after_orders([row]), kind.evaluator()
    state = state._replace(winds_deg=np.array([[*track.wind_deg, *simulated.wind_beyond_deg]]))
    offsets_m, length_m = stand_in.offsets_m(race.course, simulated.course), real.boat.a.length_m
    boat, holding = state.boats[0, Seat.A], Orders.holding(1)
    places_m: list[complex] = []
    ends_s: list[float] = []
    placed_for = 1
    while state.racing[0] and len(ends_s) < real.judged_legs:
        places_m.append(complex(boat["y_m"], boat["x_m"]) - offsets_m[placed_for])
        from_the_mark_m = abs(places_m[-1] - real.legs[placed_for].end_m)
        if boat["leg"] > placed_for and from_the_mark_m > _CLEAR_OF_A_MARK_LENGTHS * length_m:
            stand_in.move(state.boats, offsets_m[placed_for + 1] - offsets_m[placed_for])
            placed_for += 1
        stand_in.leave_alone(state.boats, Seat.A, simulated)
        state.advance(Orders.of(evaluator.best_orders(state.observe(Seat.A))), holding)
        if boat["has_finished"] or boat["leg"] > len(ends_s) + 1:
            ends_s.append(float(state.time_s[0]))
    return places_m, ends_s
