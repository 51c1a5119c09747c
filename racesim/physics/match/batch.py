"""The step of a match, over a batch of races. `boats[race, seat]` is changed in place."""

import numpy as np

from racesim.physics.geometry import direction
from racesim.physics.kernel import kernel
from racesim.physics.match import step
from racesim.physics.match.course import distance_to_go_m
from racesim.physics.match.hulls import gap_m, hull_of, offset_of
from racesim.physics.match.model import Match
from racesim.physics.model import Boats, Bools, Floats, Integers


@kernel
def launch(boats: Boats, wind_deg: Floats, match: Match) -> bool:
    """Returns whether every pair of boats is clear of each other."""
    clear = True
    for race in range(len(boats)):
        a, b = boats[race, 0], boats[race, 1]
        step.launch(a, b, wind_deg[race], match)
        first = hull_of(a.heading_deg, match.yachts.a)
        second = hull_of(b.heading_deg, match.yachts.b)
        clear &= gap_m(first, second, offset_of(b, a)) >= 0.0
    return clear


@kernel
def take_orders(
    boats: Boats, racing: Bools, actions: tuple[Integers, Integers], wind_deg: Floats, match: Match
) -> None:
    for race in np.flatnonzero(racing):
        a, b = boats[race, 0], boats[race, 1]
        step.take_orders(a, b, actions[0][race], actions[1][race], wind_deg[race], match)


@kernel
def sail(
    boats: Boats, racing: Bools, wind_deg: Floats, next_wind_deg: Floats, match: Match
) -> Floats:
    """Returns the time that each race sailed, and clears `racing` for those that have ended."""
    sailed_s = np.zeros(len(boats))
    for race in np.flatnonzero(racing):
        a, b = boats[race, 0], boats[race, 1]
        sailed_s[race] = step.sail(a, b, wind_deg[race], next_wind_deg[race], match)
        racing[race] = not step.has_ended(a, b, match)
    return sailed_s


@kernel
def distances_to_go_m(boats: Boats, wind_deg: Floats, match: Match) -> Floats:
    """As `[race, seat]`."""
    to_go_m = np.empty(boats.shape)
    yachts = (match.yachts.a, match.yachts.b)
    for race in range(len(boats)):
        windward = direction(wind_deg[race])
        for seat, yacht in enumerate(yachts):
            to_go_m[race, seat] = distance_to_go_m(boats[race, seat], windward, yacht, match.course)
    return to_go_m
