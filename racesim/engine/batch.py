"""The state of a batch of races, and its passage through time. It knows nothing of skippers."""

import math
from collections.abc import Sequence

import numpy as np

from racesim.engine.observation import BatchObservation, observe
from racesim.engine.seeds import stream
from racesim.physics import step
from racesim.physics.model import BOAT_STATE, Floats, Integers, Model
from racesim.physics.terms import TACK_NAMES, Seat
from racesim.physics.wind import brownian_wind_deg
from racesim.scenario.settings import Scenario


class Batch:
    def __init__(self, scenario: Scenario, seeds: Sequence[int]) -> None:
        self.scenario = scenario
        self.model = Model.of(scenario)
        self.steps_sailed = 0
        winds_deg = [brownian_wind_deg(scenario, stream(seed, "wind")) for seed in seeds]
        self.winds_deg: Floats = np.stack(winds_deg, axis=1)
        """`[step, race]`, up to the time limit."""

        self.boats = np.zeros((len(seeds), 2), BOAT_STATE)
        for seat in Seat:
            start, boats = scenario.start[seat], self.boats[:, seat]
            boats["x_m"], boats["y_m"] = start.x_m, start.y_m
            boats["tack"] = TACK_NAMES.index(start.tack)
        step.sail(self.boats, 0.0, self.wind_deg, self.model)

        self.margin_m = step.margin_m(self.boats, self.model)
        self.payoff_m = np.zeros(len(seeds))
        """What the paper's game is played for: each change of margin, discounted."""

    @property
    def time_s(self) -> float:
        return self.steps_sailed * self.model.step_s

    @property
    def wind_deg(self) -> Floats:
        now_deg: Floats = self.winds_deg[self.steps_sailed]
        return now_deg

    @property
    def time_is_up(self) -> bool:
        return self.steps_sailed == len(self.winds_deg) - 1

    def observe(self, seat: Seat) -> BatchObservation:
        return observe(self.boats, seat, self.time_s, self.wind_deg)

    def obey(self, seat: Seat, actions: Integers) -> None:
        step.obey(self.boats, int(seat), actions, self.wind_deg, self.model)

    def sail(self) -> None:
        discount = math.exp(-self.scenario.solver.discount_per_s * self.time_s)
        self.steps_sailed += 1
        step.sail(self.boats, self.model.step_s, self.wind_deg, self.model)
        before_m, self.margin_m = self.margin_m, step.margin_m(self.boats, self.model)
        self.payoff_m += discount * (self.margin_m - before_m)
