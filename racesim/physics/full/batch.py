"""The step of the full race, over a batch of races. `boats[race, seat]` is changed in place."""

import numpy as np

from racesim.arrays import Bools, Floats, Integers
from racesim.physics.full import air, orders, progress, step
from racesim.physics.full.constants import FullConstants
from racesim.physics.full.state import FullBoatState, position_of
from racesim.physics.geometry import Vector, direction, moved
from racesim.physics.gusts import LOOKS_AHEAD_S, LOOKS_ASIDE, gust_and_patch
from racesim.physics.hulls import gap_m, hull_of, offset_of
from racesim.physics.kernel import kernel
from racesim.physics.performance import Shadow
from racesim.physics.state import Boats


@kernel
def launch(boats: Boats, waves: Floats, wind_deg: Floats, race: FullConstants) -> bool:
    """Returns whether every pair of boats is clear of each other."""
    clear = True
    for n in range(len(boats)):
        a, b = boats[n, 0], boats[n, 1]
        step.launch(a, b, waves[n], wind_deg[n], race)
        first, second = hull_of(a.heading_deg, race.a), hull_of(b.heading_deg, race.b)
        clear &= gap_m(first, second, offset_of(b, a)) >= 0.0
    return clear


@kernel
def settle(
    boats: Boats, waves: Floats, time_s: Floats, wind_deg: Floats, race: FullConstants
) -> None:
    """For boats that have been put somewhere: their wind, their air and their rights."""
    for n in range(len(boats)):
        for seat, spec in enumerate((race.a, race.b)):
            air.feel_the_wind(boats[n, seat], waves[n], wind_deg[n], time_s[n], spec)
        step.take_stock(boats[n, 0], boats[n, 1], race)


@kernel
def take_orders(
    boats: Boats, racing: Bools, given: Integers, time_s: Floats, race: FullConstants
) -> None:
    for n in range(len(boats)):
        if racing[n]:
            orders.take_orders(
                boats[n, 0], boats[n, 1], (given[0, n], given[1, n]), time_s[n], race
            )


@kernel
def sail(
    boats: Boats,
    racing: Bools,
    waves: Floats,
    then_s: Floats,
    next_wind_deg: Floats,
    legs_began_s: Floats,
    race: FullConstants,
) -> Floats:
    """Returns the time that each race sailed, and clears `racing` for those that have ended."""
    sailed_s = np.zeros(len(boats))
    for n in range(len(boats)):
        if racing[n]:
            a, b = boats[n, 0], boats[n, 1]
            legs = (a.leg, b.leg)
            sailed_s[n] = step.sail(a, b, waves[n], then_s[n], next_wind_deg[n], race)
            racing[n] = not step.has_ended(a, b)
            for seat, boat in enumerate((a, b)):
                if boat.leg > legs[seat]:
                    legs_began_s[n, seat, boat.leg] = boat.leg_began_s
    return sailed_s


@kernel
def distances_to_go_m(boats: Boats, wind_deg: Floats, race: FullConstants) -> Floats:
    """As `[race, seat]`."""
    to_go_m = np.empty(boats.shape)
    for n in range(len(boats)):
        for seat, spec in enumerate((race.a, race.b)):
            to_go_m[n, seat] = progress.to_go_m(boats[n, seat], wind_deg[n], spec, race.layout)
    return to_go_m


@kernel
def wind_to_windward(
    boats: Boats,
    seat: int,
    racing: Bools,
    waves: Floats,
    time_s: Floats,
    wind_deg: Floats,
    mean_mps: float,
) -> tuple[Floats, Floats]:
    """Its speed and direction where a sailor looks, each as `[race, how far, left to right]`."""
    shape = (len(boats), len(LOOKS_AHEAD_S), len(LOOKS_ASIDE))
    speeds_mps, winds_deg = np.zeros(shape), np.zeros(shape)
    for n in range(len(boats)):
        if not racing[n]:
            continue
        place_m, up, its_waves = position_of(boats[n, seat]), direction(wind_deg[n]), waves[n]
        for far, ahead_s in enumerate(LOOKS_AHEAD_S):
            for side, aside in enumerate(LOOKS_ASIDE):
                way = moved(up, Vector(up.y, -up.x), aside)
                there_m = moved(place_m, way, mean_mps * ahead_s)
                share, turned_deg = gust_and_patch(its_waves, there_m, mean_mps * time_s[n])
                speeds_mps[n, far, side] = mean_mps * share
                winds_deg[n, far, side] = wind_deg[n] + turned_deg
    return speeds_mps, winds_deg


@kernel
def bad_air_map(
    across_m: Floats, up_m: Floats, caster: FullBoatState, length_m: float, shadow: Shadow
) -> Floats:
    """On a grid of offsets from the boat that causes it, as `[across, up]`."""
    lost = np.empty((len(across_m), len(up_m)))
    for i, x_m in enumerate(across_m):
        for j, y_m in enumerate(up_m):
            lost[i, j] = air.bad_air(Vector(x_m, y_m), caster, length_m, shadow)
    return lost
