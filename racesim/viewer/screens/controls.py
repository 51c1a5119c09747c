"""A screen's keys, and the footer that shows them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import pygame
from pygame import FRect

from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.screens.keyboard import key_by_label
from racesim.viewer.window import Screen

ENTER = (pygame.K_RETURN, pygame.K_KP_ENTER)


class Control(NamedTuple):
    keys: tuple[int, ...]
    label: str
    meaning: str
    """For the help, which leaves out a control that has none."""
    act: Callable[[], None] = lambda: None
    hint: str = ""
    """A word for the footer, if it belongs there."""


class ControlledScreen(Screen):
    """Its controls answer to their keys, and to a click on their hints."""

    def __init__(self, back: Screen | None) -> None:
        super().__init__()
        self.back = back
        self._hints_px: list[tuple[pygame.Rect, Control]] = []

    def controls(self) -> list[Control]:
        meaning = "back" if self.back else "quit"
        return [Control((pygame.K_ESCAPE,), "Esc", meaning, self.leave, meaning)]

    def leave(self) -> None:
        self.successor = self.back

    def handle(self, event: pygame.Event) -> None:
        chosen: Sequence[Control] = ()
        if event.type == pygame.KEYDOWN:
            key = key_by_label(event)
            chosen = [control for control in self.controls() if key in control.keys]
        elif is_click(event):
            chosen = [control for area, control in self._hints_px if area.collidepoint(event.pos)]
        if chosen:
            chosen[0].act()

    def draw_hints(self, canvas: Canvas, area: FRect) -> None:
        """As many as fit."""
        x, self._hints_px = area.left + 18, []
        for control in filter(lambda control: control.hint, self.controls()):
            key_width = canvas.text_width(control.label, 11, bold=True)
            if x + key_width + canvas.text_width(control.hint, 12) + 28 > area.right:
                break
            key = canvas.pill(control.label, 11, theme.INK, theme.RULE, midleft=(x, area.centery))
            hint = canvas.text(control.hint, 12, theme.MUTED, midleft=key.move(5, 0).midright)
            self._hints_px.append((canvas.px_rect(key.union(hint)), control))
            x = hint.right + 14


def is_click(event: pygame.Event) -> bool:
    return event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT
