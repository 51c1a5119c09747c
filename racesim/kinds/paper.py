"""The paper's game: instant tacks, no mark and no collisions."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from racesim.arrays import Floats
from racesim.engine.batch import AskSkipper, Batch
from racesim.engine.evaluator import Evaluator
from racesim.engine.kind import RaceKind
from racesim.engine.result import Ending
from racesim.physics import paper_step
from racesim.physics.performance import performances_of
from racesim.physics.state import Boats, BoatState
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario
from racesim.solver.paper import tables


class PaperBatch(Batch):
    payoff_m: Floats
    """What the game is played for: each change of margin, discounted."""

    def __init__(self, *states: Any) -> None:
        super().__init__(*states)
        self._both = performances_of(self.scenario)
        self._margin_m = paper_step.margin_m(self.boats, self._both)
        self.payoff_m = np.zeros(len(self.boats))

    def start(self, races: Sequence[int], seeds: Sequence[int]) -> None:
        super().start(races, seeds)
        self._margin_m, self.payoff_m[races] = paper_step.margin_m(self.boats, self._both), 0.0

    def launch(self, boats: Boats, wind_deg: Floats) -> bool:
        paper_step.sail(boats, 0.0, wind_deg, self._both)
        return True

    def take_orders(self, ask: AskSkipper) -> None:
        """A decides, then B, who sees A's new tack."""
        for seat in Seat:
            paper_step.obey(self.boats, int(seat), ask(seat), self.wind_deg, self._both)

    def margin_m(self, race: int) -> float:
        return float(self._margin_m[race])

    def _sail(self, then_s: Floats, then_deg: Floats) -> dict[int, Ending]:
        paper_step.sail(self.boats, self.scenario.race.step_s, self.wind_deg, self._both)
        before_m, self._margin_m = self._margin_m, paper_step.margin_m(self.boats, self._both)
        discount = np.exp(-self.scenario.solver.discount_per_s * then_s)
        self.payoff_m += discount * (self._margin_m - before_m)
        return {}


class Paper(RaceKind):
    revision = 2
    orders = (Action.HOLD, Action.TACK)
    state = BoatState
    batch_type = PaperBatch
    tacks_are_instant = True
    summary = "The paper's game: no mark and no collisions. The lead at the time limit wins."

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.likely_duration_s = scenario.race.time_limit_s

    def evaluator(self) -> Evaluator:
        return tables.switching_maps(self.scenario)

    def solve(self, fresh: bool, values_path: Path | None) -> dict[str, Any]:
        return tables.solve_and_store(self.scenario, fresh, values_path)
