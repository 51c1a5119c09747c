import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, Policy, Scenario
from racesim.solver.beat.duel import solved_duel
from racesim.solver.beat.tactician import Tactician
from racesim.solver.paper.maps import SwitchingMaps
from racesim.solver.paper.tables import switching_maps


class Optimal(Policy):
    """Plays the solved game of the scenario at hand.

    In a race to a mark it sails for the best chance to win. In the paper's game it follows the
    switching map, for the best discounted margin. Either way it expects an opponent as good.
    """

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._solved: Tactician | SwitchingMaps
        if scenario.mark:
            self._solved = Tactician(solved_duel(scenario))
        else:
            self._solved = switching_maps(scenario)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        return np.where(self._solved.says_tack(seen), Action.TACK, Action.HOLD)
