"""The solver beside the paper's Algorithm 1: `python -m benchmarks.solver [NODES...]`.

Above 201 nodes the baseline is extrapolated, and the error is against a tighter solve.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

from benchmarks import algorithm_1
from racesim import load_scenario
from racesim.solver.paper.problem import PaperProblem
from racesim.solver.paper.two_boats import TOLERANCE_M, solve

LARGEST_BASELINE = 201
CONVERGED_M = 1e-6
REPEATS = 3


def game_of(preset: str, nodes: int) -> PaperProblem:
    return PaperProblem.of(load_scenario(preset, {"solver.nodes": nodes}))


def solve_alone(game: PaperProblem) -> tuple[float, float, float]:
    """The median seconds, the residual, and this process's peak memory in MB."""
    runs = [(each.seconds, each.residual_m) for each in map(solve, [game])]
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    runs += [(solve(game).seconds, runs[0][1]) for _ in range(REPEATS - 1)]
    return sorted(runs)[REPEATS // 2][0], runs[0][1], peak_mb


def timed_baseline(game: PaperProblem, most: int) -> tuple[float, np.ndarray, list[float]]:
    started_s = time.perf_counter()
    guess_m = algorithm_1.first_guess_m(game)
    value_m, changes_m = algorithm_1.iterate(game, guess_m, algorithm_1.PAPERS_TOLERANCE_M, most)
    return time.perf_counter() - started_s, value_m, changes_m


def compare(game: PaperProblem, solver_s: float, iterations: dict[int, int]) -> None:
    ours_m = solve(game).value_m.reshape(4, *[game.nodes] * 3)
    if game.nodes > LARGEST_BASELINE:
        growth = iterations[201] / iterations[101]
        count = iterations[201] * growth ** np.log2((game.nodes - 1) / 200)
        baseline_s = count * (timed_baseline(game, 25)[0] - timed_baseline(game, 5)[0]) / 20
        exact_m: np.ndarray = solve(game, TOLERANCE_M / 5).value_m.reshape(ours_m.shape)
        print(f"    Algorithm 1, extrapolated: {baseline_s:.0f} s, {count:.0f} iterations")
    else:
        baseline_s, theirs_m, changes_m = timed_baseline(game, 100_000)
        iterations[game.nodes] = len(changes_m)
        exact_m, _ = algorithm_1.iterate(game, ours_m.astype(float), CONVERGED_M, 100_000)
        error_m = np.abs(theirs_m - exact_m).max()
        print(
            f"    Algorithm 1: {baseline_s:.1f} s, {len(changes_m)} iterations, {error_m:.2f} m out"
        )
    print(f"    {baseline_s / solver_s:.0f}× faster, error {np.abs(ours_m - exact_m).max():.4f} m")


def main(sizes: list[int]) -> None:
    timed_baseline(game_of("paper", 5), 1)  # compiles
    iterations: dict[int, int] = {}
    games = [game_of(preset, nodes) for nodes in sizes for preset in ("paper-asymmetric", "paper")]
    # First and apart, since a process inherits its parent's peak memory.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as processes:
        measured = list(processes.map(solve_alone, games))
    for game, (solver_s, residual_m, peak_mb) in zip(games, measured, strict=True):
        is_symmetric = game.performances[0] == game.performances[1]
        name = f"{'symmetric' if is_symmetric else 'asymmetric'}, {game.nodes}³"
        print(f"{name}: {solver_s:.2f} s, residual {residual_m:.1e} m, peak {peak_mb:.0f} MB")
        if not is_symmetric:
            compare(game, solver_s, iterations)
        elif game.nodes == LARGEST_BASELINE:
            value_m = solve(game).value_m
            unfair_m = np.abs(value_m + value_m.swapaxes(0, 1)[:, :, ::-1, ::-1]).max()
            changes_m = timed_baseline(game, 1000)[2]
            print(f"    fair to {unfair_m:.4f} m")
            print(f"    Algorithm 1 changes by {changes_m[-1]:.3f} m at iteration {len(changes_m)}")


if __name__ == "__main__":
    main([int(nodes) for nodes in sys.argv[1:]] or [101, 201, 401])
