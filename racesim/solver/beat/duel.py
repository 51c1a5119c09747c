"""The duel to the mark: its table, solved a level at a time outward from the finish."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from racesim import progress
from racesim.arrays import Bools, Floats, Singles
from racesim.errors import InputError
from racesim.physics.beat import batch
from racesim.physics.beat.constants import BeatConstants, BoatSpecs
from racesim.physics.kernel import kernel, packed
from racesim.physics.state import BOAT_STATE, Boats
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario
from racesim.solver import store
from racesim.solver.beat import grid as coordinates
from racesim.solver.beat.axis import Axis
from racesim.solver.beat.grid import GRID_POINT, DuelGrid, GridPoints, value_at
from racesim.solver.beat.route import TABLE_REVISION, RouteProblem, route_of
from racesim.solver.beat.transition import sail_on
from racesim.solver.memory import require_memory

HOLD_S = 4.0
_CHOICES = [(a, b) for b, a in product((Action.HOLD, Action.TACK), repeat=2)]
_QUICKER = "This is solved only once. To race with no solving, choose --scenario short-match"
_STORED_STEP = 2.0**-13  # values are stored as 16-bit multiples of this

TOLERANCE = 2e-5
_MOST_PASSES = 20_000

Outcomes = Callable[[Boats, Floats], Sequence[tuple[Boats, Floats]]]
"""From boats and their winds, the boats after each choice and the time that it took.

The choices are: both hold, A tacks, B tacks, both tack.
"""
Equations = tuple[int, GridPoints, Bools, Floats, int]
"""A row, where each choice lands, which nodes occur, each lead's worth, and ±1 for who leads."""


class DuelProblem(NamedTuple):
    """All that the table depends on."""

    route_problems: tuple[RouteProblem, RouteProblem]
    fineness: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        a, b = (RouteProblem.of(scenario, seat) for seat in Seat)
        return cls((a, b), scenario.solver.fineness)

    @property
    def table_name(self) -> str:
        return store.table_name("duel", TABLE_REVISION, self)

    @property
    def beat(self) -> BeatConstants:
        a, b = self.route_problems
        return BeatConstants(BoatSpecs(a.spec, b.spec), a.finish, a.step_s)

    @property
    def grid(self) -> DuelGrid:
        a, b = self.route_problems
        winds_deg = Axis.of_winds(a.sigma_deg, a.memory_s, 4)
        fine = self.fineness * (1.0 if winds_deg.size == 1 else 0.7)  # to pay for that axis
        length_m = (a.spec.length_m + b.spec.length_m) / 2
        return DuelGrid(
            routes=(route_of(a), route_of(b)),
            vmg_mps=(a.spec.vmg_mps + b.spec.vmg_mps) / 2,
            length_m=length_m,
            sigma_deg=a.sigma_deg,
            memory_s=a.memory_s,
            winds_deg=winds_deg,
            leaders=1 if a == b else 2,
            levels_m=Axis.up_to(0.9 * a.furthest_m, 6 * length_m, 30 * fine),
            bearings_deg=Axis.either_side(85.0, 60.0, 26 * fine),
            aparts_m=Axis.either_side(0.8 * a.furthest_m, 1.25 * length_m, 40 * fine),
            leads_m=Axis.up_to(20 * length_m, 0.3 * length_m, 20 * fine),
        )


def for_seat(choices: Floats, seat: Seat) -> Floats:
    """This seat's value if it tacks, if both hold, and if it holds, against the best answer."""
    both_hold, *tacks, both_tack = (1 - 2 * seat) * choices
    holding = np.minimum(both_hold, np.maximum(tacks[1 - seat], both_tack))
    return np.array([np.minimum(tacks[seat], both_tack), both_hold, holding])


@dataclass(frozen=True)
class SolvedDuel:
    duel: DuelProblem
    packed_beat: BeatConstants
    grid: DuelGrid
    values: Singles

    def value(self, boats: Boats, wind_deg: Floats, sailed_s: Floats) -> Floats:
        """A's value, from about −1 to 1, once the wind has had `sailed_s` to shift."""
        points = np.empty((len(boats), 2), GRID_POINT)
        coordinates.locate(boats, wind_deg, sailed_s, self.grid, points)
        return coordinates.expected_values(self.values, points)

    def value_after(self, boats: Boats, orders: tuple[Action, Action], wind_deg: Floats) -> Floats:
        after, sailed_s = outcome(boats, orders, wind_deg, self.packed_beat)
        return self.value(after, wind_deg, sailed_s)

    def choices(self, boats: Boats, wind_deg: Floats) -> Floats:
        """A's value if both hold, if A tacks, if B tacks and if both tack, as `[choice, race]`."""
        return np.array([self.value_after(boats, orders, wind_deg) for orders in _CHOICES])


def solved_duel(scenario: Scenario) -> SolvedDuel:
    """Solved now, if it is stored nowhere."""
    return _solved_duel(DuelProblem.of(scenario))


def solve_duel(duel: DuelProblem) -> store.Arrays:
    grid = duel.grid
    node_bytes = 16 * grid.shape[0] + 8 * GRID_POINT.itemsize + 10 * BOAT_STATE.itemsize
    require_memory(math.prod(grid.shape[1:]) * node_bytes, f"solver.fineness = {duel.fineness:g}")
    progress.notify(_QUICKER)
    beat = packed(duel.beat)
    label = "Solving the race to the mark"
    values, residual = solve_outward(grid, beat, partial(outcomes, beat=beat), label)
    steps = np.rint(values / _STORED_STEP).clip(-32767, 32767).astype(np.int16)
    # In metres: the lead that would move the payoff of a dead heat as much.
    residual_m = residual * 1e-3 / coordinates.win_worth(1e-3, grid.length_m)
    return {"values": steps, "residual_m": np.array(residual_m)}


def values_of(table: store.Arrays) -> Singles:
    return np.asarray(table["values"] * np.float32(_STORED_STEP))


def outcome(
    boats: Boats, orders: tuple[Action, Action], wind_deg: Floats, beat: BeatConstants
) -> tuple[Boats, Floats]:
    after = boats.copy()
    return after, sail_on(after, (orders[0].value, orders[1].value), wind_deg, HOLD_S, beat)


def outcomes(boats: Boats, wind_deg: Floats, beat: BeatConstants) -> list[tuple[Boats, Floats]]:
    return [outcome(boats, orders, wind_deg, beat) for orders in _CHOICES]


@lru_cache(maxsize=2)
def _solved_duel(duel: DuelProblem) -> SolvedDuel:
    values = values_of(store.fetch(duel.table_name, partial(solve_duel, duel)))
    values.flags.writeable = False  # skippers share one copy
    return SolvedDuel(duel, packed(duel.beat), duel.grid, values)


def solve_outward(
    grid: DuelGrid, beat: BeatConstants, outcomes: Outcomes, label: str
) -> tuple[Singles, float]:
    """The table, and the most that one more pass would change a value."""
    values = np.empty(grid.shape, np.float32)
    values[0] = [coordinates.win_worth(lead_m, grid.length_m) for lead_m in grid.leads_m.nodes]
    rows, residual = range(grid.shape[1]), 0.0
    with progress.task(label) as task, ThreadPoolExecutor(os.cpu_count()) as threads:
        for level in range(1, len(values)):
            values[level] = values[level - 1]
            equations = partial(row_equations, values, level, grid, beat, outcomes)
            of_each_row = list(threads.map(equations, rows))
            for _ in range(_MOST_PASSES):
                # Every row reads the same old values, so the threads' timing changes nothing.
                improve = partial(improved_row, values, level)
                improved = np.array(list(threads.map(improve, of_each_row)))
                change = float(np.abs(improved - values[level]).max())
                values[level] = improved
                if change < TOLERANCE:
                    break
            else:
                raise InputError(f"the race did not converge in {_MOST_PASSES:,} passes")
            residual = max(residual, change)
            task.update(level / (len(values) - 1))
    return values, residual


def row_equations(
    values: Singles, level: int, grid: DuelGrid, beat: BeatConstants, outcomes: Outcomes, row: int
) -> Equations:
    boats = np.zeros((values[level, row].size, 2), BOAT_STATE)
    nodes = (grid.bearings_deg.nodes, grid.aparts_m.nodes, grid.leads_m.nodes)
    wind_deg = np.full(len(boats), grid.winds_deg.nodes[row % grid.winds_deg.size])
    level_m = grid.levels_m.nodes[level]
    possible = coordinates.put_at_nodes(boats, level_m, row, wind_deg[0], nodes, grid)
    batch.launch(boats, wind_deg, beat)
    points = np.empty((4, len(boats), 2), GRID_POINT)
    for choice, (after, sailed_s) in enumerate(outcomes(boats, wind_deg)):
        coordinates.locate(after, wind_deg, sailed_s, grid, points[choice])
    _take_in_solved_levels(points.reshape(-1), values, level)
    margins = coordinates.margin_worth(1.0, grid.length_m) * grid.leads_m.nodes
    return row, points, possible, margins, 1 - 2 * (row // grid.winds_deg.size // 4)


@kernel
def _take_in_solved_levels(points: GridPoints, values: Singles, level: int) -> None:
    """Leave each landing dependent on `level` alone. One that lies beyond counts as on it."""
    for point in points:
        place = min(point.level, level)
        below = min(int(place), level - 1)
        point.known += point.weight * (below + 1 - place) * value_at(values, below, point)
        point.weight *= place - below
        if below + 1 < level:
            point.known += point.weight * value_at(values, below + 1, point)
            point.weight = 0.0


@kernel
def improved_row(values: Singles, level: int, equations: Equations) -> Singles:
    """The row after one pass of value iteration."""
    row, points, possible, margins, for_the_leader = equations
    improved: Singles = values[level, row].copy()
    choices = np.empty(4)
    nodes = improved.reshape(-1)
    for node in np.flatnonzero(possible):
        for choice in range(4):
            veered, backed = points[choice, node, 0], points[choice, node, 1]
            choices[choice] = (
                veered.known
                + veered.weight * value_at(values, level, veered)
                + backed.known
                + backed.weight * value_at(values, level, backed)
            ) / 2
        # A tack takes many steps, so the other boat can always answer it with her own. It is thus
        # worth the worse of its two outcomes, and no skipper needs to bluff.
        both_hold, a_tacks, b_tacks, both_tack = choices
        value = max(min(a_tacks, both_tack), min(both_hold, max(b_tacks, both_tack)))
        nodes[node] = for_the_leader * value - margins[node % len(margins)]
    return improved
