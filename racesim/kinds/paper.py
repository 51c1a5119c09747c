"""The paper's game: instant tacks, no mark and no collisions."""

from pathlib import Path
from typing import Any

from msgspec.structs import replace

from racesim.arrays import Floats, Integers
from racesim.engine.evaluator import Evaluator
from racesim.engine.kind import RaceKind
from racesim.engine.result import Ending, Faults, Result
from racesim.engine.state import RaceState
from racesim.physics import paper_step
from racesim.physics.races import Orders
from racesim.physics.sailing import performances_of
from racesim.physics.state import BoatState
from racesim.physics.terms import Action
from racesim.scenario.settings import Scenario
from racesim.solver.paper import tables


class Paper(RaceKind):
    revision = 2
    orders = (Action.HOLD, Action.TACK)
    state = BoatState
    scoresheet = paper_step.SCORESHEET
    takes_turns = True
    tacks_are_instant = True
    summary = "The paper's game: no mark and no collisions. The lead at the time limit wins."

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.likely_duration_s = scenario.race.time_limit_s
        self._both = performances_of(scenario)

    def launch(self, state: RaceState) -> bool:
        paper_step.launch(state, self._both)
        return True

    def take_orders(self, state: RaceState, a: Orders, b: Orders) -> None:
        paper_step.take_orders(state, a, b, self._both)

    def sail(self, state: RaceState, next_deg: Floats) -> Integers:
        clock = (self.step_s, self.last_step, float(self.scenario.solver.discount_per_s))
        return paper_step.sail(state, next_deg, self._both, clock)

    def margin_m(self, state: RaceState, race: int) -> float:
        return float(state.scoresheets["margin_m"][race])

    def result(self, state: RaceState, race: int, ending: Ending, faults: Faults) -> Result:
        result = super().result(state, race, ending, faults)
        payoff_m = None if result.margin_m is None else float(state.scoresheets["payoff_m"][race])
        return replace(result, payoff_m=payoff_m)

    def evaluator(self) -> Evaluator:
        return tables.switching_maps(self.scenario)

    def solve(self, fresh: bool, values_path: Path | None) -> dict[str, Any]:
        return tables.solve_and_store(self.scenario, fresh, values_path)
