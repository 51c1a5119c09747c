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
from racesim.coach.tables import Row
from racesim.controller.race import Overlays, RaceController
from racesim.controller.setup import persons_seat, second_try
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay.wording import doubts_in_words, gun_s, headline_of, race_clock
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas, Point
from racesim.viewer.drawing.panels import FOOTER_HEIGHT, Chart, draw_chart
from racesim.viewer.screens.controls import Control, ControlledScreen, ScrollingList, is_click
from racesim.viewer.window import Screen

if TYPE_CHECKING:
    from racesim.viewer.app import App

_RUN_UP_S = 10.0
_WIDEST = 1120
_LISTED = 5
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
        self._rows = ScrollingList(len(mine), _LISTED, mine.index(True) if any(mine) else 0)

    def controls(self) -> list[Control]:
        choosing = [
            Control("↑", "", partial(self._rows.move, -1), "up"),
            Control("↓", "", partial(self._rows.move, 1), "down"),
        ]
        where = "there" if self._mistakes else "the start"
        again = [
            Control("T", "", partial(self._try_again, "human"), f"try again from {where}"),
            Control("G", "", partial(self._try_again, "optimal"), "let optimal show"),
        ]
        return [
            *(choosing if len(self._mistakes) > 1 else []),
            Control("Enter", "", self._watch, "watch it"),
            *(again if kind_of(self._race.scenario).can_be_sailed_again else []),
            *super().controls(),
        ]

    def handle(self, event: pygame.Event) -> None:
        if (row := self._rows.handle(event)) is not None and is_click(event):
            if row == self._rows.chosen:
                self._watch()
            self._rows.chosen = row
        super().handle(event)

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        canvas.box(canvas.bounds, theme.PANEL)
        width, height = canvas.bounds.size
        page = FRect(0, 0, min(width - 48, _WIDEST), height - FOOTER_HEIGHT)
        page.centerx = canvas.bounds.centerx
        self.draw_hints(canvas, FRect(page.left - 18, page.bottom, page.width, FOOTER_HEIGHT))
        title = headline_of(self._race)
        canvas.text(title, 26, bold=True, max_width=page.width, midleft=(page.left, 36))
        summary = " ".join([*doubts_in_words(self._race), self._review.summary])
        y = canvas.paragraph(summary, 15, theme.INK, (page.left, 68), page.width)
        for told in self._review.deciders if self._review.parts else ():
            y = canvas.paragraph(f"•  {told}", 14, theme.INK, (page.left, y + 2), page.width)
        has_gains = any(leg.gains for leg in self._review.legs)
        if self._chance is None:
            (self._draw_gains if has_gains else self._draw_metres)(canvas, page.move(0, y + 24))
            return
        if score := tables.drill_score(self._race, self._review):
            canvas.text(score, 15, theme.ACCENT, bold=True, midleft=(page.left, y))
            y += 21
        list_top = page.bottom - _ROW * (_LISTED + 1) - 8
        if has_gains:
            curve = FRect(page.left, y, page.width - _GAINS_WIDTH - 24, list_top - 20 - y)
            self._draw_gains(canvas, FRect(curve.right + 24, y, _GAINS_WIDTH, curve.height))
        else:
            table_top = list_top - 112
            curve = FRect(page.left, y, page.width - 320, max(table_top - 12 - y, 60))
            self._draw_ledger(canvas, FRect(page.right - 290, y, 290, curve.height))
            draw_table = self._draw_parts if self._review.parts else self._draw_metres
            draw_table(canvas, FRect(page.left, table_top, curve.width, 100))
            self._draw_start(canvas, FRect(page.right - 290, table_top, 290, 100))
        self._draw_mistakes(canvas, page.move(0, list_top))
        self._draw_curve(canvas, curve, self._chance)

    def _moment(self) -> tuple[float, Seat]:
        if not self._mistakes:
            return 0.0, persons_seat(self._race)
        mistake = self._mistakes[self._rows.chosen]
        return max(mistake.time_s - _RUN_UP_S, 0.0), Seat(SEAT_NAMES.index(mistake.boat))

    def _watch(self) -> None:
        self.successor = self._app.replay(self._race, self, self._moment()[0])

    def _try_again(self, skipper: str) -> None:
        self.successor = self._app.race(second_try(self._race, *self._moment(), skipper), self)

    def _draw_parts(self, canvas: Canvas, area: FRect) -> None:
        """On its side, as the gains are, so that it reads along the race as the curve does."""
        name, _, *headings = tables.PART_HEADINGS
        parts = [(it[0].replace(" mark", ""), *it[2:]) for it in tables.part_rows(self._review)]
        _draw_table(canvas, area, list(zip((name, *headings), *parts, strict=True)))

    def _draw_start(self, canvas: Canvas, area: FRect) -> None:
        table = tables.start_table(self._race, self._review)
        rows = [tuple(it.removesuffix(" boat") for it in row) for row in table.rows]
        if rows:
            _draw_table(canvas, area, list(zip(table.headings, *rows, strict=True)))

    def _draw_gains(self, canvas: Canvas, area: FRect) -> None:
        table = tables.gains_table(self._race, self._review)
        canvas.text("Seconds that A gained", 14, bold=True, topleft=area.topleft)
        _draw_table(canvas, area.move(0, 24), list(zip(table.headings, *table.rows, strict=True)))

    def _draw_curve(self, canvas: Canvas, area: FRect, chance: Floats) -> None:
        times_s, stride = self._race.track.time_s, 1 + len(chance) // 500
        along, rows = times_s / (times_s[-1] or 1), [*range(0, len(chance), stride), -1]
        rules = np.interp([part.until_s for part in self._review.parts], times_s, along)
        finish = race_clock(times_s[-1] - gun_s(self._race.scenario))
        lines = [(chance[rows], theme.ACCENT)]
        chart = Chart("A's chance to win", f"until {finish}", lines, (0, 1), ("0%", "100%"))
        plot = draw_chart(canvas, area, chart, along[rows], rules)

        placed: list[tuple[float, float]] = []
        for number in self._rows.areas_px:
            row = np.searchsorted(times_s, self._mistakes[number].time_s)
            x, y = plot.left + plot.width * along[row], plot.bottom - plot.height * chance[row]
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
        named = zip(self._boats, tables.metres_rows(self._review), strict=True)
        rows = [(f"{letter}: {boat.skipper}", *cells) for boat, (letter, *cells) in named]
        _draw_table(canvas, area, [tables.METRES_HEADINGS, *rows], label_width=170)

    def _draw_mistakes(self, canvas: Canvas, area: FRect) -> None:
        heading = "The costliest moments" if self._mistakes else tables.NO_MISTAKES
        title = canvas.text(heading, 14, bold=True, midleft=(area.left, y := area.top + 12))
        rows = self._rows.laid_out(canvas, area.move(0, _ROW).move_to(height=_ROW), _ROW)
        if rows and (below := len(self._mistakes) - 1 - max(rows)):
            canvas.text(f"{below} more below", 13, theme.MUTED, midright=(area.right, y))
        cells = tables.mistake_rows(self._race, self._review)
        for number, row in rows.items():
            if number == self._rows.chosen:
                canvas.box(row, theme.RULE, radius=8)
            self._draw_number(canvas, number, (row.left + 18, row.centery))
            time, boat, points, seconds, kind, better = cells[number]
            costs = [cost + unit for cost, unit in ((points, " points"), (seconds, " s")) if cost]
            columns = (
                time,
                f"{boat}  {', '.join(costs)}",
                kind,
                "" if self._review.parts else better,
            )
            for words, inset in zip(columns, _COLUMN_INSETS, strict=True):
                room = row.width - inset
                canvas.text(words, 14, max_width=room, midleft=(row.left + inset, row.centery))
        if self._review.parts and self._mistakes:  # what she did fills the row
            words = f"{self._rows.chosen + 1}: {cells[self._rows.chosen][-1]}"
            place, room = (title.right + 16, y), area.right - title.right - 126
            canvas.text(words, 14, theme.ACCENT, max_width=room, midleft=place)

    def _draw_number(self, canvas: Canvas, number: int, centre: Point) -> None:
        rim = (13, theme.GOLD) if number == self._rows.chosen else (11, theme.WHITE)
        canvas.disc(centre, *rim)
        livery = theme.livery(self._boats[SEAT_NAMES.index(self._mistakes[number].boat)])
        canvas.disc(centre, 10, livery.hull)
        canvas.text(str(number + 1), 12, livery.letter, bold=True, center=centre)


def _draw_table(canvas: Canvas, area: FRect, rows: list[Row], label_width: float = 110) -> None:
    width = min((area.width - label_width) / max(len(rows[0]) - 1, 1), 130)
    for number, (label, *cells) in enumerate(rows):
        y, colour = area.top + 10 + 20 * number, theme.INK if number else theme.MUTED
        canvas.text(label, 13, theme.MUTED, max_width=label_width + 40, midleft=(area.left, y))
        for column, cell in enumerate(cells, start=1):
            right = (area.left + label_width + width * column, y)
            canvas.text(cell, 13, colour, max_width=width - 4, midright=right)
