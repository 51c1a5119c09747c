import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, Policy, Scenario
from racesim.solver.tables import switching_maps


class Optimal(Policy):
    """Plays the solved game of the scenario at hand.

    In the paper's game that is the switching map, which maximises the discounted margin against
    an opponent who does the same.
    """

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._solved = switching_maps(scenario)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        return np.where(self._solved.says_tack(seen), Action.TACK, Action.HOLD)
