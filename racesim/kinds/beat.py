"""One beat: a race upwind to a mark, with real tacks, right of way and an umpire."""

from pathlib import Path
from typing import Any

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.engine.course import Course, Mark
from racesim.engine.evaluator import Evaluator, FeatureEncoder
from racesim.engine.kind import RaceKind
from racesim.engine.state import RaceState
from racesim.network.beat_encoder import BeatEncoder
from racesim.physics.beat import batch, step
from racesim.physics.beat.constants import PENALTY_LENGTHS, BeatConstants
from racesim.physics.kernel import packed
from racesim.physics.races import TOUCHES, Orders
from racesim.physics.state import BoatState
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario
from racesim.solver.beat.duel import solved_duel
from racesim.solver.beat.evaluator import DuelEvaluator, solve_and_store
from racesim.solver.beat.grid import expected_values, locate
from racesim.solver.beat.route import route_for
from racesim.solver.beat.transition import sail_on


class Beat(RaceKind):
    revision = 2
    orders = (Action.HOLD, Action.TACK, Action.LUFF, Action.BEAR_AWAY, Action.STEER)
    state = BoatState
    scoresheet = TOUCHES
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

    def launch(self, state: RaceState) -> bool:
        return batch.launch(state.boats, state.wind_deg, self.constants)

    def take_orders(self, state: RaceState, a: Orders, b: Orders) -> None:
        batch.take_orders(state, a, b, self.constants)

    def sail(self, state: RaceState, next_deg: Floats) -> Integers:
        return batch.sail(state, next_deg, self.constants, self.last_step)

    def to_go_m(self, state: RaceState, races: slice) -> Floats:
        return batch.distances_to_go_m(state.boats[races], state.wind_deg[races], self.constants)

    def margin_m(self, state: RaceState, race: int) -> float:
        ((of_a, of_b),) = self.to_go_m(state, slice(race, race + 1)).tolist()
        return float(of_b - of_a)

    def time_to_contact_s(self, state: RaceState, race: int, horizon_s: float) -> float:
        a, b = state.boats[race]
        return step.time_to_contact_s(a, b, state.wind_deg[race], horizon_s, self.constants)

    def encoder(self, name: str = "") -> FeatureEncoder:
        return BeatEncoder(self.scenario)

    def random_start(self, state: RaceState, rng: np.random.Generator) -> None:
        """Both move together, somewhere between the laylines, and then a little apart."""
        boats, (mark_m, ring_m) = state.boats, self.course.marks[0][1:3]
        sailed = 0.85 * rng.random((len(boats), 1))
        apart_m = self.scenario.boat.a.length_m * rng.normal(0, 0.7, boats.shape)
        boats["y_m"] += sailed * (mark_m[1] - ring_m - boats["y_m"].max(1, keepdims=True)) + apart_m
        widest_m = mark_m[1] * np.minimum(sailed, 1 - sailed)
        boats["x_m"] += widest_m * rng.uniform(-0.9, 0.9, (len(boats), 1))
        boats["tack"] = rng.integers(2, size=boats.shape)
        state.skip_to(sailed[:, 0] * self.likely_duration_s)
        self.launch(state)  # a step parts any hulls that overlap

    def precompile_evaluator(self) -> None:
        anywhere = self.resume(np.zeros((1, 2), self.dtype), np.zeros(1))
        solved_duel(self.scenario).value(anywhere.boats, anywhere.wind_deg, anywhere.time_s)
        seen = anywhere.observe(Seat.A)
        route_for(self.scenario, Seat.A).times_s(seen.me, seen.wind_deg)
        anywhere.to_go_m()

    def evaluator(self) -> Evaluator:
        return DuelEvaluator(self.scenario)

    def solve(self, fresh: bool, values_path: Path | None) -> dict[str, Any]:
        return solve_and_store(self.scenario, fresh, values_path)
