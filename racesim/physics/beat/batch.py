"""The step of a beat, over a batch of races, which it changes in place."""

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.physics.beat import step
from racesim.physics.beat.constants import BeatConstants
from racesim.physics.beat.handling import distance_to_go_m
from racesim.physics.geometry import direction
from racesim.physics.hulls import gap_m, hull_of, offset_of
from racesim.physics.kernel import kernel
from racesim.physics.races import End, Orders, Races, count_touches, order_in, run_clocks
from racesim.physics.state import Boats
from racesim.physics.umpire import PENALTIES_TO_DISQUALIFY


@kernel
def launch(boats: Boats, wind_deg: Floats, beat: BeatConstants) -> bool:
    """Returns whether every pair of boats is clear of each other."""
    clear = True
    for race in range(len(boats)):
        a, b = boats[race, 0], boats[race, 1]
        step.launch(a, b, wind_deg[race], beat)
        first = hull_of(a.heading_deg, beat.specs.a)
        second = hull_of(b.heading_deg, beat.specs.b)
        clear &= gap_m(first, second, offset_of(b, a)) >= 0.0
    return clear


@kernel
def take_orders(races: Races, of_a: Orders, of_b: Orders, beat: BeatConstants) -> None:
    boats, racing, wind_deg = races.boats, races.racing, races.wind_deg
    for n in range(len(boats)):
        if racing[n]:
            a, b = boats[n, 0], boats[n, 1]
            step.take_orders(a, b, order_in(of_a, n), order_in(of_b, n), wind_deg[n], beat)
            count_touches(races.scoresheets[n], (a.touching, False, False))


@kernel
def sail(races: Races, next_deg: Floats, beat: BeatConstants, last_step: int) -> Integers:
    """Returns an `End` for each race."""
    boats, racing, wind_deg = races.boats, races.racing, races.wind_deg
    sailed_s, ends = np.zeros(len(boats)), np.zeros(len(boats), np.int64)
    for n in range(len(boats)):
        if racing[n]:
            a, b = boats[n, 0], boats[n, 1]
            sailed_s[n] = step.sail(a, b, wind_deg[n], next_deg[n], beat)
            if step.has_ended(a, b, beat):
                is_out = max(a.penalties, b.penalties) >= PENALTIES_TO_DISQUALIFY
                ends[n] = End.DISQUALIFICATION.value if is_out else End.FINISH.value
    run_clocks(races, next_deg, sailed_s, ends, beat.step_s, last_step)
    return ends


@kernel
def distances_to_go_m(boats: Boats, wind_deg: Floats, beat: BeatConstants) -> Floats:
    """As `[race, seat]`."""
    to_go_m = np.empty(boats.shape)
    specs = (beat.specs.a, beat.specs.b)
    for race in range(len(boats)):
        windward = direction(wind_deg[race])
        for seat, spec in enumerate(specs):
            to_go_m[race, seat] = distance_to_go_m(boats[race, seat], windward, spec, beat.finish)
    return to_go_m
