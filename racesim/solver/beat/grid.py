"""The coordinates of the duel's table: from two boats to a place in it, and back.

The lead is the trailer's expected distance to go less the leader's. Laylines and tacks still owed
are then inside the lead, and a coarse table need hold only what the boats do to each other. Values
are the leader's, as `[level, row, bearing, apart, lead]`:

- level: the leader's distance to go;
- row: who leads (if that matters), the leader's and trailer's tacks, and any mean-reverting wind;
- bearing: of the mark from the leader;
- apart: how far round the mark the trailer is from the leader.
"""

import math
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Bools, Floats, Singles
from racesim.physics.beat.constants import PENALTY_SPEED_SHARE
from racesim.physics.geometry import clamped, wrapped_deg
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.state import Boats, BoatState
from racesim.physics.wind import shift_deg
from racesim.solver.beat.axis import Axis, between, place_on
from racesim.solver.beat.route import Route, time_to_go_s
from racesim.solver.beat.transition import RangeBearing, put, range_bearing_of, shifted

# The payoff is the win, blurred over this many lengths, and a little for each length of margin.
# Without the margin, a skipper sails absurdly once the race is decided.
_BLUR_LENGTHS = 0.15
_WORTH_OF_A_LENGTH = 0.008
_WIDEST_APART_DEG = 150.0


class DuelGrid(NamedTuple):
    routes: tuple[Route, Route]
    vmg_mps: float
    """Turns both boats' times into metres."""
    length_m: float
    sigma_deg: float
    memory_s: float
    leaders: int
    """1 if the boats are alike, so that it does not matter which leads, and else 2."""
    levels_m: Axis
    winds_deg: Axis
    bearings_deg: Axis
    aparts_m: Axis
    leads_m: Axis

    @property
    def axes(self) -> tuple[Axis, ...]:
        return self.levels_m, self.winds_deg, self.bearings_deg, self.aparts_m, self.leads_m

    @property
    def shape(self) -> tuple[int, ...]:
        levels, winds, *within_a_row = (axis.size for axis in self.axes)
        return (levels, 4 * self.leaders * winds, *within_a_row)


class GridPoint(Protocol):
    """A place in the table, where A's value is `known + weight × the value there`."""

    level: float
    row: float
    """Between two rows, if the wind lies between two of its nodes."""
    bearing: float
    apart: float
    lead: float
    weight: float
    known: float


# Narrow, since solving is mostly reading these from memory.
GRID_POINT = np.dtype([(name, np.float32) for name in GridPoint.__annotations__])
GridPoints = NDArray[Any]
_RowNodes = tuple[Floats, Floats, Floats]


@kernel
def win_worth(lead_m: float, length_m: float) -> float:
    return math.tanh(lead_m / (_BLUR_LENGTHS * length_m))


@kernel
def margin_worth(lead_m: float, length_m: float) -> float:
    return _WORTH_OF_A_LENGTH * lead_m / length_m


@kernel
def locate(
    boats: Boats, wind_deg: Floats, sailed_s: Floats, grid: DuelGrid, points: GridPoints
) -> None:
    """Fill in `points[race]`: after the wind has veered for `sailed_s`, and backed."""
    finish = grid.routes[0].finish
    for race in range(len(boats)):
        a, b, from_deg = boats[race, 0], boats[race, 1], wind_deg[race]
        where_a = range_bearing_of(a.x_m, a.y_m, from_deg, finish)
        where_b = range_bearing_of(b.x_m, b.y_m, from_deg, finish)
        mean_deg, spread_deg = shift_deg(from_deg, sailed_s[race], grid.sigma_deg, grid.memory_s)
        for shift, by_deg in enumerate((mean_deg + spread_deg, mean_deg - spread_deg)):
            places = (shifted(where_a, by_deg), shifted(where_b, by_deg))
            _locate_one(points[race, shift], (a, b), places, grid)


@kernel
def expected_values(values: Singles, points: GridPoints) -> Floats:
    """A's value in each race, as the mean over its two landings."""
    means = np.zeros(len(points))
    for race, shift in np.ndindex(points.shape):
        point: Any = points[race, shift]
        level = int(point.level)
        nearer, further = value_at(values, level, point), value_at(values, level + 1, point)
        there = between(nearer, further, point.level - level)
        means[race] += (point.known + point.weight * there) / 2
    return means


@inlined_kernel
def value_at(values: Singles, level: int, point: GridPoint) -> float:
    row = int(point.row)
    value = _value_in_row(values, level, row, point)
    if point.row > row:
        return between(value, _value_in_row(values, level, row + 1, point), point.row - row)
    return value


@inlined_kernel
def _value_in_row(values: Singles, level: int, row: int, point: GridPoint) -> float:
    i, j, k = int(point.bearing), int(point.apart), int(point.lead)
    total = 0.0
    for across, share in ((i, i + 1 - point.bearing), (i + 1, point.bearing - i)):
        low, high = values[level, row, across, j, k], values[level, row, across, j, k + 1]
        first = between(low, high, point.lead - k)
        low, high = values[level, row, across, j + 1, k], values[level, row, across, j + 1, k + 1]
        second = between(low, high, point.lead - k)
        total += share * between(first, second, point.apart - j)
    return total


@kernel
def put_at_nodes(
    boats: Boats, level_m: float, row: int, wind_deg: float, nodes: _RowNodes, grid: DuelGrid
) -> Bools:
    """Place a pair of boats at each node of a row. Returns where that could be done.

    Close to the ring, a boat that still owes a tack cannot have so little to go.
    """
    leader, tacks = divmod(row // grid.winds_deg.size, 4)
    leaders_tack, trailers_tack = divmod(tacks, 2)
    bearings_deg, aparts_m, leads_m = nodes
    finish = grid.routes[0].finish
    possible = np.empty(len(boats), np.bool_)
    for node in range(len(boats)):
        column, k = divmod(node, len(leads_m))
        i, j = divmod(column, len(aparts_m))
        round_deg = math.degrees(aparts_m[j] / (level_m + finish.ring_m))
        trailers_deg = bearings_deg[i] + clamped(round_deg, -_WIDEST_APART_DEG, _WIDEST_APART_DEG)
        first = _place_with(level_m, bearings_deg[i], wind_deg, leaders_tack, leader, grid)
        trailers_m = level_m + leads_m[k]
        second = _place_with(trailers_m, trailers_deg, wind_deg, trailers_tack, 1 - leader, grid)
        put(boats[node, leader], first, leaders_tack, finish)
        put(boats[node, 1 - leader], second, trailers_tack, finish)
        possible[node] = min(first.range_m, second.range_m) > 0.01
    return possible


@kernel
def _place_with(
    to_go_m: float, bearing_deg: float, wind_deg: float, tack: int, seat: int, grid: DuelGrid
) -> RangeBearing:
    """The place on this bearing from which a boat has so far to go, by bisection."""
    route, nearer_m, further_m = grid.routes[seat], 0.0, 4.0 * to_go_m
    while further_m - nearer_m > 0.01:
        middle_m = (nearer_m + further_m) / 2
        middle = RangeBearing(middle_m, bearing_deg, wind_deg)
        if grid.vmg_mps * time_to_go_s(route, middle, tack) < to_go_m:
            nearer_m = middle_m
        else:
            further_m = middle_m
    return RangeBearing((nearer_m + further_m) / 2, bearing_deg, wind_deg)


@kernel
def _locate_one(
    point: GridPoint,
    boats: tuple[BoatState, BoatState],
    places: tuple[RangeBearing, RangeBearing],
    grid: DuelGrid,
) -> None:
    a_m = _to_go_m(boats[0], places[0], grid.routes[0], grid.vmg_mps)
    b_m = _to_go_m(boats[1], places[1], grid.routes[1], grid.vmg_mps)
    leader = int(b_m < a_m)
    level_m = min(a_m, b_m)
    lead_m = abs(b_m - a_m)
    round_deg = wrapped_deg(places[1 - leader].bearing_deg - places[leader].bearing_deg)
    apart_m = math.radians(round_deg) * (level_m + grid.routes[0].finish.ring_m)
    point.level = place_on(grid.levels_m, level_m)
    tacks = 4 * (leader % grid.leaders) + 2 * boats[leader].tack + boats[1 - leader].tack
    point.row = tacks * grid.winds_deg.size + place_on(grid.winds_deg, places[0].wind_deg)
    point.bearing = place_on(grid.bearings_deg, wrapped_deg(places[leader].bearing_deg))
    point.apart = place_on(grid.aparts_m, apart_m)
    point.lead = place_on(grid.leads_m, lead_m)
    # The margin's share is kept out of the table, so that it goes on past the table's edge.
    point.weight = 1 - 2 * leader
    point.known = margin_worth(b_m - a_m, grid.length_m)
    if min(places[0].range_m, places[1].range_m) <= 1e-9:
        point.weight = 0.0
        point.known += win_worth(b_m - a_m, grid.length_m)


@kernel
def _to_go_m(boat: BoatState, where: RangeBearing, route: Route, vmg_mps: float) -> float:
    owed_s = boat.penalty_left_s * (1 - PENALTY_SPEED_SHARE)
    return vmg_mps * (time_to_go_s(route, where, boat.tack) + owed_s)
