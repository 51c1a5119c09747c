"""One beat: a race upwind to a mark, with real tacks, right of way and an umpire."""

from pathlib import Path
from typing import Any

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.engine.batch import AskSkipper, Batch
from racesim.engine.evaluator import Evaluator
from racesim.engine.kind import Course, Mark, RaceKind
from racesim.engine.result import Ending
from racesim.engine.senses import Senses
from racesim.network.beat_senses import BeatSenses
from racesim.physics import umpire
from racesim.physics.beat import batch, step
from racesim.physics.beat.constants import PENALTY_LENGTHS, BeatConstants
from racesim.physics.kernel import packed
from racesim.physics.state import Boats, BoatState
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario
from racesim.solver.beat.duel import solved_duel
from racesim.solver.beat.evaluator import DuelEvaluator
from racesim.solver.beat.grid import expected_values, locate
from racesim.solver.beat.route import route_for
from racesim.solver.beat.solving import solve_and_store
from racesim.solver.beat.transition import sail_on


class BeatBatch(Batch):
    kind: "Beat"

    def launch(self, boats: Boats, wind_deg: Floats) -> bool:
        return batch.launch(boats, wind_deg, self.kind.constants)

    def scatter(self, races: Integers, rng: np.random.Generator) -> None:
        """Both move together, somewhere between the laylines, and are then jogged apart."""
        boats, (mark_m, ring_m) = self.boats[races], self.kind.course.marks[0][1:3]
        sailed = 0.85 * rng.random((len(races), 1))
        jogs_m = self.scenario.boat.a.length_m * rng.normal(0, 0.7, (len(races), 2))
        boats["y_m"] += sailed * (mark_m[1] - ring_m - boats["y_m"].max(1, keepdims=True)) + jogs_m
        widest_m = mark_m[1] * np.minimum(sailed, 1 - sailed)
        boats["x_m"] += widest_m * rng.uniform(-0.9, 0.9, (len(races), 1))
        boats["tack"] = rng.integers(2, size=boats.shape)
        self._skip_to(races, sailed[:, 0] * self.kind.likely_duration_s)
        self.launch(boats, self.wind_deg[races])  # a step parts any hulls that overlap
        self.boats[races] = boats

    def take_orders(self, ask: AskSkipper) -> None:
        """Both decide at once."""
        orders = np.array([ask(Seat.A), ask(Seat.B)])
        batch.take_orders(self.boats, self.racing, orders, self.wind_deg, self.kind.constants)

    def to_go_m(self, races: slice = slice(None)) -> Floats:
        return batch.distances_to_go_m(self.boats[races], self.wind_deg[races], self.kind.constants)

    def margin_m(self, race: int) -> float:
        to_go_m = self.to_go_m(slice(race, race + 1))
        return float(to_go_m[0, Seat.B] - to_go_m[0, Seat.A])

    def time_to_contact_s(self, race: int, horizon_s: float) -> float:
        a, b = self.boats[race]
        return step.time_to_contact_s(a, b, self.wind_deg[race], horizon_s, self.kind.constants)

    def _sail(self, then_s: Floats, then_deg: Floats) -> dict[int, Ending]:
        was_racing = self.racing.copy()
        sailed_s = batch.sail(self.boats, self.racing, then_deg, self.wind_deg, self.kind.constants)
        ended: dict[int, Ending] = {}
        for race in np.flatnonzero(was_racing & ~self.racing).tolist():
            self.time_s[race] = then_s[race] + max(sailed_s[race], 1e-9)
            is_out = self.boats["penalties"][race].max() >= umpire.PENALTIES_TO_DISQUALIFY
            ended[race] = "disqualification" if is_out else "finish"
        return ended


class Beat(RaceKind):
    revision = 2
    orders = (Action.HOLD, Action.TACK, Action.LUFF, Action.BEAR_AWAY)
    state = BoatState
    batch_type = BeatBatch
    preset = "match"
    kernels = (batch.launch, batch.take_orders, batch.sail, sail_on, locate, expected_values)
    has_forecast = True
    penalty_lengths = PENALTY_LENGTHS
    hints = (
        "You are the {colour} boat. Space tacks, and a tack costs distance.",
        "Keep out of her dark wind shadow, and put yours on her.",
        "Tack at the orange layline, and the helm takes you to the ring.",
    )
    at_the_time_limit = "the boat with less to sail wins"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        beat = BeatConstants.of(scenario)
        self.constants, (mark_m, ring_m) = packed(beat), beat.finish
        self.course = Course(marks=(Mark("mark", mark_m, ring_m),))
        to_go_m = abs(mark_m.y - min(each.a.y_m for each in scenario.possible_openings))
        self.likely_duration_s = 1.15 * to_go_m / beat.specs.a.vmg_mps
        wind = "swings about a mean" if scenario.wind.memory_s else "wanders"
        self.summary = f"A beat of {mark_m.y:,.0f} m to a mark, in a wind that {wind}."

    def senses(self) -> Senses:
        return BeatSenses(self.scenario)

    def rehearse_judging(self) -> None:
        anywhere = self.resume(np.zeros((1, 2), self.dtype), np.zeros(1))
        solved_duel(self.scenario).value(anywhere.boats, anywhere.wind_deg, anywhere.time_s)
        seen = anywhere.observe(Seat.A)
        route_for(self.scenario, Seat.A).times_s(seen.me, seen.wind_deg)
        anywhere.to_go_m()

    def evaluator(self) -> Evaluator:
        return DuelEvaluator(self.scenario)

    def solve(self, fresh: bool, values_path: Path | None) -> dict[str, Any]:
        return solve_and_store(self.scenario, fresh, values_path)
