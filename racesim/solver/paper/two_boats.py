"""The two-boat game: the paper's upwind scheme, relaxed a column at a time until it holds.

Values are `value_m[pair, i, j, k]`: the tack pair, the offset across and up the course, and the
wind. A column is all the pairs and winds at one offset.

Wind shifts tie a column's nodes so tightly that updating them one by one takes hundreds of passes.
So a visit finds where each pair holds, then solves for all its winds at once: a Newton step.

All is in single precision, for twice the vector lanes and half the memory. Residuals are sums of
differences between neighbours, which are exact, so rounding does not build up.
"""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from racesim import progress
from racesim.arrays import Bools, Floats, Singles
from racesim.errors import InputError
from racesim.physics import sailing
from racesim.physics.geometry import Vector, direction, moved, scaled
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.sailing import close_hauled_deg, gives_way, shadow_falls_from, speed_mps
from racesim.solver.memory import require_memory
from racesim.solver.paper.problem import PaperProblem, far_field_m

_UNFELT = 1e-8  # a share of speed that single precision cannot hold

_HALF = np.float32(0.5)  # a plain 0.5 would turn single precision into double

Four = tuple[np.float32, np.float32, np.float32, np.float32]
"""A value for each tack pair, at index 2 × A's tack + B's tack."""

TOLERANCE_M = 1e-4
MOST_SWEEPS = 20_000
THREADS = 2  # one for each half of the grid

# Where tacks cost the same, Newton steps can cycle at a few nodes. So after a while they give way
# by degrees to value iteration, which is slow but sure.
_NEWTON_SWEEPS = 20
_FADING_SWEEPS = 1000

_ZERO, _ONE = np.float32(0), np.float32(1)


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
    x_m: Floats, y_m: Floats, winds_deg: Floats, both: sailing.Performances, spacing_m: float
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


class Solution(NamedTuple):
    game: PaperProblem
    value_m: Singles
    """A's expected discounted margin, as `[A's tack, B's tack, across, up, wind]`."""
    residual_m: float
    """The most that applying the scheme once more would change a value."""
    seconds: float


def solve(game: PaperProblem, tolerance_m: float = TOLERANCE_M) -> Solution:
    """Raises `InputError` if the grid does not fit in memory, or the sweeps do not converge."""
    # Four values and the maps at every node, and eight drifts wherever the boats meet.
    share_near = min(reach_m(game) / game.extent_m, 1.0) ** 2
    require_memory((18 + 32 * share_near) * game.nodes**3, f"solver.nodes = {game.nodes}")
    _solve(game._replace(nodes=5), np.inf, lambda _: None)  # compiles, before the clock starts
    with progress.task(f"Solving the game on {game.nodes} nodes a side") as task:
        return _solve(game, tolerance_m, task.update)


def _solve(game: PaperProblem, tolerance_m: float, report: Callable[[float], None]) -> Solution:
    started_s = time.perf_counter()
    nodes = game.nodes
    scheme = Scheme.of(game)
    value_m = np.empty((4, nodes, nodes, nodes), np.float32)
    # The far field is both the first guess and the condition on all six faces. It already solves
    # the scheme wherever the boats do not meet.
    far_m = far_field_m(game).astype(np.float32).reshape(4, nodes)
    tolerance_m *= max(np.abs(far_m).max() / 200, 1)  # large values have coarser last digits
    stale, most_changed = scheme.kinds > 0, 0
    with ThreadPoolExecutor(THREADS) as threads:
        list(threads.map(np.copyto, value_m, far_m))
        for sweep in range(MOST_SWEEPS):
            newton_share = np.clip(1 - (sweep - _NEWTON_SWEEPS) / _FADING_SWEEPS, 0, 1)
            relax = partial(_relax_row, value_m, stale, scheme, float(tolerance_m), newton_share)
            # Outward from the shadows, as the values spread. The middle rows keep the threads
            # apart, so their timing cannot change the result.
            middle = range((nodes - 1) // 2, min((nodes + 3) // 2, nodes - 1))
            halves = range(middle.start - 1, 0, -1), range(middle.stop, nodes - 1)
            changed = sum(map(relax, middle))
            changed += sum(threads.map(sum, [map(relax, rows) for rows in halves]))
            if not changed:
                break
            most_changed = max(most_changed, changed)
            report(1 - changed / most_changed)
        else:
            raise InputError(
                f"the game did not converge in {MOST_SWEEPS:,} sweeps ({changed:,} columns still"
                " change); raise solver.discount_per_s or lower solver.nodes"
            )
        residual_m = max(threads.map(partial(_finish_row, value_m, scheme), range(1, nodes - 1)))
    seconds = time.perf_counter() - started_s
    return Solution(game, value_m.reshape(2, 2, nodes, nodes, nodes), residual_m, seconds)


class _Column(NamedTuple):
    """Working space, each as `[pair, k]`."""

    change_m: Singles
    coupling: Singles
    """How much of a change at the next wind, on either side, carries over to this one."""
    held_m: Singles
    settled_m: Singles


@kernel
def _relax_row(
    value_m: Singles, stale: Bools, scheme: Scheme, tolerance_m: float, newton_share: float, j: int
) -> int:
    """Visit the stale columns of row `j`, to the right and back. Returns how many changed.

    A column within the tolerance is left untouched. Any other makes itself and its neighbours
    stale, so once none is stale the whole grid is within the tolerance. `newton_share` runs from
    1, a full Newton step, to 0, a step of plain value iteration.
    """
    nodes = len(stale)
    first = nodes // 2 if scheme.mirrored else 1
    column, changed = _new_column(nodes), 0
    for visit in range(first, 2 * (nodes - 1) - first):
        i = min(visit, 2 * (nodes - 1) - 1 - visit)
        if not stale[i, j]:
            continue
        _residuals(value_m, i, j, scheme, np.float32(newton_share), column)
        _solve_along_the_wind(column)
        stale[i, j] = _exceeds(column.change_m, np.float32(tolerance_m))
        if stale[i, j]:
            _apply(column.change_m, value_m, i, j)
            if scheme.mirrored and nodes - 1 - i == first - 1:
                _mirror_column(value_m, i, j)
            stale[i - 1, j] = stale[i + 1, j] = stale[i, j - 1] = stale[i, j + 1] = True
            changed += 1
    return changed


@kernel
def _finish_row(value_m: Singles, scheme: Scheme, j: int) -> float:
    """Fill in any mirrored half. Returns the most that the scheme would still change a value."""
    nodes = value_m.shape[1]
    column = _new_column(nodes)
    largest_m = np.zeros((4, nodes), np.float32)
    for i in range(nodes // 2 if scheme.mirrored else 1, nodes - 1):
        _residuals(value_m, i, j, scheme, _ONE, column)
        for pair in range(4):
            for k in range(nodes):
                largest_m[pair, k] = max(largest_m[pair, k], abs(column.change_m[pair, k]))
        if scheme.mirrored and nodes - 1 - i < nodes // 2 - 1:
            _mirror_column(value_m, i, j)
    return float(largest_m.max())


@kernel
def _mirror_column(value_m: Singles, i: int, j: int) -> None:
    last = value_m.shape[1] - 1
    for pair in range(4):
        for k in range(last + 1):
            value_m[3 - pair, last - i, j, last - k] = value_m[pair, i, j, k]


@kernel
def _new_column(nodes: int) -> _Column:
    space = np.zeros((4, 4, nodes), np.float32)
    return _Column(space[0], space[1], space[2], space[3])


@kernel
def _residuals(
    value_m: Singles, i: int, j: int, scheme: Scheme, newton_share: np.float32, column: _Column
) -> None:
    """What one step of the paper's scheme would add to each value."""
    change_m, coupling, held_m, settled_m = column
    for pair in range(4):
        drifts_per_s = scheme.drifts_per_s[scheme.kinds[i, j], pair]
        _if_both_hold(value_m[pair], i, j, drifts_per_s, scheme, change_m[pair], coupling[pair])
        for k in range(change_m.shape[1]):
            held_m[pair, k] = value_m[pair, i, j, k] + change_m[pair, k]
    _settle(held_m, scheme.costs_m, settled_m)
    for pair in range(4):
        for k in range(1, change_m.shape[1] - 1):
            tacked_m = settled_m[pair, k] - value_m[pair, i, j, k]
            holds = np.float32(settled_m[pair, k] == held_m[pair, k])
            change_m[pair, k] = holds * change_m[pair, k] + (_ONE - holds) * tacked_m
            coupling[pair, k] *= holds * newton_share


@kernel
def _settle(held_m: Singles, costs_m: tuple[np.float32, np.float32], settled_m: Singles) -> None:
    for k in range(held_m.shape[1]):
        four_m = settle_node((held_m[0, k], held_m[1, k], held_m[2, k], held_m[3, k]), *costs_m)
        settled_m[0, k], settled_m[1, k], settled_m[2, k], settled_m[3, k] = four_m


@kernel
def _if_both_hold(
    value_m: Singles,
    i: int,
    j: int,
    drifts_per_s: Singles,
    scheme: Scheme,
    change_m: Singles,
    coupling: Singles,
) -> None:
    """For one pair. It has no branch and reads only old values, so it runs in vector lanes."""
    here, left, right = value_m[i, j], value_m[i - 1, j], value_m[i + 1, j]
    below, above = value_m[i, j - 1], value_m[i, j + 1]
    discount, shifts = scheme.discount_per_s, scheme.shift_rate_per_s
    for k in range(1, len(here) - 1):
        across, up, now_m = drifts_per_s[0, k], drifts_per_s[1, k], here[k]
        gain_mps = (
            up * scheme.spacing_m
            - discount * now_m
            + max(across, _ZERO) * (right[k] - now_m)
            + min(across, _ZERO) * (now_m - left[k])
            + max(up, _ZERO) * (above[k] - now_m)
            + min(up, _ZERO) * (now_m - below[k])
            + shifts * ((here[k - 1] - now_m) + (here[k + 1] - now_m))
        )
        stay_s = _ONE / (discount + abs(across) + abs(up) + shifts + shifts)
        change_m[k], coupling[k] = stay_s * gain_mps, stay_s * shifts


@kernel
def _solve_along_the_wind(column: _Column) -> None:
    """Thomas's algorithm for change[k] = residual[k] + coupling[k] × (change[k−1] + change[k+1]).

    Each wind waits on the last, so the four pairs go abreast to keep the processor busy.
    """
    change_m, coupling, last = column.change_m, column.coupling, column.change_m.shape[1] - 1
    a = b = c = d = (_ZERO, _ZERO)
    for k in range(1, last):
        a, b = _eliminate(change_m, coupling, 0, k, a), _eliminate(change_m, coupling, 1, k, b)
        c, d = _eliminate(change_m, coupling, 2, k, c), _eliminate(change_m, coupling, 3, k, d)
    above_m = (_ZERO, _ZERO, _ZERO, _ZERO)
    for k in range(last - 1, 0, -1):
        above_m = (
            change_m[0, k] + coupling[0, k] * above_m[0],
            change_m[1, k] + coupling[1, k] * above_m[1],
            change_m[2, k] + coupling[2, k] * above_m[2],
            change_m[3, k] + coupling[3, k] * above_m[3],
        )
        change_m[0, k], change_m[1, k], change_m[2, k], change_m[3, k] = above_m


@kernel
def _eliminate(
    change_m: Singles, coupling: Singles, pair: int, k: int, below: tuple[np.float32, np.float32]
) -> tuple[np.float32, np.float32]:
    """Rewrite the equation at `k` in terms of the wind above alone, as that `below` has been."""
    share = coupling[pair, k]
    pivot = _ONE / (_ONE - share * below[1])
    above = (pivot * (change_m[pair, k] + share * below[0]), pivot * share)
    change_m[pair, k], coupling[pair, k] = above
    return above


@kernel
def _exceeds(change_m: Singles, tolerance_m: np.float32) -> bool:
    count = 0
    for each_m in change_m.flat:
        count += 1 if abs(each_m) > tolerance_m else 0
    return count > 0


@kernel
def _apply(change_m: Singles, value_m: Singles, i: int, j: int) -> None:
    for pair in range(4):
        here_m, by_m = value_m[pair, i, j], change_m[pair]
        for k in range(len(here_m)):
            here_m[k] += by_m[k]
