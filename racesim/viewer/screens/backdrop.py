"""Two boats racing behind the menus."""

from collections.abc import Sequence
from concurrent.futures import Future, wait

from racesim.engine.race import Race
from racesim.scenario.loading import load_scenario
from racesim.skippers.racing import run_race
from racesim.viewer.background import in_background
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.overlays import Overlays
from racesim.viewer.drawing.picture import Picture
from racesim.viewer.drawing.ripples import draw_ripples
from racesim.viewer.drawing.water import compile_water

_SPEED = 3.0
# Small, so that the boats stay together and are drawn large.
_COURSE = {
    "race.prestart_s": 0,
    "course.length_m": 150,
    "course.line_m": 40,
    "start.a.x_m": -8,
    "start.b.x_m": 8,
}


class Backdrop:
    def __init__(self, after: Sequence[Future[None]] = ()) -> None:
        self._clock_s, self._after = 0.0, after
        self._race: Future[Race] | None = None
        self._picture: Picture | None = None

    def draw(self, canvas: Canvas, elapsed_s: float) -> None:
        """Only water, until the race is ready."""
        self._clock_s += elapsed_s
        self._race = self._race or in_background(lambda: _sail(self._after))
        if not self._race.done():
            canvas.box(canvas.bounds, theme.WATER)
            view = View(0.0, 0.0, 1.0, *canvas.surface.get_size())
            draw_ripples(canvas.surface, view, 0.0, self._clock_s)
            return
        race = self._race.result()
        self._picture = self._picture or Picture(race.scenario, 0.0, Overlays(lines=False))
        moment = Moment.of(race, _SPEED * self._clock_s % race.duration_s)
        self._picture.draw_scene(canvas, moment, elapsed_s)


def _sail(after: Sequence[Future[None]]) -> Race:
    wait(after)
    race = run_race("textbook", "textbook", load_scenario("short-match", _COURSE), seed=3)
    compile_water(Moment.of(race, 0.0))
    return race
