"""Gamepads, turned into key presses so that every screen answers to them, and into a tiller."""

import math
from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

import pygame
from pygame._sdl2 import controller

TILLER = pygame.event.custom_type()
"""An event with a `pad`, and the `share` by which its stick leans to the right."""

_FULL_TRAVEL = 32767
_DEAD_TRAVEL = 0.15
_TRIGGERS = (pygame.CONTROLLER_AXIS_TRIGGERLEFT, pygame.CONTROLLER_AXIS_TRIGGERRIGHT)
_PRESSED_FROM, _RELEASED_FROM = 0.5, 0.35  # apart, so that a trembling thumb presses only once


class _Press(NamedTuple):
    key: int
    steers: str = ""
    """What it does instead while its holder sails: a field of `Moves`."""


_UP, _DOWN = _Press(pygame.K_UP, "luff"), _Press(pygame.K_DOWN, "bear_away")
_LEFT, _RIGHT = _Press(pygame.K_LEFT, "left"), _Press(pygame.K_RIGHT, "right")
_STICK_LEFT, _STICK_RIGHT = _Press(pygame.K_LEFT), _Press(pygame.K_RIGHT)  # in a race, the tiller
_ZOOM_IN, _ZOOM_OUT = _Press(pygame.K_PAGEUP), _Press(pygame.K_PAGEDOWN)
_TRIGGER = _Press(pygame.K_UNKNOWN, "ease")
_BUTTONS = {
    pygame.CONTROLLER_BUTTON_A: _Press(pygame.K_RETURN, "tack"),
    pygame.CONTROLLER_BUTTON_B: _Press(pygame.K_ESCAPE, "ease"),
    pygame.CONTROLLER_BUTTON_X: _Press(pygame.K_n, "helm"),
    pygame.CONTROLLER_BUTTON_Y: _Press(pygame.K_t, "penalty"),
    pygame.CONTROLLER_BUTTON_START: _Press(pygame.K_p),
    pygame.CONTROLLER_BUTTON_BACK: _Press(pygame.K_ESCAPE),
    pygame.CONTROLLER_BUTTON_LEFTSHOULDER: _Press(pygame.K_MINUS),
    pygame.CONTROLLER_BUTTON_RIGHTSHOULDER: _Press(pygame.K_PLUS),
    pygame.CONTROLLER_BUTTON_DPAD_UP: _UP,
    pygame.CONTROLLER_BUTTON_DPAD_DOWN: _DOWN,
    pygame.CONTROLLER_BUTTON_DPAD_LEFT: _LEFT,
    pygame.CONTROLLER_BUTTON_DPAD_RIGHT: _RIGHT,
}


class _Pad:
    def __init__(self, number: int) -> None:
        self.number = number
        self.buttons: dict[int, bool] = {}
        self.axes: defaultdict[int, float] = defaultdict(float)
        self._down: set[_Press] = set()

    def events(self) -> list[pygame.Event]:
        """For what has changed since it was last asked."""
        before, held = self._down, {_BUTTONS[it] for it in _BUTTONS if self.buttons.get(it)}
        self._down = held | self._leant()
        changes = {pygame.KEYUP: before - self._down, pygame.KEYDOWN: self._down - before}
        keys = [
            pygame.Event(kind, key=press.key, steers=press.steers, pad=self.number)
            for kind, presses in changes.items()
            for press in presses
        ]
        return [*keys, pygame.Event(TILLER, pad=self.number, share=self._tiller())]

    def _tiller(self) -> float:
        x = 0.0 if self._down & {_UP, _DOWN} else self.axes[pygame.CONTROLLER_AXIS_LEFTX]
        return math.copysign(min(max(abs(x) - _DEAD_TRAVEL, 0) / (1 - _DEAD_TRAVEL), 1), x)

    def _leant(self) -> set[_Press]:
        """The left stick points only one way at a time, so a sloppy left is not also a luff."""
        x, y = self.axes[pygame.CONTROLLER_AXIS_LEFTX], self.axes[pygame.CONTROLLER_AXIS_LEFTY]
        trigger = max(self.axes[axis] for axis in _TRIGGERS)
        travels = {_STICK_LEFT: -x, _STICK_RIGHT: x, _UP: -y, _DOWN: y, _TRIGGER: trigger}
        travels[_ZOOM_OUT] = self.axes[pygame.CONTROLLER_AXIS_RIGHTY]
        travels[_ZOOM_IN] = -travels[_ZOOM_OUT]
        beyond = {
            press: travel - (_RELEASED_FROM if press in self._down else _PRESSED_FROM)
            for press, travel in travels.items()
        }
        stick = max((_STICK_LEFT, _STICK_RIGHT, _UP, _DOWN), key=beyond.__getitem__)
        return {press for press in (stick, _TRIGGER, _ZOOM_IN, _ZOOM_OUT) if beyond[press] > 0}


class Gamepads:
    """They may come and go at any time. Each takes the lowest free number when first used."""

    def __init__(self) -> None:
        self._opened: list[controller.Controller] = []
        self._pads: dict[int, _Pad] = {}
        with suppress(pygame.error):
            controller.init()  # SDL then announces those that are already plugged in

    def close(self) -> None:
        self._opened.clear()
        controller.quit()

    def translated(self, event: pygame.Event) -> list[pygame.Event]:
        """A gamepad's event as `TILLER`, and keys with `pad` and `steers`; any other as it is."""
        if event.type == pygame.CONTROLLERDEVICEADDED:
            with suppress(pygame.error):  # it may be gone already
                self._opened.append(controller.Controller(event.device_index))
            return []
        if event.type == pygame.CONTROLLERDEVICEREMOVED:
            pad = self._pads.pop(event.instance_id, _Pad(0))
            pad.buttons, pad.axes = {}, defaultdict(float)
        elif event.type == pygame.CONTROLLERAXISMOTION:
            if event.instance_id not in self._pads and abs(event.value) < _FULL_TRAVEL / 4:
                return []  # an idle stick drifts
            pad = self._pad(event.instance_id)
            pad.axes[event.axis] = event.value / _FULL_TRAVEL
        elif event.type in (pygame.CONTROLLERBUTTONDOWN, pygame.CONTROLLERBUTTONUP):
            pad = self._pad(event.instance_id)
            pad.buttons[event.button] = event.type == pygame.CONTROLLERBUTTONDOWN
        else:
            return [event]
        return pad.events()

    def _pad(self, instance_id: int) -> _Pad:
        free = set(range(len(self._pads) + 1)) - {pad.number for pad in self._pads.values()}
        return self._pads.setdefault(instance_id, _Pad(min(free)))
