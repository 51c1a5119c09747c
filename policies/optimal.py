import numpy as np
from numpy.typing import ArrayLike, NDArray

from racesim import BatchObservation, InputError, Policy, Scenario, Seat
from racesim.toolbox import TimeToGo, evaluator_for, search_for, tack_time_s

_MOST_THINK = 64
_THINKS_EVERY_S = 2.0  # looking ahead is costly, and most steps change little
_ENDGAME_LENGTHS = 4.0
_WORTH_HASTE = 0.02  # in a beat's values, about a point of the chance to win


class Optimal(Policy):
    """The strongest for the scenario: the solved game, or in the full race a search.

    In a race to a mark it sails for the best chance to win. In the paper's game it follows the
    switching map, for the best discounted margin. Either way it expects an opponent as good.
    No table can hold the full race, so there it tries plans, and a trained network judges them.
    `think` is how many times over it tries them; with 0, the network sails alone.
    """

    phases = ("prestart", "beat", "run")

    think = 1
    """For a subclass that has a constructor of its own."""

    def __init__(self, think: int = 1) -> None:
        if not 0 <= think <= _MOST_THINK:
            raise InputError(f"think must be from 0 to {_MOST_THINK}, not {think}")
        self.think = think

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._search = search_for(scenario, self.think) if scenario.kind == "full" else None
        self._evaluator = evaluator_for(scenario)
        self._timing = Timing(scenario) if scenario.kind == "beat" else None

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        if self._search:
            return self._search.best_orders(seen)
        if self._timing is None:
            return self._evaluator.best_orders(seen)
        thinking = seen._replace(racing=self._timing.is_time_to_think(seen))
        least_gain = np.where(self._timing.is_hasty(thinking), _WORTH_HASTE, 0.0)
        return self._evaluator.best_orders(thinking, least_gain)


class Timing:
    """When to look ahead on a beat, and when to rest. It serves one batch of races."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._time_to_go = scenario, TimeToGo(scenario)
        self._tack_s = [tack_time_s(scenario, seat) for seat in Seat]
        self._last_tacking_s = np.array(-np.inf)

    def is_time_to_think(self, seen: BatchObservation) -> NDArray[np.bool_]:
        """Now and then; at once when the other boat tacks; and at every step near the finish."""
        me, step_s, course = seen.me, self._scenario.race.step_s, self._scenario.course
        assert course
        due = np.rint(seen.time_s / step_s) % max(round(_THINKS_EVERY_S / step_s), 1) == 0
        due |= seen.opponent.tack_left_s > max(self._tack_s[1 - seen.seat] - 1.5 * step_s, 0)
        length_m = self._scenario.boat[seen.seat].length_m
        endgame_m = course.finish_radius_m + _ENDGAME_LENGTHS * length_m
        due |= me.x_m**2 + (me.y_m - course.length_m) ** 2 < endgame_m**2
        return np.asarray(due & seen.racing & ~me.tacking)

    def is_hasty(self, seen: BatchObservation) -> NDArray[np.bool_]:
        """Whether she is behind, and would tack again so soon only to shake off a cover.

        A boat pinned in bad air loses a little less while both are tacking, so the table would
        have her tack on the spot. Instead she rests, and for longer after each tack.
        """
        self._last_tacking_s = np.where(seen.me.tacking, seen.time_s, self._last_tacking_s)
        rest_s = self._tack_s[seen.seat] * np.minimum(seen.me.tacks, 6)
        hasty = seen.racing & (seen.time_s - self._last_tacking_s < rest_s) & (seen.me.tacks > 0)
        if hasty.any():
            holding_s, tacking_s = self._time_to_go.mine_s(seen)
            hasty &= (self._time_to_go.opponents_s(seen) < holding_s) & (holding_s < tacking_s)
        return np.asarray(hasty)
