import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, Policy, Scenario, Seat, Tack
from racesim.toolbox import TimeToGo, is_headed, theta_star_deg

# It leaves a covering position only if that gains this share of a tack's cost.
_LOYALTY = 0.125
# And pays at most this many for one: at two, the boat would have to tack straight back.
_DEAREST_COVER = 1.6


class Cover(Policy):
    """Stays between the opponent and the mark when ahead, and otherwise sails as `router`.

    It tacks to cover once past the line from the opponent to the mark, provided that the
    tack leaves her ahead. With no mark, that line runs up the course.
    """

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._boats = scenario.boat
        if scenario.mark:
            self._time_to_go = TimeToGo(scenario)
        else:
            self._thresholds_deg = [theta_star_deg(scenario, seat) for seat in Seat]

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        tacks = self._to_a_mark(seen, *seen.mark) if seen.mark else self._up_the_course(seen)
        return np.where(tacks, Action.TACK, Action.HOLD)

    def _to_a_mark(self, seen: BatchObservation, mark_x_m: float, mark_y_m: float) -> ArrayLike:
        her, boat = seen.opponent, self._boats[seen.seat]
        holding_s, tacking_s = self._time_to_go.mine_s(seen)
        her_s = self._time_to_go.opponents_s(seen)
        lead_s, price_s = her_s - np.minimum(holding_s, tacking_s), tacking_s - holding_s
        tack_s = boat.tack_loss_m / (boat.speed_mps * np.cos(np.radians(boat.beat_deg)))
        leaving = _is_leaving(seen, mark_x_m - her.x_m, mark_y_m - her.y_m)
        covering_s = np.minimum(lead_s, _DEAREST_COVER * tack_s)
        most_s = np.where(lead_s <= 0, 0.0, np.where(leaving, covering_s, -_LOYALTY * tack_s))
        return np.asarray(price_s < most_s)

    def _up_the_course(self, seen: BatchObservation) -> ArrayLike:
        me, her = seen.me, seen.opponent
        my_loss_m = self._boats[seen.seat].tack_loss_m
        her_loss_m = self._boats[1 - seen.seat].tack_loss_m
        lead_m = (me.y_m - my_loss_m * me.tacks) - (her.y_m - her_loss_m * her.tacks)
        headed = is_headed(seen, self._thresholds_deg[seen.seat])
        return np.where(lead_m > my_loss_m, _is_leaving(seen, 0.0, 1.0), headed)


def _is_leaving(seen: BatchObservation, line_x: ArrayLike, line_y: ArrayLike) -> np.ndarray:
    """Whether she is on the other tack, and sailing away from this line out of the opponent."""
    me, her = seen.me, seen.opponent
    to_the_right = (me.x_m - her.x_m) * np.asarray(line_y) > (me.y_m - her.y_m) * np.asarray(line_x)
    return np.asarray((me.tack != her.tack) & (to_the_right == (me.tack == Tack.PORT)))
