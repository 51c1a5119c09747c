import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, Policy, Scenario, Seat, Tack
from racesim.solver.beat.route import route_for
from racesim.solver.paper.one_boat import is_headed, theta_star_rad
from racesim.solver.paper.problem import PaperProblem

# She leaves a covering position only if that gains this share of a tack's cost.
_LOYALTY = 0.125
# And pays at most this many for one: at two, she would have to tack straight back.
_DEAREST_COVER = 1.6


class Cover(Policy):
    """Stays between the opponent and the mark when ahead, and otherwise sails as `router`.

    She tacks to cover once she is past the line from the opponent to the mark, provided that the
    tack leaves her ahead. With no mark, that line runs up the course.
    """

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._boats = scenario.boat
        if scenario.mark:
            self._routes = [route_for(scenario, seat) for seat in Seat]
        else:
            self._thresholds_rad = [
                theta_star_rad(PaperProblem.of(scenario), seat) for seat in Seat
            ]

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        tacks = self._to_a_mark(seen, *seen.mark) if seen.mark else self._up_the_course(seen)
        return np.where(tacks, Action.TACK, Action.HOLD)

    def _to_a_mark(self, seen: BatchObservation, mark_x_m: float, mark_y_m: float) -> ArrayLike:
        me, her, boat = seen.me, seen.opponent, self._boats[seen.seat]
        holding_s, tacking_s = self._routes[seen.seat].times_s(me, seen.wind_deg)
        her_s = self._routes[1 - seen.seat].times_s(her, seen.wind_deg).min(axis=0)
        lead_s, price_s = her_s - np.minimum(holding_s, tacking_s), tacking_s - holding_s
        tack_s = boat.tack_loss_m / (boat.speed_mps * np.cos(np.radians(boat.beat_deg)))
        leaving = _is_leaving(seen, mark_x_m - her.x_m, mark_y_m - her.y_m)
        covering_s = np.minimum(lead_s, _DEAREST_COVER * tack_s)
        most_s = np.where(lead_s <= 0, 0.0, np.where(leaving, covering_s, -_LOYALTY * tack_s))
        return np.asarray(price_s < most_s)

    def _up_the_course(self, seen: BatchObservation) -> ArrayLike:
        me, her = seen.me, seen.opponent
        my_loss_m, her_loss_m = (
            self._boats[seat].tack_loss_m for seat in (seen.seat, 1 - seen.seat)
        )
        lead_m = (me.y_m - my_loss_m * me.tacks) - (her.y_m - her_loss_m * her.tacks)
        headed = is_headed(seen.wind_deg, me.tack, self._thresholds_rad[seen.seat])
        return np.where(lead_m > my_loss_m, _is_leaving(seen, 0.0, 1.0), headed)


def _is_leaving(seen: BatchObservation, line_x: ArrayLike, line_y: ArrayLike) -> np.ndarray:
    """Whether she is on the other tack, and sailing away from this line out of the opponent."""
    me, her = seen.me, seen.opponent
    to_the_right = (me.x_m - her.x_m) * np.asarray(line_y) > (me.y_m - her.y_m) * np.asarray(line_x)
    return np.asarray((me.tack != her.tack) & (to_the_right == (me.tack == Tack.PORT)))
