"""How a kind of race is judged: by its evaluator, and for a network, through its encoder."""

from abc import ABC, abstractmethod

import numpy as np

from racesim.arrays import Bools, Floats, Integers, Singles
from racesim.engine.observation import BatchObservation
from racesim.engine.state import RaceState
from racesim.errors import InputError
from racesim.physics.state import Boats
from racesim.physics.terms import Action, Seat

_ROUNDING = 1e-7  # holding keeps every choice open, so a timely order gains very little on it

IS_STEERING = np.isin(list(Action), (Action.LUFF, Action.BEAR_AWAY, Action.EASE, Action.STEER))
"""By order: whether it goes on from one decision to the next."""


class Evaluator(ABC):
    """Weighs the orders open to the boat that sees, if both sail their best from then on.

    It is the one source of judgement, for `optimal`, the coach, the review and the tacking map.
    """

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

    def orders_in(self, state: RaceState, seat: int, chosen: Bools) -> Integers:
        """As `best_orders`, for copies of a race. Only those of the `chosen` races are meant."""
        return self.best_orders(state._replace(racing=state.racing & chosen).observe(Seat(seat)))

    def chance_in(self, state: RaceState) -> Floats:
        """A's, in each race."""
        return self.chance(state.observe(Seat.A, in_full=True))


def logistic(log_odds: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(log_odds / 2))


class FeatureEncoder(ABC):
    """What a network is told, and its orders. It knows no more than any skipper is shown."""

    name: str
    """Change it with the features, since weights for the old ones would sail badly."""
    size: int
    orders: tuple[Action, ...]
    """With `HOLD` first. They are listed, so that a new `Action` leaves old weights as they are."""
    steps_a_decision: int
    teacher = ""
    """A skipper that a new network copies at first, where chance alone would be slow to learn."""

    @abstractmethod
    def parameters(self, seat: Seat) -> dict[str, float]:
        """Of the boats, the wind and the course, in units of that seat's length and speed."""

    @abstractmethod
    def encode(self, seen: BatchObservation, races: Integers | None = None) -> Singles:
        """As `[race, feature]`, for those races; by default, the ones that are `racing`."""

    def encode_state(self, state: RaceState, seat: int, races: Integers) -> Singles:
        return self.encode(state.observe(Seat(seat)), races)

    @abstractmethod
    def allowed(self, seen: BatchObservation) -> Bools:
        """The orders that would have an effect, as `[race, order]`."""

    @abstractmethod
    def states(self, seen: BatchObservation) -> Boats:
        """Of the races that are `racing`, with a guess at whatever `seen` does not show."""

    def between_decisions(self, seen: BatchObservation) -> Integers:
        return np.full(len(seen.racing), Action.HOLD.value)
