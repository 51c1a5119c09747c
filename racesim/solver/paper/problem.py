"""The paper's game as the solver takes it: just the settings that its solution depends on."""

import math
from typing import NamedTuple, Self

import numpy as np

from racesim.arrays import Floats
from racesim.physics.sailing import Performance, performances_of
from racesim.scenario.settings import Scenario
from racesim.solver.store import table_name

WIND_EXTENT_DEG = 45.0

# Raise this when a change to the physics, the scheme or the table's layout outdates stored tables.
_TABLE_REVISION = 1


class PaperProblem(NamedTuple):
    """The grid has `nodes` a side: A's offset from B across and up the course, and the wind."""

    performances: tuple[Performance, Performance]
    sigma_deg: float
    discount_per_s: float
    nodes: int
    extent_m: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        both, wind, solver = performances_of(scenario), scenario.wind, scenario.solver
        return cls(both, wind.sigma_deg, solver.discount_per_s, solver.nodes, solver.extent_m)

    @property
    def table_name(self) -> str:
        return table_name("paper", _TABLE_REVISION, self)

    @property
    def mirrored(self) -> bool:
        """Only the port penalty tells left from right."""
        return self.performances[0].port_rule.slowdown == 0

    @property
    def offsets_m(self) -> Floats:
        return np.linspace(-self.extent_m, self.extent_m, self.nodes)

    @property
    def winds_deg(self) -> Floats:
        return np.linspace(-WIND_EXTENT_DEG, WIND_EXTENT_DEG, self.nodes)

    @property
    def spacing_m(self) -> float:
        return 2 * self.extent_m / (self.nodes - 1)

    @property
    def spacing_deg(self) -> float:
        return 2 * WIND_EXTENT_DEG / (self.nodes - 1)

    @property
    def shift_rate_per_s(self) -> float:
        """How often the wind steps to the next node on one given side: σ² / 2Δθ²."""
        return 0.5 * math.pow(self.sigma_deg / self.spacing_deg, 2)
