"""A skipper that tries each of a few plans on copies of the race, and sails the best.

racesim race examples/look_ahead.py network-1 --scenario short-match
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from racesim import Action, BatchObservation, Policy, Scenario, Seat
from racesim.toolbox import evaluator_for

OWN_PLAY = -1
"""The plan of sailing as the network would. Any other plan is an order, given for `HELD_S`."""
PLANS = (OWN_PLAY, Action.HOLD, Action.TACK, Action.LUFF, Action.BEAR_AWAY, Action.EASE)
EVERY_S, HELD_S, DEEP_S = 2.0, 3.0, 8.0
TRIES = 2
FAITH_IN_OWN_PLAY = 0.02


class LookAhead(Policy):
    phases = ("prestart", "beat", "run")

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self.network, self.step_s = evaluator_for(scenario), scenario.race.step_s
        self.plans = np.array(OWN_PLAY)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        steps = np.rint(seen.time_s / self.step_s)
        is_due = seen.racing & (steps % round(EVERY_S / self.step_s) == 0)
        if is_due.any():
            values = np.array([self.value(seen._replace(racing=is_due), plan) for plan in PLANS])
            values[0] += FAITH_IN_OWN_PLAY
            self.plans = np.resize(self.plans, len(is_due))
            self.plans[is_due] = np.take(PLANS, values.argmax(axis=0))
        return np.where(self.plans == OWN_PLAY, self.network.best_orders(seen), self.plans)

    def value(self, seen: BatchObservation, plan: int) -> NDArray[np.float64]:
        """For each race. Every plan meets the same shifts and dice, so luck does not choose."""
        trials = seen.trials(TRIES)
        for sailed_s in np.arange(0, DEEP_S, self.step_s):
            orders = [self.network.best_orders(trials.seen(seat)) for seat in Seat]
            if plan != OWN_PLAY and sailed_s < HELD_S:
                orders[seen.seat][:] = plan
            trials.step(*orders)

        # Each seat sees its own wind, so two estimates are better than one.
        of_a, of_b = (self.network.payoff(trials.seen(seat)) for seat in Seat)
        for_a = np.where(trials.racing, (of_a - of_b) / 2, 3 * (trials.score_of_a - 0.5))
        own = for_a if seen.seat == Seat.A else -for_a
        return np.asarray(own.reshape(-1, TRIES).mean(axis=1))
