"""A boat alone: her least expected time to the finish, from anywhere and on either tack."""

import math
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from racesim import progress
from racesim.engine.observation import BatchBoat
from racesim.errors import InputError
from racesim.physics.geometry import wrapped_deg
from racesim.physics.kernel import kernel, packed
from racesim.physics.match import batch
from racesim.physics.match.handling import side_of
from racesim.physics.match.model import Course, Match, Yacht, Yachts
from racesim.physics.model import BOAT_STATE, Boats, Floats, Integers, Singles
from racesim.physics.terms import Action, Tack
from racesim.scenario.settings import Scenario
from racesim.solver import store
from racesim.solver.match.axis import Axis, between, place_on
from racesim.solver.match.transition import Fix, fix_of, put, sail_on

# Raise this when a change to the physics or to either solver outdates stored tables.
TABLE_REVISION = 1

_HOLD_S = 2.0
_TOLERANCE_S = 1e-3
_MOST_SWEEPS = 2000
_PASSES_PER_RANGE = 12


class Passage(NamedTuple):
    """All that a route depends on."""

    yacht: Yacht
    course: Course
    step_s: float
    sigma_deg: float
    furthest_m: float

    @classmethod
    def of(cls, scenario: Scenario, seat: int) -> Self:
        match = Match.of(scenario)
        starts = [start for each in scenario.possible_openings for start in (each.a, each.b)]
        furthest_m = max(math.dist((each.x_m, each.y_m), match.course.mark_m) for each in starts)
        # In coarse steps, so that starts which differ a little share their tables.
        course_m = match.course.mark_m.y
        furthest_m = 1.2 * course_m * math.ceil(furthest_m / (1.2 * course_m))
        yacht, sigma_deg = match.yachts[seat], scenario.wind.sigma_deg
        return cls(yacht, match.course, match.step_s, sigma_deg, round(furthest_m, 6))

    @property
    def table_name(self) -> str:
        return store.table_name("route", TABLE_REVISION, self)

    @property
    def axes(self) -> tuple[Axis, Axis]:
        ranges_m = Axis.up_to(2 * self.furthest_m, 7.5 * self.yacht.length_m, 280)
        return ranges_m, Axis.either_side(180.0, 40.0, 400)


class Route(NamedTuple):
    time_s: Singles
    """On port tack, as `[hold or tack now, range, bearing]`. Starboard is its mirror image."""
    ranges_m: Axis
    bearings_deg: Axis
    course: Course

    def times_s(self, boat: BatchBoat, wind_deg: Floats) -> Floats:
        """Her expected time to finish, as `[hold or tack now, race]`."""
        return _times_s(self, boat.x_m, boat.y_m, boat.tack, wind_deg)


def route_for(scenario: Scenario, seat: int) -> Route:
    """Solved now, if it is stored nowhere."""
    return route_of(Passage.of(scenario, seat))


@lru_cache(maxsize=4)
def route_of(passage: Passage) -> Route:
    time_s = store.fetch(passage.table_name, lambda: solve_route(passage))["time_s"]
    time_s.flags.writeable = False  # skippers share one copy
    return Route(time_s, *passage.axes, passage.course)


def solve_route(passage: Passage) -> store.Arrays:
    (ranges_m, bearings_deg), yacht = passage.axes, passage.yacht
    match = packed(Match(Yachts(yacht, yacht), passage.course, passage.step_s))
    shape = (2, ranges_m.size, bearings_deg.size)
    taken_s, landings = np.empty(shape), np.empty((*shape, 3))
    with progress.task("Solving the route of a boat alone"):
        for order in (Action.HOLD, Action.TACK):
            boats = np.zeros((math.prod(shape[1:]), 2), BOAT_STATE)
            _put_alone(boats, ranges_m.nodes, bearings_deg.nodes, passage.course)
            batch.launch(boats, calm := np.zeros(len(boats)), match)
            sailed_s = sail_on(boats, (order.value, Action.HOLD.value), calm, _HOLD_S, match)
            taken_s[order].flat = sailed_s
            shifts_deg = passage.sigma_deg * np.sqrt(sailed_s)
            landings[order].flat = _landings(boats, shifts_deg, passage.axes, passage.course)

        time_s = np.empty(shape)
        least_s = np.repeat(ranges_m.nodes[:, np.newaxis] / yacht.vmg_mps, shape[2], axis=1)
        for _ in range(_MOST_SWEEPS):
            if _sweep(time_s, least_s, taken_s, landings) < _TOLERANCE_S:
                return {"time_s": time_s.astype(np.float32)}
    raise InputError(f"the route to the mark did not converge in {_MOST_SWEEPS:,} sweeps")


@kernel
def time_to_go_s(route: Route, fix: Fix, tack: int) -> float:
    if fix.range_m <= 1e-9:
        return 0.0
    return min(_both_times_s(route, fix, tack))


@kernel
def _both_times_s(route: Route, fix: Fix, tack: int) -> tuple[float, float]:
    along = place_on(route.ranges_m, fix.range_m)
    across = place_on(route.bearings_deg, side_of(tack) * wrapped_deg(fix.bearing_deg))
    beyond = 1.0
    if along > route.ranges_m.size - 1.01:  # off the table, time grows with the range
        beyond = fix.range_m / (route.ranges_m.scale * math.sinh(along * route.ranges_m.growth))
    holding_s, tacking_s = _at(route.time_s[0], along, across), _at(route.time_s[1], along, across)
    return beyond * holding_s, beyond * tacking_s


@kernel
def _times_s(route: Route, x_m: Floats, y_m: Floats, tack: Integers, wind_deg: Floats) -> Floats:
    times_s = np.empty((2, len(x_m)))
    for race in range(len(x_m)):
        fix = fix_of(x_m[race], y_m[race], wind_deg[race], route.course)
        times_s[0, race], times_s[1, race] = _both_times_s(route, fix, tack[race])
    return times_s


@kernel
def _at(table: Floats | Singles, along: float, across: float) -> float:
    i, j = int(along), int(across)
    nearer = between(table[i, j], table[i, j + 1], across - j)
    return between(nearer, between(table[i + 1, j], table[i + 1, j + 1], across - j), along - i)


@kernel
def _put_alone(boats: Boats, ranges_m: Floats, bearings_deg: Floats, course: Course) -> None:
    for node in range(len(boats)):
        i, j = divmod(node, len(bearings_deg))
        put(boats[node, 0], Fix(ranges_m[i], bearings_deg[j]), Tack.PORT.value, course)
        put(boats[node, 1], Fix(1e9, 0.0), Tack.PORT.value, course)


@kernel
def _landings(boats: Boats, shifts_deg: Floats, axes: tuple[Axis, Axis], course: Course) -> Floats:
    """Each boat's place on the range axis (−1 if she has finished), and on the bearing axis after
    a shift either way."""
    landings = np.empty((len(boats), 3))
    for node in range(len(boats)):
        boat = boats[node, 0]
        fix = fix_of(boat.x_m, boat.y_m, 0.0, course)
        landings[node, 0] = place_on(axes[0], fix.range_m) if fix.range_m > 1e-9 else -1.0
        for way, shift_deg in enumerate((shifts_deg[node], -shifts_deg[node])):
            bearing_deg = side_of(boat.tack) * wrapped_deg(fix.bearing_deg + shift_deg)
            landings[node, 1 + way] = place_on(axes[1], bearing_deg)
    return landings


@kernel
def _sweep(time_s: Floats, least_s: Floats, taken_s: Floats, landings: Floats) -> float:
    """Value iteration, outward from the ring as the times flow. Returns the largest change."""
    change_s = 0.0
    for i in range(least_s.shape[0]):
        for _, j in np.ndindex(_PASSES_PER_RANGE, least_s.shape[1]):
            for order in range(2):
                along, veered, backed = landings[order, i, j]
                time_s[order, i, j] = taken_s[order, i, j]
                if along >= 0.0:
                    after_s = _at(least_s, along, veered) + _at(least_s, along, backed)
                    time_s[order, i, j] += after_s / 2
            best_s = min(time_s[0, i, j], time_s[1, i, j])
            change_s, least_s[i, j] = max(change_s, abs(best_s - least_s[i, j])), best_s
    return change_s
