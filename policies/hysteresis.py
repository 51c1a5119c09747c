import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, InputError, Policy, Scenario, Seat
from racesim.toolbox import Laylines, is_headed, theta_star_deg


class Hysteresis(Policy):
    """Tacks when headed by more than θ*, and on the laylines.

    With no mark, this is the paper's best strategy for a boat alone.
    `threshold_deg` replaces θ*.
    """

    def __init__(self, threshold_deg: float | None = None) -> None:
        if threshold_deg is not None and not 0 <= threshold_deg <= 90:
            raise InputError(f"threshold_deg must be from 0 to 90, not {threshold_deg:g}")
        self.threshold_deg = threshold_deg

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._laylines = Laylines(scenario)
        if self.threshold_deg is None:
            self._thresholds_deg = [theta_star_deg(scenario, seat) for seat in Seat]
        else:
            self._thresholds_deg = [self.threshold_deg] * 2

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        headed = is_headed(seen, self._thresholds_deg[seen.seat])
        tacks = self._laylines.should_tack(seen, headed)
        return np.where(tacks, Action.TACK.value, Action.HOLD.value)
