"""The one source of judgement, for `optimal`, the coach, the review and the tacking map."""

from abc import ABC, abstractmethod

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.engine.observation import BatchObservation
from racesim.errors import InputError
from racesim.physics.terms import Action

_ROUNDING = 1e-7  # holding keeps every choice open, so a timely order gains very little on it


class Evaluator(ABC):
    """Weighs the orders open to the boat that sees, if both sail their best from then on."""

    orders: tuple[Action, ...]
    """Those that it weighs, with `HOLD` first."""

    @abstractmethod
    def order_values(self, seen: BatchObservation) -> Floats:
        """As `[order, race]`, for ranking: more is better, even once the race is decided.

        For speed, it may skip races that are not `racing`, and look no further into an order
        that has proved no better than `HOLD`.
        """

    def best_orders(self, seen: BatchObservation, least_gain: Floats | float = 0.0) -> Integers:
        """For each race, `HOLD` unless another order's value is greater by `least_gain`."""
        values = self.order_values(seen)
        values[0] += np.maximum(least_gain, _ROUNDING)
        return np.asarray(np.take(self.orders, values.argmax(axis=0)), np.int64)

    def order_chances(self, seen: BatchObservation) -> Floats:
        """This seat's chance to win after each order, as `[order, race]`."""
        raise InputError("this kind of race is not solved for the chance to win")

    def chance(self, seen: BatchObservation) -> Floats:
        """This seat's chance to win, after the best order."""
        return np.asarray(self.order_chances(seen).max(axis=0))

    def payoff(self, seen: BatchObservation) -> Floats:
        """What this seat can expect: 1 for a sure win, and −1 for a sure loss.

        A network adds up to ½ for the margin, so that it tells positions apart in a settled race.
        """
        return 2 * self.chance(seen) - 1

    def hold_s(self, seen: BatchObservation) -> Floats:
        """For how long its chances take `HOLD` to last, if that is more than a step."""
        return np.zeros(len(seen.racing))


def logistic(log_odds: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(log_odds / 2))
