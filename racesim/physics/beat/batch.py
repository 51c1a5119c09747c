"""The step of a beat, over a batch of races. `boats[race, seat]` is changed in place."""

import numpy as np

from racesim.arrays import Bools, Floats, Integers
from racesim.physics.beat import step
from racesim.physics.beat.constants import BeatConstants
from racesim.physics.beat.finish import distance_to_go_m
from racesim.physics.geometry import direction
from racesim.physics.hulls import gap_m, hull_of, offset_of
from racesim.physics.kernel import kernel
from racesim.physics.state import Boats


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
def take_orders(
    boats: Boats, racing: Bools, orders: Integers, wind_deg: Floats, beat: BeatConstants
) -> None:
    for race in range(len(boats)):
        if racing[race]:
            a, b = boats[race, 0], boats[race, 1]
            step.take_orders(a, b, orders[0, race], orders[1, race], wind_deg[race], beat)


@kernel
def sail(
    boats: Boats, racing: Bools, wind_deg: Floats, next_wind_deg: Floats, beat: BeatConstants
) -> Floats:
    """Returns the time that each race sailed, and clears `racing` for those that have ended."""
    sailed_s = np.zeros(len(boats))
    for race in range(len(boats)):
        if racing[race]:
            a, b = boats[race, 0], boats[race, 1]
            sailed_s[race] = step.sail(a, b, wind_deg[race], next_wind_deg[race], beat)
            racing[race] = not step.has_ended(a, b, beat)
    return sailed_s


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
