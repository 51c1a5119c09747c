"""A boat alone: her least expected time to the finish, from anywhere and on either tack."""

import math
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from racesim import progress
from racesim.arrays import Floats, Integers, Singles
from racesim.engine.observation import BatchBoat
from racesim.errors import InputError
from racesim.physics.beat import batch
from racesim.physics.beat.constants import BeatConstants, BoatSpec, BoatSpecs, Finish
from racesim.physics.geometry import wrapped_deg
from racesim.physics.kernel import inlined_kernel, kernel, packed
from racesim.physics.state import BOAT_STATE, Boats
from racesim.physics.steering import side_of
from racesim.physics.terms import Action, Tack
from racesim.physics.wind import shift_deg
from racesim.scenario.settings import Scenario
from racesim.solver import store
from racesim.solver.beat.axis import Axis, between, place_on
from racesim.solver.beat.transition import RangeBearing, put, range_bearing_of, sail_on, shifted

# Raise this when a change to the physics or to either solver outdates stored tables.
TABLE_REVISION = 2

_HOLD_S = 2.0
_TOLERANCE_S = 1e-3
_MOST_SWEEPS = 2000
_PASSES_PER_RANGE = 12

Axes = tuple[Axis, Axis, Axis]
"""Of wind, range and bearing."""


class RouteProblem(NamedTuple):
    """All that a route depends on."""

    spec: BoatSpec
    finish: Finish
    step_s: float
    sigma_deg: float
    furthest_m: float
    memory_s: float = 0.0

    @classmethod
    def of(cls, scenario: Scenario, seat: int) -> Self:
        beat = BeatConstants.of(scenario)
        starts = [start for each in scenario.possible_openings for start in (each.a, each.b)]
        furthest_m = max(math.dist((each.x_m, each.y_m), beat.finish.mark_m) for each in starts)
        # In coarse steps, so that starts which differ a little share their tables.
        course_m = beat.finish.mark_m.y
        furthest_m = 1.2 * course_m * math.ceil(furthest_m / (1.2 * course_m))
        wind = scenario.wind
        conditions = (beat.step_s, wind.sigma_deg, round(furthest_m, 6), wind.memory_s)
        return cls(beat.specs[seat], beat.finish, *conditions)

    @property
    def table_name(self) -> str:
        return store.table_name("route", TABLE_REVISION, self)

    @property
    def axes(self) -> Axes:
        """To pay for an axis of winds, the others are coarser."""
        winds_deg = Axis.of_winds(self.sigma_deg, self.memory_s, 12)
        fine = 1.0 if winds_deg.size == 1 else 0.5
        ranges_m = Axis.up_to(2 * self.furthest_m, 7.5 * self.spec.length_m, 280 * fine)
        return winds_deg, ranges_m, Axis.either_side(180.0, 40.0, 400 * fine)


class Route(NamedTuple):
    time_s: Singles
    """On port tack, as `[hold or tack now, wind, range, bearing]`. Starboard mirrors it."""
    axes: Axes
    finish: Finish

    def times_s(self, boat: BatchBoat, wind_deg: Floats) -> Floats:
        """Her expected time to finish, as `[hold or tack now, race]`."""
        return _times_s(self, boat.x_m, boat.y_m, boat.tack, wind_deg)


def route_for(scenario: Scenario, seat: int) -> Route:
    """Solved now, if it is stored nowhere."""
    return route_of(RouteProblem.of(scenario, seat))


@lru_cache(maxsize=4)
def route_of(problem: RouteProblem) -> Route:
    time_s = store.fetch(problem.table_name, lambda: solve_route(problem))["time_s"]
    time_s.flags.writeable = False  # skippers share one copy
    axes = problem.axes
    return Route(time_s.reshape(2, *(axis.size for axis in axes)), axes, problem.finish)


def solve_route(problem: RouteProblem) -> store.Arrays:
    (winds_deg, ranges_m, bearings_deg), spec = problem.axes, problem.spec
    beat = packed(BeatConstants(BoatSpecs(spec, spec), problem.finish, problem.step_s))
    shape = (2, winds_deg.size, ranges_m.size, bearings_deg.size)
    taken_s, points = np.empty(shape), np.empty((*shape, 5), np.float32)
    with progress.task("Solving the route of a boat alone"):
        for order in (Action.HOLD, Action.TACK):
            boats = np.zeros((math.prod(shape[2:]), 2), BOAT_STATE)
            _put_alone(boats, ranges_m.nodes, bearings_deg.nodes, problem.finish)
            batch.launch(boats, calm := np.zeros(len(boats)), beat)
            sailed_s = sail_on(boats, (order.value, Action.HOLD.value), calm, _HOLD_S, beat)
            taken_s[order] = sailed_s.reshape(shape[2:])
            for node, wind_deg in enumerate(winds_deg.nodes):  # she sails alike in each
                weather = (wind_deg, problem.sigma_deg, problem.memory_s)
                reached = _points_reached(boats, sailed_s, weather, problem.axes, problem.finish)
                points[order, node].flat = reached

        time_s, least_s = np.empty(shape), np.empty(shape[1:])
        least_s[:] = ranges_m.nodes[:, np.newaxis] / spec.vmg_mps
        for _ in range(_MOST_SWEEPS):
            if _sweep(time_s, least_s, taken_s, points) < _TOLERANCE_S:
                return {"time_s": time_s.astype(np.float32).squeeze()}
    raise InputError(f"the route to the mark did not converge in {_MOST_SWEEPS:,} sweeps")


@inlined_kernel
def time_to_go_s(route: Route, where: RangeBearing, tack: int) -> float:
    if where.range_m <= 1e-9:
        return 0.0
    return min(_both_times_s(route, where, tack))


@inlined_kernel
def _places(where: RangeBearing, tack: int, axes: Axes) -> tuple[float, float, float]:
    """On the axes of wind, range and bearing, mirrored to port tack."""
    wind_deg = side_of(tack) * where.wind_deg
    bearing_deg = side_of(tack) * wrapped_deg(where.bearing_deg)
    wind = place_on(axes[0], wind_deg) if axes[0].size > 1 else 0.0
    return wind, place_on(axes[1], where.range_m), place_on(axes[2], bearing_deg)


@inlined_kernel
def _both_times_s(route: Route, where: RangeBearing, tack: int) -> tuple[float, float]:
    wind, along, across = _places(where, tack, route.axes)
    ranges_m, beyond = route.axes[1], 1.0
    if along > ranges_m.size - 1.01:  # off the table, time grows with the range
        beyond = where.range_m / (ranges_m.scale * math.sinh(along * ranges_m.growth))
    holding_s = _at(route.time_s[0], wind, along, across)
    tacking_s = _at(route.time_s[1], wind, along, across)
    return beyond * holding_s, beyond * tacking_s


@kernel
def _times_s(route: Route, x_m: Floats, y_m: Floats, tack: Integers, wind_deg: Floats) -> Floats:
    times_s = np.empty((2, len(x_m)))
    for race in range(len(x_m)):
        where = range_bearing_of(x_m[race], y_m[race], wind_deg[race], route.finish)
        times_s[0, race], times_s[1, race] = _both_times_s(route, where, tack[race])
    return times_s


@inlined_kernel
def _at(table: Floats | Singles, wind: float, along: float, across: float) -> float:
    first, i, j, total = int(wind), int(along), int(across), 0.0
    for w in range(first, first + 1 + (wind > first)):
        nearer = between(table[w, i, j], table[w, i, j + 1], across - j)
        further = between(table[w, i + 1, j], table[w, i + 1, j + 1], across - j)
        total += (1 - abs(w - wind)) * between(nearer, further, along - i)
    return total


@kernel
def _put_alone(boats: Boats, ranges_m: Floats, bearings_deg: Floats, finish: Finish) -> None:
    for node in range(len(boats)):
        i, j = divmod(node, len(bearings_deg))
        here = RangeBearing(ranges_m[i], bearings_deg[j], 0.0)
        put(boats[node, 0], here, Tack.PORT.value, finish)
        put(boats[node, 1], RangeBearing(1e9, 0.0, 0.0), Tack.PORT.value, finish)


@kernel
def _points_reached(
    boats: Boats, sailed_s: Floats, weather: tuple[float, float, float], axes: Axes, finish: Finish
) -> Floats:
    """Each boat's place on the range axis (−1 if she has finished), then on the wind and bearing
    axes after a shift either way. `weather` is the wind, its σ and its memory."""
    points = np.empty((len(boats), 5))
    (wind_deg, sigma_deg, memory_s) = weather
    for node in range(len(boats)):
        boat = boats[node, 0]
        range_m, bearing_deg, _ = range_bearing_of(boat.x_m, boat.y_m, 0.0, finish)
        mean_deg, spread_deg = shift_deg(wind_deg, sailed_s[node], sigma_deg, memory_s)
        for shift, by_deg in enumerate((mean_deg + spread_deg, mean_deg - spread_deg)):
            after = shifted(RangeBearing(range_m, bearing_deg, wind_deg), by_deg)
            wind, along, across = _places(after, boat.tack, axes)
            points[node, 0] = along if range_m > 1e-9 else -1.0
            points[node, 1 + 2 * shift], points[node, 2 + 2 * shift] = wind, across
    return points


@kernel
def _sweep(time_s: Floats, least_s: Floats, taken_s: Floats, points: Singles) -> float:
    """Value iteration, outward from the ring as the times flow. Returns the largest change."""
    (winds, ranges, bearings), change_s = least_s.shape, 0.0
    for i in range(ranges):
        for visit in range(_PASSES_PER_RANGE * winds * bearings):
            w, j = divmod(visit % (winds * bearings), bearings)
            for order in range(2):
                along, veered, veered_across, backed, backed_across = points[order, w, i, j]
                time_s[order, w, i, j] = taken_s[order, w, i, j]
                if along >= 0.0:
                    veered_s = _at(least_s, veered, along, veered_across)
                    backed_s = _at(least_s, backed, along, backed_across)
                    time_s[order, w, i, j] += (veered_s + backed_s) / 2
            best_s = min(time_s[0, w, i, j], time_s[1, w, i, j])
            change_s = max(change_s, abs(best_s - least_s[w, i, j]))
            least_s[w, i, j] = best_s
    return change_s
