"""The tacking duel at one node of the grid, solved for its four tack pairs together.

Given `held`, the value of each pair if both boats hold, the scheme asks for

    v(q, r) = max(v(q̂, r) − cost_a, min(v(q, r̂) + cost_b, held(q, r))).

Iterating that, as the paper does, cycles when the costs are equal, since the boats can tack round
the four pairs for nothing. But it has a closed form. Let w(q, r) be the value once A has declined
to tack. No boat gains by tacking twice running, so

    v(q, r) = max(w(q, r), w(q̂, r) − cost_a),
    w(q, r) = w(q̂, r̂) + cost_b − cost_a, kept between floor(q, r) and held(q, r),

where floor(q, r) = min(held(q, r), held(q, r̂) + cost_b) is the best that B can do unanswered.
Each round of tacks favours the boat that tacks cheaper, and so drives w to one of its bounds.
With equal costs every value between is a solution, and the midpoint is the fair one.
"""

import numpy as np

from racesim.physics.kernel import inlined_kernel

_HALF = np.float32(0.5)  # a plain 0.5 would turn single precision into double

Four = tuple[np.float32, np.float32, np.float32, np.float32]
"""A value for each tack pair, at index 2 × A's tack + B's tack."""


@inlined_kernel
def settle_node(held: Four, cost_a_m: np.float32, cost_b_m: np.float32) -> Four:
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
