"""The switching maps, as they are stored."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from racesim.scenario.settings import Scenario
from racesim.solver import store
from racesim.solver.paper.maps import SwitchingMaps, read_off
from racesim.solver.paper.one_boat import theta_star_rad
from racesim.solver.paper.problem import PaperProblem
from racesim.solver.paper.two_boats import Solution, solve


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
            solution.save(values_path)
    figures = {name: table[name].tolist() for name in ("residual_m", "theta_star_rad")}
    return {"seconds": seconds, "values": 4 * game.nodes**3, **figures}


def table_of(solution: Solution) -> store.Arrays:
    game = solution.game
    return {
        "bits": read_off(solution),
        "theta_star_rad": np.array([theta_star_rad(game, 0), theta_star_rad(game, 1)]),
        "residual_m": np.array(solution.residual_m),
    }


@lru_cache(maxsize=4)
def _switching_maps(game: PaperProblem) -> SwitchingMaps:
    table = store.fetch(game.table_name, lambda: table_of(solve(game)))
    return SwitchingMaps(game, table["bits"], tuple(table["theta_star_rad"].tolist()))
