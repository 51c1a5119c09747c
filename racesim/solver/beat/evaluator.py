"""What a beat asks of the solver: an evaluator on the duel's table, or a solve on request."""

import time
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from racesim import files
from racesim.arrays import Floats
from racesim.compiling.kernels import seconds_compiling
from racesim.engine.evaluator import Evaluator
from racesim.engine.observation import BatchObservation, boats_of
from racesim.physics.state import BOAT_STATE, Boats
from racesim.physics.terms import Action
from racesim.scenario.settings import Scenario
from racesim.solver import store
from racesim.solver.beat.duel import (
    DuelProblem,
    for_seat,
    outcome,
    solve_duel,
    solved_duel,
    values_of,
)
from racesim.solver.beat.odds import chance_of_a, fit_odds, odds_name
from racesim.solver.beat.route import solve_route

_HOLD, _TACK = Action.HOLD, Action.TACK


class DuelEvaluator(Evaluator):
    orders = (_HOLD, _TACK)

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._solved = scenario, solved_duel(scenario)

    @cached_property
    def _odds(self) -> Floats:
        """Only on first use, since they can take a minute to fit and racing needs none."""
        return store.fetch(odds_name(self._scenario), partial(fit_odds, self._scenario))["weights"]

    def order_values(self, seen: BatchObservation) -> Floats:
        """A tack is worth the worse of its outcomes: made alone, or answered by the other boat."""
        values, value_after = np.zeros((2, len(seen.racing))), self._solved.value_after
        if not seen.racing.any():
            return values
        boats, wind_deg = boats_of(seen, BOAT_STATE), seen.wind_deg[seen.racing]
        sign, alone = ((1, (_TACK, _HOLD)), (-1, (_HOLD, _TACK)))[seen.seat]
        holding = sign * value_after(boats, (_HOLD, _HOLD), wind_deg)
        tacking = sign * value_after(boats, alone, wind_deg)
        if (gains := tacking > holding).any():
            answered = sign * value_after(boats[gains], (_TACK, _TACK), wind_deg[gains])
            tacking[gains] = np.minimum(tacking[gains], answered)
        values[:, seen.racing] = holding, tacking
        return values

    def order_chances(self, seen: BatchObservation) -> Floats:
        (boats, wind_deg), sign = _every_race(seen), 1 - 2 * seen.seat
        values = for_seat(self._solved.choices(boats, wind_deg), seen.seat)
        of_a = chance_of_a(self._odds, sign * values, boats, wind_deg, self._solved.packed_beat)
        tacking, both_holding, holding = 1 - of_a if seen.seat else of_a
        # A tack gains only if it beats both boats holding, and costs only if it is worse than
        # holding against the other's best answer. In between, neither order is a mistake.
        return np.array([np.maximum(holding, np.minimum(tacking, both_holding)), tacking])

    def hold_s(self, seen: BatchObservation) -> Floats:
        boats, wind_deg = _every_race(seen)
        return outcome(boats, (_HOLD, _HOLD), wind_deg, self._solved.packed_beat)[1]


def _every_race(seen: BatchObservation) -> tuple[Boats, Floats]:
    """The wind is a copy, since for a read-only array every kernel would be compiled again."""
    boats = boats_of(seen._replace(racing=np.ones_like(seen.racing)), BOAT_STATE)
    return boats, seen.wind_deg.copy()


def solve_and_store(scenario: Scenario, fresh: bool, values_path: Path | None) -> dict[str, Any]:
    game = DuelProblem.of(scenario)
    obtain = partial(store.fetch, fresh=fresh)
    was_stored = not fresh and store.read(game.table_name)
    started_s = time.perf_counter() - seconds_compiling()
    for problem in set(game.route_problems):
        obtain(problem.table_name, partial(solve_route, problem))
    table = obtain(game.table_name, partial(solve_duel, game))
    seconds = 0.0 if was_stored else time.perf_counter() - seconds_compiling() - started_s
    obtain(odds_name(scenario), partial(fit_odds, scenario))
    if values_path:
        grid = game.grid
        with files.replacing(values_path, "values") as file:
            np.savez(
                file,
                value=values_of(table),
                to_go_m=grid.levels_m.nodes,
                wind_deg=grid.winds_deg.nodes,
                bearing_deg=grid.bearings_deg.nodes,
                apart_m=grid.aparts_m.nodes,
                lead_m=grid.leads_m.nodes,
            )
    residual_m = float(table["residual_m"])
    return {"seconds": seconds, "values": table["values"].size, "residual_m": residual_m}
