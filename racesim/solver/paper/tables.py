"""The switching maps, which say where each boat tacks, and how they are stored."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from racesim import files
from racesim.arrays import Bools, Floats, Integers
from racesim.engine.evaluator import Evaluator
from racesim.engine.observation import BatchObservation
from racesim.physics.kernel import kernel
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario
from racesim.solver import store
from racesim.solver.paper.problem import WIND_EXTENT_DEG, PaperProblem, is_headed, theta_star_rad
from racesim.solver.paper.two_boats import TOLERANCE_M, Solution, solve

_Tacks = tuple[Integers, Integers]


@dataclass(frozen=True)
class SwitchingMaps(Evaluator):
    orders = (Action.HOLD, Action.TACK)
    game: PaperProblem
    bits: NDArray[np.uint8]
    """As `[seat, A's tack, B's tack, across, up, wind]`, with eight winds to a byte."""
    theta_star_rad: tuple[float, float]

    def order_values(self, seen: BatchObservation) -> Floats:
        """The maps keep only which order is the better, so that one has 1 and the other 0."""
        me, other = seen.me, seen.opponent
        offset_m = (me.x_m - other.x_m, me.y_m - other.y_m)
        tacks = self.says_tack_at(seen.seat, offset_m, seen.wind_deg, (me.tack, other.tack))
        return np.array([~tacks, tacks], dtype=float)

    def says_tack_at(
        self, seat: int, offset_m: tuple[Floats, Floats], wind_deg: Floats, tacks: _Tacks
    ) -> Bools:
        """Whether the boat in `seat` should tack, at each of these offsets from the other.

        Her own tack comes first. The nearest node decides; off the grid, the one-boat rule does.
        """
        side, by_seat = (1.0, tacks) if seat == Seat.A else (-1.0, tacks[::-1])
        across, up = (side * each_m / self.game.extent_m for each_m in offset_m)
        says, off_grid = _look_up(self.bits[seat], by_seat, across, up, wind_deg / WIND_EXTENT_DEG)
        return says | (off_grid & is_headed(wind_deg, tacks[0], self.theta_star_rad[seat]))


def table_of(solution: Solution) -> store.Arrays:
    """The maps, read off the game's values."""
    game, value_m, residual_m, _ = solution
    cost_a_m, cost_b_m = (performance.tack_loss_m for performance in game.performances)
    # Where a boat tacks, her value is the other tack's less the cost, as nearly as it is solved.
    tie_m = 2 * max(residual_m, TOLERANCE_M)
    bits = np.empty((2, 2, 2, game.nodes, game.nodes, (game.nodes + 7) // 8), dtype=np.uint8)
    for i in range(game.nodes):  # a slice at a time, to need no more memory than the solve
        here_m = value_m[:, :, i]
        a_tacks = here_m <= here_m[::-1, :] - cost_a_m + tie_m
        b_tacks = here_m >= here_m[:, ::-1] + cost_b_m - tie_m
        bits[:, :, :, i] = np.packbits([a_tacks, b_tacks], axis=-1, bitorder="little")
    thresholds_rad = np.array([theta_star_rad(game, seat) for seat in Seat])
    return {"bits": bits, "theta_star_rad": thresholds_rad, "residual_m": np.array(residual_m)}


@kernel
def _look_up(
    bits: NDArray[np.uint8], by_seat: _Tacks, across: Floats, up: Floats, wind: Floats
) -> tuple[Bools, Bools]:
    """The bit at each point, whose coordinates run from −1 to 1, and which points lie outside."""
    tacks = np.zeros(len(wind), np.bool_)
    off_grid = np.ones(len(wind), np.bool_)
    half = (bits.shape[2] - 1) / 2
    for n in range(len(wind)):
        if abs(across[n]) <= 1 and abs(up[n]) <= 1 and abs(wind[n]) <= 1:
            i = round(half * (1 + across[n]))
            j = round(half * (1 + up[n]))
            k = round(half * (1 + wind[n]))
            tacks[n] = bits[by_seat[0][n], by_seat[1][n], i, j, k // 8] >> (k % 8) & 1
            off_grid[n] = False
    return tacks, off_grid


def switching_maps(scenario: Scenario) -> SwitchingMaps:
    """The scenario's maps, solved now if they are stored nowhere."""
    return _switching_maps(PaperProblem.of(scenario))


def solve_and_store(scenario: Scenario, fresh: bool, values_path: Path | None) -> dict[str, Any]:
    game, seconds = PaperProblem.of(scenario), 0.0
    # A stored table holds the maps alone, so values to save must be solved again.
    if fresh or values_path or not (table := store.read(game.table_name)):
        solution = solve(game)
        table, seconds = table_of(solution), solution.seconds
        store.keep(game.table_name, table)
        if values_path:
            x_m, theta_rad = game.offsets_m, np.radians(game.winds_deg)
            with files.replacing(values_path, "values") as file:
                np.savez(file, value_m=solution.value_m, x1_m=x_m, x2_m=x_m, theta_rad=theta_rad)
    figures = {name: table[name].tolist() for name in ("residual_m", "theta_star_rad")}
    return {"seconds": seconds, "values": 4 * game.nodes**3, **figures}


@lru_cache(maxsize=4)
def _switching_maps(game: PaperProblem) -> SwitchingMaps:
    table = store.fetch(game.table_name, lambda: table_of(solve(game)))
    table["bits"].flags.writeable = False  # skippers share one copy
    return SwitchingMaps(game, table["bits"], tuple(table["theta_star_rad"].tolist()))
