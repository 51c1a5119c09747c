"""The paper's upwind scheme, relaxed one column at a time.

A column is all the winds at one relative position. Values are `value_m[pair, i, j, k]`: the tack
pair, the offset across and up the course, and the wind.
"""

from typing import NamedTuple, Self

import numpy as np

from racesim.physics.geometry import Vector, direction
from racesim.physics.kernel import kernel
from racesim.physics.model import Bools, Design, Floats
from racesim.physics.sailing import close_hauled_deg, gives_way, speed_mps
from racesim.solver.paper.duel import settle_duel
from racesim.solver.paper.game import Game

# The wind couples a column's nodes tightly, and more passes cost little once it is in the cache.
_PASSES_PER_VISIT = 24


class Scheme(NamedTuple):
    """A `Game`, with what the kernels would otherwise work out at every node."""

    designs: tuple[Design, Design]
    discount_per_s: float
    shift_rate_per_s: float
    spacing_m: float
    offsets_m: Floats
    windward: Floats  # [x or y, k]
    courses: Floats  # [tack, x or y, k]

    @classmethod
    def of(cls, game: Game) -> Self:
        windward = [direction(wind) for wind in game.winds_deg]
        courses = [
            [direction(close_hauled_deg(wind, tack)) for wind in game.winds_deg] for tack in (0, 1)
        ]
        return cls(
            game.designs,
            game.discount_per_s,
            game.shift_rate_per_s,
            game.spacing_m,
            game.offsets_m,
            np.array(windward).T.copy(),
            np.array(courses).swapaxes(1, 2).copy(),
        )


@kernel
def relax_row(
    value_m: Floats, stale: Bools, j: int, rightward: bool, scheme: Scheme, tolerance_m: float
) -> float:
    """Relax the stale columns of row `j` in turn. Returns the largest residual met on arrival.

    A column within `tolerance_m` is left untouched. Any other makes itself and its neighbours
    stale, so once none is stale the whole grid is within the tolerance.
    """
    nodes = len(scheme.offsets_m)
    inflow_m, coupling = np.empty((4, nodes)), np.empty((4, nodes))
    column_m, spare_m = np.empty((4, nodes)), np.empty((4, nodes))
    largest_m = 0.0
    for visit in range(1, nodes - 1):
        i = visit if rightward else nodes - 1 - visit
        if not stale[i, j]:
            continue
        _column_equations(value_m, i, j, scheme, inflow_m, coupling)
        for pair in range(4):
            for k in range(nodes):
                column_m[pair, k] = spare_m[pair, k] = value_m[pair, i, j, k]
        _pass(column_m, spare_m, inflow_m, coupling, scheme.designs)
        residual_m = _largest_gap(column_m, spare_m)
        largest_m = max(largest_m, residual_m)
        stale[i, j] = residual_m > tolerance_m
        if stale[i, j]:
            for _ in range(_PASSES_PER_VISIT):
                _pass(spare_m, column_m, inflow_m, coupling, scheme.designs)
                column_m, spare_m = spare_m, column_m
            for pair in range(4):
                for k in range(nodes):
                    value_m[pair, i, j, k] = spare_m[pair, k]
            stale[i - 1, j] = stale[i + 1, j] = stale[i, j - 1] = stale[i, j + 1] = True
    return largest_m


@kernel
def _column_equations(
    value_m: Floats, i: int, j: int, scheme: Scheme, inflow_m: Floats, coupling: Floats
) -> None:
    """Fill in the value of holding, as `inflow_m + coupling × (the two values a shift away)`."""
    a, b = scheme.designs
    a_from_b = Vector(scheme.offsets_m[i], scheme.offsets_m[j])
    b_from_a = Vector(-a_from_b.x, -a_from_b.y)
    for pair in range(4):
        tack_a, tack_b = divmod(pair, 2)
        a_gives_way = gives_way(tack_a, tack_b, a.port_rule)
        b_gives_way = gives_way(tack_b, tack_a, b.port_rule)
        course_a, course_b = scheme.courses[tack_a], scheme.courses[tack_b]
        left, right = value_m[pair, i - 1, j], value_m[pair, i + 1, j]
        below, above = value_m[pair, i, j - 1], value_m[pair, i, j + 1]
        for k in range(len(scheme.offsets_m)):
            windward = Vector(scheme.windward[0, k], scheme.windward[1, k])
            speed_a = speed_mps(a, a_from_b, windward, a_gives_way)
            speed_b = speed_mps(b, b_from_a, windward, b_gives_way)
            across_mps = speed_a * course_a[0, k] - speed_b * course_b[0, k]
            gain_mps = speed_a * course_a[1, k] - speed_b * course_b[1, k]

            across_rate = abs(across_mps) / scheme.spacing_m
            along_rate = abs(gain_mps) / scheme.spacing_m
            across_m = right[k] if across_mps > 0 else left[k]
            along_m = above[k] if gain_mps > 0 else below[k]
            stay_s = 1.0 / (
                scheme.discount_per_s + across_rate + along_rate + 2 * scheme.shift_rate_per_s
            )
            inflow_m[pair, k] = stay_s * (gain_mps + across_rate * across_m + along_rate * along_m)
            coupling[pair, k] = stay_s * scheme.shift_rate_per_s


@kernel
def _pass(
    old_m: Floats, new_m: Floats, inflow_m: Floats, coupling: Floats, designs: tuple[Design, Design]
) -> None:
    """Apply the scheme once to a column. Reading only `old_m` lets the loop use vector lanes."""
    for k in range(1, old_m.shape[1] - 1):
        held_m = (
            inflow_m[0, k] + coupling[0, k] * (old_m[0, k - 1] + old_m[0, k + 1]),
            inflow_m[1, k] + coupling[1, k] * (old_m[1, k - 1] + old_m[1, k + 1]),
            inflow_m[2, k] + coupling[2, k] * (old_m[2, k - 1] + old_m[2, k + 1]),
            inflow_m[3, k] + coupling[3, k] * (old_m[3, k - 1] + old_m[3, k + 1]),
        )
        settled_m = settle_duel(held_m, designs[0].tack_loss_m, designs[1].tack_loss_m)
        new_m[0, k], new_m[1, k], new_m[2, k], new_m[3, k] = settled_m


@kernel
def _largest_gap(first_m: Floats, second_m: Floats) -> float:
    gap_m = 0.0
    for pair in range(4):
        for k in range(first_m.shape[1]):
            gap_m = max(gap_m, abs(first_m[pair, k] - second_m[pair, k]))
    return gap_m
