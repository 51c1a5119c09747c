import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, Policy, Scenario
from racesim.solver.tables import switching_maps


class SwitchingMap(Policy):
    """Tacks where the paper's switching map says so.

    The map is the solution of the two-boat game of Cacace, Ferretti and Festa, for the boats and
    the wind at hand.
    """

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._maps = switching_maps(scenario)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        return np.where(self._maps.says_tack(seen), Action.TACK, Action.HOLD)
