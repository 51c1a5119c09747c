"""One whole frame of a race, put together from its layers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, Self

from pygame import FRect

from racesim.engine.race import Race
from racesim.physics.terms import Seat
from racesim.scenario.settings import Scenario
from racesim.viewer.drawing import (
    boats,
    cards,
    charts,
    course_map,
    labels,
    notes,
    scoreboard,
    theme,
)
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.coaching import Coach, draw_advice, draw_chance_bar
from racesim.viewer.drawing.course import draw_course
from racesim.viewer.drawing.framing import Framing
from racesim.viewer.drawing.guides import draw_ladder, draw_laylines
from racesim.viewer.drawing.legs import legs_of
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.overlays import Overlays
from racesim.viewer.drawing.placing import Room
from racesim.viewer.drawing.pointers import draw_pointers
from racesim.viewer.drawing.ripples import draw_ripples
from racesim.viewer.drawing.slow_panel import SlowPanel
from racesim.viewer.drawing.tacking_map import TackingMap
from racesim.viewer.drawing.units import Units
from racesim.viewer.drawing.water import draw_water

FOOTER_HEIGHT = 34
_BANNERS_APART = 27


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
    takes_the_strip: bool = False
    """The screen writes where the charts would be."""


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
        self._charts, self._map = SlowPanel(0.1), SlowPanel(0.06)  # seldom both in one frame
        self._duration_s, self._footer_height = duration_s, footer_height
        self._framing = Framing(max(scenario.boat[seat].length_m for seat in Seat))
        self._ripple_clock_s = 0.0

    def layout(self, canvas: Canvas) -> Layout:
        has_a_strip = self.overlays.charts or self.extras.takes_the_strip
        return Layout.of(canvas, has_a_strip, self._footer_height)

    def draw(self, canvas: Canvas, moment: Moment, elapsed_s: float, moving: bool = True) -> None:
        """`elapsed_s` is real time since the last frame: ripples ignore the race's speed."""
        layout, coach = self.layout(canvas), self.extras.coach
        if coach:
            coach.analysis.catch_up(moment.track, moment.row + 1)
        water = canvas.within(layout.water)
        view = self.draw_scene(water, moment, elapsed_s, moving)
        words = [self._draw_map(water, view, moment, elapsed_s)] if moment.is_round_a_course else []
        words += [*self._marks, *self._annotate(water, view, moment)]
        hulls = [water.unit_rect(boats.area_px(view, moment, seat)) for seat in Seat]
        origin = layout.water.topleft
        self.room.begin_frame(layout.water, layout.charts, (each.move(origin) for each in hulls))
        self.room.keep_clear(*(each.move(origin) for each in words))
        units = self._units(moment)
        scoreboard.draw_scoreboard(canvas, layout.scoreboard, moment, units)
        if self.overlays.charts and not self.extras.takes_the_strip:
            chance = coach.analysis.chance if coach and self.overlays.chance else None
            self._charts.show(
                canvas.within(layout.charts),
                elapsed_s,
                lambda strip: charts.draw_charts(strip, moment, units, self._duration_s, chance),
            )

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
        view = self._framing.follow(moment, water.get_size(), elapsed_s)
        tacking_region = None
        if self.extras.tacking_map:
            seat, tacking_map = self.extras.tacking_map
            tacking_region = tacking_map.region(view, moment, seat, elapsed_s)
        draw_water(water, view, moment, tacking_region)
        draw_ripples(water, view, moment.wind_deg, self._ripple_clock_s)
        if self.overlays.lines:
            leg = legs[self._followed(moment)] if (legs := legs_of(moment)) else None
            draw_ladder(canvas, view, moment, leg, self._units(moment))
            draw_laylines(canvas, view, moment)
        self._marks = draw_course(canvas, view, moment)
        if self.extras.ghost:
            seat, attempt = self.extras.ghost
            then = Moment.of(attempt, min(moment.time_s, attempt.duration_s))
            boats.draw_ghost(water, view, then, seat, boats.drawn_length_px(view, moment, seat))
        for draw_layer in (boats.draw_wake, boats.draw_track, boats.draw_boat):
            for seat in moment.seats:
                draw_layer(water, view, moment, seat)
        return view

    def _units(self, moment: Moment) -> Units:
        return Units.of(moment.kind, self.overlays.si_units)

    def _followed(self, moment: Moment) -> Seat:
        """Whose ladder and wind are shown: a person's, or else the boat's on the later leg."""
        if len(self.extras.steered) == 1:
            return self.extras.steered[0]
        legs = legs_of(moment)
        return Seat.B if legs and legs[Seat.B].number > legs[Seat.A].number else Seat.A

    def _annotate(self, canvas: Canvas, view: View, moment: Moment) -> list[FRect]:
        """Returns the areas that it has written on."""
        orders, units = self.extras.orders, self._units(moment)
        areas = [
            labels.draw_tag(canvas, view, moment, seat, orders.get(seat), self._marks)
            for seat in moment.seats
        ]
        dial = (canvas.bounds.right - 66, 52)
        areas.append(labels.draw_wind_dial(canvas, moment, self._followed(moment), units, dial))
        banners = notes.calls(moment)
        coach = None if moment.is_the_end else self.extras.coach
        if coach and self.overlays.chance:
            areas.append(draw_chance_bar(canvas, moment.kind, coach.analysis.chance[moment.row]))
        if coach and coach.analysis.can_advise(moment.row) and not self.extras.is_quiet:
            for seat in (self.extras.steered or Seat) if self.overlays.coach else ():
                for_the_map = (course_map.SIZE[0] + 10) * moment.is_round_a_course
                draw_advice(canvas, seat, coach.advice(moment, seat), for_the_map)
            banners += [(words, theme.GOLD) for words in self._warnings(coach, moment)]
        if self.extras.tacking_map:
            words = f"Gold water: {self.extras.tacking_map[0].name} would tack if she were there"
            banners.append((words, theme.PANEL))
        # Round a course they keep to the very top, where no boat or mark is.
        top = 84 if not moment.is_round_a_course else 32 if coach else 6
        for words, fill in banners:
            areas.append(
                canvas.pill(words, 13, theme.INK, fill, midtop=(canvas.bounds.centerx, top))
            )
            top += _BANNERS_APART
        if moment.is_round_a_course:
            width, height = canvas.bounds.size
            frame = FRect(100, top + 16, width - course_map.SIZE[0] - 136, height - top - 42)
            areas += draw_pointers(canvas, view, moment, self.extras.steered or Seat, units, frame)
        return areas

    def _draw_map(self, canvas: Canvas, view: View, moment: Moment, elapsed_s: float) -> FRect:
        corner = canvas.bounds.inflate(-24, -32).bottomright
        area = FRect((0, 0), course_map.SIZE).move_to(bottomright=corner)
        canvas.box(area.inflate(4, 4), theme.PANEL)
        draw = partial(course_map.draw_course_map, moment=moment, in_view=view)
        self._map.show(canvas.within(area), elapsed_s, draw)
        return area

    def _warnings(self, coach: Coach, moment: Moment) -> Iterator[str]:
        """Only for people."""
        for seat in self.extras.steered if self.overlays.warnings else ():
            if words := coach.warning(moment, seat):
                yield f"{seat.name}: {words}" if len(self.extras.steered) > 1 else words
