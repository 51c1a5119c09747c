"""The window as it really draws, with a number on each part that the manual explains."""

import time
from collections.abc import Sequence
from itertools import count
from pathlib import Path

import pygame
from PIL import Image

from racesim import Race, Seat, run_race
from racesim.viewer.app import App
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas, Point
from racesim.viewer.drawing.panels import CHARTS_HEIGHT, FOOTER_HEIGHT
from racesim.viewer.preferences import Preferences
from racesim.viewer.screens.playback import ReplayScreen
from racesim.viewer.screens.reviewing import ReviewScreen

_SIZE_PX = (960, 640)
_BADGE = (120, 40, 160)
_BEFORE_THE_GUN_S = 9.0


class _Shot:
    def __init__(self, race: Race, time_s: float) -> None:
        app = App(preferences=Preferences())
        app.overlays.coach = not race.course.has_legs
        screen, self._canvas = ReplayScreen(app, None, race, time_s), _blank()
        if (replay := screen.controller).coach_to_come:
            replay.coach_to_come.result()
        screen.frame(self._canvas, 0.0)
        self.frame, scenery, spare = replay.frame(), replay.scenery(), _blank()
        self.boats_m = [boat.position_m for boat in self.frame.boats]
        self.area = screen.picture.room.water
        water = spare.within(self.area)
        self._water = screen.picture.draw_scene(water, self.frame, scenery, 0.0)

    def at(self, origin_m: Point, bearing_deg: float, range_m: float) -> Point:
        """A place on the water. The bearing is from the wind."""
        offset_m = pygame.Vector2(0, range_m).rotate(-bearing_deg - self.frame.wind_deg)
        return self._water.at(origin_m + offset_m) + self.area.topleft

    def save(self, path: Path, first_number: int, places: Sequence[Point]) -> None:
        for number, place in enumerate(places, first_number):
            self._canvas.disc(place, 15, theme.WHITE)
            self._canvas.disc(place, 13, _BADGE)
            self._canvas.text(str(number), 14, theme.WHITE, bold=True, center=place)
        _save(self._canvas, path)


def draw_full_race(folder: Path) -> None:
    race = _a_close_race()
    _draw_start(race, folder / "window-start.png")
    _draw_rounding(race, folder / "window-rounding.png")


def _a_close_race() -> Race:
    races = (run_race("textbook", "cover", "short-match", seed=seed) for seed in count())
    return next(race for race in races if _is_close_at_the_mark(race))


def _is_close_at_the_mark(race: Race) -> bool:
    roundings_s = [each.time_s for each in race.events if each.kind == "rounding"]
    return len(roundings_s) == 2 and 5 < roundings_s[1] - roundings_s[0] < 9


def _draw_start(race: Race, path: Path) -> None:
    shot = _Shot(race, race.scenario.race.prestart_s - _BEFORE_THE_GUN_S)
    water, pin_m = shot.area, shot.frame.course.lines[0].ends_m[0]
    left_boat = min(shot.boats_m)
    places = [
        (260, 24),
        (water.centerx + 140, 24),
        (water.right - 128, water.top + 52),
        shot.at(pin_m, 60, 8),
        shot.at(left_boat, 275, 17),
        shot.at(pin_m, 219, 30),
        (water.right - 166, water.bottom - 34),
        (water.left + 30, water.bottom + 64),
        (water.right - 130, water.bottom + CHARTS_HEIGHT + FOOTER_HEIGHT / 2),
    ]
    shot.save(path, 1, places)


def _draw_rounding(race: Race, path: Path) -> None:
    shot = _Shot(race, next(each.time_s for each in race.events if each.kind == "rounding") - 1)
    mark_m, water = shot.frame.course.marks[0].position_m, shot.area
    behind = min(shot.boats_m, key=lambda boat_m: boat_m[1])
    places = [
        (water.centerx + 180, 24),
        shot.at(mark_m, 60, 20),
        shot.at(behind, 180, 20),
        (110, water.bottom - 60),
    ]
    shot.save(path, 10, places)


def draw_race(path: Path) -> None:
    """Of one beat, with the coach."""
    shot = _Shot(run_race("optimal", "cover", "drill-last-cross", seed=3), 46.0)
    water = shot.area
    places = [
        (water.centerx + 180, water.top + 16),
        shot.at(shot.frame.course.marks[0].position_m, 90, 46),
        shot.at(shot.boats_m[Seat.A], 180, 45),
        (390, water.bottom - 84),
    ]
    shot.save(path, 14, places)


def draw_review(path: Path) -> None:
    race = run_race("level-2", "optimal", "club-match", seed=3)
    ReviewScreen(App(preferences=Preferences()), None, race).frame(canvas := _blank(), 0.0)
    _save(canvas, path)


def draw_board(path: Path) -> None:
    race, canvas = run_race("level-2", "optimal", "club-match", seed=3), _blank()
    screen = ReplayScreen(
        App(preferences=Preferences()), None, race, race.scenario.race.prestart_s - 30
    )
    screen.controller.toggle_board(Seat.A)
    while not (board := screen.controller.frame().board) or not board.rows:
        time.sleep(0.1)
    screen.frame(canvas, 0.0)
    _save(canvas, path)


def _blank() -> Canvas:
    return Canvas(pygame.Surface(_SIZE_PX))


def _save(canvas: Canvas, path: Path) -> None:
    """With a palette, which takes a third of the room."""
    image = Image.frombytes("RGB", _SIZE_PX, pygame.image.tobytes(canvas.surface, "RGB"))
    image.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=2).save(path, optimize=True)
