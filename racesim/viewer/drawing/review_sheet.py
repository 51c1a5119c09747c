"""A review as the window shows it: the curve, luck and skill, the metres and the mistakes."""

import math

import numpy as np
from pygame import FRect

from racesim.arrays import Floats
from racesim.coach import review_text
from racesim.coach.review import Review
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES
from racesim.replay.wording import clock, headline
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas, Point

_LISTED = 7
_ROW = 30
_COLUMN_INSETS = (44, 104, 250, 370)
_NUMBERS_APART = 23


class ReviewSheet:
    def __init__(self, race: Race, review: Review, chance: Floats | None) -> None:
        self._race, self._review, self._chance = race, review, chance
        self.mistakes = review.mistakes[:_LISTED]

    def draw(self, canvas: Canvas, page: FRect, chosen: int) -> list[FRect]:
        """Returns the row of each mistake."""
        title = headline(self._race.skippers, self._race.result)
        canvas.text(title, 26, bold=True, max_width=page.width, midleft=(page.left, 36))
        if self._chance is None:
            why = "With no mark there is no chance to win, only metres."
            canvas.text(why, 15, theme.MUTED, midleft=(page.left, 68))
            self._draw_metres(canvas, page.move(0, 120))
            return []
        if score := review_text.drill_score(self._race, self._review):
            canvas.text(score, 15, theme.ACCENT, bold=True, midleft=(page.left, 68))
        list_top = page.bottom - _ROW * (_LISTED + 1) - 8
        curve = FRect(page.left, 88, page.width - 320, list_top - 208)
        self._draw_curve(canvas, curve, self._chance, chosen)
        self._draw_ledger(canvas, FRect(page.right - 290, 112, 290, 0))
        self._draw_metres(canvas, page.move(0, list_top - 96))
        return self._draw_mistakes(canvas, page.move(0, list_top), chosen)

    def _draw_curve(self, canvas: Canvas, area: FRect, chance: Floats, chosen: int) -> None:
        canvas.text("A's chance to win", 14, bold=True, topleft=area.topleft)
        plot = FRect(area.left + 44, area.top + 26, area.width - 44, area.height - 26)
        times_s = self._race.track.time_s
        canvas.box(plot, theme.WHITE)
        canvas.box(FRect(plot.left, plot.centery, plot.width, 1.2), theme.RULE)
        for label, y in (("100%", plot.top + 6), ("50%", plot.centery), ("0%", plot.bottom - 6)):
            canvas.text(label, 11, theme.MUTED, midright=(plot.left - 14, y))
        canvas.text(clock(times_s[-1]), 11, theme.MUTED, topright=plot.move(0, 3).bottomright)
        xs = plot.left + plot.width * times_s / max(times_s[-1], 1e-9)
        ys = plot.bottom - 4 - (plot.height - 8) * chance
        rows = [*range(0, len(xs), 1 + len(xs) // 500), -1]
        canvas.line([(xs[row], ys[row]) for row in rows], theme.ACCENT, bold=True)

        placed: list[Point] = []
        for number, mistake in enumerate(self.mistakes):
            row = np.searchsorted(times_s, mistake.time_s)
            x, y = xs[row], ys[row]
            away = math.copysign(1, plot.centery - y)
            while any(math.dist((x, y), other) < _NUMBERS_APART for other in placed):
                y += away
            placed.append((x, y))
            self._draw_number(canvas, number, (x, y), number == chosen)

    def _draw_ledger(self, canvas: Canvas, area: FRect) -> None:
        for number, (label, value) in enumerate(rows := review_text.ledger(self._review)):
            y = area.top + 16 + 36 * number
            is_total = number in (0, len(rows) - 1)
            colour = theme.INK if is_total else theme.MUTED
            canvas.text(label, 15, colour, bold=is_total, midleft=(area.left, y))
            canvas.text(value, 19, bold=True, midright=(area.right, y))

    def _draw_metres(self, canvas: Canvas, area: FRect) -> None:
        rows = [review_text.METRES_HEADINGS, *review_text.metres_rows(self._review)]
        for number, (label, *cells) in enumerate(rows):
            y = area.top + 12 + 24 * number
            colour = theme.BOATS[number - 1] if number else theme.MUTED
            name = f"{label}: {self._race.skippers[number - 1]}" if number else label
            canvas.text(name, 14, colour, bold=bool(number), max_width=230, midleft=(area.left, y))
            for column, cell in enumerate(cells):
                canvas.text(cell, 14, colour, midright=(area.left + 300 + 130 * column, y))

    def _draw_mistakes(self, canvas: Canvas, area: FRect, chosen: int) -> list[FRect]:
        heading = "The costliest moments" if self.mistakes else review_text.NO_MISTAKES
        canvas.text(heading, 14, bold=True, midleft=(area.left, area.top + 12))
        rows = []
        for number, cells in enumerate(review_text.mistake_rows(self._review)[:_LISTED]):
            rows.append(row := FRect(area.left, area.top + _ROW * (number + 1), area.width, _ROW))
            if number == chosen:
                canvas.box(row, theme.RULE, radius=8)
            self._draw_number(canvas, number, (row.left + 18, row.centery), number == chosen)
            time, boat, loss, kind, better = cells
            columns = (time, f"{boat}  {loss} points", kind, better)
            for words, inset in zip(columns, _COLUMN_INSETS, strict=True):
                canvas.text(words, 14, midleft=(row.left + inset, row.centery))
        return rows

    def _draw_number(self, canvas: Canvas, number: int, centre: Point, is_chosen: bool) -> None:
        canvas.disc(centre, *((13, theme.GOLD) if is_chosen else (11, theme.WHITE)))
        canvas.disc(centre, 10, theme.BOATS[SEAT_NAMES.index(self.mistakes[number].boat)])
        canvas.text(str(number + 1), 12, theme.WHITE, bold=True, center=centre)
