"""The course: its marks and lines, arrows to those out of view, the ladder and the laylines."""

import math
from itertools import pairwise

from pygame import FRect, Vector2

from racesim.controller.frame import Frame, OverlapLine, Zone
from racesim.controller.moment import LegEnd, crossing_deg, distance_m, moved_m, nearest_point_m
from racesim.engine.course import Gate, Line, Point
from racesim.physics.full.marks import BUOY_RADIUS, COMMITTEE_BEAM, COMMITTEE_LENGTH
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import CourseCanvas
from racesim.viewer.drawing.canvas import Canvas, square
from racesim.viewer.drawing.labels import draw_flag

_SMALLEST_BUOY = 4.0
_MARK_SIDE = 16  # of the square that no tag should cover
_DASH, _MOST_DASHES = 6, 60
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
    for gate in {leg.ends_at for leg in frame.course.legs if isinstance(leg.ends_at, Gate)}:
        if _is_in_play(frame, gate):
            _draw_dashes(canvas, gate.ends_m, _IDLE)
    areas = [end for line in frame.course.lines for end in _draw_line(canvas, frame, line)]
    for zone in frame.zones:
        _draw_zone(canvas, frame, zone)
    return areas + [_draw_buoy(canvas, frame, mark.position_m) for mark in frame.course.marks]


def _draw_zone(canvas: CourseCanvas, frame: Frame, zone: Zone) -> None:
    """It takes the colour of a boat that has mark-room there. Its arrows show the way round."""
    centre, radius = canvas.at(zone.centre_m), zone.radius_m * canvas.units_per_m
    if not canvas.shows(zone.centre_m, radius):
        return
    if zone.holder is not None:
        for inset in (2.0, 3.5):
            _draw_ring(canvas, centre, radius - inset, theme.livery(frame.boats[zone.holder]).hull)
    _draw_ring(canvas, centre, radius, theme.WHITE)
    arrowhead = [(radius + x, zone.way * y) for x, y in _ARROWHEAD]
    for angle_deg in range(0, 360, 90) if zone.way else ():
        canvas.polygon(centre, arrowhead, angle_deg, theme.WHITE)


def _draw_line(canvas: CourseCanvas, frame: Frame, line: Line) -> list[FRect]:
    """From the pin to the side of the committee boat, which flies the flag of a recalled boat."""
    is_in_play = _is_in_play(frame, line)
    canvas.line_between(line.ends_m, theme.WHITE if is_in_play else _IDLE, bold=is_in_play)
    pin = _draw_buoy(canvas, frame, line.ends_m[0])

    boat_length, turn_deg = frame.boat_length_m * canvas.units_per_m, crossing_deg(line)
    beam, length = COMMITTEE_BEAM * boat_length, COMMITTEE_LENGTH * boat_length
    centre = canvas.at(line.ends_m[1]) + Vector2(beam / 2, 0).rotate(turn_deg)
    area = FRect(0, 0, beam, length).move_to(center=centre)
    if canvas.shows(line.ends_m[1], length + 40):
        for side, colour in ((_COMMITTEE_SIDE, theme.WHITE), (_CABIN_SIDE, _CABIN)):
            outline = [*side, *((-out, forward) for out, forward in reversed(side))]
            canvas.polygon(centre, [(x * beam, -y * length) for x, y in outline], turn_deg, colour)
        recalled = [boat for boat in frame.boats if "recall" in boat.flags]
        for boat in recalled if line == frame.course.lines[0] else ():
            staff = area.move(6, 0).midright
            area.union_ip(draw_flag(canvas, staff, theme.livery(boat).hull, theme.WHITE))
    return [pin, area]


def _is_in_play(frame: Frame, end: LegEnd) -> bool:
    """Whether a boat is sailing to it, or has just come from it."""
    ends = [leg.ends_at for boat in frame.boats for leg in boat.legs]
    return end in ends or not frame.course.has_legs


def _draw_buoy(canvas: CourseCanvas, frame: Frame, place_m: Point) -> FRect:
    centre = canvas.at(place_m)
    radius = max(BUOY_RADIUS * frame.boat_length_m * canvas.units_per_m, _SMALLEST_BUOY)
    if canvas.shows(place_m, radius):
        canvas.disc(centre, radius + 1, theme.WHITE)
        canvas.disc(centre, radius, theme.MARK)
    return square(centre, _MARK_SIDE)


def _draw_dashes(canvas: CourseCanvas, ends_m: tuple[Point, Point], colour: theme.Colour) -> None:
    first, last = map(canvas.at, ends_m)
    parts = 2 * min(int(first.distance_to(last) / _DASH / 2), _MOST_DASHES) + 1
    for part in range(0, parts, 2):
        canvas.line([first.lerp(last, it / parts) for it in (part, part + 1)], colour, bold=True)


def draw_overlap(canvas: CourseCanvas, line: OverlapLine) -> None:
    """It is whole while the boats are overlapped, and broken while one is clear astern."""
    if line.is_overlapped:
        canvas.line_between(line.ends_m, theme.GOLD, bold=True)
    else:
        _draw_dashes(canvas, line.ends_m, theme.WHITE)


def _draw_ring(canvas: Canvas, centre: Vector2, radius: float, colour: theme.Colour) -> None:
    points = [centre + Vector2(radius, 0).rotate(angle_deg) for angle_deg in range(0, 361, 6)]
    canvas.line(points, colour, bold=True)


def draw_pointers(canvas: CourseCanvas, frame: Frame, edge: FRect) -> list[FRect]:
    """To what is out of view: the end of each boat's leg, and the other boat."""
    boats = [boat for boat in frame.boats if boat.seat in frame.steered] or frame.boats
    goals = []
    for end in dict.fromkeys(leg.ends_at for boat in boats for leg in boat.legs[-1:]):
        bound = [boat for boat in boats if boat.legs[-1].ends_at == end]
        words = min(bound, key=lambda boat: distance_m(end, boat.position_m)).goal
        goals.append((nearest_point_m(end, canvas.view[:2]), words, theme.MARK))
    apart = frame.units.distance(math.dist(*(boat.position_m for boat in frame.boats)))
    for boat in frame.shown_boats:
        goals.append((boat.position_m, f"{boat.seat.name}, {apart}", theme.livery(boat).hull))
    areas: list[FRect] = []
    for place_m, words, colour in (each for each in goals if not canvas.shows(each[0])):
        if way := edge.clipline(canvas.bounds.center, canvas.at(place_m)):
            areas.append(_draw_pointer(canvas, Vector2(way[1]), words, colour, areas))
    return areas


def _draw_pointer(
    canvas: Canvas, centre: Vector2, words: str, colour: theme.Colour, taken: list[FRect]
) -> FRect:
    outward = (centre - canvas.bounds.center).normalize()
    arrow = [12 * outward, 9 * outward.rotate(130), 9 * outward.rotate(-130)]
    canvas.polygon(centre, [1.3 * corner for corner in arrow], 0, theme.WHITE)
    canvas.polygon(centre, arrow, 0, colour)
    area = canvas.pill_area(words, 11).move_to(center=centre - 24 * outward)
    area.x -= outward.x * (area.width / 2 - 8)  # clear of the arrow
    while area.collidelist(taken) >= 0:
        area.y -= math.copysign(4, outward.y)
    return canvas.caption(words, 11, center=area.center).union(square(centre, 24))


def draw_ladder(canvas: CourseCanvas, frame: Frame) -> None:
    view, ladder, units = canvas.view, frame.boats[frame.followed].ladder, frame.units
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
        last_m = layline.points_m[-1]
        reach_m = math.dist(last_m, view[:2]) + view.width_px / view.px_per_m
        for ends_m in pairwise((*layline.points_m, moved_m(last_m, layline.track_deg, -reach_m))):
            canvas.line_between(ends_m, _LAYLINE, layline.is_outermost)


def round_step(at_least: float) -> float:
    """The next of 1, 2, 5, 10, 20, …"""
    decade = 10.0 ** math.floor(math.log10(at_least))
    return next(decade * times for times in (1, 2, 5, 10) if decade * times >= at_least)
