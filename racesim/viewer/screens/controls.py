"""A screen's keys, whatever the keyboard's layout, and the footer that shows them."""

import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple

import pygame
from pygame import FRect

from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.window import Screen

_KEYS_NAMED = {
    "Enter": (pygame.K_RETURN, pygame.K_KP_ENTER),
    "Esc": (pygame.K_ESCAPE,),
    "Space": (pygame.K_SPACE,),
    "Backspace": (pygame.K_BACKSPACE,),
    "Tab": (pygame.K_TAB,),
    "Home": (pygame.K_HOME,),
    "End": (pygame.K_END,),
    "↑": (pygame.K_UP,),
    "↓": (pygame.K_DOWN,),
    "←": (pygame.K_LEFT,),
    "→": (pygame.K_RIGHT,),
    "+": (pygame.K_PLUS, pygame.K_EQUALS, pygame.K_KP_PLUS),
    "−": (pygame.K_MINUS, pygame.K_KP_MINUS),
    "[": (pygame.K_LEFTBRACKET, pygame.K_PAGEDOWN),
    "]": (pygame.K_RIGHTBRACKET, pygame.K_PAGEUP),
    "H": (pygame.K_h, pygame.K_F1, pygame.K_SLASH, pygame.K_QUESTION),
}
_BY_CHARACTER = {sign: ord(sign) for sign in "+-?[]"}
_LETTER_AT = {pygame.KSCAN_A + place: pygame.K_a + place for place in range(26)}
_LATIN_ENDS = 0x250  # in Unicode


class Control(NamedTuple):
    label: str
    meaning: str
    """For the help, which leaves out a control that has none."""
    act: Callable[[], None] | None = None
    hint: str = ""
    """A word for the footer, if it belongs there."""
    keys: str = ""
    """The names of its keys, if the label is not that of its only one."""

    def answers_to(self, key: int) -> bool:
        names = (self.keys or self.label).split()
        return self.act is not None and any(key in keys_named(name) for name in names)


class ControlledScreen(Screen):
    """Its controls answer to their keys, and to a click on their hints."""

    _hints_px: Sequence[tuple[pygame.Rect, Control]] = ()

    def controls(self) -> list[Control]:
        meaning = "back" if self.back else "quit"
        return [Control("Esc", meaning, self.leave, meaning)]

    def leave(self) -> None:
        self.successor = self.back

    def handle(self, event: pygame.Event) -> None:
        chosen = []
        if event.type == pygame.KEYDOWN:
            chosen = [each for each in self.controls() if each.answers_to(key_by_label(event))]
        elif is_click(event):
            chosen = [control for area, control in self._hints_px if area.collidepoint(event.pos)]
        if chosen and chosen[0].act:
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


class ScrollingList:
    """A list of which one row is chosen. It scrolls, to keep that row in view."""

    def __init__(self, count: int, most_shown: int, chosen: int = 0) -> None:
        self.count, self._most_shown, self.chosen, self._first = count, most_shown, chosen, 0
        self.areas_px: dict[int, pygame.Rect] = {}

    def move(self, by: int) -> None:
        self.chosen = (self.chosen + by) % self.count

    def handle(self, event: pygame.Event) -> int | None:
        """The wheel scrolls. Returns the row that the mouse has come to or clicked, if any."""
        if event.type == pygame.MOUSEWHEEL:
            self.chosen = max(min(self.chosen - event.y, self.count - 1), 0)
        areas = self.areas_px if event.type == pygame.MOUSEMOTION or is_click(event) else {}
        return next((row for row, area in areas.items() if area.collidepoint(event.pos)), None)

    def laid_out(self, canvas: Canvas, top_row: FRect, apart: float) -> dict[int, FRect]:
        """Those in view, by number."""
        first = self._first = min(max(self._first, self.chosen + 1 - self._most_shown), self.chosen)
        shown = range(first, min(first + self._most_shown, self.count))
        areas = {row: top_row.move(0, apart * (row - first)) for row in shown}
        self.areas_px = {row: canvas.px_rect(area) for row, area in areas.items()}
        return areas


def is_click(event: pygame.Event) -> bool:
    return event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT


def keys_named(name: str) -> tuple[int, ...]:
    """Keys are named as on a US keyboard."""
    return _KEYS_NAMED.get(name) or (ord(name.lower()),)


def key_by_label(event: pygame.Event) -> int:
    """For a key that stands for a word or a sign, such as P for pause."""
    # A sign may need Shift, or share its key with a digit.
    if (typed := getattr(event, "unicode", "")) in _BY_CHARACTER:
        return _BY_CHARACTER[typed]
    # Keyboards for other alphabets carry the Latin letters too, in their US places.
    key: int = event.key
    is_of_another_alphabet = _LATIN_ENDS <= key <= sys.maxunicode or key == pygame.K_UNKNOWN
    return key_by_place(event) if is_of_another_alphabet else key


def key_by_place(event: pygame.Event) -> int:
    """For letters that are chosen for where they lie, such as W, A, S and D."""
    key: int = event.key
    if not (scancode := getattr(event, "scancode", 0)):  # an event that a program made has none
        return key
    return _LETTER_AT.get(scancode, pygame.K_UNKNOWN if key in _LETTER_AT.values() else key)
