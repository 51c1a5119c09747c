import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, Policy, Scenario, Seat
from racesim.solver.beat.route import route_for
from racesim.solver.paper.one_boat import is_headed, theta_star_rad
from racesim.solver.paper.problem import PaperProblem


class Router(Policy):
    """Sails for the least expected time to the mark, as if alone.

    With no mark, the best that a boat can do alone is to tack when headed by θ*.
    """

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        if scenario.mark:
            self._routes = [route_for(scenario, seat) for seat in Seat]
        else:
            self._thresholds_rad = [
                theta_star_rad(PaperProblem.of(scenario), seat) for seat in Seat
            ]

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        if seen.mark:
            holding_s, tacking_s = self._routes[seen.seat].times_s(seen.me, seen.wind_deg)
            tacks = tacking_s < holding_s
        else:
            tacks = is_headed(seen.wind_deg, seen.me.tack, self._thresholds_rad[seen.seat])
        return np.where(tacks, Action.TACK, Action.HOLD)
