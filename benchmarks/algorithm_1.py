"""The paper's Algorithm 1, compiled, as the baseline for the solver.

It has the solver's threads, its precomputed drifts and the far field as a first guess.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numba
import numpy as np

from racesim.arrays import Floats
from racesim.solver.paper.problem import PaperProblem, far_field_m
from racesim.solver.paper.two_boats import THREADS, Scheme

PAPERS_TOLERANCE_M = 0.01


class _WholeGame(PaperProblem):
    mirrored = False  # the paper uses no symmetry


def first_guess_m(game: PaperProblem) -> Floats:
    return np.broadcast_to(far_field_m(game).reshape(4, 1, 1, -1), (4, *[game.nodes] * 3)).copy()


def iterate(
    game: PaperProblem, value_m: Floats, tolerance_m: float, most: int
) -> tuple[Floats, list[float]]:
    """The values, and the largest change of each iteration."""
    scheme, spare_m = Scheme.of(_WholeGame(*game)), value_m.copy()
    changes_m: list[float] = []
    with ThreadPoolExecutor(THREADS) as threads:
        while len(changes_m) < most and (not changes_m or changes_m[-1] >= tolerance_m):
            shares = np.array_split(np.arange(1, game.nodes - 1), THREADS)
            changes_m.append(max(threads.map(partial(_apply, value_m, spare_m, scheme), shares)))
            value_m, spare_m = spare_m, value_m
    return value_m, changes_m


@numba.njit(nogil=True, error_model="numpy")  # type: ignore[untyped-decorator]
def _apply(old: Floats, new: Floats, scheme: Scheme, columns: Floats) -> float:
    nodes, shifts = old.shape[1], np.float64(scheme.shift_rate_per_s)
    (cost_a, cost_b), change = scheme.costs_m, np.zeros(nodes)
    for i in columns:
        for j in range(1, nodes - 1):
            for pair in range(4):
                drifts, v = scheme.drifts_per_s[scheme.kinds[i, j], pair], old[pair]
                for k in range(1, nodes - 1):
                    across, up = np.float64(drifts[0, k]), np.float64(drifts[1, k])
                    held = (
                        up * scheme.spacing_m
                        + abs(across) * (v[i + 1, j, k] if across > 0 else v[i - 1, j, k])
                        + abs(up) * (v[i, j + 1, k] if up > 0 else v[i, j - 1, k])
                        + shifts * (v[i, j, k - 1] + v[i, j, k + 1])
                    ) / (scheme.discount_per_s + abs(across) + abs(up) + 2 * shifts)
                    b_may_tack = min(held, old[pair ^ 1, i, j, k] + cost_b)
                    new[pair, i, j, k] = max(b_may_tack, old[pair ^ 2, i, j, k] - cost_a)
                    change[k] = max(change[k], abs(new[pair, i, j, k] - v[i, j, k]))
    return float(change.max())
