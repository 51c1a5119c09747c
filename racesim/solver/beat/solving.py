"""Solving a beat on request: the routes, the duel and the odds."""

import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from racesim import files
from racesim.compiling.kernels import seconds_compiling
from racesim.scenario.settings import Scenario
from racesim.solver import store
from racesim.solver.beat import duel, odds, route


def solve_and_store(scenario: Scenario, fresh: bool, values_path: Path | None) -> dict[str, Any]:
    game = duel.DuelProblem.of(scenario)
    obtain = store.renew if fresh else store.fetch
    was_stored = not fresh and store.read(game.table_name)
    started_s = time.perf_counter() - seconds_compiling()
    for problem in set(game.route_problems):
        obtain(problem.table_name, partial(route.solve_route, problem))
    table = obtain(game.table_name, partial(duel.solve_duel, game))
    seconds = 0.0 if was_stored else time.perf_counter() - seconds_compiling() - started_s
    obtain(odds.odds_name(scenario), partial(odds.fit_odds, scenario))
    if values_path:
        grid = game.grid
        axes: dict[str, Any] = {
            "to_go_m": grid.levels_m.nodes,
            "wind_deg": grid.winds_deg.nodes,
            "bearing_deg": grid.bearings_deg.nodes,
            "apart_m": grid.aparts_m.nodes,
            "lead_m": grid.leads_m.nodes,
        }
        with files.replacing(values_path, "values") as file:
            np.savez(file, value=duel.values_of(table), **axes)
    residual_m = float(table["residual_m"])
    return {"seconds": seconds, "values": table["values"].size, "residual_m": residual_m}
