"""A list of things to do and to choose, by keyboard or mouse, over a backdrop."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import pygame
from pygame import FRect

from racesim.controller.race import Overlays, RaceController
from racesim.progress import in_background
from racesim.scenario.loading import load_scenario
from racesim.skippers.racing import run_race
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.picture import Picture
from racesim.viewer.drawing.water import compile_water, draw_ripples
from racesim.viewer.preferences import Preferences
from racesim.viewer.screens.controls import Control, ControlledScreen, ScrollingList, is_click
from racesim.viewer.window import Screen

T = TypeVar("T")

_WIDTH = 430
_ROW = 48
_ROWS_SHOWN = 8
_MARGIN = 40
_FIRST_ROW_TOP = 150

_BACKDROP_SPEED = 3.0
# Small, so that the boats stay together and are drawn large.
_BACKDROP_COURSE = {
    "race.prestart_s": 0,
    "course.length_m": 150,
    "course.line_m": 40,
    "start.a.x_m": -8,
    "start.b.x_m": 8,
}


class Button(NamedTuple):
    label: str
    note: str | Callable[[], str]
    leads_to: Callable[["Menu"], Screen | None]


class Option(NamedTuple, Generic[T]):
    label: str
    value: T
    note: str


@dataclass
class Choice(Generic[T]):
    """The preferences alone say which option is chosen, so a menu's rows can be made anew."""

    label: str
    options: Sequence[Option[T]]
    preferences: Preferences
    remembered_as: str

    @property
    def chosen(self) -> Option[T]:
        last = self.preferences.choices.get(self.remembered_as)
        return next((each for each in self.options if each.label == last), self.options[0])

    def turn(self, by: int) -> None:
        place = (self.options.index(self.chosen) + by) % len(self.options)
        self.preferences.choices[self.remembered_as] = self.options[place].label
        self.preferences.save()


Items = Sequence[Button | Choice[Any]]


class Backdrop:
    """Two boats racing. They are sailed once the work that they come `after` is done."""

    def __init__(self, *after: Future[None]) -> None:
        self._clock_s, self._after = 0.0, after
        self._race: Future[RaceController] | None = None
        self._picture = Picture(Overlays(lines=False))

    def draw(self, canvas: Canvas, elapsed_s: float) -> None:
        """Only water, until the race is ready."""
        self._clock_s += elapsed_s
        self._race = self._race or in_background(self._sail)
        if not self._race.done():
            canvas.box(canvas.bounds, theme.WATER)
            view = View(0.0, 0.0, 1.0, *canvas.surface.get_size())
            draw_ripples(canvas.surface, view, 0.0, self._clock_s)
            return
        race = self._race.result()
        race.time_s = _BACKDROP_SPEED * self._clock_s % race.duration_s
        self._picture.draw_scene(canvas, race.frame(), race.scenery(), elapsed_s)

    def _sail(self) -> RaceController:
        wait(self._after)
        scenario = load_scenario("short-match", _BACKDROP_COURSE)
        race = RaceController(run_race("textbook", "textbook", scenario, seed=3), Overlays())
        compile_water(race.moment)
        return race


class Menu(ControlledScreen):
    def __init__(
        self,
        title: str,
        items: Callable[[], Items],
        back: Screen | None,
        backdrop: Backdrop,
        takes_files: Callable[[list[Path], "Menu"], Screen],
    ) -> None:
        """`items` is called again after each choice, on which the other rows may depend."""
        super().__init__(back)
        self.title, self._items = title, items
        self._backdrop, self._takes_files = backdrop, takes_files
        self._dropped: list[Path] = []
        self.rows = ScrollingList(0, _ROWS_SHOWN)
        self.open()

    def open(self) -> None:
        self.items = self._items()
        self.rows.count = len(self.items)

    def controls(self) -> list[Control]:
        change = "change" if any(isinstance(item, Choice) for item in self.items) else ""
        return [
            Control("↑", "", partial(self.rows.move, -1)),
            Control("↑ ↓", "", partial(self.rows.move, 1), "move", keys="↓ Tab"),
            Control("←", "", partial(self._turn, -1)),
            Control("← →", "", partial(self._turn, 1), change, keys="→"),
            Control("Enter", "", self._press, "choose", keys="Enter Space"),
            *super().controls(),
        ]

    def handle(self, event: pygame.Event) -> None:
        if event.type == pygame.DROPFILE:
            self._dropped.append(Path(event.file))
        elif event.type == pygame.DROPCOMPLETE and self._dropped:
            self.successor, self._dropped = self._takes_files(self._dropped, self), []
        if (row := self.rows.handle(event)) is not None:
            self.rows.chosen, area = row, self.rows.areas_px[row]
            if is_click(event):
                self._press(1 if event.pos[0] > area.left + 0.66 * area.width else -1)
        super().handle(event)

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        width, height = canvas.bounds.size
        self._backdrop.draw(canvas.within(FRect(_WIDTH, 0, width - _WIDTH, height)), elapsed_s)
        canvas.box(FRect(0, 0, _WIDTH, height), theme.PANEL)
        canvas.text(self.title, 44, theme.ACCENT, bold=True, midleft=(_MARGIN, 86))
        chosen, top_row = self.rows.chosen, FRect(24, _FIRST_ROW_TOP, _WIDTH - 48, _ROW - 6)
        for number, row in (rows := self.rows.laid_out(canvas, top_row, _ROW)).items():
            _draw_item(canvas, row, self.items[number], number == chosen)
        if len(self.items) > len(rows):
            count = f"{chosen + 1} of {len(self.items)}"
            canvas.text(count, 13, theme.MUTED, midright=(_WIDTH - _MARGIN, 100))
        start = (_MARGIN, _FIRST_ROW_TOP + _ROW * len(rows) + 30)
        note = item.chosen.note if isinstance(item := self.items[chosen], Choice) else item.note
        words = note if isinstance(note, str) else note()
        canvas.paragraph(words, 15, theme.MUTED, start, _WIDTH - 2 * _MARGIN)
        self.draw_hints(canvas, FRect(12, height - 50, _WIDTH, 34))

    def _turn(self, by: int) -> None:
        if isinstance(item := self.items[self.rows.chosen], Choice):
            item.turn(by)
            self.open()

    def _press(self, towards: int = 1) -> None:
        if isinstance(item := self.items[self.rows.chosen], Button):
            self.successor = item.leads_to(self)
        self._turn(towards)


def _draw_item(canvas: Canvas, row: FRect, item: Button | Choice[Any], is_chosen: bool) -> None:
    ink = theme.WHITE if is_chosen else theme.INK
    if is_chosen:
        canvas.box(row, theme.ACCENT, radius=10)
    start = (row.left + 16, row.centery)
    if isinstance(item, Button):
        is_short = len(item.label) < 22
        size, room = 20 if is_short else 15, row.width - 30
        canvas.text(item.label, size, ink, bold=is_short, max_width=room, midleft=start)
        return
    canvas.text(item.label, 16, ink if is_chosen else theme.MUTED, midleft=start)
    left, right = row.left + 0.36 * row.width, row.right - 18
    middle, room = ((left + right) / 2, row.centery), right - left - 24
    canvas.text(item.chosen.label, 16, ink, bold=True, max_width=room, center=middle)
    for arrow, x in (("‹", left), ("›", right)):
        canvas.text(arrow, 24, ink, bold=True, center=(x, row.centery - 2))
