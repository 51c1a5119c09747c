"""Two boats racing behind the menus."""

from racesim.engine.race import Race
from racesim.scenario.loading import load_scenario
from racesim.skippers.racing import run_race
from racesim.viewer.background import in_background
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.overlays import Overlays
from racesim.viewer.drawing.picture import Picture
from racesim.viewer.drawing.water import compile_water

_SPEED = 4.0


class Backdrop:
    def __init__(self) -> None:
        # The paper's game, since it compiles in a fraction of a beat's time.
        self._scenario = load_scenario("paper", {"race.time_limit_s": 240})
        self._picture = Picture(self._scenario, 0.0, Overlays(lines=False))
        self._race, self._time_s = in_background(self._sail), 10.0

    def draw(self, canvas: Canvas, elapsed_s: float) -> None:
        if not self._race.done():
            canvas.box(canvas.bounds, theme.WATER)
            return
        race = self._race.result()
        self._time_s = (self._time_s + _SPEED * elapsed_s) % race.duration_s
        self._picture.draw_scene(canvas, Moment.of(race, self._time_s), elapsed_s)

    def _sail(self) -> Race:
        race = run_race("optimal", "optimal", self._scenario, seed=3)
        compile_water(Moment.of(race, 0.0))
        return race
