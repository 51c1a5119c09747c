import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, Policy, Scenario, Seat
from racesim.toolbox import TimeToGo, is_headed, theta_star_deg


class Router(Policy):
    """Sails for the least expected time to the mark, as if alone.

    With no mark, the best that a boat can do alone is to tack when headed by θ*.
    """

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        if scenario.mark:
            self._time_to_go = TimeToGo(scenario)
        else:
            self._thresholds_deg = [theta_star_deg(scenario, seat) for seat in Seat]

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        if seen.mark:
            holding_s, tacking_s = self._time_to_go.mine_s(seen)
            tacks = tacking_s < holding_s
        else:
            tacks = is_headed(seen, self._thresholds_deg[seen.seat])
        return np.where(tacks, Action.TACK, Action.HOLD)
