"""One whole frame of a race, put together from its layers: for the window, or with no screen."""

from functools import partial

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import FRect, Vector2

from racesim.controller.frame import BoardCard, Frame
from racesim.controller.moment import Moment
from racesim.controller.race import Overlays, RaceController, Scenery
from racesim.viewer.drawing import boats, cards, course, labels, panels, theme
from racesim.viewer.drawing.camera import Camera, CourseCanvas
from racesim.viewer.drawing.canvas import Canvas, SlowPanel
from racesim.viewer.drawing.current import draw_current
from racesim.viewer.drawing.water import draw_ripples, draw_water

_BANNERS_APART = 27
_TACKING_CELLS_ACROSS = 64
_GHOST_TRACK, _GHOST_OPACITY = theme.blend(theme.WATER, theme.WHITE, 0.5), 0.4


class Picture:
    def __init__(self, overlays: Overlays) -> None:
        self._overlays, self.camera = overlays, Camera()
        self.room = cards.Room(FRect(), FRect(), {}, [], [])
        self._marks: list[FRect] = []
        self._charts, self._map = SlowPanel(0.1), SlowPanel(0.06)  # seldom both in one frame
        self.is_moving, self._ripple_clock_s = True, 0.0

    def draw(self, canvas: Canvas, frame: Frame, scenery: Scenery, elapsed_s: float) -> None:
        """All but the cards. `elapsed_s` is real time, since ripples ignore the race's speed."""
        strip_height = panels.CHARTS_HEIGHT if self._overlays.charts or frame.instruction else 0
        top = canvas.bounds.move_to(height=panels.SCOREBOARD_HEIGHT)
        strip = FRect(0, canvas.bounds.bottom - strip_height, top.width, strip_height)
        between = FRect(top.bottomleft, (top.width, strip.top - top.bottom))
        water = self.draw_scene(canvas.within(between), frame, scenery, elapsed_s)
        words = self._marks.copy()
        if frame.course.has_legs:
            words.append(self._draw_map(water, frame, scenery.moment, elapsed_s))
        words += self._annotate(water, frame)
        hulls = [boats.area_of(water, frame, boat) for boat in frame.boats]
        self.room = cards.Room(between, strip, self.room.shifts, hulls, words)
        panels.draw_scoreboard(canvas, top, frame)
        if frame.instruction:
            cards.draw_instruction(canvas, strip, frame.instruction)
        elif self._overlays.charts:
            draw = partial(panels.draw_charts, frame=frame, scenery=scenery)
            self._charts.show(canvas.within(strip), elapsed_s, draw)

    def draw_scene(
        self, canvas: Canvas, frame: Frame, scenery: Scenery, elapsed_s: float
    ) -> CourseCanvas:
        """The water and the boats, with no words."""
        self._ripple_clock_s += elapsed_s * self.is_moving
        view = self.camera.follow(frame, canvas.surface.get_size(), elapsed_s)
        water, surface, gold = CourseCanvas(canvas, view), canvas.surface, None
        if scenery.tacking_region:
            gold = scenery.tacking_region(view.grid_m(_TACKING_CELLS_ACROSS), elapsed_s)
        draw_water(surface, view, scenery.moment, gold)
        draw_ripples(surface, view, frame.wind_deg, self._ripple_clock_s)
        draw_current(water, scenery.moment)
        if self._overlays.lines:
            course.draw_ladder(water, frame)
            course.draw_laylines(water, frame)
        self._marks = course.draw_course(water, frame)
        if frame.ghost and scenery.ghost:
            boats.draw_track(water, scenery.ghost, frame.ghost, _GHOST_TRACK)
            boats.draw_boat(water, frame, frame.ghost, _GHOST_OPACITY)
        for boat in frame.shown_boats:
            boats.draw_wake(water, frame, scenery.moment, boat)
            boats.draw_track(water, scenery.moment, boat, theme.livery(boat).track)
        if frame.board:
            self._marks += _draw_plans(water, frame.board)
        for boat in frame.shown_boats:
            boats.draw_boat(water, frame, boat)
        if frame.overlap and self._overlays.lines:
            course.draw_overlap(water, frame.overlap)
        return water

    def _annotate(self, water: CourseCanvas, frame: Frame) -> list[FRect]:
        """Returns the areas that it has written on."""
        in_view = [it for it in frame.shown_boats if water.shows(it.position_m)]
        areas = [labels.draw_tag(water, frame, boat, self._marks) for boat in in_view]
        areas += [labels.draw_pin(water, frame, it) for it in frame.pins if water.shows(it.at_m)]
        areas.append(labels.draw_dial(water, frame.boats[frame.followed].dial))
        corner = Vector2(8, 8)
        for seat in sorted(frame.steered) or [frame.followed]:
            areas.append(labels.draw_instruments(water, frame.boats[seat], corner))
            corner.y = areas[-1].bottom + 6
        if frame.chance is not None:
            areas.append(labels.draw_chance_bar(water, frame, frame.chance))
        map_width = (panels.MAP_SIZE[0] + 10) * frame.course.has_legs
        for advice in frame.advice:
            labels.draw_advice(water, advice, kept_clear=map_width)
        top = 6 if frame.chance is None else 32
        for note in frame.banners:
            area = water.pill_area(note.words, 13).move_to(midtop=(water.bounds.centerx, top))
            area.left = max(area.left, labels.INSTRUMENTS_WIDTH + 16)
            fill = theme.TONES[note.tone]
            areas.append(water.pill(note.words, 13, theme.INK, fill, center=area.center))
            top += _BANNERS_APART
        width, height = water.bounds.size
        left = labels.INSTRUMENTS_WIDTH + 32
        edge = FRect(left, top + 16, width - panels.MAP_SIZE[0] - 36 - left, height - top - 42)
        return areas + course.draw_pointers(water, frame, edge)

    def _draw_map(self, water: CourseCanvas, frame: Frame, now: Moment, elapsed_s: float) -> FRect:
        corner = water.bounds.inflate(-24, -32).bottomright
        area = FRect((0, 0), panels.MAP_SIZE).move_to(bottomright=corner)
        water.box(area.inflate(4, 4), theme.PANEL)
        draw = partial(panels.draw_course_map, frame=frame, moment=now, in_view=water.view)
        self._map.show(water.within(area), elapsed_s, draw)
        return area


def _draw_plans(water: CourseCanvas, board: BoardCard) -> list[FRect]:
    """Each is numbered at its end, and the chosen one lies on top. Returns the numbers' areas."""
    areas: list[FRect] = []
    for number in sorted(range(len(board.paths_m)), key=lambda it: it == board.chosen):
        colour = theme.BETTER if number == board.chosen else theme.WHITE
        water.line(
            points := [*map(water.at, board.paths_m[number])], colour, number == board.chosen
        )
        clear = (
            it for it in points[::-1] if not any(a.inflate(22, 22).collidepoint(it) for a in areas)
        )
        areas.append(
            water.pill(str(number + 1), 12, theme.INK, colour, center=next(clear, points[-1]))
        )
    return areas


class Stills:
    """Of the race that is `shown`. The camera eases from each to the next."""

    def __init__(
        self, shown: RaceController, size_px: tuple[int, int], px_per_unit: float | None = None
    ) -> None:
        self.shown, self._picture = shown, Picture(shown.overlays)
        self._size_px, self._px_per_unit = size_px, px_per_unit

    def rgb(self, time_s: float, elapsed_s: float) -> NDArray[np.uint8]:
        """As `[down, across, colour]`. `elapsed_s` is the viewer's time since the last one."""
        self.shown.time_s = time_s
        canvas = Canvas(pygame.Surface(self._size_px), self._px_per_unit)
        self._picture.draw(canvas, frame := self.shown.frame(), self.shown.scenery(), elapsed_s)
        cards.draw_cards(canvas, self._picture.room, frame)
        pixels = bytearray(pygame.image.tobytes(canvas.surface, "RGB"))
        return np.frombuffer(pixels, np.uint8).reshape(*self._size_px[::-1], 3)
