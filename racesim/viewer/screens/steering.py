"""A person's keys or gamepad, turned into orders for a boat."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import pygame
from pygame import K_DOWN, K_LEFT, K_RIGHT, K_SPACE, K_TAB, K_UP, K_a, K_d, K_s, K_w

from racesim.angles import wrapped_deg
from racesim.engine.kind import RaceKind
from racesim.engine.policy import Policy, Steered
from racesim.physics.full.handling import HIGHEST_DEG, LOWEST_DEG
from racesim.physics.terms import GYBES_FROM_DEG, Action, Seat, Tack
from racesim.viewer.gamepad import pad_of
from racesim.viewer.screens.controls import Control
from racesim.viewer.screens.keyboard import key_by_label, key_by_place

T = TypeVar("T")

_ORDER_SHOWN_S = 0.4
_NEARLY_DEG = 4.0


class Layout(NamedTuple, Generic[T]):
    tack: T
    luff: T
    bear_away: T
    left: T
    right: T
    ease: T
    penalty: T


_ARROWS = (K_SPACE, K_UP, K_DOWN, K_LEFT, K_RIGHT)
_ALONE = Layout(*_ARROWS, pygame.K_e, pygame.K_q)
_SHARING = (  # each has one side of the keyboard
    Layout(*_ARROWS, pygame.K_k, pygame.K_j),
    Layout(K_TAB, K_w, K_s, K_a, K_d, pygame.K_e, pygame.K_q),
)
_KEY_NAMES = {K_SPACE: "Space", K_TAB: "Tab", K_UP: "↑", K_DOWN: "↓", K_LEFT: "←", K_RIGHT: "→"}
_PAD_NAMES = Layout("A", "↑", "↓", "←", "→", "B", "Y")


class SteeringKeys:
    """A move is a field of `Layout`. Which order it is depends on how the boat lies."""

    def __init__(
        self, seat: Seat, policy: Steered, kind: RaceKind, person: int, people: int
    ) -> None:
        self.seat, self._policy, self._orders = seat, policy, kind.orders
        self._person, self._people = person, people
        keys = _ALONE if people == 1 else _SHARING[person]
        self._key_names = Layout(*(_KEY_NAMES.get(key) or chr(key).upper() for key in keys))
        self._moves = {
            key: move
            for move, key in keys._asdict().items()
            if move not in ("ease", "penalty") or Action[move.upper()] in kind.orders
        }
        self.names = self._key_names
        """Of the keys, or of the buttons if a gamepad was used last."""
        self._held: dict[tuple[int | None, int], str] = {}
        self._shown, self._shown_s = "", 0.0

    def controls(self) -> list[Control]:
        name, keys = self.seat.name, self.names
        whose = f" {name}" if self._people > 1 else ""
        tack = f"tack or gybe {name}" if Action.EASE in self._orders else f"tack {name}"
        by_order = [
            (Action.TACK, keys.tack, tack, f"tack{whose}"),
            (Action.LUFF, f"{keys.luff} {keys.bear_away}", "luff or bear away, while held", ""),
            (Action.LUFF, f"{keys.left} {keys.right}", "turn left or right, while held", "steer"),
            (Action.EASE, keys.ease, "ease the sails to slow down, while held", "ease"),
            (Action.PENALTY, keys.penalty, "take a penalty turn that she owes", "penalty"),
        ]
        return [
            Control((), label, meaning, hint=hint)
            for order, label, meaning, hint in by_order
            if order in self._orders
        ]

    @property
    def orders_given(self) -> set[Action]:
        """Those that await the next step."""
        return {*self._policy.key_presses, self._policy.key_held} - {Action.HOLD}

    def forget_presses(self) -> None:
        self._policy.key_presses.clear()

    def order_to_show(self, elapsed_s: float) -> str | None:
        """A key shows at once, though the boat answers only at the next step."""
        self._shown_s -= elapsed_s
        return self._shown if self._shown_s > 0 or self.orders_given else None

    def handle(self, event: pygame.Event, boat: np.void) -> bool:
        """Returns whether it was one of these keys."""
        if event.type not in (pygame.KEYDOWN, pygame.KEYUP) or not (move := self._move_of(event)):
            return False
        source = (pad_of(event), getattr(event, "scancode", 0) or event.key)
        self._held.pop(source, None)
        if event.type == pygame.KEYDOWN:
            self.names = self._key_names if pad_of(event) is None else _PAD_NAMES
            order = _order_of(move, boat)
            self._policy.key_presses.append(order)  # so that the shortest tap counts
            self._shown, self._shown_s = _in_words(order, boat), _ORDER_SHOWN_S
            if order not in (Action.TACK, Action.PENALTY):
                self._held[source] = move
        self.follow(boat)
        return True

    def follow(self, boat: np.void) -> None:
        """Before each step: on the other tack, the key that luffed her bears her away."""
        # The last key pressed counts, but any that steers comes before one that eases.
        moves = sorted(self._held.values(), key=lambda move: move != "ease")
        order = _order_of(moves[-1], boat) if moves else Action.HOLD
        if moves and moves[-1] in ("left", "right") and _can_turn_no_further(order, boat):
            order = Action.TACK
        if moves and self._shown_s <= 0:
            self._shown = _in_words(Action.TACK if boat["tacking"] else order, boat)
        self._policy.key_held = order

    def _move_of(self, event: pygame.Event) -> str | None:
        if (pad := pad_of(event)) is not None:
            is_mine = pad % self._people == self._person
            return event.steers if is_mine and event.steers else None
        if event.type == pygame.KEYUP and (place := getattr(event, "scancode", 0)):
            return self._held.get((None, place))  # the layout may have changed meanwhile
        return self._moves.get(key_by_label(event) if self._people == 1 else key_by_place(event))


def steering_keys_for(policies: Sequence[Policy], kind: RaceKind) -> list[SteeringKeys]:
    steered = [(Seat(n), each) for n, each in enumerate(policies) if isinstance(each, Steered)]
    return [SteeringKeys(*boat, kind, person, len(steered)) for person, boat in enumerate(steered)]


def _order_of(move: str, boat: np.void) -> Action:
    if move not in ("left", "right"):
        return Action[move.upper()]
    return Action.LUFF if (move == "left") == (boat["tack"] == Tack.PORT) else Action.BEAR_AWAY


def _off_the_wind_deg(boat: np.void) -> float | None:
    """None for a boat that sails only upwind."""
    if "gybes" not in (boat.dtype.names or ()):
        return None
    return abs(wrapped_deg(float(boat["heading_deg"] - boat["wind_deg"])))


def _can_turn_no_further(order: Action, boat: np.void) -> bool:
    """Without a tack or a gybe, that is."""
    if (angle_deg := _off_the_wind_deg(boat)) is None or boat["turn_way"]:
        return False
    return abs(angle_deg - (HIGHEST_DEG if order is Action.LUFF else LOWEST_DEG)) < _NEARLY_DEG


def _in_words(order: Action, boat: np.void) -> str:
    if order is Action.TACK and (_off_the_wind_deg(boat) or 0.0) >= GYBES_FROM_DEG:
        return "gybe!"
    if order is Action.PENALTY and "penalties_owed" in (boat.dtype.names or ()):
        return "penalty turn!" if boat["penalties_owed"] else "no penalty to take"
    return f"{order.name.lower().replace('_', ' ')}!"
