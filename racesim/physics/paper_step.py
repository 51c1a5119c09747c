"""The step of the paper's game, over a batch of races, which it changes in place."""

import math

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.physics import sailing
from racesim.physics.geometry import Vector, direction
from racesim.physics.kernel import kernel
from racesim.physics.races import Orders, Races, run_clocks
from racesim.physics.sailing import Performance, Performances
from racesim.physics.state import BoatState
from racesim.physics.terms import Action

SCORESHEET = np.dtype([("margin_m", float), ("payoff_m", float)])
"""A's lead before this step's orders; and what the game is played for: each change, discounted."""


@kernel
def launch(races: Races, both: Performances) -> None:
    for n in range(len(races.boats)):
        a, b = races.boats[n, 0], races.boats[n, 1]
        _trim_both(a, b, races.wind_deg[n], both)
        races.scoresheets[n].margin_m = _margin_m(a, b, both)


@kernel
def take_orders(races: Races, of_a: Orders, of_b: Orders, both: Performances) -> None:
    """A tack is instant, and its cost is booked on the margin."""
    boats, racing, wind_deg = races.boats, races.racing, races.wind_deg
    for seat, actions in enumerate((of_a.action, of_b.action)):
        for n in range(len(boats)):
            if actions[n] == Action.TACK and racing[n]:
                boat = boats[n, seat]
                boat.tack, boat.tacks = 1 - boat.tack, boat.tacks + 1
                _trim_both(boats[n, 0], boats[n, 1], wind_deg[n], both)


@kernel
def sail(
    races: Races, next_deg: Floats, both: Performances, clock: tuple[float, int, float]
) -> Integers:
    """Returns an `End` for each race."""
    step_s, last_step, discount_per_s = clock
    boats, racing, time_s, sheets = races.boats, races.racing, races.time_s, races.scoresheets
    ends = np.zeros(len(boats), np.int64)
    discounted_at_s, discount = 0.0, 1.0
    for n in range(len(boats)):
        if not racing[n]:
            continue
        a, b, sheet = boats[n, 0], boats[n, 1], sheets[n]
        ahead = direction(a.heading_deg)
        _move(a, ahead, step_s)
        _move(b, _course_on(b.tack, ahead, a.tack), step_s)
        _trim_both(a, b, next_deg[n], both)
        if time_s[n] != discounted_at_s:  # most batches keep one time
            discounted_at_s, discount = time_s[n], math.exp(-discount_per_s * time_s[n])
        before_m, sheet.margin_m = sheet.margin_m, _margin_m(a, b, both)
        sheet.payoff_m += discount * (sheet.margin_m - before_m)
    run_clocks(races, next_deg, np.zeros(len(boats)), ends, step_s, last_step)
    return ends


@kernel
def _margin_m(a: BoatState, b: BoatState, both: Performances) -> float:
    """A's lead along y, less what each has paid for tacks."""
    return (a.y_m - both[0].tack_loss_m * a.tacks) - (b.y_m - both[1].tack_loss_m * b.tacks)


@kernel
def _course_on(tack: int, known: Vector, known_tack: int) -> Vector:
    """The two tacks lie at right angles, which spares a sine and a cosine."""
    turns_right = tack - known_tack
    return Vector(turns_right * known.y, -turns_right * known.x) if turns_right else known


@kernel
def _move(boat: BoatState, ahead: Vector, duration_s: float) -> None:
    boat.x_m += ahead.x * boat.speed_mps * duration_s
    boat.y_m += ahead.y * boat.speed_mps * duration_s


@kernel
def _trim_both(a: BoatState, b: BoatState, wind_deg: float, both: Performances) -> None:
    windward = direction(wind_deg)
    _trim(a, b, wind_deg, windward, both[0])
    _trim(b, a, wind_deg, windward, both[1])


@kernel
def _trim(
    boat: BoatState, other: BoatState, wind_deg: float, windward: Vector, own: Performance
) -> None:
    offset_m = Vector(boat.x_m - other.x_m, boat.y_m - other.y_m)
    boat.heading_deg = sailing.close_hauled_deg(wind_deg, boat.tack)
    boat.gives_way = sailing.gives_way(boat.tack, other.tack, own.port_rule)
    falls_from = sailing.shadow_falls_from(windward, other.tack, own.shadow)
    boat.speed_mps = sailing.speed_mps(own, offset_m, falls_from, boat.gives_way)
