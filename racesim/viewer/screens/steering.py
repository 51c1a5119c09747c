"""A person's keys, turned into orders for a boat."""

from collections.abc import Sequence
from typing import NamedTuple

import pygame
from pygame import K_DOWN, K_LEFT, K_RIGHT, K_SPACE, K_TAB, K_UP, K_a, K_d, K_s, K_w

from racesim.engine.policy import Policy, Steered
from racesim.physics.terms import Action, Seat, Tack
from racesim.viewer.screens.controls import Control
from racesim.viewer.screens.keyboard import key_by_place

_ORDER_SHOWN_S = 0.4


class Layout(NamedTuple):
    tack: int
    luff: int
    bear_away: int
    left: int
    right: int


_LAYOUTS = {  # for the first person and the second, with how the help writes them
    Layout(K_SPACE, K_UP, K_DOWN, K_LEFT, K_RIGHT): ("Space", "↑ ↓", "← →"),
    Layout(K_TAB, K_w, K_s, K_a, K_d): ("Tab", "W S", "A D"),
}


class SteeringKeys:
    def __init__(self, seat: Seat, policy: Steered, keys: Layout) -> None:
        self.seat, self._policy, self._keys = seat, policy, keys
        self._held: dict[int, Action] = {}
        self._shown, self._shown_s = Action.HOLD, 0.0

    def controls(self, can_steer: bool) -> list[Control]:
        name, (tack, up_down, left_right) = self.seat.name, _LAYOUTS[self._keys]
        controls = [
            Control((), tack, f"tack {name}", hint=f"tack {name}"),
            Control((), up_down, f"luff {name} up, or bear away, while held"),
            Control((), left_right, f"turn {name} left or right, while held", hint="steer"),
        ]
        return controls if can_steer else controls[:1]

    def order_to_show(self, elapsed_s: float) -> str | None:
        """A key shows at once, though the boat answers only at the next step."""
        self._shown_s -= elapsed_s
        if self._shown_s > 0 or self._held or self._policy.key_presses:
            return f"{self._shown.name.lower().replace('_', ' ')}!"
        return None

    def handle(self, event: pygame.Event, tack: int) -> bool:
        """Returns whether it was one of these keys."""
        if event.type not in (pygame.KEYDOWN, pygame.KEYUP):
            return False
        key = key_by_place(event)
        if event.type == pygame.KEYDOWN and (action := self._action_of(key, tack)):
            self._policy.key_presses.append(action)  # so that the shortest tap counts
            self._shown, self._shown_s = action, _ORDER_SHOWN_S
            if action is not Action.TACK:
                self._held[key] = action
        elif event.type == pygame.KEYUP:
            self._held.pop(key, None)
        self._policy.key_held = next(reversed(self._held.values()), Action.HOLD)
        return key in self._keys

    def _action_of(self, key: int, tack: int) -> Action:
        keys = self._keys
        to_windward, to_leeward = (keys.left, keys.right)[:: 1 if tack == Tack.PORT else -1]
        if key in (keys.luff, to_windward):
            return Action.LUFF
        if key in (keys.bear_away, to_leeward):
            return Action.BEAR_AWAY
        return Action.TACK if key == keys.tack else Action.HOLD


def steering_keys_for(policies: Sequence[Policy]) -> list[SteeringKeys]:
    steered = [(Seat(n), each) for n, each in enumerate(policies) if isinstance(each, Steered)]
    return [SteeringKeys(*boat, keys) for boat, keys in zip(steered, _LAYOUTS, strict=False)]
