"""The course: its marks and lines, arrows to those out of view, the ladder and the laylines."""

import math

from pygame import FRect, Vector2

from racesim.controller.frame import Frame
from racesim.controller.moment import LegEnd, distance_m, nearest_point_m
from racesim.controller.scene import moved_m
from racesim.engine.course import Line, Mark
from racesim.physics.full.marks import BUOY_RADIUS, COMMITTEE_BEAM, COMMITTEE_LENGTH
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import CourseCanvas
from racesim.viewer.drawing.canvas import Canvas, square
from racesim.viewer.drawing.labels import FLAG_WIDTH, draw_flag

_SMALLEST_BUOY = 4.0
_MARK_SIDE = 16  # of the square that no tag should cover
_MOST_RUNGS = 9
_LAYLINE = theme.blend(theme.WATER, theme.MARK, 0.75)
_ARROWHEAD = ((0, 6), (-4.5, -4), (4.5, -4))
_IDLE = theme.blend(theme.WATER, theme.WHITE, 0.45)
_CABIN = (150, 164, 178)
# Half of the committee boat, from its bow: to starboard as a share of its beam, and forward as a
# share of its length. It is widest amidships, where the line ends.
_COMMITTEE_SIDE = ((0, 0.5), (0.27, 0.43), (0.45, 0.3), (0.5, 0.15), (0.5, -0.36), (0.36, -0.48))
_CABIN_SIDE = ((0.2, 0.2), (0.32, 0.1), (0.32, -0.2))


def draw_course(canvas: CourseCanvas, frame: Frame) -> list[FRect]:
    """Returns where the marks are shown."""
    areas = [end for line in frame.course.lines for end in _draw_line(canvas, frame, line)]
    return areas + [_draw_mark(canvas, frame, mark) for mark in frame.course.marks]


def _draw_mark(canvas: CourseCanvas, frame: Frame, mark: Mark) -> FRect:
    """With its ring, or its zone, which takes the colour of a boat that has mark-room there."""
    centre, radius = canvas.at(mark.position_m), mark.ring_m * canvas.units_per_m
    if square(centre, 2 * radius).colliderect(canvas.bounds):
        for boat in (boat for boat in frame.boats if boat.has_mark_room):
            if mark == min(frame.course.marks, key=lambda it: distance_m(it, boat.position_m)):
                for inset in (2.0, 3.5):
                    _draw_ring(canvas, centre, radius - inset, theme.livery(boat).hull)
        if _is_in_play(frame, mark):
            _draw_ring(canvas, centre, radius, theme.WHITE)
            clockwise = math.copysign(1, mark.berth_m)
            arrowhead = [(radius + x, clockwise * y) for x, y in _ARROWHEAD]
            for angle_deg in range(0, 360, 90) if mark.berth_m else ():
                canvas.polygon(centre, arrowhead, angle_deg, theme.WHITE)
    return _draw_buoy(canvas, frame, centre)


def _draw_line(canvas: CourseCanvas, frame: Frame, line: Line) -> list[FRect]:
    """From the pin to the side of the committee boat, which flies the flag of a recalled boat."""
    is_in_play = _is_in_play(frame, line)
    canvas.line_between(line.ends_m, theme.WHITE if is_in_play else _IDLE, bold=is_in_play)
    pin = _draw_buoy(canvas, frame, canvas.at(line.ends_m[0]))

    boat_length = frame.boat_length_m * canvas.units_per_m
    hull = FRect(0, 0, COMMITTEE_BEAM * boat_length, COMMITTEE_LENGTH * boat_length)
    area = hull = hull.move_to(midleft=canvas.at(line.ends_m[1]))
    if hull.inflate(80, 80).colliderect(canvas.bounds):
        for side, colour in ((_COMMITTEE_SIDE, theme.WHITE), (_CABIN_SIDE, _CABIN)):
            outline = [*side, *((-out, forward) for out, forward in reversed(side))]
            canvas.polygon(hull.center, [(x * hull.w, -y * hull.h) for x, y in outline], 0, colour)
        for place, boat in enumerate(boat for boat in frame.boats if "recall" in boat.flags):
            staff = (hull.right + 6 + FLAG_WIDTH * place, hull.centery)
            area = area.union(draw_flag(canvas, staff, theme.livery(boat).hull, theme.WHITE))
    return [pin, area]


def _is_in_play(frame: Frame, end: LegEnd) -> bool:
    """Whether a boat is sailing to it, or has just come from it."""
    ends = [leg.ends_at for boat in frame.boats for leg in boat.legs]
    return end in ends or not frame.course.has_legs


def _draw_buoy(canvas: CourseCanvas, frame: Frame, centre: Vector2) -> FRect:
    radius = max(BUOY_RADIUS * frame.boat_length_m * canvas.units_per_m, _SMALLEST_BUOY)
    if square(centre, 2 * radius).colliderect(canvas.bounds):
        canvas.disc(centre, radius + 1, theme.WHITE)
        canvas.disc(centre, radius, theme.MARK)
    return square(centre, _MARK_SIDE)


def _draw_ring(canvas: Canvas, centre: Vector2, radius: float, colour: theme.Colour) -> None:
    points = [centre + Vector2(radius, 0).rotate(angle_deg) for angle_deg in range(0, 361, 6)]
    canvas.line(points, colour, bold=True)


def draw_pointers(canvas: CourseCanvas, frame: Frame, edge: FRect) -> list[FRect]:
    """To the end of each boat's leg. If they share one, it gives the nearer boat's distance."""
    boats = [boat for boat in frame.boats if boat.seat in frame.steered] or frame.boats
    areas = []
    for end in dict.fromkeys(leg.ends_at for boat in boats for leg in boat.legs[-1:]):
        goal = canvas.at(nearest_point_m(end, canvas.view[:2]))
        way = edge.clipline(canvas.bounds.center, goal)
        if way and not canvas.bounds.collidepoint(goal):
            bound = [boat for boat in boats if boat.legs[-1].ends_at == end]
            words = min(bound, key=lambda boat: distance_m(end, boat.position_m)).goal
            areas.append(_draw_pointer(canvas, Vector2(way[1]), words))
    return areas


def _draw_pointer(canvas: Canvas, centre: Vector2, words: str) -> FRect:
    outward = (centre - canvas.bounds.center).normalize()
    arrow = [12 * outward, 9 * outward.rotate(130), 9 * outward.rotate(-130)]
    canvas.polygon(centre, arrow, 0, theme.MARK)
    x, y = centre - 22 * outward
    x -= outward.x * canvas.text_width(words, 11, bold=True) / 2  # clear of the arrow
    return canvas.caption(words, 11, center=(x, y)).union(square(centre, 24))


def draw_ladder(canvas: CourseCanvas, frame: Frame) -> None:
    view, ladder, units = canvas.view, frame.ladder, frame.units
    centre_m, up = Vector2(view[:2]), Vector2(moved_m((0, 0), ladder.up_deg, 1))
    reach_m = math.hypot(view.width_px, view.height_px) / view.px_per_m / 2
    spacing = round_step(view.height_px / view.px_per_m / _MOST_RUNGS / units.distance_m)
    spacing_m, middle_m = spacing * units.distance_m, (centre_m - ladder.zero_m).dot(up)
    lowest, beyond = (math.ceil((middle_m + side * reach_m) / spacing_m) for side in (-1, 1))
    for rung in range(lowest, min(beyond, 0) if ladder.counts_down else beyond):
        nearest_m = centre_m + (rung * spacing_m - middle_m) * up
        ends_m = [nearest_m + reach_m * up.rotate(turn_deg) for turn_deg in (90, -90)]
        x, y = min(map(tuple, canvas.line_between(ends_m, theme.LADDER, False)), default=(0, 0))
        if x < 1 and y > 22:  # it meets the left edge, with room above
            label = units.counted((-rung if ladder.counts_down else rung) * spacing)
            canvas.text(label, 12, theme.WATER_INK, bottomleft=(10, y - 3))


def draw_laylines(canvas: CourseCanvas, frame: Frame) -> None:
    view = canvas.view
    for layline in frame.laylines:
        reach_m = math.dist(layline.ends_at_m, view[:2]) + view.width_px / view.px_per_m
        start_m = moved_m(layline.ends_at_m, layline.heading_deg, -reach_m)
        canvas.line_between((layline.ends_at_m, start_m), _LAYLINE, layline.is_outermost)


def round_step(at_least: float) -> float:
    """The next of 1, 2, 5, 10, 20, …"""
    decade = 10.0 ** math.floor(math.log10(at_least))
    return next(decade * times for times in (1, 2, 5, 10) if decade * times >= at_least)
