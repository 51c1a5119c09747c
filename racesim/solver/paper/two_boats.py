"""The two-boat game, solved by sweeping the grid until the scheme holds everywhere."""

import math
import os
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from racesim import files, progress
from racesim.errors import InputError
from racesim.physics.model import Floats
from racesim.solver.paper.game import Game
from racesim.solver.paper.one_boat import far_field_m
from racesim.solver.paper.scheme import Scheme, relax_row
from racesim.solver.store import require_memory

TOLERANCE_M = 1e-6
MOST_SWEEPS = 20_000
_BYTES_PER_NODE = 36  # four values, the packed maps, and room to work


@dataclass(frozen=True)
class Solution:
    game: Game
    value_m: Floats
    """A's expected discounted margin, as `[A's tack, B's tack, across, up, wind]`."""
    residual_m: float
    """The most that applying the scheme once more would change a value."""
    seconds: float

    def save(self, path: Path) -> None:
        with files.replacing(path) as file:
            np.savez(
                file,
                value_m=self.value_m,
                x1_m=self.game.offsets_m,
                x2_m=self.game.offsets_m,
                theta_rad=np.radians(self.game.winds_deg),
            )


def solve(game: Game) -> Solution:
    """Raises `InputError` if the grid does not fit in memory, or the sweeps do not converge."""
    require_memory(_BYTES_PER_NODE * game.nodes**3, f"solver.nodes = {game.nodes}")
    nodes, scheme = game.nodes, Scheme.of(game)
    value_m = np.empty((4, nodes, nodes, nodes))
    stale = np.zeros((nodes, nodes), dtype=bool)
    relax_row(
        value_m, stale, 1, True, scheme, TOLERANCE_M
    )  # idle: compiles before the clock starts

    started_s = time.perf_counter()
    # The far field is both the first guess and the condition on all six faces.
    value_m[:] = far_field_m(game).reshape(4, 1, 1, nodes)
    stale[:] = True
    with progress.task(f"Solving the game on {nodes} nodes a side") as task:
        threads = ThreadPoolExecutor(os.cpu_count())
        try:
            for sweep in range(MOST_SWEEPS):
                relax = partial(
                    relax_row,
                    value_m,
                    stale,
                    rightward=sweep % 2 == 0,
                    scheme=scheme,
                    tolerance_m=TOLERANCE_M,
                )
                # Odd rows read only even ones, so the threads' timing cannot change the result.
                largest_m = max(
                    max(threads.map(relax, range(first, nodes - 1, 2)), default=0.0)
                    for first in (1, 2)
                )
                if largest_m <= TOLERANCE_M:
                    break
                task.update(_share_done(largest_m))
            else:
                raise InputError(
                    f"the game did not converge in {MOST_SWEEPS:,} sweeps (residual"
                    f" {largest_m:.2g} m); raise solver.discount_per_s or lower solver.nodes"
                )
            stale[:] = True
            measure = partial(relax, tolerance_m=math.inf)
            residual_m = max(threads.map(measure, range(1, nodes - 1)))
        finally:
            threads.shutdown(cancel_futures=True)
    seconds = time.perf_counter() - started_s
    return Solution(game, value_m.reshape(2, 2, nodes, nodes, nodes), residual_m, seconds)


def _share_done(residual_m: float) -> float:
    """The residual falls by a steady factor, from some metres at first, so count its digits."""
    return max(0.0, math.log(10.0 / residual_m) / math.log(10.0 / TOLERANCE_M))
