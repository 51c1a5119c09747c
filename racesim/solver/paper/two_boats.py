"""The two-boat game, solved by sweeping the grid until the scheme holds everywhere."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from racesim import files, progress
from racesim.arrays import Bools, Singles
from racesim.errors import InputError
from racesim.solver.memory import require_memory
from racesim.solver.paper.one_boat import far_field_m
from racesim.solver.paper.problem import PaperProblem
from racesim.solver.paper.relaxing import finish_row, relax_row
from racesim.solver.paper.scheme import Scheme, reach_m

TOLERANCE_M = 1e-4
MOST_SWEEPS = 20_000
THREADS = 2  # one for each half of the grid

# Where tacks cost the same, Newton steps can cycle at a few nodes. So after a while they give way
# by degrees to value iteration, which is slow but sure.
_BOLD_SWEEPS = 20
_SWEEPS_TO_LOSE_BOLDNESS = 1000


@dataclass(frozen=True)
class Solution:
    game: PaperProblem
    value_m: Singles
    """A's expected discounted margin, as `[A's tack, B's tack, across, up, wind]`."""
    residual_m: float
    """The most that applying the scheme once more would change a value."""
    seconds: float

    def save(self, path: Path) -> None:
        with files.replacing(path, "values") as file:
            np.savez(
                file,
                value_m=self.value_m,
                x1_m=self.game.offsets_m,
                x2_m=self.game.offsets_m,
                theta_rad=np.radians(self.game.winds_deg),
            )


def solve(game: PaperProblem, tolerance_m: float = TOLERANCE_M) -> Solution:
    """Raises `InputError` if the grid does not fit in memory, or the sweeps do not converge."""
    require_memory(_bytes_to_solve(game), f"solver.nodes = {game.nodes}")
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
            boldness = np.clip(1 - (sweep - _BOLD_SWEEPS) / _SWEEPS_TO_LOSE_BOLDNESS, 0, 1)
            relax = partial(_relax_rows, value_m, stale, scheme, float(tolerance_m), boldness)
            # Outward from the shadows, as the values spread. The middle rows keep the threads
            # apart, so their timing cannot change the result.
            middle = range((nodes - 1) // 2, min((nodes + 3) // 2, nodes - 1))
            halves = range(middle.start - 1, 0, -1), range(middle.stop, nodes - 1)
            if not (changed := relax(middle) + sum(threads.map(relax, halves))):
                break
            most_changed = max(most_changed, changed)
            report(1 - changed / most_changed)
        else:
            raise InputError(
                f"the game did not converge in {MOST_SWEEPS:,} sweeps ({changed:,} columns still"
                " change); raise solver.discount_per_s or lower solver.nodes"
            )
        residual_m = max(threads.map(partial(finish_row, value_m, scheme), range(1, nodes - 1)))
    seconds = time.perf_counter() - started_s
    return Solution(game, value_m.reshape(2, 2, nodes, nodes, nodes), residual_m, seconds)


def _relax_rows(
    value_m: Singles, stale: Bools, scheme: Scheme, tolerance_m: float, boldness: float, rows: range
) -> int:
    return sum(relax_row(value_m, stale, j, scheme, tolerance_m, boldness) for j in rows)


def _bytes_to_solve(game: PaperProblem) -> float:
    """Four values and the maps at every node, and eight drifts wherever the boats meet."""
    share_near = min(reach_m(game) / game.extent_m, 1.0) ** 2
    return (18 + 32 * share_near) * game.nodes**3
