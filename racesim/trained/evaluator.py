"""A trained network as the judge of a race."""

import numpy as np
from scipy.special import expit

from racesim import progress
from racesim.arrays import Floats, Integers
from racesim.engine.evaluator import Evaluator
from racesim.engine.kind import RaceKind
from racesim.engine.observation import BatchObservation
from racesim.errors import InputError
from racesim.physics.terms import Seat
from racesim.trained.network import VERDICTS, draw
from racesim.trained.weights import Weights

_SHARPNESS = 2.0  # it sails by its odds, less the slips that taught it
_TOLERANCE = 0.05  # of a parameter, beyond the range that it was trained on

_warned: set[str] = set()


class NetworkEvaluator(Evaluator):
    def __init__(self, weights: Weights, kind: RaceKind, name: str) -> None:
        self._network, self._senses = weights.network, kind.senses()
        self.orders, self._step_s = self._senses.orders, kind.scenario.race.step_s
        require_fit(weights, kind, name)
        if (warning := _beyond_its_training(weights, kind, name)) and warning not in _warned:
            _warned.add(warning)
            progress.notify(warning)

    def order_values(self, seen: BatchObservation) -> Floats:
        """The log odds of giving each order."""
        values = np.zeros((len(seen.racing), len(self.orders)))
        values[seen.racing] = self._network.judge(self._senses.features(seen)).log_odds
        return np.where(self._senses.allowed(seen), values, -np.inf).T

    def best_orders(self, seen: BatchObservation, least_gain: Floats | float = 0.0) -> Integers:
        """It decides about once a second. With `seen.dice` it draws, so as not to be foreseen."""
        orders, steps = self._senses.between_decisions(seen), np.rint(seen.time_s / self._step_s)
        is_due = seen.racing & (steps % self._senses.steps_a_decision == 0)
        if not is_due.any():
            return orders
        allowed = self._senses.allowed(seen)
        chooses = is_due & allowed[:, 1:].any(axis=1)
        judged = self._network.judge(self._senses.features(seen._replace(racing=chooses)))
        log_odds = np.array(judged.log_odds)
        log_odds[:, 0] += np.broadcast_to(least_gain, len(orders))[chooses]
        dice = getattr(seen, "dice", np.full(len(orders), 0.5))[chooses]
        orders[is_due] = self.orders[0]
        orders[chooses] = np.take(self.orders, draw(log_odds, allowed[chooses], dice, _SHARPNESS))
        return orders

    def chance(self, seen: BatchObservation) -> Floats:
        chances = np.full(len(seen.racing), 0.5)
        judged = self._network.judge(self._senses.features(seen))
        chances[seen.racing] = expit(judged.log_odds_of_winning)
        return chances


def require_fit(weights: Weights, kind: RaceKind, name: str) -> None:
    about, layers, scenario = weights.about, weights.network.layers, kind.scenario
    if about.kind != scenario.kind:
        raise InputError(
            f"{name} was trained for the kind of race {about.kind!r:.30},"
            f" and {scenario.name} is of the kind {scenario.kind!r}"
        )
    senses = kind.senses()
    shape = (len(layers[0].weights), len(layers[-1].biases) - VERDICTS)
    if about.senses != senses.name or shape != (senses.size, len(senses.orders)):
        raise InputError(f"{name} was trained on features that this racesim does not have")


def _beyond_its_training(weights: Weights, kind: RaceKind, name: str) -> str | None:
    outside = {}
    for seat in Seat:
        for parameter, value in kind.senses().parameters(seat).items():
            least, most = weights.about.ranges.get(parameter, (value, value))
            spare = _TOLERANCE * max(most - least, abs(value)) + 1e-9
            if not least - spare <= value <= most + spare:
                outside[parameter] = f"{parameter} {value:.3g}, for {least:.3g} to {most:.3g}"
    warning = f"warning: {name} was not trained for this, and may sail worse: "
    return warning + "; ".join(outside.values()) if outside else None
