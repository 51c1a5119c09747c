"""A person's moves, such as "left", turned into orders for a boat."""

from collections.abc import Hashable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from racesim.angles import wrapped_deg
from racesim.engine.policy import Steered
from racesim.engine.race import LiveRace
from racesim.physics.full.handling import HIGHEST_DEG, LOWEST_DEG
from racesim.physics.terms import GYBES_FROM_DEG, Action, Seat, Tack

T = TypeVar("T")

_ORDER_SHOWN_S = 0.4
_NEARLY_DEG = 4.0


class Moves(NamedTuple, Generic[T]):
    """Something for each move, such as its key. A move is named as its field is."""

    tack: T
    luff: T
    bear_away: T
    left: T
    right: T
    ease: T
    penalty: T


class Steering:
    """One person's boat. Which order a move gives depends on how the boat lies."""

    def __init__(self, race: LiveRace, seat: Seat, policy: Steered) -> None:
        self._race, self.seat, self._policy = race, seat, policy
        self.key_names = Moves(*Moves._fields)
        """For the hints. The front end sets them."""
        self._held: dict[Hashable, str] = {}
        self._shown, self._shown_s = "", 0.0

    def press(self, move: str, key: Hashable = None) -> None:
        """`move` is a field of `Moves`. It lasts until the same `key` is released."""
        self._held.pop(key, None)
        order = self._order_of(move)
        self._policy.key_presses.append(order)  # so that the shortest tap counts
        self._shown, self._shown_s = self._in_words(order), _ORDER_SHOWN_S
        if order not in (Action.TACK, Action.PENALTY):
            self._held[key] = move
        self.follow()

    def release(self, key: Hashable = None) -> None:
        self._held.pop(key, None)
        self.follow()

    def follow(self) -> None:
        """Call it after each step: on the other tack, the key that luffed bears away."""
        # The last key pressed counts, but any that steers comes before one that eases.
        moves = sorted(self._held.values(), key=lambda move: move != "ease")
        order = self._order_of(moves[-1]) if moves else Action.HOLD
        if moves and moves[-1] in ("left", "right") and self._needs_a_tack_to(order):
            order = Action.TACK
        if moves and self._shown_s <= 0:
            self._shown = self._in_words(Action.TACK if self._boat["tacking"] else order)
        self._policy.key_held = order

    def advance(self, elapsed_s: float) -> None:
        self._shown_s -= elapsed_s

    def forget_presses(self) -> None:
        self._policy.key_presses.clear()

    @property
    def orders_given(self) -> set[Action]:
        """Those that await the next step."""
        return {*self._policy.key_presses, self._policy.key_held} - {Action.HOLD}

    @property
    def order_shown(self) -> str:
        """A move shows at once, though the boat answers only at the next step."""
        return self._shown if self._shown_s > 0 or self.orders_given else ""

    @property
    def may_take_a_penalty(self) -> bool:
        """The boat owes one, has started, and is not yet turning."""
        boat, course = self._boat, self._race.course
        is_due = course.has_legs and boat["penalties_owed"] and not boat["penalty_left_s"]
        return bool(is_due and course.kinds_of(boat["leg"]) != "start")

    @property
    def _boat(self) -> np.void:
        boat: np.void = self._race.track.boats[-1, self.seat]
        return boat

    @property
    def _off_the_wind_deg(self) -> float:
        return abs(wrapped_deg(float(self._boat["heading_deg"] - self._boat["wind_deg"])))

    def _order_of(self, move: str) -> Action:
        if move not in ("left", "right"):
            return Action[move.upper()]
        is_upwind = (move == "left") == (self._boat["tack"] == Tack.PORT)
        return Action.LUFF if is_upwind else Action.BEAR_AWAY

    def _needs_a_tack_to(self, order: Action) -> bool:
        """Whether the boat can turn no further that way without a tack or a gybe."""
        if not self._race.course.has_legs or self._boat["turn_way"]:
            return False
        limit_deg = HIGHEST_DEG if order is Action.LUFF else LOWEST_DEG
        return abs(self._off_the_wind_deg - limit_deg) < _NEARLY_DEG

    def _in_words(self, order: Action) -> str:
        if self._race.course.has_legs:
            if order is Action.TACK and self._off_the_wind_deg >= GYBES_FROM_DEG:
                return "you gybe"
            if order is Action.PENALTY:
                return (
                    "you take a penalty" if self._boat["penalties_owed"] else "no penalty to take"
                )
        return f"you {order.name.lower().replace('_', ' ')}"
