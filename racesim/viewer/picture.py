"""One whole frame of a race, put together from its layers."""

from typing import NamedTuple, Self

from pygame import FRect

from racesim.physics.terms import Seat
from racesim.scenario.settings import Scenario
from racesim.viewer import boats, charts, labels, scoreboard, theme
from racesim.viewer.camera import Camera
from racesim.viewer.canvas import Canvas
from racesim.viewer.course import draw_ladder, draw_mark
from racesim.viewer.moment import Moment
from racesim.viewer.ripples import draw_ripples
from racesim.viewer.tacking_map import TackingMap, draw_tacking_map
from racesim.viewer.water import draw_water

_FOOTER_HEIGHT = 34
_APPROACH_LENGTHS = 12


class Layout(NamedTuple):
    scoreboard: FRect
    water: FRect
    charts: FRect
    footer: FRect

    @classmethod
    def of(cls, canvas: Canvas) -> Self:
        width, height = canvas.bounds.size
        top = FRect(0, 0, width, scoreboard.HEIGHT)
        footer = FRect(0, height - _FOOTER_HEIGHT, width, _FOOTER_HEIGHT)
        strips = FRect(0, footer.top - charts.HEIGHT, width, charts.HEIGHT)
        return cls(top, FRect(0, top.bottom, width, strips.top - top.bottom), strips, footer)


class Picture:
    """Draws all but the footer, which belongs to whoever has the controls."""

    def __init__(self, scenario: Scenario, duration_s: float) -> None:
        self.tacking_map: tuple[Seat, TackingMap] | None = None
        self._duration_s = duration_s
        length_m = max(scenario.boat[seat].length_m for seat in Seat)
        self._camera, self._approach_m = Camera(length_m), _APPROACH_LENGTHS * length_m
        self._ripple_clock_s = 0.0

    def draw(self, canvas: Canvas, moment: Moment, elapsed_s: float, moving: bool = True) -> None:
        """`elapsed_s` is real time since the last frame: ripples ignore the race's speed."""
        layout = Layout.of(canvas)
        self._ripple_clock_s += elapsed_s * moving
        self._draw_course(canvas.within(layout.water), moment, elapsed_s)
        scoreboard.draw_scoreboard(canvas, layout.scoreboard, moment)
        charts.draw_charts(canvas, layout.charts, moment, self._duration_s)

    def _draw_course(self, canvas: Canvas, moment: Moment, elapsed_s: float) -> None:
        water = canvas.surface
        positions_m = [(pose.x_m, pose.y_m) for pose in moment.poses]
        if moment.match and moment.to_go_m is not None and moment.to_go_m.min() < self._approach_m:
            # The view takes in the mark by degrees, so that it never jumps.
            share = min(3 * (1 - moment.to_go_m.min() / self._approach_m), 1)
            (x_m, y_m), course = positions_m[moment.to_go_m.argmin()], moment.match.course
            positions_m.append(((1 - share) * x_m, y_m + share * (course.mark_m.y - y_m)))
        view = self._camera.follow(positions_m, water.get_size(), elapsed_s)
        draw_water(water, view, moment)
        if self.tacking_map:
            draw_tacking_map(water, view, moment, *self.tacking_map)
        draw_ripples(water, view, moment.wind_deg, self._ripple_clock_s)
        draw_ladder(canvas, view, moment)
        if moment.match:
            draw_mark(canvas, view, moment, moment.match)
        for draw_layer in (boats.draw_wake, boats.draw_track, boats.draw_boat):
            for seat in Seat:
                draw_layer(water, view, moment, seat)
        for seat in Seat:
            labels.draw_tag(canvas, view, moment, seat)
        labels.draw_wind_dial(canvas, moment.wind_deg, (canvas.bounds.right - 66, 52))
        labels.draw_call(canvas, moment, (canvas.bounds.centerx, 56))
        if self.tacking_map:
            caption = f"Gold water: {self.tacking_map[0].name} would tack if she were there"
            canvas.pill(
                caption,
                13,
                theme.INK,
                theme.GOLD,
                midbottom=(canvas.bounds.centerx, canvas.bounds.bottom - 14),
            )
