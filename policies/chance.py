import numpy as np

from racesim import Action, InputError, Observation, Policy, Scenario
from racesim.toolbox import Laylines


class Random(Policy):
    """Tacks by chance, on average once in `mean_interval_s`, and on the laylines."""

    def __init__(self, mean_interval_s: float = 120.0) -> None:
        if not mean_interval_s > 0:
            raise InputError(f"mean_interval_s must be above 0, not {mean_interval_s:g}")
        self.mean_interval_s = mean_interval_s

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._rng, self._laylines = rng, Laylines(scenario)
        self._next_whim_s = rng.exponential(self.mean_interval_s)

    def decide(self, seen: Observation) -> Action:
        if whim := seen.time_s >= self._next_whim_s:
            self._next_whim_s += self._rng.exponential(self.mean_interval_s)
        return Action.TACK if self._laylines.should_tack(seen, whim) else Action.HOLD
