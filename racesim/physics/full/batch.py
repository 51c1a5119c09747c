"""The step of the full race, over a batch of races, which it changes in place."""

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.physics.conditions import current_mps, gradient_of, sailing_wind
from racesim.physics.full import air, orders, progress, step
from racesim.physics.full.constants import FullConstants
from racesim.physics.full.state import FullBoatState, current_at, position_of
from racesim.physics.geometry import Vector, direction, moved
from racesim.physics.gusts import LANES, LOOKS_AHEAD_S, LOOKS_ASIDE, gusts_and_patches
from racesim.physics.hulls import gap_m, hull_of, offset_of
from racesim.physics.kernel import kernel
from racesim.physics.legs import row_of
from racesim.physics.races import Orders, Races, count_touches, order_in, run_clocks, uniform
from racesim.physics.sailing import Shadow
from racesim.physics.state import Boats


@kernel
def launch(races: Races, race: FullConstants) -> None:
    for n in range(len(races.boats)):
        a, b = races.boats[n, 0], races.boats[n, 1]
        weather = air.Weather(races.wind_waves[n], races.conditions[n])
        step.launch(a, b, weather, races.wind_deg[n], races.legs[n], race)


@kernel
def gaps_m(boats: Boats, race: FullConstants) -> Floats:
    """The water between the hulls, in each race."""
    gaps = np.empty(len(boats))
    for n in range(len(boats)):
        a, b = boats[n, 0], boats[n, 1]
        first, second = hull_of(a.heading_deg, race.a), hull_of(b.heading_deg, race.b)
        gaps[n] = gap_m(first, second, offset_of(b, a))
    return gaps


@kernel
def settle(races: Races, race: FullConstants) -> None:
    """For boats that have been put somewhere: their wind, their air and their rights."""
    for n in range(len(races.boats)):
        a, b = races.boats[n, 0], races.boats[n, 1]
        weather = air.Weather(races.wind_waves[n], races.conditions[n])
        for boat, spec in ((a, race.a), (b, race.b)):
            air.feel_the_wind(boat, weather, races.wind_deg[n], races.time_s[n], spec)
        step.take_stock(a, b, races.legs[n], race)


@kernel
def take_orders(races: Races, of_a: Orders, of_b: Orders, race: FullConstants) -> None:
    boats, racing, time_s, legs = races.boats, races.racing, races.time_s, races.legs
    for n in range(len(boats)):
        if racing[n]:
            both = order_in(of_a, n), order_in(of_b, n)
            a, b = boats[n, 0], boats[n, 1]
            orders.take_orders(a, b, both, time_s[n], legs[n], race)
            count_touches(races.scoresheets[n], (a.touching, a.touching_mark, b.touching_mark))


@kernel
def sail(races: Races, next_deg: Floats, race: FullConstants, last_step: int) -> Integers:
    """Returns an `End` for each race."""
    boats, time_s, legs = races.boats, races.time_s, races.legs
    sailed_s, ends = np.zeros(len(boats)), np.zeros(len(boats), np.int64)
    for n, is_racing in enumerate(races.racing):
        if not is_racing:
            continue
        a, b = boats[n, 0], boats[n, 1]
        legs_before, weather = (a.leg, b.leg), air.Weather(races.wind_waves[n], races.conditions[n])
        sailed_s[n] = step.sail(a, b, weather, time_s[n], next_deg[n], legs[n], race)
        ends[n] = step.ending(a, b).value
        for seat, boat in enumerate((a, b)):
            if boat.leg > legs_before[seat]:
                races.scoresheets[n].legs_began_s[seat, boat.leg] = boat.leg_began_s
    run_clocks(races, next_deg, sailed_s, ends, race.step_s, last_step)
    return ends


@kernel
def distances_to_go_m(races: Races, first: int, last: int, race: FullConstants) -> Floats:
    """As `[race, seat]`. Both boats are measured in the current of the middle of the course."""
    to_go_m = np.empty((last - first, 2))
    for n in range(first, last):
        middle_mps = current_mps(races.conditions[n], races.conditions[n].middle_x_m)
        wind_deg, _ = sailing_wind(races.wind_deg[n], race.a.mean_wind_mps, middle_mps)
        for seat, spec in enumerate((race.a, race.b)):
            boat, legs = races.boats[n, seat], races.legs[n]
            to_go_m[n - first, seat] = progress.to_go_m(boat, wind_deg, middle_mps, spec, legs)
    return to_go_m


@kernel
def look_around(races: Races, seat: int, race: FullConstants) -> tuple[Floats, Integers, Floats]:
    """What one seat's boats can see, beside each other.

    That is rows of her wind's direction and speed, the time to the gun, her dice, and the x and y
    of the end of her leg, of her current and of its gradient; the kind of her leg; and
    `wind_to_windward`.
    """
    boats, legs, time_s = races.boats, races.legs, races.time_s
    rows, leg_kinds = np.empty((10, len(boats))), np.empty(len(boats), np.int64)
    for n in range(len(boats)):
        boat = boats[n, seat]
        leg = row_of(boat.leg, legs[n])
        rows[0, n], rows[1, n] = boat.wind_deg, boat.wind_speed_mps
        rows[2, n] = race.committee.gun_s - time_s[n]
        rows[3, n] = uniform(races.dice_keys[n, seat], races.steps_sailed[n])
        rows[4, n], rows[5, n], leg_kinds[n] = leg.x_m, leg.y_m, leg.kind
        rows[6, n], rows[7, n] = current_at(boat)
        rows[8, n], rows[9, n] = gradient_of(races.conditions[n])
    upwind = wind_to_windward(races, seat, np.arange(len(boats)), race.a.mean_wind_mps)
    return rows, leg_kinds, upwind


@kernel
def wind_to_windward(races: Races, seat: int, chosen: Integers, mean_mps: float) -> Floats:
    """Its speed, then its direction, where a sailor looks: each as `[race, how far, side]`."""
    boats, time_s, wind_deg = races.boats, races.time_s, races.wind_deg
    looks = len(LOOKS_AHEAD_S) * len(LOOKS_ASIDE)
    winds, places_m = np.zeros((2, len(chosen), looks)), np.zeros((2, LANES))
    gusts = np.empty((2, LANES))
    for row, n in enumerate(chosen):
        if not races.racing[n]:
            continue
        place_m, up = position_of(boats[n, seat]), direction(wind_deg[n])
        for look in range(looks):
            far, side = divmod(look, len(LOOKS_ASIDE))
            way = moved(up, Vector(up.y, -up.x), LOOKS_ASIDE[side])
            places_m[0, look], places_m[1, look] = moved(
                place_m, way, mean_mps * LOOKS_AHEAD_S[far]
            )
        gusts_and_patches(races.wind_waves[n], places_m, mean_mps * time_s[n], gusts)
        for look in range(looks):
            winds[1, row, look], winds[0, row, look] = sailing_wind(
                wind_deg[n] + gusts[1, look], mean_mps * gusts[0, look], current_at(boats[n, seat])
            )
    return winds.reshape(2, len(chosen), len(LOOKS_AHEAD_S), len(LOOKS_ASIDE))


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
