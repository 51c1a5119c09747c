import numpy as np
from numpy.typing import ArrayLike

from racesim import Action, BatchObservation, Policy, Scenario

from .cover import Cover
from .textbook_legs import orders_on_a_leg
from .textbook_prestart import orders_in_the_prestart

_THINKS_EVERY_S = 1.0  # once she has started


class Textbook(Policy):
    """Sails the full race by rules of thumb: a timed start, shifts, gusts, laylines and covering.

    It remembers nothing, so it can take over a race at any moment. Elsewhere it sails as `cover`.
    """

    phases = ("prestart", "beat", "run")

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._scenario = scenario
        self._on_one_beat = None if scenario.kind == "full" else Cover()
        if self._on_one_beat:
            self._on_one_beat.start(scenario, rng)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        if self._on_one_beat:
            return self._on_one_beat.decide_batch(seen)
        orders, has_started = np.full(len(seen.racing), Action.HOLD.value), seen.me.leg > 0
        is_due = has_started & (seen.time_s % _THINKS_EVERY_S < self._scenario.race.step_s)
        if (seen.racing & is_due).any():
            orders = np.where(is_due, orders_on_a_leg(seen, self._scenario), orders)
        if (seen.racing & ~has_started).any():
            orders = np.where(has_started, orders, orders_in_the_prestart(seen, self._scenario))
        return orders
