"""One whole frame of a race, put together from its layers."""

from functools import partial
from typing import NamedTuple

from pygame import FRect

from racesim.controller.frame import Frame
from racesim.controller.race import Overlays, Scenery
from racesim.viewer.drawing import boats, cards, charts, course, labels, scoreboard, theme
from racesim.viewer.drawing.camera import Camera, CourseCanvas
from racesim.viewer.drawing.canvas import Canvas, SlowPanel
from racesim.viewer.drawing.course_map import MAP_SIZE, draw_course_map
from racesim.viewer.drawing.ripples import draw_ripples
from racesim.viewer.drawing.water import draw_water

FOOTER_HEIGHT = 34
_BANNERS_APART = 27
_TACKING_CELLS_ACROSS = 64
_GHOST_TRACK, _GHOST_OPACITY = theme.blend(theme.WATER, theme.WHITE, 0.5), 0.4


class Layout(NamedTuple):
    scoreboard: FRect
    water: FRect
    charts: FRect
    footer: FRect


class Picture:
    """Draws all but the footer, which belongs to whoever has the controls."""

    def __init__(self, overlays: Overlays, footer_height: float = FOOTER_HEIGHT) -> None:
        self._overlays, self._footer_height = overlays, footer_height
        self._camera, self.room = Camera(), cards.Room()
        self._marks: list[FRect] = []
        self._charts, self._map = SlowPanel(0.1), SlowPanel(0.06)  # seldom both in one frame
        self._clock_s = self._ripple_clock_s = 0.0

    def draw(
        self, canvas: Canvas, frame: Frame, scenery: Scenery, elapsed_s: float, moving: bool = True
    ) -> Layout:
        """All but the cards. `elapsed_s` is real time, since ripples ignore the race's speed."""
        layout = self._layout(canvas, frame)
        water = self.draw_scene(canvas.within(layout.water), frame, scenery, elapsed_s, moving)
        words = [self._draw_map(water, frame, scenery, elapsed_s)] if frame.course.has_legs else []
        words += [*self._marks, *self._annotate(water, frame), *self._draw_waits(water, frame)]
        hulls = [boats.area_of(water, frame, boat) for boat in frame.boats]
        origin = layout.water.topleft
        self.room.begin_frame(layout.water, layout.charts, (each.move(origin) for each in hulls))
        self.room.words += [each.move(origin) for each in words]
        scoreboard.draw_scoreboard(canvas, layout.scoreboard, frame)
        if frame.instruction:
            cards.draw_instruction(canvas, layout.charts, frame.instruction)
        elif self._overlays.charts:
            draw = partial(charts.draw_charts, frame=frame, scenery=scenery)
            self._charts.show(canvas.within(layout.charts), elapsed_s, draw)
        return layout

    def draw_scene(
        self, canvas: Canvas, frame: Frame, scenery: Scenery, elapsed_s: float, moving: bool = True
    ) -> CourseCanvas:
        """The water and the boats, with no words."""
        self._clock_s += elapsed_s
        self._ripple_clock_s += elapsed_s * moving
        view = self._camera.follow(frame, canvas.surface.get_size(), elapsed_s)
        water, surface, gold = CourseCanvas(canvas, view), canvas.surface, None
        if scenery.tacking_region:
            gold = scenery.tacking_region(view.grid_m(_TACKING_CELLS_ACROSS), elapsed_s)
        draw_water(surface, view, scenery.moment, gold)
        draw_ripples(surface, view, frame.wind_deg, self._ripple_clock_s)
        if self._overlays.lines:
            course.draw_ladder(water, frame)
            course.draw_laylines(water, frame)
        self._marks = course.draw_course(water, frame)
        lengths_px = [boats.drawn_length_px(view, frame, boat) for boat in frame.boats]
        if (ghost := frame.ghost) and scenery.ghost:
            boats.draw_track(surface, view, scenery.ghost, ghost, _GHOST_TRACK)
            boats.draw_boat(surface, view, frame, ghost, lengths_px[ghost.seat], _GHOST_OPACITY)
        for boat in frame.shown_boats:
            boats.draw_wake(surface, view, scenery.moment, boat.seat, lengths_px[boat.seat])
        for boat in frame.shown_boats:
            boats.draw_track(surface, view, scenery.moment, boat, theme.livery(boat).track)
        for boat in frame.shown_boats:
            boats.draw_boat(surface, view, frame, boat, lengths_px[boat.seat], opacity=1)
        return water

    def _layout(self, canvas: Canvas, frame: Frame) -> Layout:
        width, height = canvas.bounds.size
        strip_height = charts.HEIGHT if self._overlays.charts or frame.instruction else 0
        top = FRect(0, 0, width, scoreboard.HEIGHT)
        footer = FRect(0, height - self._footer_height, width, self._footer_height)
        strip = FRect(0, footer.top - strip_height, width, strip_height)
        return Layout(top, FRect(0, top.bottom, width, strip.top - top.bottom), strip, footer)

    def _annotate(self, water: CourseCanvas, frame: Frame) -> list[FRect]:
        """Returns the areas that it has written on."""
        has_legs, coaching = frame.course.has_legs, frame.coaching
        areas = [labels.draw_tag(water, frame, boat, self._marks) for boat in frame.shown_boats]
        areas.append(labels.draw_wind_dial(water, frame))
        if coaching and coaching.chance is not None:
            areas.append(labels.draw_chance_bar(water, frame, coaching.chance))
        for advice in coaching.advice if coaching else ():
            labels.draw_advice(water, advice, kept_clear=(MAP_SIZE[0] + 10) * has_legs)
        # Round a course, banners keep to the very top, where no boat or mark is.
        top = 84 if not has_legs else 32 if coaching else 6
        for note in frame.banners:
            fill, midtop = theme.TONES[note.tone], (water.bounds.centerx, top)
            areas.append(water.pill(note.words, 13, theme.INK, fill, midtop=midtop))
            top += _BANNERS_APART
        if has_legs:
            width, height = water.bounds.size
            edge = FRect(100, top + 16, width - MAP_SIZE[0] - 136, height - top - 42)
            areas += course.draw_pointers(water, frame, edge)
        return areas

    def _draw_waits(self, water: Canvas, frame: Frame) -> list[FRect]:
        """What the race goes on without."""
        areas, bounds = [], water.bounds
        if "coach" in frame.awaited:
            words = "The coach is still studying this boat and wind"
            areas.append(water.pill(words, 13, theme.INK, theme.PANEL, midtop=(bounds.centerx, 6)))
        if "map" in frame.awaited:
            areas.append(cards.draw_waiting(water, bounds.move_to(height=130), self._clock_s))
        if words := frame.map_refusal:
            areas.append(water.pill(words, 12, theme.INK, theme.GOLD, center=bounds.center))
        return areas

    def _draw_map(
        self, water: CourseCanvas, frame: Frame, scenery: Scenery, elapsed_s: float
    ) -> FRect:
        corner = water.bounds.inflate(-24, -32).bottomright
        area = FRect((0, 0), MAP_SIZE).move_to(bottomright=corner)
        water.box(area.inflate(4, 4), theme.PANEL)
        draw = partial(draw_course_map, frame=frame, moment=scenery.moment, in_view=water.view)
        self._map.show(water.within(area), elapsed_s, draw)
        return area
