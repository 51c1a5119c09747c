"""The paper's upwind scheme for a game: its rates, and its solution at one node.

Values are `value_m[pair, i, j, k]`: the tack pair, the offset across and up the course, and the
wind. A column is all the pairs and winds at one offset.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Floats, Singles
from racesim.physics.geometry import Vector, direction, moved, scaled
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.sailing import (
    Performances,
    close_hauled_deg,
    gives_way,
    shadow_falls_from,
    speed_mps,
)
from racesim.solver.paper.problem import PaperProblem

_UNFELT = 1e-8  # a share of speed that single precision cannot hold

_HALF = np.float32(0.5)  # a plain 0.5 would turn single precision into double

Four = tuple[np.float32, np.float32, np.float32, np.float32]
"""A value for each tack pair, at index 2 × A's tack + B's tack."""


class Scheme(NamedTuple):
    drifts_per_s: Singles
    """A's velocity less B's, in nodes a second, as `[kind of column, pair, across or up, k]`."""
    kinds: NDArray[np.int32]
    """By offset. Most columns are too far out for the boats to meet, and share kind 0."""
    spacing_m: np.float32
    discount_per_s: np.float32
    shift_rate_per_s: np.float32
    costs_m: tuple[np.float32, np.float32]
    mirrored: bool
    """Whether left is as good as right, so that the left half of the grid is only a copy."""

    @classmethod
    def of(cls, game: PaperProblem) -> Self:
        offsets_m = game.offsets_m
        near = np.hypot.outer(offsets_m, offsets_m) <= reach_m(game)
        if game.mirrored:
            near[: game.nodes // 2] = False
        i, j = np.nonzero(near)
        kinds = np.zeros(near.shape, np.int32)
        kinds[near] = 1 + np.arange(len(i))
        x_m, y_m = np.append(1e9, offsets_m[i]), np.append(0.0, offsets_m[j])
        drifts = _drifts_per_s(x_m, y_m, game.winds_deg, game.performances, game.spacing_m)
        rates = np.array([game.spacing_m, game.discount_per_s, game.shift_rate_per_s], np.float32)
        cost_a_m, cost_b_m = (np.float32(each.tack_loss_m) for each in game.performances)
        return cls(drifts, kinds, rates[0], rates[1], rates[2], (cost_a_m, cost_b_m), game.mirrored)


def reach_m(game: PaperProblem) -> float:
    """The furthest apart that the boats feel each other, which is with one dead to leeward."""
    windward = Vector(0.0, 1.0)
    ranges_m = np.geomspace(0.1, 3 * game.extent_m, 300)
    felt_m = [
        range_m
        for each in game.performances
        for range_m in ranges_m.tolist()
        if speed_mps(each, Vector(0.0, -range_m), windward, True) < (1 - _UNFELT) * each.speed_mps
    ]
    felt_m += [1.2 * each.shadow.cone_m for each in game.performances]  # its corners reach further
    return float(max(felt_m) * ranges_m[1] / ranges_m[0])  # the next range out


@kernel
def _drifts_per_s(
    x_m: Floats, y_m: Floats, winds_deg: Floats, both: Performances, spacing_m: float
) -> Singles:
    a, b = both
    drifts = np.empty((len(x_m), 4, 2, len(winds_deg)), np.float32)
    windwards = [direction(wind_deg) for wind_deg in winds_deg]
    courses = [[direction(close_hauled_deg(each, tack)) for each in winds_deg] for tack in (0, 1)]
    for kind in range(len(x_m)):
        a_from_b, b_from_a = Vector(x_m[kind], y_m[kind]), Vector(-x_m[kind], -y_m[kind])
        for pair in range(4):
            tack_a, tack_b = divmod(pair, 2)
            a_gives_way = gives_way(tack_a, tack_b, a.port_rule)
            b_gives_way = gives_way(tack_b, tack_a, b.port_rule)
            for k, windward in enumerate(windwards):
                falls_on_a = shadow_falls_from(windward, tack_b, a.shadow)
                falls_on_b = shadow_falls_from(windward, tack_a, b.shadow)
                a_mps = speed_mps(a, a_from_b, falls_on_a, a_gives_way)
                b_mps = speed_mps(b, b_from_a, falls_on_b, b_gives_way)
                drift_mps = moved(scaled(courses[tack_a][k], a_mps), courses[tack_b][k], -b_mps)
                drifts[kind, pair, 0, k] = drift_mps.x / spacing_m
                drifts[kind, pair, 1, k] = drift_mps.y / spacing_m
    return drifts


@inlined_kernel
def settle_node(held: Four, cost_a_m: np.float32, cost_b_m: np.float32) -> Four:
    """The tacking duel at one node of the grid, solved for its four tack pairs together.

    Given `held`, the value of each pair if both boats hold, the scheme asks for

        v(q, r) = max(v(q̂, r) − cost_a, min(v(q, r̂) + cost_b, held(q, r))).

    Iterating that, as the paper does, cycles when the costs are equal, since the boats can tack
    round the four pairs for nothing. But it has a closed form. Let w(q, r) be the value once A has
    declined to tack. No boat gains by tacking twice running, so

        v(q, r) = max(w(q, r), w(q̂, r) − cost_a),
        w(q, r) = w(q̂, r̂) + cost_b − cost_a, kept between floor(q, r) and held(q, r),

    where floor(q, r) = min(held(q, r), held(q, r̂) + cost_b) is the best that B can do unanswered.
    Each round of tacks favours the boat that tacks cheaper, and so drives w to one of its bounds.
    With equal costs every value between is a solution, and the midpoint is the fair one.
    """
    floor = (
        min(held[0], held[1] + cost_b_m),
        min(held[1], held[0] + cost_b_m),
        min(held[2], held[3] + cost_b_m),
        min(held[3], held[2] + cost_b_m),
    )
    # Both are worked out whatever the costs, since a branch would keep this out of vector lanes.
    first = _solution(held if cost_a_m <= cost_b_m else floor, floor, held, cost_a_m, cost_b_m)
    second = _solution(held if cost_a_m < cost_b_m else floor, floor, held, cost_a_m, cost_b_m)
    return (
        _HALF * (first[0] + second[0]),
        _HALF * (first[1] + second[1]),
        _HALF * (first[2] + second[2]),
        _HALF * (first[3] + second[3]),
    )


@inlined_kernel
def _solution(
    bound: Four, floor: Four, held: Four, cost_a_m: np.float32, cost_b_m: np.float32
) -> Four:
    """The four values when rounds of tacks drive w to `bound`."""
    edge_m = cost_b_m - cost_a_m
    w = (
        min(max(bound[3] + edge_m, floor[0]), held[0]),
        min(max(bound[2] + edge_m, floor[1]), held[1]),
        min(max(bound[1] + edge_m, floor[2]), held[2]),
        min(max(bound[0] + edge_m, floor[3]), held[3]),
    )
    return (
        max(w[0], w[2] - cost_a_m),
        max(w[1], w[3] - cost_a_m),
        max(w[2], w[0] - cost_a_m),
        max(w[3], w[1] - cost_a_m),
    )
