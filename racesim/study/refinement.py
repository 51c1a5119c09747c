"""The solver checked against the engine: a start's value should be its mean discounted payoff."""

from collections.abc import Iterable, Mapping

import numpy as np
from msgspec import Struct
from scipy.interpolate import interpn

from racesim.physics.terms import TACK_NAMES
from racesim.scenario.loading import load_scenario
from racesim.scenario.settings import Scenario
from racesim.solver import store
from racesim.solver.paper.problem import PaperProblem
from racesim.solver.paper.tables import table_of
from racesim.solver.paper.two_boats import Solution, solve
from racesim.study.claims import Estimate, measure_races

STARTS: dict[str, Mapping[str, object]] = {
    "Test 3": {},
    "Test 3's boats, with A 40 m dead to windward of B": {
        "start.a": {"x_m": 0, "y_m": 40, "tack": "starboard"},
        "start.b": {"x_m": 0, "y_m": 0, "tack": "starboard"},
    },
}
_STEP_S_BY_INTERVALS = 400.0  # the paper's 2 s goes with 200 intervals


class Agreement(Struct, frozen=True):
    start: str
    nodes: int
    step_s: float
    value_m: float
    payoff_m: Estimate


def refine(grids: Iterable[int], races: int) -> list[Agreement]:
    """For each start, a row for each number of nodes."""
    rows = []
    for nodes in grids:
        step_s = min(_STEP_S_BY_INTERVALS / (nodes - 1), 10.0)
        fineness = {"solver.nodes": nodes, "race.step_s": step_s}
        solution = solve(game := PaperProblem.of(load_scenario("paper-asymmetric", fineness)))
        store.keep(game.table_name, table_of(solution))
        for start, changes in STARTS.items():
            scenario = load_scenario("paper-asymmetric", {**fineness, **changes})
            payoff_m = Estimate.of_mean(
                measure_races("optimal", "optimal", scenario, races).payoff_m
            )
            rows.append(Agreement(start, nodes, step_s, _value_m(solution, scenario), payoff_m))
    return sorted(rows, key=lambda row: list(STARTS).index(row.start))


def _value_m(solution: Solution, scenario: Scenario) -> float:
    game, a, b = solution.game, scenario.start.a, scenario.start.b
    value_m = solution.value_m[TACK_NAMES.index(a.tack), TACK_NAMES.index(b.tack)]
    axes = (game.offsets_m, game.offsets_m, game.winds_deg)
    return float(interpn(axes, value_m, np.array([a.x_m - b.x_m, a.y_m - b.y_m, 0.0]))[0])
