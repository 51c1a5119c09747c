"""The review of a race, in which a costly moment is chosen, to watch it or to sail it again."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pygame
from pygame import FRect

from racesim.arrays import Floats
from racesim.coach import tables
from racesim.coach.review import review
from racesim.controller.race import Overlays, RaceController
from racesim.controller.setup import can_be_sailed_again, persons_seat, second_try
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay.wording import gun_s, headline, race_clock
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas, Point
from racesim.viewer.drawing.picture import FOOTER_HEIGHT
from racesim.viewer.screens.controls import Control, ControlledScreen, is_click
from racesim.viewer.window import Screen

if TYPE_CHECKING:
    from racesim.viewer.app import App

_RUN_UP_S = 10.0
_WIDEST = 1120
_LISTED = 6
_ROW = 30
_COLUMN_INSETS = (40, 170, 345, 445)
_NUMBERS_APART = 23
_GAINS_WIDTH = 480


class ReviewScreen(ControlledScreen):
    def __init__(self, app: "App", back: Screen | None, race: Race) -> None:
        super().__init__(back)
        self._app, self._race = app, race
        self._review, self._chance = review(race)
        self._mistakes = self._review.mistakes
        self._boats = RaceController(race, Overlays()).frame().boats
        mine = [race.skippers[SEAT_NAMES.index(each.boat)] == "human" for each in self._mistakes]
        self._chosen, self._first_listed = mine.index(True) if any(mine) else 0, 0
        self._rows_px: dict[int, pygame.Rect] = {}

    def controls(self) -> list[Control]:
        choosing = [
            Control("↑", "", partial(self._choose, -1), "up"),
            Control("↓", "", partial(self._choose, 1), "down"),
        ]
        where = "there" if self._mistakes else "the start"
        again = [
            Control("T", "", partial(self._try_again, "human"), f"try again from {where}"),
            Control("G", "", partial(self._try_again, "optimal"), "let optimal show"),
        ]
        return [
            *(choosing if len(self._mistakes) > 1 else []),
            Control("Enter", "", self._watch, "watch it"),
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
        self._draw_page(canvas, page)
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
        self.successor = self._app.race(second_try(self._race, *self._moment(), skipper), self)

    def _draw_page(self, canvas: Canvas, page: FRect) -> None:
        title = headline(self._race.skippers, self._race.result)
        canvas.text(title, 26, bold=True, max_width=page.width, midleft=(page.left, 36))
        y = 68
        for line in canvas.wrapped(self._review.summary, 15, page.width):
            canvas.text(line, 15, midleft=(page.left, y))
            y += 21
        if self._chance is None:
            draw_table = (
                self._draw_gains
                if any(leg.gains for leg in self._review.legs)
                else self._draw_metres
            )
            draw_table(canvas, page.move(0, y + 24))
            return
        if score := tables.drill_score(self._race, self._review):
            canvas.text(score, 15, theme.ACCENT, bold=True, midleft=(page.left, y))
            y += 21
        self._first_listed = min(max(self._first_listed, self._chosen + 1 - _LISTED), self._chosen)
        list_top = page.bottom - _ROW * (_LISTED + 1) - 8
        if any(leg.gains for leg in self._review.legs):
            curve = FRect(page.left, y, page.width - _GAINS_WIDTH - 24, list_top - 20 - y)
            self._draw_gains(
                canvas, FRect(page.right - _GAINS_WIDTH, y, _GAINS_WIDTH, list_top - y)
            )
        else:
            curve = FRect(page.left, y, page.width - 320, list_top - 116 - y)
            self._draw_ledger(canvas, FRect(page.right - 290, y + 20, 290, curve.height - 20))
            draw_table = self._draw_parts if self._review.parts else self._draw_metres
            draw_table(canvas, page.move(0, list_top - 96))
        self._draw_curve(canvas, curve, self._chance)
        self._draw_mistakes(canvas, page.move(0, list_top))

    def _in_view(self) -> range:
        return range(self._first_listed, min(self._first_listed + _LISTED, len(self._mistakes)))

    def _draw_parts(self, canvas: Canvas, area: FRect) -> None:
        name, _, *headings = tables.PART_HEADINGS
        parts = [(it[0].replace(" mark", ""), *it[2:]) for it in tables.part_rows(self._review)]
        self._draw_on_its_side(canvas, area, [(name, *headings), *parts])

    def _draw_gains(self, canvas: Canvas, area: FRect) -> None:
        table = tables.gains_table(self._race, self._review)
        canvas.text("Seconds that A gained", 14, bold=True, topleft=area.topleft)
        self._draw_on_its_side(canvas, area.move(0, 24), [table.headings, *table.rows])

    def _draw_on_its_side(self, canvas: Canvas, area: FRect, rows: list[tables.Row]) -> None:
        """So that it reads along the race, as the curve does."""
        width = min((area.width - 110) / max(len(rows) - 1, 1), 130)
        for number, (label, *cells) in enumerate(zip(*rows, strict=True)):
            y, colour = area.top + 10 + 20 * number, theme.INK if number else theme.MUTED
            canvas.text(label, 13, theme.MUTED, midleft=(area.left, y))
            for column, cell in enumerate(cells, start=1):
                right = (area.left + 110 + width * column, y)
                canvas.text(cell, 13, colour, max_width=width - 4, midright=right)

    def _draw_curve(self, canvas: Canvas, area: FRect, chance: Floats) -> None:
        canvas.text("A's chance to win", 14, bold=True, topleft=area.topleft)
        plot = FRect(area.left + 44, area.top + 26, area.width - 44, area.height - 26)
        times_s = self._race.track.time_s
        canvas.box(plot, theme.WHITE)
        canvas.box(FRect(plot.left, plot.centery, plot.width, 1.2), theme.RULE)
        for label, y in (("100%", plot.top + 6), ("50%", plot.centery), ("0%", plot.bottom - 6)):
            canvas.text(label, 11, theme.MUTED, midright=(plot.left - 14, y))
        finish = race_clock(times_s[-1] - gun_s(self._race.scenario))
        canvas.text(finish, 11, theme.MUTED, topright=plot.move(0, 3).bottomright)
        xs = plot.left + plot.width * times_s / max(times_s[-1], 1e-9)
        ys = plot.bottom - 4 - (plot.height - 8) * chance
        for part in self._review.parts[:-1]:
            x = plot.left + plot.width * part.until_s / times_s[-1]
            canvas.box(FRect(x, plot.top, 1.2, plot.height), theme.RULE)
        rows = [*range(0, len(xs), 1 + len(xs) // 500), -1]
        canvas.line([(xs[row], ys[row]) for row in rows], theme.ACCENT, bold=True)

        placed: list[tuple[float, float]] = []
        for number in self._in_view():
            row = np.searchsorted(times_s, self._mistakes[number].time_s)
            x, y = xs[row], ys[row]
            away = math.copysign(1, plot.centery - y)
            while any(math.dist((x, y), other) < _NUMBERS_APART for other in placed):
                y += away
            placed.append((x, y))
            self._draw_number(canvas, number, (x, y))

    def _draw_ledger(self, canvas: Canvas, area: FRect) -> None:
        for number, (label, value) in enumerate(rows := tables.ledger(self._review)):
            y = area.top + min(area.height / len(rows), 36) * (number + 0.5)
            is_total = number in (0, len(rows) - 1)
            colour = theme.INK if is_total else theme.MUTED
            canvas.text(label, 15, colour, bold=is_total, midleft=(area.left, y))
            canvas.text(value, 19, bold=True, midright=(area.right, y))

    def _draw_metres(self, canvas: Canvas, area: FRect) -> None:
        rows = [tables.METRES_HEADINGS, *tables.metres_rows(self._review)]
        for number, (label, *cells) in enumerate(rows):
            y = area.top + 12 + 24 * number
            colour = theme.ink(self._boats[number - 1]) if number else theme.MUTED
            name = f"{label}: {self._boats[number - 1].skipper}" if number else label
            canvas.text(name, 14, colour, bold=bool(number), max_width=230, midleft=(area.left, y))
            for column, cell in enumerate(cells):
                canvas.text(cell, 14, colour, midright=(area.left + 300 + 130 * column, y))

    def _draw_mistakes(self, canvas: Canvas, area: FRect) -> None:
        heading = "The costliest moments" if self._mistakes else tables.NO_MISTAKES
        canvas.text(heading, 14, bold=True, midleft=(area.left, area.top + 12))
        if below := len(self._mistakes) - self._in_view().stop:
            canvas.text(
                f"{below} more below", 13, theme.MUTED, midright=(area.right, area.top + 12)
            )
        self._rows_px, cells = {}, tables.mistake_rows(self._race, self._review)
        for place, number in enumerate(self._in_view(), start=1):
            row = FRect(area.left, area.top + _ROW * place, area.width, _ROW)
            self._rows_px[number] = canvas.px_rect(row)
            if number == self._chosen:
                canvas.box(row, theme.RULE, radius=8)
            self._draw_number(canvas, number, (row.left + 18, row.centery))
            time, boat, points, seconds, kind, better = cells[number]
            costs = [cost + unit for cost, unit in ((points, " points"), (seconds, " s")) if cost]
            columns = (time, f"{boat}  {', '.join(costs)}", kind, better)
            for words, inset in zip(columns, _COLUMN_INSETS, strict=True):
                room = row.width - inset
                canvas.text(words, 14, max_width=room, midleft=(row.left + inset, row.centery))

    def _draw_number(self, canvas: Canvas, number: int, centre: Point) -> None:
        canvas.disc(centre, *((13, theme.GOLD) if number == self._chosen else (11, theme.WHITE)))
        livery = theme.livery(self._boats[SEAT_NAMES.index(self._mistakes[number].boat)])
        canvas.disc(centre, 10, livery.hull)
        canvas.text(str(number + 1), 12, livery.letter, bold=True, center=centre)
