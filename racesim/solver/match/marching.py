"""Solving the duel's table a level at a time, outward from the finish."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from racesim import progress
from racesim.errors import InputError
from racesim.physics.kernel import kernel
from racesim.physics.match import batch
from racesim.physics.match.model import Match
from racesim.physics.model import BOAT_STATE, Boats, Bools, Floats, Singles
from racesim.solver.match.atlas import (
    LANDING,
    Atlas,
    Landings,
    locate,
    margin_worth,
    put_at_nodes,
    value_at,
    win_worth,
)

TOLERANCE = 2e-5
_MOST_PASSES = 20_000

Outcomes = Callable[[Boats, Floats], Sequence[tuple[Boats, Floats]]]
"""From boats and their winds, the boats after each choice and the time that it took.

The choices are: both hold, A tacks, B tacks, both tack.
"""


def bytes_to_solve(atlas: Atlas) -> int:
    levels, *level = atlas.shape
    return math.prod(level) * (16 * levels + 8 * LANDING.itemsize + 10 * BOAT_STATE.itemsize)


def march(atlas: Atlas, match: Match, outcomes: Outcomes, label: str) -> tuple[Singles, float]:
    """The table, and the most that one more pass would change a value."""
    values = np.empty(atlas.shape, np.float32)
    values[0] = [win_worth(lead_m, atlas.length_m) for lead_m in atlas.leads_m.nodes]
    rows, residual = range(atlas.shape[1]), 0.0
    with progress.task(label) as task, ThreadPoolExecutor(os.cpu_count()) as threads:
        for level in range(1, len(values)):
            values[level] = values[level - 1]
            equations = partial(row_equations, values, level, atlas, match, outcomes)
            landings, possible = zip(*threads.map(equations, rows), strict=True)
            for _ in range(_MOST_PASSES):
                # Every row reads the same old values, so the threads' timing changes nothing.
                improve = partial(improved_row, values, level, atlas)
                improved = np.array(list(threads.map(improve, rows, landings, possible)))
                change = float(np.abs(improved - values[level]).max())
                values[level] = improved
                if change < TOLERANCE:
                    break
            else:
                raise InputError(f"the race did not converge in {_MOST_PASSES:,} passes")
            residual = max(residual, change)
            task.update(level / (len(values) - 1))
    return values, residual


@kernel
def duel_value(both_hold: float, a_tacks: float, b_tacks: float, both_tack: float) -> float:
    """A's value. A tack takes many steps, so the other can always answer it with her own.

    A tack is thus worth the worse of its two outcomes, and no skipper needs to bluff.
    """
    return max(min(a_tacks, both_tack), min(both_hold, max(b_tacks, both_tack)))


def row_equations(
    values: Singles, level: int, atlas: Atlas, match: Match, outcomes: Outcomes, row: int
) -> tuple[Landings, Bools]:
    """Where each choice lands, as `[node, choice, shift]`, and which nodes can occur."""
    boats = np.zeros((values[level, row].size, 2), BOAT_STATE)
    nodes = (atlas.bearings_deg.nodes, atlas.aparts_m.nodes, atlas.leads_m.nodes)
    wind_deg = np.full(len(boats), atlas.winds_deg.nodes[row % atlas.winds_deg.size])
    possible = put_at_nodes(boats, atlas.levels_m.nodes[level], row, wind_deg[0], nodes, atlas)
    batch.launch(boats, wind_deg, match)
    landings = np.empty((4, len(boats), 2), LANDING)
    for choice, (after, sailed_s) in enumerate(outcomes(boats, wind_deg)):
        locate(after, wind_deg, sailed_s, atlas, landings[choice])
    _take_in_solved_levels(landings.reshape(-1), values, level)
    return landings, possible


def improved_row(
    values: Singles, level: int, atlas: Atlas, row: int, landings: Landings, possible: Bools
) -> Singles:
    """The row after one pass of value iteration."""
    margins = margin_worth(1.0, atlas.length_m) * atlas.leads_m.nodes
    for_the_leader = 1 - 2 * (row // atlas.winds_deg.size // 4)
    return _improved_row(values, level, margins, row, for_the_leader, landings, possible)


@kernel
def _take_in_solved_levels(landings: Landings, values: Singles, level: int) -> None:
    """Leave each landing dependent on `level` alone. One that lies beyond counts as on it."""
    for landing in landings:
        place = min(landing.level, level)
        below = min(int(place), level - 1)
        landing.known += landing.weight * (below + 1 - place) * value_at(values, below, landing)
        landing.weight *= place - below
        if below + 1 < level:
            landing.known += landing.weight * value_at(values, below + 1, landing)
            landing.weight = 0.0


@kernel
def _improved_row(
    values: Singles,
    level: int,
    margins: Floats,
    row: int,
    for_the_leader: int,
    landings: Landings,
    possible: Bools,
) -> Singles:
    improved: Singles = values[level, row].copy()
    choices = np.empty(4)
    nodes = improved.reshape(-1)
    for node in np.flatnonzero(possible):
        for choice in range(4):
            veered, backed = landings[choice, node, 0], landings[choice, node, 1]
            choices[choice] = (
                veered.known
                + veered.weight * value_at(values, level, veered)
                + backed.known
                + backed.weight * value_at(values, level, backed)
            ) / 2
        value = duel_value(choices[0], choices[1], choices[2], choices[3])
        nodes[node] = for_the_leader * value - margins[node % len(margins)]
    return improved
