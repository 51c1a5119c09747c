import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, Policy, Scenario
from racesim.solver.beat.laylines import Laylines
from racesim.solver.paper.tables import switching_maps


class SwitchingMap(Policy):
    """Tacks where the paper's switching map says so, and on the laylines.

    The map is the solution of the two-boat game of Cacace, Ferretti and Festa, for the boats and
    the wind at hand.
    """

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._maps = switching_maps(scenario)
        self._laylines = Laylines(scenario)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        tacks = self._laylines.overrule(self._maps.says_tack(seen), seen)
        return np.where(tacks, Action.TACK, Action.HOLD)
