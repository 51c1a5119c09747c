"""The window as it really draws, with a number on each part that the manual explains."""

import math
from pathlib import Path

import pygame

from racesim import Seat, run_race
from racesim.viewer.app import App
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.screens.playback import ReplayScreen
from racesim.viewer.screens.reviewing import ReviewScreen

_SIZE_PX = (1100, 720)
_BADGE = (120, 40, 160)


def draw_race(path: Path) -> None:
    race, app = run_race("optimal", "cover", "drill-last-cross", seed=3), App()
    app.overlays.coach = True
    screen, canvas = ReplayScreen(app, None, race, 46.0), Canvas(pygame.Surface(_SIZE_PX))
    assert screen.coach
    screen.coach.result()
    screen.frame(canvas, 0.0)

    layout, moment = screen.picture.layout(canvas), Moment.of(race, screen.time_s)
    water = layout.water
    view = screen.picture.draw_scene(Canvas(canvas.within(water).surface.copy()), moment, 0.0)

    def on_the_water(
        origin_m: tuple[float, ...], bearing_deg: float, range_m: float
    ) -> tuple[float, float]:
        """The bearing is from the wind."""
        x_m, y_m = origin_m[:2] + pygame.Vector2(0, range_m).rotate(-bearing_deg - moment.wind_deg)
        x, y = canvas.units(view.to_px(x_m, y_m).tolist())
        return x, y + water.top

    mark_m = moment.kind.course.marks[0].position_m
    places = [
        (200, 24),
        (water.centerx + 150, 24),
        (water.centerx + 180, water.top + 16),
        (water.right - 126, water.top + 52),
        on_the_water(mark_m, 90, 42),
        on_the_water(mark_m, 225, 110),
        on_the_water(moment.poses[Seat.A], 180, 45),
        on_the_water(mark_m, 180 + math.degrees(math.atan(300 / 130)), math.hypot(300, 130)),
        (390, water.bottom - 84),
        (layout.charts.left + 30, layout.charts.top + 16),
        (layout.footer.right - 110, layout.footer.centery),
    ]
    for number, place in enumerate(places, start=1):
        canvas.disc(place, 15, theme.WHITE)
        canvas.disc(place, 13, _BADGE)
        canvas.text(str(number), 14, theme.WHITE, bold=True, center=place)
    pygame.image.save(canvas.surface, path)


def draw_review(path: Path) -> None:
    race = run_race("level-1", "optimal", seed=24)
    ReviewScreen(App(), None, race).frame(canvas := Canvas(pygame.Surface(_SIZE_PX)), 0.0)
    pygame.image.save(canvas.surface, path)
