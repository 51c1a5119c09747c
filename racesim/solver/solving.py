"""Solving a scenario on request, whichever game it is."""

import time
from functools import partial
from pathlib import Path
from typing import Any, NotRequired, TypedDict

import numpy as np

from racesim import files
from racesim.physics.kernel import seconds_compiling
from racesim.scenario.settings import Scenario
from racesim.solver import store
from racesim.solver.beat import duel, odds, route
from racesim.solver.paper import tables, two_boats
from racesim.solver.paper.problem import PaperProblem


class Figures(TypedDict):
    seconds: float
    """0 if the table was already stored."""
    values: int
    residual_m: float
    theta_star_rad: NotRequired[list[float]]


def solve_scenario(scenario: Scenario, fresh: bool, values_path: Path | None) -> Figures:
    """Store the tables that skippers race by and, if a path is given, save the values there."""
    return (_solve_beat if scenario.course else _solve_paper)(scenario, fresh, values_path)


def table_names(scenario: Scenario) -> set[str]:
    """Of every table that a skipper might race this scenario by."""
    names = {PaperProblem.of(scenario).table_name}
    if scenario.course:
        game = duel.DuelProblem.of(scenario)
        names |= {game.table_name, *(problem.table_name for problem in game.route_problems)}
    return names


def _solve_paper(scenario: Scenario, fresh: bool, values_path: Path | None) -> Figures:
    game, seconds = PaperProblem.of(scenario), 0.0
    # A stored table holds the maps alone, so values to save must be solved again.
    if fresh or values_path or not (table := store.read(game.table_name)):
        solution = two_boats.solve(game)
        table, seconds = tables.table_of(solution), solution.seconds
        store.keep(game.table_name, table)
        if values_path:
            solution.save(values_path)
    return Figures(
        seconds=seconds,
        values=4 * game.nodes**3,
        residual_m=float(table["residual_m"]),
        theta_star_rad=table["theta_star_rad"].tolist(),
    )


def _solve_beat(scenario: Scenario, fresh: bool, values_path: Path | None) -> Figures:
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
        with files.replacing(values_path) as file:
            np.savez(file, value=duel.values_of(table), **axes)
    residual_m = float(table["residual_m"])
    return Figures(seconds=seconds, values=table["values"].size, residual_m=residual_m)
