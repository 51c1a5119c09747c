"""One whole frame of a race, put together from its layers."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

from pygame import FRect

from racesim.coach.advice import Position, advise, warning
from racesim.coach.analysis import Analysis
from racesim.engine.race import Race
from racesim.physics.terms import Seat
from racesim.scenario.settings import Scenario
from racesim.viewer.drawing import boats, charts, labels, scoreboard, theme
from racesim.viewer.drawing.camera import Camera, View
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.course import draw_ladder, draw_laylines, draw_mark
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.overlays import Overlays, draw_advice, draw_chance_bar
from racesim.viewer.drawing.ripples import draw_ripples
from racesim.viewer.drawing.tacking_map import TackingMap, draw_tacking_map
from racesim.viewer.drawing.water import draw_water

FOOTER_HEIGHT = 34
_APPROACH_LENGTHS = 12


class Layout(NamedTuple):
    scoreboard: FRect
    water: FRect
    charts: FRect
    footer: FRect

    @classmethod
    def of(cls, canvas: Canvas, has_charts: bool, footer_height: float) -> Self:
        (width, height), charts_height = canvas.bounds.size, charts.HEIGHT * has_charts
        top = FRect(0, 0, width, scoreboard.HEIGHT)
        footer = FRect(0, height - footer_height, width, footer_height)
        strips = FRect(0, footer.top - charts_height, width, charts_height)
        return cls(top, FRect(0, top.bottom, width, strips.top - top.bottom), strips, footer)


@dataclass
class Extras:
    """What a screen adds to the race itself."""

    analysis: Analysis | None = None
    tacking_map: tuple[Seat, TackingMap] | None = None
    ghost: tuple[Seat, Race] | None = None
    """A first attempt."""
    steered: tuple[Seat, ...] = ()
    orders: dict[Seat, str] = field(default_factory=dict)
    """Keys just pressed."""


class Picture:
    """Draws all but the footer, which belongs to whoever has the controls."""

    def __init__(
        self,
        scenario: Scenario,
        duration_s: float,
        overlays: Overlays,
        footer_height: float = FOOTER_HEIGHT,
    ) -> None:
        self.overlays, self.extras = overlays, Extras()
        self._duration_s, self._footer_height = duration_s, footer_height
        length_m = max(scenario.boat[seat].length_m for seat in Seat)
        self._camera, self._approach_m = Camera(length_m), _APPROACH_LENGTHS * length_m
        self._ripple_clock_s = 0.0

    def layout(self, canvas: Canvas) -> Layout:
        return Layout.of(canvas, self.overlays.charts, self._footer_height)

    def draw(self, canvas: Canvas, moment: Moment, elapsed_s: float, moving: bool = True) -> None:
        """`elapsed_s` is real time since the last frame: ripples ignore the race's speed."""
        layout, analysis = self.layout(canvas), self.extras.analysis
        if analysis:
            analysis.catch_up(moment.track, moment.row + 1)
        water = canvas.within(layout.water)
        view = self.draw_scene(water, moment, elapsed_s, moving)
        self._annotate(water, view, moment)
        scoreboard.draw_scoreboard(canvas, layout.scoreboard, moment)
        if self.overlays.charts:
            chance = analysis.chance if analysis and self.overlays.chance else None
            charts.draw_charts(canvas, layout.charts, moment, self._duration_s, chance)

    def draw_scene(
        self, canvas: Canvas, moment: Moment, elapsed_s: float, moving: bool = True
    ) -> View:
        """The water and the boats, with no words."""
        water = canvas.surface
        self._ripple_clock_s += elapsed_s * moving
        view = self._camera.follow(self._in_view_m(moment), water.get_size(), elapsed_s)
        draw_water(water, view, moment)
        if self.extras.tacking_map:
            draw_tacking_map(water, view, moment, *self.extras.tacking_map)
        draw_ripples(water, view, moment.wind_deg, self._ripple_clock_s)
        if self.overlays.lines:
            draw_ladder(canvas, view, moment)
            draw_laylines(canvas, view, moment)
        draw_mark(canvas, view, moment)
        if self.extras.ghost:
            seat, attempt = self.extras.ghost
            boats.draw_ghost(
                water, view, Moment.of(attempt, min(moment.time_s, attempt.duration_s)), seat
            )
        for draw_layer in (boats.draw_wake, boats.draw_track, boats.draw_boat):
            for seat in Seat:
                draw_layer(water, view, moment, seat)
        return view

    def _in_view_m(self, moment: Moment) -> list[tuple[float, float]]:
        points_m = [(pose.x_m, pose.y_m) for pose in moment.poses]
        mark, to_go_m = moment.race.scenario.mark, moment.to_go_m
        if mark and to_go_m is not None and to_go_m.min() < self._approach_m:
            # The view takes in the mark by degrees, so that it never jumps.
            share = min(3 * (1 - to_go_m.min() / self._approach_m), 1)
            x_m, y_m = points_m[to_go_m.argmin()]
            points_m.append((x_m + share * (mark[0] - x_m), y_m + share * (mark[1] - y_m)))
        return points_m

    def _annotate(self, canvas: Canvas, view: View, moment: Moment) -> None:
        for seat in Seat:
            labels.draw_tag(canvas, view, moment, seat, self.extras.orders.get(seat))
        labels.draw_wind_dial(canvas, moment.wind_deg, (canvas.bounds.right - 66, 52))
        banners = labels.calls(moment)
        if analysis := self.extras.analysis:
            if self.overlays.chance:
                draw_chance_bar(canvas, analysis.chance[moment.row])
            if moment.row < len(moment.track) - 1:
                banners += self._coach(canvas, moment, analysis)
        if self.extras.tacking_map:
            words = f"Gold water: {self.extras.tacking_map[0].name} would tack if she were there"
            banners.append((words, theme.PANEL))
        for place, (words, fill) in enumerate(banners):
            canvas.pill(words, 13, theme.INK, fill, midtop=(canvas.bounds.centerx, 84 + 27 * place))

    def _coach(
        self, canvas: Canvas, moment: Moment, analysis: Analysis
    ) -> list[tuple[str, theme.Colour]]:
        """For the people sailing, or else for both boats. Returns any warnings."""
        steered, warnings = self.extras.steered, []
        warns = self.overlays.warnings and steered
        for seat in (steered or Seat) if warns or self.overlays.coach else ():
            position = Position.of(
                analysis, moment.row, float(moment.track.wind_deg[moment.row]), seat
            )
            tacking = moment.boats["tacking"][seat]
            if self.overlays.coach:
                draw_advice(
                    canvas, seat, None if tacking else advise(analysis, moment.row, seat, position)
                )
            if warns and not tacking and (words := warning(position)):
                warnings.append(
                    (f"{seat.name}: {words}" if len(steered) > 1 else words, theme.GOLD)
                )
        return warnings
