"""The review of a race: luck and skill, and the moments worth sailing again."""

from functools import partial

import numpy as np
import pygame
from pygame import FRect

from racesim.coach import telling
from racesim.coach.review import review
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay.wording import clock, headline
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.picture import FOOTER_HEIGHT
from racesim.viewer.screens.controls import ENTER, Control, ControlledScreen, is_click
from racesim.viewer.screens.navigation import Navigator
from racesim.viewer.window import Screen

_RUN_UP_S = 10.0
_LISTED = 7
_ROW = 30


class ReviewScreen(ControlledScreen):
    def __init__(self, app: Navigator, back: Screen | None, race: Race) -> None:
        super().__init__(back)
        self._app, self._race = app, race
        self.review, self._chance = review(race)
        self._mistakes = self.review.mistakes[:_LISTED]
        mine = [race.skippers[SEAT_NAMES.index(each.boat)] == "human" for each in self._mistakes]
        self._chosen = mine.index(True) if any(mine) else 0
        self._rows_px: list[pygame.Rect] = []

    def controls(self) -> list[Control]:
        choosing = [
            Control((pygame.K_UP,), "↑", "the moment above", partial(self._choose, -1), "up"),
            Control((pygame.K_DOWN,), "↓", "the moment below", partial(self._choose, 1), "down"),
        ]
        return [
            *(choosing if len(self._mistakes) > 1 else []),
            Control(ENTER, "Enter", "", self._watch, "watch it"),
            Control(
                (pygame.K_t,), "T", "", partial(self._try_again, "human"), "try again from there"
            ),
            Control(
                (pygame.K_g,),
                "G",
                "",
                partial(self._try_again, "optimal"),
                "let the solved skipper show",
            ),
            *super().controls(),
        ]

    def handle(self, event: pygame.Event) -> None:
        for number, area in enumerate(self._rows_px if is_click(event) else ()):
            if area.collidepoint(event.pos):
                if number == self._chosen:
                    self._watch()
                self._chosen = number
        super().handle(event)

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        canvas.box(canvas.bounds, theme.PANEL)
        page = FRect(
            0, 0, min(canvas.bounds.width - 48, 1120), canvas.bounds.height - FOOTER_HEIGHT
        )
        page.centerx = canvas.bounds.centerx
        title = headline(self._race.skippers, self._race.result)
        canvas.text(title, 26, bold=True, max_width=page.width, midleft=(page.left, 42))
        list_top = page.bottom - _ROW * (_LISTED + 1) - 8
        if self._chance is None:
            canvas.text(
                "With no mark there is no chance to win, only metres.",
                15,
                theme.MUTED,
                topleft=(page.left, 76),
            )
            self._draw_metres(canvas, page.move(0, 120))
        else:
            self._draw_curve(canvas, FRect(page.left, 84, page.width - 320, list_top - 204))
            self._draw_ledger(canvas, FRect(page.right - 290, 108, 290, 0))
            self._draw_metres(canvas, page.move(0, list_top - 96))
            self._draw_mistakes(canvas, page.move(0, list_top))
        self.draw_hints(canvas, FRect(page.left - 18, page.bottom, page.width, FOOTER_HEIGHT))

    def _draw_curve(self, canvas: Canvas, area: FRect) -> None:
        assert self._chance is not None
        canvas.text("A's chance to win", 14, bold=True, topleft=area.topleft)
        plot = FRect(area.left + 44, area.top + 26, area.width - 44, area.height - 26)
        times_s = self._race.track.time_s
        canvas.box(plot, theme.WHITE)
        canvas.box(FRect(plot.left, plot.centery, plot.width, 1.2), theme.RULE)
        for label, y in (("100%", plot.top + 6), ("50%", plot.centery), ("0%", plot.bottom - 6)):
            canvas.text(label, 11, theme.MUTED, midright=(plot.left - 6, y))
        canvas.text(clock(times_s[-1]), 11, theme.MUTED, topright=plot.move(0, 3).bottomright)
        xs = plot.left + plot.width * times_s / max(times_s[-1], 1e-9)
        ys = plot.bottom - 4 - (plot.height - 8) * self._chance
        stride = 1 + len(xs) // 500
        canvas.line(
            [*zip(xs[::stride], ys[::stride], strict=True), (xs[-1], ys[-1])],
            theme.ACCENT,
            bold=True,
        )
        for number in sorted(range(len(self._mistakes)), key=lambda number: number == self._chosen):
            row = np.searchsorted(times_s, self._mistakes[number].time_s)
            self._draw_number(canvas, number, (xs[row], ys[row]))

    def _draw_ledger(self, canvas: Canvas, area: FRect) -> None:
        for number, (label, value) in enumerate(rows := telling.ledger(self.review)):
            y = area.top + 16 + 36 * number
            is_total = number in (0, len(rows) - 1)
            canvas.text(
                label,
                15,
                theme.INK if is_total else theme.MUTED,
                bold=is_total,
                midleft=(area.left, y),
            )
            canvas.text(value, 19, bold=True, midright=(area.right, y))

    def _draw_metres(self, canvas: Canvas, area: FRect) -> None:
        for number, (label, *cells) in enumerate(
            [telling.METRES_HEADINGS, *telling.metres_rows(self.review)]
        ):
            y = area.top + 12 + 24 * number
            colour = theme.BOATS[number - 1] if number else theme.MUTED
            name = f"{label}: {self._race.skippers[number - 1]}" if number else label
            canvas.text(name, 14, colour, bold=bool(number), max_width=230, midleft=(area.left, y))
            for column, cell in enumerate(cells):
                canvas.text(cell, 14, colour, midright=(area.left + 300 + 130 * column, y))

    def _draw_mistakes(self, canvas: Canvas, area: FRect) -> None:
        heading = (
            "The costliest moments"
            if self._mistakes
            else "Neither boat gave away half a point at once"
        )
        canvas.text(heading, 14, bold=True, midleft=(area.left, area.top + 12))
        self._rows_px = []
        for number, (time, boat, loss, kind, better) in enumerate(
            telling.mistake_rows(self.review)[:_LISTED]
        ):
            row = FRect(area.left, area.top + _ROW * (number + 1), area.width, _ROW)
            self._rows_px.append(canvas.px_rect(row))
            if number == self._chosen:
                canvas.box(row, theme.RULE, radius=8)
            self._draw_number(canvas, number, (row.left + 18, row.centery))
            for words, inset in (
                (time, 44),
                (f"{boat}  {loss} points", 104),
                (kind, 250),
                (better, 370),
            ):
                canvas.text(words, 14, midleft=(row.left + inset, row.centery))

    def _draw_number(self, canvas: Canvas, number: int, centre: tuple[float, float]) -> None:
        canvas.disc(
            centre,
            13 if number == self._chosen else 11,
            theme.GOLD if number == self._chosen else theme.WHITE,
        )
        canvas.disc(centre, 10, theme.BOATS[SEAT_NAMES.index(self._mistakes[number].boat)])
        canvas.text(str(number + 1), 12, theme.WHITE, bold=True, center=centre)

    def _choose(self, by: int) -> None:
        self._chosen = (self._chosen + by) % len(self._mistakes)

    def _moment(self) -> tuple[float, Seat]:
        if not self._mistakes:
            return 0.0, Seat(self._race.skippers[Seat.B] == "human")
        mistake = self._mistakes[self._chosen]
        return max(mistake.time_s - _RUN_UP_S, 0.0), Seat(SEAT_NAMES.index(mistake.boat))

    def _watch(self) -> None:
        self.successor = self._app.replay(self._race, self, self._moment()[0])

    def _try_again(self, helm: str) -> None:
        self.successor = self._app.try_again(self._race, *self._moment(), helm, self)
