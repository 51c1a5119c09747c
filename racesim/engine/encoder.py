"""What a trained skipper is told of a race, and which orders it chooses between."""

from abc import ABC, abstractmethod

import numpy as np

from racesim.arrays import Bools, Integers, Singles
from racesim.engine.observation import BatchObservation
from racesim.physics.state import Boats
from racesim.physics.terms import Action, Seat

IS_STEERING = np.isin(list(Action), (Action.LUFF, Action.BEAR_AWAY, Action.EASE))
"""By order: whether it goes on from one decision to the next."""


class FeatureEncoder(ABC):
    """It works from what any skipper is shown, so a network knows no more than they do."""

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

    @abstractmethod
    def allowed(self, seen: BatchObservation) -> Bools:
        """The orders that would have an effect, as `[race, order]`."""

    @abstractmethod
    def states(self, seen: BatchObservation) -> Boats:
        """Of the races that are `racing`, with a guess at whatever `seen` does not show."""

    def between_decisions(self, seen: BatchObservation) -> Integers:
        return np.full(len(seen.racing), Action.HOLD.value)
