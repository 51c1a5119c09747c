import numpy as np

from racesim import Action, InputError, Observation, Policy, Scenario


class Random(Policy):
    """Tacks by chance, on average once in `mean_interval_s`."""

    def __init__(self, mean_interval_s: float = 120.0) -> None:
        if not mean_interval_s > 0:
            raise InputError(f"mean_interval_s must be above 0, not {mean_interval_s:g}")
        self.mean_interval_s = mean_interval_s

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._rng = rng
        self._next_tack_s = rng.exponential(self.mean_interval_s)

    def decide(self, seen: Observation) -> Action:
        if seen.time_s < self._next_tack_s:
            return Action.HOLD
        self._next_tack_s += self._rng.exponential(self.mean_interval_s)
        return Action.TACK
