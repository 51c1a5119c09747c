"""The coordinates of the duel's table: from two boats to a place in it, and back.

The lead is the trailer's expected distance to go less the leader's. Laylines and tacks still owed
are then inside the lead, and a coarse table need hold only what the boats do to each other. Values
are the leader's, as `[level, row, bearing, apart, lead]`:

- level: the leader's distance to go;
- row: who leads (if that matters), her tack, the trailer's, and the wind (if it has a mean);
- bearing: of the mark from the leader;
- apart: how far round the mark the trailer is from her.
"""

import math
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from racesim.physics.geometry import clamped, wrapped_deg
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.match.model import PENALTY_SPEED_SHARE
from racesim.physics.model import Boats, BoatState, Bools, Floats, Singles
from racesim.physics.wind import shift_deg
from racesim.solver.match.axis import Axis, between, place_on
from racesim.solver.match.route import Route, time_to_go_s
from racesim.solver.match.transition import Fix, fix_of, put, shifted

# The payoff is the win, blurred over this many lengths, and a little for each length of margin.
# Without the margin, a skipper sails absurdly once the race is decided.
_BLUR_LENGTHS = 0.15
_WORTH_OF_A_LENGTH = 0.008
_WIDEST_APART_DEG = 150.0


class Atlas(NamedTuple):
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
    def shape(self) -> tuple[int, ...]:
        within_a_row = (self.bearings_deg.size, self.aparts_m.size, self.leads_m.size)
        return (self.levels_m.size, 4 * self.leaders * self.winds_deg.size, *within_a_row)


class Landing(Protocol):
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
LANDING = np.dtype([(name, np.float32) for name in Landing.__annotations__])
Landings = NDArray[Any]


@kernel
def win_worth(lead_m: float, length_m: float) -> float:
    return math.tanh(lead_m / (_BLUR_LENGTHS * length_m))


@kernel
def margin_worth(lead_m: float, length_m: float) -> float:
    return _WORTH_OF_A_LENGTH * lead_m / length_m


@kernel
def locate(
    boats: Boats, wind_deg: Floats, sailed_s: Floats, atlas: Atlas, landings: Landings
) -> None:
    """Fill in `landings[race]`: after the wind has veered for `sailed_s`, and backed."""
    course = atlas.routes[0].course
    for race in range(len(boats)):
        a, b = boats[race, 0], boats[race, 1]
        fix_a = fix_of(a.x_m, a.y_m, wind_deg[race], course)
        fix_b = fix_of(b.x_m, b.y_m, wind_deg[race], course)
        mean_deg, spread_deg = shift_deg(
            wind_deg[race], sailed_s[race], atlas.sigma_deg, atlas.memory_s
        )
        for way, by_deg in enumerate((mean_deg + spread_deg, mean_deg - spread_deg)):
            _land(
                landings[race, way], (a, b), (shifted(fix_a, by_deg), shifted(fix_b, by_deg)), atlas
            )


@kernel
def expected_values(values: Singles, landings: Landings) -> Floats:
    """A's value in each race, as the mean over its two landings."""
    means = np.zeros(len(landings))
    for race, way in np.ndindex(landings.shape):
        landing: Any = landings[race, way]
        level = int(landing.level)
        nearer, further = value_at(values, level, landing), value_at(values, level + 1, landing)
        there = between(nearer, further, landing.level - level)
        means[race] += (landing.known + landing.weight * there) / 2
    return means


@inlined_kernel
def value_at(values: Singles, level: int, landing: Landing) -> float:
    row = int(landing.row)
    value = _value_in_row(values, level, row, landing)
    if landing.row > row:
        return between(value, _value_in_row(values, level, row + 1, landing), landing.row - row)
    return value


@inlined_kernel
def _value_in_row(values: Singles, level: int, row: int, landing: Landing) -> float:
    i, j, k = int(landing.bearing), int(landing.apart), int(landing.lead)
    total = 0.0
    for across, share in ((i, i + 1 - landing.bearing), (i + 1, landing.bearing - i)):
        first = between(
            values[level, row, across, j, k], values[level, row, across, j, k + 1], landing.lead - k
        )
        second = between(
            values[level, row, across, j + 1, k],
            values[level, row, across, j + 1, k + 1],
            landing.lead - k,
        )
        total += share * between(first, second, landing.apart - j)
    return total


@kernel
def put_at_nodes(
    boats: Boats,
    level_m: float,
    row: int,
    wind_deg: float,
    nodes: tuple[Floats, Floats, Floats],
    atlas: Atlas,
) -> Bools:
    """Place a pair of boats at each node of a row. Returns where that could be done.

    Close to the ring, a boat that still owes a tack cannot have so little to go.
    """
    leader, tacks = divmod(row // atlas.winds_deg.size, 4)
    leaders_tack, trailers_tack = divmod(tacks, 2)
    bearings_deg, aparts_m, leads_m = nodes
    course = atlas.routes[0].course
    possible = np.empty(len(boats), np.bool_)
    for node in range(len(boats)):
        column, k = divmod(node, len(leads_m))
        i, j = divmod(column, len(aparts_m))
        round_deg = math.degrees(aparts_m[j] / (level_m + course.ring_m))
        trailers_deg = bearings_deg[i] + clamped(round_deg, -_WIDEST_APART_DEG, _WIDEST_APART_DEG)
        first = _fix_with(level_m, bearings_deg[i], wind_deg, leaders_tack, leader, atlas)
        second = _fix_with(
            level_m + leads_m[k], trailers_deg, wind_deg, trailers_tack, 1 - leader, atlas
        )
        put(boats[node, leader], first, leaders_tack, course)
        put(boats[node, 1 - leader], second, trailers_tack, course)
        possible[node] = min(first.range_m, second.range_m) > 0.01
    return possible


@kernel
def _fix_with(
    to_go_m: float, bearing_deg: float, wind_deg: float, tack: int, seat: int, atlas: Atlas
) -> Fix:
    """The place on this bearing from which a boat has so far to go, by bisection."""
    route, nearer_m, further_m = atlas.routes[seat], 0.0, 4.0 * to_go_m
    while further_m - nearer_m > 0.01:
        middle_m = (nearer_m + further_m) / 2
        middle = Fix(middle_m, bearing_deg, wind_deg)
        if atlas.vmg_mps * time_to_go_s(route, middle, tack) < to_go_m:
            nearer_m = middle_m
        else:
            further_m = middle_m
    return Fix((nearer_m + further_m) / 2, bearing_deg, wind_deg)


@kernel
def _land(
    landing: Landing, boats: tuple[BoatState, BoatState], fixes: tuple[Fix, Fix], atlas: Atlas
) -> None:
    a_m = _to_go_m(boats[0], fixes[0], atlas.routes[0], atlas.vmg_mps)
    b_m = _to_go_m(boats[1], fixes[1], atlas.routes[1], atlas.vmg_mps)
    leader = int(b_m < a_m)
    level_m = min(a_m, b_m)
    lead_m = abs(b_m - a_m)
    round_deg = wrapped_deg(fixes[1 - leader].bearing_deg - fixes[leader].bearing_deg)
    apart_m = math.radians(round_deg) * (level_m + atlas.routes[0].course.ring_m)
    landing.level = place_on(atlas.levels_m, level_m)
    tacks = 4 * (leader % atlas.leaders) + 2 * boats[leader].tack + boats[1 - leader].tack
    landing.row = tacks * atlas.winds_deg.size + place_on(atlas.winds_deg, fixes[0].wind_deg)
    landing.bearing = place_on(atlas.bearings_deg, wrapped_deg(fixes[leader].bearing_deg))
    landing.apart = place_on(atlas.aparts_m, apart_m)
    landing.lead = place_on(atlas.leads_m, lead_m)
    # The margin's share is kept out of the table, so that it goes on past the table's edge.
    landing.weight = 1 - 2 * leader
    landing.known = margin_worth(b_m - a_m, atlas.length_m)
    if min(fixes[0].range_m, fixes[1].range_m) <= 1e-9:
        landing.weight = 0.0
        landing.known += win_worth(b_m - a_m, atlas.length_m)


@kernel
def _to_go_m(boat: BoatState, fix: Fix, route: Route, vmg_mps: float) -> float:
    owed_s = boat.penalty_left_s * (1 - PENALTY_SPEED_SHARE)
    return vmg_mps * (time_to_go_s(route, fix, boat.tack) + owed_s)
