"""Solving the duel's table a level at a time, outward from the finish."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from racesim import progress
from racesim.arrays import Bools, Floats, Singles
from racesim.errors import InputError
from racesim.physics.beat import batch
from racesim.physics.beat.constants import BeatConstants
from racesim.physics.kernel import kernel
from racesim.physics.state import BOAT_STATE, Boats
from racesim.solver.beat import grid as coordinates
from racesim.solver.beat.grid import GRID_POINT, DuelGrid, GridPoints, value_at

TOLERANCE = 2e-5
_MOST_PASSES = 20_000

Outcomes = Callable[[Boats, Floats], Sequence[tuple[Boats, Floats]]]
"""From boats and their winds, the boats after each choice and the time that it took.

The choices are: both hold, A tacks, B tacks, both tack.
"""


def bytes_to_solve(grid: DuelGrid) -> int:
    levels, *level = grid.shape
    return math.prod(level) * (16 * levels + 8 * GRID_POINT.itemsize + 10 * BOAT_STATE.itemsize)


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
            points, possible = zip(*threads.map(equations, rows), strict=True)
            for _ in range(_MOST_PASSES):
                # Every row reads the same old values, so the threads' timing changes nothing.
                improve = partial(improved_row, values, level, grid)
                improved = np.array(list(threads.map(improve, rows, points, possible)))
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
) -> tuple[GridPoints, Bools]:
    """Where each choice lands, as `[node, choice, shift]`, and which nodes can occur."""
    boats = np.zeros((values[level, row].size, 2), BOAT_STATE)
    nodes = (grid.bearings_deg.nodes, grid.aparts_m.nodes, grid.leads_m.nodes)
    wind_deg = np.full(len(boats), grid.winds_deg.nodes[row % grid.winds_deg.size])
    possible = coordinates.put_at_nodes(
        boats, grid.levels_m.nodes[level], row, wind_deg[0], nodes, grid
    )
    batch.launch(boats, wind_deg, beat)
    points = np.empty((4, len(boats), 2), GRID_POINT)
    for choice, (after, sailed_s) in enumerate(outcomes(boats, wind_deg)):
        coordinates.locate(after, wind_deg, sailed_s, grid, points[choice])
    _take_in_solved_levels(points.reshape(-1), values, level)
    return points, possible


def improved_row(
    values: Singles, level: int, grid: DuelGrid, row: int, points: GridPoints, possible: Bools
) -> Singles:
    """The row after one pass of value iteration."""
    margins = coordinates.margin_worth(1.0, grid.length_m) * grid.leads_m.nodes
    for_the_leader = 1 - 2 * (row // grid.winds_deg.size // 4)
    return _improved_row(values, level, margins, row, for_the_leader, points, possible)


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
def _improved_row(
    values: Singles,
    level: int,
    margins: Floats,
    row: int,
    for_the_leader: int,
    points: GridPoints,
    possible: Bools,
) -> Singles:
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
