"""The review of a race: choosing a costly moment, to watch it or to sail it again."""

from functools import partial

import pygame
from pygame import FRect

from racesim.coach.review import review
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.picture import FOOTER_HEIGHT
from racesim.viewer.drawing.review_sheet import ReviewSheet
from racesim.viewer.screens.controls import ENTER, Control, ControlledScreen, is_click
from racesim.viewer.screens.navigation import Navigator, can_be_sailed_again, persons_seat
from racesim.viewer.window import Screen

_RUN_UP_S = 10.0
_WIDEST = 1120


class ReviewScreen(ControlledScreen):
    def __init__(self, app: Navigator, back: Screen | None, race: Race) -> None:
        super().__init__(back)
        self._app, self._race = app, race
        self._sheet = ReviewSheet(race, *review(race))
        self._mistakes = self._sheet.mistakes
        mine = [race.skippers[SEAT_NAMES.index(each.boat)] == "human" for each in self._mistakes]
        self._chosen = mine.index(True) if any(mine) else 0
        self._rows_px: dict[int, pygame.Rect] = {}

    def controls(self) -> list[Control]:
        choosing = [
            Control((pygame.K_UP,), "↑", "the moment above", partial(self._choose, -1), "up"),
            Control((pygame.K_DOWN,), "↓", "the moment below", partial(self._choose, 1), "down"),
        ]
        sail, show = partial(self._try_again, "human"), partial(self._try_again, "optimal")
        hints = ("try again from there", "let optimal show")
        if not self._mistakes:
            hints = ("try again from the start", "let optimal show")
        again = [
            Control((pygame.K_t,), "T", "", sail, hints[0]),
            Control((pygame.K_g,), "G", "", show, hints[1]),
        ]
        return [
            *(choosing if len(self._mistakes) > 1 else []),
            Control(ENTER, "Enter", "", self._watch, "watch it"),
            *(again if can_be_sailed_again(self._race) else []),
            *super().controls(),
        ]

    def handle(self, event: pygame.Event) -> None:
        if event.type == pygame.MOUSEWHEEL and self._mistakes:
            self._chosen = min(max(self._chosen - event.y, 0), len(self._mistakes) - 1)
        for number, area in self._rows_px.items() if is_click(event) else ():
            if area.collidepoint(event.pos):
                if number == self._chosen:
                    self._watch()
                self._chosen = number
        super().handle(event)

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        canvas.box(canvas.bounds, theme.PANEL)
        width, height = canvas.bounds.size
        page = FRect(0, 0, min(width - 48, _WIDEST), height - FOOTER_HEIGHT)
        page.centerx = canvas.bounds.centerx
        rows = self._sheet.draw(canvas, page, self._chosen)
        self._rows_px = {number: canvas.px_rect(row) for number, row in rows.items()}
        self.draw_hints(canvas, FRect(page.left - 18, page.bottom, page.width, FOOTER_HEIGHT))

    def _choose(self, by: int) -> None:
        self._chosen = (self._chosen + by) % len(self._mistakes)

    def _moment(self) -> tuple[float, Seat]:
        if not self._mistakes:
            return 0.0, persons_seat(self._race)
        mistake = self._mistakes[self._chosen]
        return max(mistake.time_s - _RUN_UP_S, 0.0), Seat(SEAT_NAMES.index(mistake.boat))

    def _watch(self) -> None:
        self.successor = self._app.replay(self._race, self, self._moment()[0])

    def _try_again(self, skipper: str) -> None:
        self.successor = self._app.try_again(self._race, *self._moment(), skipper, self)
