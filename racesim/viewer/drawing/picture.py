"""One whole frame of a race, put together from its layers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from pygame import FRect

from racesim.engine.race import Race
from racesim.physics.terms import Seat
from racesim.scenario.settings import Scenario
from racesim.viewer.drawing import boats, cards, charts, labels, scoreboard, theme
from racesim.viewer.drawing.camera import Camera, View
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.coaching import Coach, draw_advice, draw_chance_bar
from racesim.viewer.drawing.course import draw_course, draw_ladder, draw_laylines
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.overlays import Overlays
from racesim.viewer.drawing.placing import Room
from racesim.viewer.drawing.ripples import draw_ripples
from racesim.viewer.drawing.tacking_map import TackingMap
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

    coach: Coach | None = None
    tacking_map: tuple[Seat, TackingMap] | None = None
    ghost: tuple[Seat, Race] | None = None
    """A first attempt."""
    steered: tuple[Seat, ...] = ()
    orders: dict[Seat, str] = field(default_factory=dict)
    """Keys just pressed."""
    is_quiet: bool = False
    """The coach leaves the water to a countdown."""


class Picture:
    """Draws all but the footer, which belongs to whoever has the controls."""

    def __init__(
        self,
        scenario: Scenario,
        duration_s: float,
        overlays: Overlays,
        footer_height: float = FOOTER_HEIGHT,
    ) -> None:
        self.overlays, self.extras, self.room = overlays, Extras(), Room()
        self._marks: list[FRect] = []
        self._charts = charts.Charts(duration_s)
        self._footer_height = footer_height
        length_m = max(scenario.boat[seat].length_m for seat in Seat)
        self._camera = Camera(length_m)
        self._approach_m = _APPROACH_LENGTHS * length_m
        self._ripple_clock_s = 0.0

    def layout(self, canvas: Canvas) -> Layout:
        return Layout.of(canvas, self.overlays.charts, self._footer_height)

    def draw(self, canvas: Canvas, moment: Moment, elapsed_s: float, moving: bool = True) -> None:
        """`elapsed_s` is real time since the last frame: ripples ignore the race's speed."""
        layout, coach = self.layout(canvas), self.extras.coach
        if coach:
            coach.analysis.catch_up(moment.track, moment.row + 1)
        water = canvas.within(layout.water)
        view = self.draw_scene(water, moment, elapsed_s, moving)
        words = [*self._marks, *self._annotate(water, view, moment)]
        hulls = [water.unit_rect(boats.area_px(view, moment, seat)) for seat in Seat]
        origin = layout.water.topleft
        self.room.begin_frame(layout.water, layout.charts, (each.move(origin) for each in hulls))
        self.room.keep_clear(*(each.move(origin) for each in words))
        scoreboard.draw_scoreboard(canvas, layout.scoreboard, moment)
        if self.overlays.charts:
            chance = coach.analysis.chance if coach and self.overlays.chance else None
            self._charts.draw(canvas.within(layout.charts), moment, chance, elapsed_s)

    def draw_result(self, canvas: Canvas, race: Race, more: cards.Rows = ()) -> None:
        """Over the frame just drawn."""
        cards.draw_result(canvas, self.layout(canvas).water, self.room, race, more)

    def draw_countdown(self, canvas: Canvas, seconds: int, briefing: Sequence[str]) -> None:
        cards.draw_countdown(canvas, self.layout(canvas).water, self.room, seconds, briefing)

    def draw_scene(
        self, canvas: Canvas, moment: Moment, elapsed_s: float, moving: bool = True
    ) -> View:
        """The water and the boats, with no words."""
        water = canvas.surface
        self._ripple_clock_s += elapsed_s * moving
        view = self._camera.follow(self._in_view_m(moment), water.get_size(), elapsed_s)
        tacking_region = None
        if self.extras.tacking_map:
            seat, tacking_map = self.extras.tacking_map
            tacking_region = tacking_map.region(view, moment, seat, elapsed_s)
        draw_water(water, view, moment, tacking_region)
        draw_ripples(water, view, moment.wind_deg, self._ripple_clock_s)
        if self.overlays.lines:
            draw_ladder(canvas, view, moment)
            draw_laylines(canvas, view, moment)
        self._marks = draw_course(canvas, view, moment)
        if self.extras.ghost:
            seat, attempt = self.extras.ghost
            then = Moment.of(attempt, min(moment.time_s, attempt.duration_s))
            boats.draw_ghost(water, view, then, seat)
        for draw_layer in (boats.draw_wake, boats.draw_track, boats.draw_boat):
            for seat in Seat:
                draw_layer(water, view, moment, seat)
        return view

    def _in_view_m(self, moment: Moment) -> list[tuple[float, float]]:
        points_m = [(pose.x_m, pose.y_m) for pose in moment.poses]
        if (to_go_m := moment.to_go_m) is not None and to_go_m.min() < self._approach_m:
            # The view takes in the last mark by degrees, so that it never jumps.
            share = min(3 * (1 - to_go_m.min() / self._approach_m), 1)
            (x_m, y_m), mark = points_m[to_go_m.argmin()], moment.kind.course.marks[-1].position_m
            points_m.append((x_m + share * (mark[0] - x_m), y_m + share * (mark[1] - y_m)))
        return points_m

    def _annotate(self, canvas: Canvas, view: View, moment: Moment) -> list[FRect]:
        """Returns the areas that it has written on."""
        orders = self.extras.orders
        areas = [labels.draw_tag(canvas, view, moment, seat, orders.get(seat)) for seat in Seat]
        areas.append(labels.draw_wind_dial(canvas, moment.wind_deg, (canvas.bounds.right - 66, 52)))
        banners = labels.calls(moment)
        coach = None if moment.is_the_end else self.extras.coach
        if coach and self.overlays.chance:
            areas.append(draw_chance_bar(canvas, coach.analysis.chance[moment.row]))
        if coach and not self.extras.is_quiet:
            for seat in (self.extras.steered or Seat) if self.overlays.coach else ():
                draw_advice(canvas, seat, coach.advice(moment, seat))
            banners += [(words, theme.GOLD) for words in self._warnings(coach, moment)]
        if self.extras.tacking_map:
            words = f"Gold water: {self.extras.tacking_map[0].name} would tack if she were there"
            banners.append((words, theme.PANEL))
        for place, (words, fill) in enumerate(banners):
            top = (canvas.bounds.centerx, 84 + 27 * place)
            areas.append(canvas.pill(words, 13, theme.INK, fill, midtop=top))
        return areas

    def _warnings(self, coach: Coach, moment: Moment) -> Iterator[str]:
        """Only for people."""
        for seat in self.extras.steered if self.overlays.warnings else ():
            if words := coach.warning(moment, seat):
                yield f"{seat.name}: {words}" if len(self.extras.steered) > 1 else words
