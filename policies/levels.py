"""Four opponents on the way up to `optimal`. They err as people do, in the same boat as anyone."""

from importlib.metadata import entry_points

import numpy as np
from numpy.typing import ArrayLike, NDArray

from racesim import Action, BatchObservation, Policy, Scenario
from racesim.toolbox import evaluator_for, search_for

_FORGETS_AFTER_S, _ATTENTION_SPAN_S = 5.0, 14.0

Bools = NDArray[np.bool_]


class _Late(Policy):
    """Sails as `mind` would, but tacks only once it has wanted to for `delay_s`."""

    mind: str
    delay_s: float
    phases = ("prestart", "beat", "run")
    # In the full race, each level is `optimal`'s network with these faults.
    slow_watch_s: int
    """It believes that the gun is so much later than it is."""
    turn_delay_s: float
    slow_trim_s: float
    """For which the sails flap after each tack or gybe."""
    looks_upwind = steers_on_the_legs = False
    attention = 0.0
    """The share of the time for which it looks ahead. Otherwise it sails by habit."""

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._is_full = scenario.kind == "full"
        if self._is_full:
            self._habit, self._search = evaluator_for(scenario), search_for(scenario)
        else:
            self._mind: Policy = entry_points(group="racesim.policies")[self.mind].load()()
            self._mind.start(scenario, rng)
        self._first_wish_s = self._last_wish_s = self._turned_s = np.array(-np.inf)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        if self._is_full:
            return self._round_a_course(seen)
        wishes = np.asarray(self._mind.decide_batch(seen)) == Action.TACK
        return np.where(self._acts(seen, wishes, self.delay_s), Action.TACK, Action.HOLD)

    def _round_a_course(self, seen: BatchObservation) -> ArrayLike:
        has_started = seen.me.leg > 0
        believed = seen._replace(time_s=seen.time_s - self.slow_watch_s * (seen.to_gun_s > 0))
        if not self.looks_upwind:
            here = np.ones_like(seen.upwind_mps).T
            speeds_mps, winds_deg = (here * seen.wind_speed_mps).T, (here * seen.wind_deg).T
            believed = believed._replace(upwind_mps=speeds_mps, upwind_deg=winds_deg)
        orders = self._habit.best_orders(believed)
        if self.attention:
            attends = seen.racing & (
                seen.time_s % _ATTENTION_SPAN_S < self.attention * _ATTENTION_SPAN_S
            )
            orders = np.where(
                attends, self._search.best_orders(seen._replace(racing=attends)), orders
            )
        turns = self._acts(seen, has_started & (orders == Action.TACK), self.turn_delay_s)
        is_kept = (orders == Action.PENALTY) | (self.steers_on_the_legs & (orders != Action.TACK))
        self._turned_s = np.where(has_started & seen.me.tacking, seen.time_s, self._turned_s)
        flaps = has_started & (np.abs(seen.time_s - self._turned_s) < self.slow_trim_s)
        otherwise = np.where(flaps, Action.EASE.value, Action.HOLD.value)
        return np.where(~has_started | is_kept | turns, orders, otherwise)

    def _acts(self, seen: BatchObservation, wishes: Bools, delay_s: float) -> Bools:
        wishes = wishes & ~seen.me.tacking
        is_new = wishes & (np.abs(seen.time_s - self._last_wish_s) > _FORGETS_AFTER_S)
        self._first_wish_s = np.where(is_new, seen.time_s, self._first_wish_s)
        self._last_wish_s = np.where(wishes, seen.time_s, self._last_wish_s)
        return np.asarray(wishes & (seen.time_s - self._first_wish_s >= delay_s))


class Beginner(_Late):
    """Never looks at the other boat, and tacks a minute late."""

    mind, delay_s = "router", 60.0
    slow_watch_s, turn_delay_s, slow_trim_s = 12, 14, 4


class Weekender(_Late):
    """Never looks at the other boat, and tacks fifteen seconds late."""

    mind, delay_s = "router", 15.0
    slow_watch_s, turn_delay_s, slow_trim_s = 5, 5, 2


class ClubRacer(_Late):
    """Covers when ahead, but sixteen seconds late."""

    mind, delay_s = "cover", 16.0
    slow_watch_s, turn_delay_s, slow_trim_s = 1, 2, 0
    looks_upwind = steers_on_the_legs = True


class Champion(_Late):
    """Sees all that `optimal` does, seven seconds late."""

    mind, delay_s = "optimal", 7.0
    slow_watch_s, turn_delay_s, slow_trim_s = 0, 0, 0
    looks_upwind = steers_on_the_legs = True
    attention = 0.3
