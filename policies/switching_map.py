import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, Policy, Scenario
from racesim.toolbox import Laylines, evaluator_for


class SwitchingMap(Policy):
    """Tacks where the paper's switching map says so, and on the laylines.

    The map is the solution of the two-boat game of Cacace, Ferretti and Festa, for the boats and
    the wind at hand.
    """

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._maps = evaluator_for(scenario, kind="paper")
        self._laylines = Laylines(scenario)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        tacks = self._laylines.should_tack(seen, self._maps.best_orders(seen) == Action.TACK)
        return np.where(tacks, Action.TACK, Action.HOLD)
