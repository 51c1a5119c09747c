"""A list of things to do and to choose, by keyboard or mouse, over a backdrop."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import pygame
from pygame import FRect

from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.screens.controls import ENTER, Control, ControlledScreen, is_click
from racesim.viewer.window import Screen

T = TypeVar("T")

_WIDTH, _ROW, _ROWS_SHOWN = 430, 48, 8


@dataclass
class Button:
    label: str
    note: str
    leads_to: Callable[["Menu"], Screen | None]


class Choice(Generic[T]):
    """`options` maps each label to its value and a note on it."""

    def __init__(self, label: str, options: Mapping[str, tuple[T, str]], first: int = 0) -> None:
        self.label = label
        self._options = list(options.items())
        self._place = first

    @property
    def shown(self) -> str:
        return self._options[self._place][0]

    @property
    def value(self) -> T:
        return self._options[self._place][1][0]

    @property
    def note(self) -> str:
        return self._options[self._place][1][1]

    def turn(self, by: int) -> None:
        self._place = (self._place + by) % len(self._options)


class Menu(ControlledScreen):
    def __init__(
        self,
        title: str,
        items: Sequence[Button | Choice[Any]],
        backdrop: Callable[[Canvas, float], None],
        back: Screen | None,
    ) -> None:
        super().__init__(back)
        self.title, self.items, self._backdrop = title, items, backdrop
        self._chosen = self._first_shown = 0
        self._rows_px: dict[int, pygame.Rect] = {}

    def controls(self) -> list[Control]:
        return [
            Control((pygame.K_UP,), "↑", "", partial(self._move, -1)),
            Control((pygame.K_DOWN, pygame.K_TAB), "↑ ↓", "", partial(self._move, 1), "move"),
            Control((pygame.K_LEFT,), "←", "", partial(self._turn, -1)),
            Control(
                (pygame.K_RIGHT,),
                "← →",
                "",
                partial(self._turn, 1),
                "change" * isinstance(self.items[-1], Choice),
            ),
            Control((*ENTER, pygame.K_SPACE), "Enter", "", self._press, "choose"),
            *super().controls(),
        ]

    def handle(self, event: pygame.Event) -> None:
        if event.type == pygame.MOUSEWHEEL:
            self._move(-event.y)
        elif event.type == pygame.MOUSEMOTION or is_click(event):
            for number, area in self._rows_px.items():
                if area.collidepoint(event.pos):
                    self._chosen = number
                    if is_click(event):
                        self._press(1 if event.pos[0] > area.left + 0.66 * area.width else -1)
        super().handle(event)

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        panel = FRect(0, 0, _WIDTH, canvas.bounds.height)
        self._backdrop(
            canvas.within(FRect(_WIDTH, 0, canvas.bounds.width - _WIDTH, panel.height)), elapsed_s
        )
        canvas.box(panel, theme.PANEL)
        canvas.text(self.title, 44, theme.ACCENT, bold=True, midleft=(40, 86))
        self._first_shown = min(
            max(self._first_shown, self._chosen - _ROWS_SHOWN + 1), self._chosen
        )
        shown = range(self._first_shown, min(self._first_shown + _ROWS_SHOWN, len(self.items)))
        self._rows_px = {}
        for place, number in enumerate(shown):
            row = FRect(24, 150 + _ROW * place, _WIDTH - 48, _ROW - 6)
            self._rows_px[number] = canvas.px_rect(row)
            _draw_item(canvas, row, self.items[number], number == self._chosen)
        if len(shown) < len(self.items):
            canvas.text(
                f"{self._chosen + 1} of {len(self.items)}",
                13,
                theme.MUTED,
                midright=(_WIDTH - 40, 100),
            )
        for place, line in enumerate(
            canvas.wrapped(self.items[self._chosen].note, 15, _WIDTH - 80)[:4]
        ):
            canvas.text(
                line,
                15,
                theme.MUTED,
                max_width=_WIDTH - 60,
                topleft=(40, 172 + _ROW * len(shown) + 23 * place),
            )
        self.draw_hints(canvas, FRect(12, panel.bottom - 50, _WIDTH, 34))

    def _move(self, by: int) -> None:
        self._chosen = (self._chosen + by) % len(self.items)

    def _turn(self, by: int) -> None:
        if isinstance(item := self.items[self._chosen], Choice):
            item.turn(by)

    def _press(self, towards: int = 1) -> None:
        if isinstance(item := self.items[self._chosen], Button):
            self.successor = item.leads_to(self)
        else:
            item.turn(towards)


def _draw_item(canvas: Canvas, row: FRect, item: Button | Choice[Any], is_chosen: bool) -> None:
    ink = theme.WHITE if is_chosen else theme.INK
    if is_chosen:
        canvas.box(row, theme.ACCENT, radius=10)
    if isinstance(item, Button):
        size = 20 if len(item.label) < 26 else 15
        canvas.text(
            item.label,
            size,
            ink,
            bold=size > 15,
            max_width=row.width - 30,
            midleft=(row.left + 16, row.centery),
        )
        return
    canvas.text(
        item.label, 16, ink if is_chosen else theme.MUTED, midleft=(row.left + 16, row.centery)
    )
    left, right = row.left + 0.36 * row.width, row.right - 18
    canvas.text(
        item.shown,
        16,
        ink,
        bold=True,
        max_width=right - left - 24,
        center=((left + right) / 2, row.centery),
    )
    for arrow, x in (("‹", left), ("›", right)):
        canvas.text(arrow, 24, ink, bold=True, center=(x, row.centery - 2))
