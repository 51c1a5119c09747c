"""What is laid on the water: marks with their rings, and lines with their ends."""

from collections.abc import Sequence

from pygame import FRect, Vector2

from racesim.engine.kind import Line, Mark
from racesim.physics.full.marks import BUOY_RADIUS, COMMITTEE_BEAM, COMMITTEE_LENGTH
from racesim.physics.terms import Seat
from racesim.viewer.drawing import flags, theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas, Point
from racesim.viewer.drawing.legs import distance_m, legs_of, nearest_point_m, points_of
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.theme import Colour
from racesim.viewer.drawing.units import Units

Ends = Sequence[Point | Vector2]

_SMALLEST_BUOY = 3.0
_IDLE = theme.blend(theme.WATER, theme.WHITE, 0.45)
_CABIN = (150, 164, 178)
# Half of the committee boat, from her bow: to starboard as a share of her beam, and forward as a
# share of her length. She is widest amidships, where the line ends.
_COMMITTEE_SIDE = ((0, 0.5), (0.27, 0.43), (0.45, 0.3), (0.5, 0.15), (0.5, -0.36), (0.36, -0.48))
_CABIN_SIDE = ((0.2, 0.2), (0.32, 0.1), (0.32, -0.2))


def draw_course(canvas: Canvas, view: View, moment: Moment) -> list[FRect]:
    """Returns where the marks are shown."""
    course = moment.kind.course
    if moment.kind.leg_ends:
        areas = [
            end for line in course.lines for end in _draw_start_line(canvas, view, moment, line)
        ]
        return areas + [_draw_rounding_mark(canvas, view, moment, mark) for mark in course.marks]
    for line in course.lines:
        draw_line(canvas, view, line.ends_m, theme.WHITE, bold=True)
    return [_draw_finishing_mark(canvas, view, mark) for mark in course.marks]


def draw_pointers(
    canvas: Canvas, view: View, moment: Moment, units: Units, frame: FRect
) -> list[FRect]:
    """On the edge of `frame`, to the end of each boat's leg while it is out of view."""
    areas = []
    for leg in {leg.end: leg for leg in legs_of(moment)}.values():
        bound = zip(moment.poses, legs_of(moment), strict=True)
        away_m = min(distance_m(leg.end, pose[:2]) for pose, hers in bound if hers.end == leg.end)
        goal = on_canvas(canvas, view, nearest_point_m(leg.end, view[:2]))
        if not canvas.bounds.collidepoint(goal):
            words = f"{leg.end_name}, {units.distance(away_m)}"
            areas += _draw_pointer(canvas, frame, goal, words, clears_the_arrow=True)
    return areas


def _draw_finishing_mark(canvas: Canvas, view: View, mark: Mark) -> FRect:
    """With its ring, or as a pointer while it is out of view."""
    centre = on_canvas(canvas, view, Vector2(mark.position_m))
    radius = mark.ring_m * view.px_per_m / canvas.px_per_unit
    if canvas.bounds.inflate(2 * radius, 2 * radius).collidepoint(centre):
        canvas.line(_ring(centre, radius), theme.WHITE, bold=True)
        canvas.disc((centre.x, centre.y), 8, theme.WHITE)
        canvas.disc((centre.x, centre.y), 6.5, theme.MARK)
    elif areas := _draw_pointer(canvas, canvas.bounds.inflate(-70, -84), centre, mark.name):
        return areas[0]
    return FRect(0, 0, 16, 16).move_to(center=centre)


def _draw_pointer(
    canvas: Canvas, frame: FRect, goal: Vector2, words: str, clears_the_arrow: bool = False
) -> list[FRect]:
    if not (crossing := frame.clipline(canvas.bounds.center, goal)):
        return []
    edge, outward = Vector2(crossing[1]), (goal - canvas.bounds.center).normalize()
    corners = [edge + 12 * outward, *(edge + 9 * outward.rotate(turn) for turn in (130, -130))]
    canvas.polygon([(corner.x, corner.y) for corner in corners], theme.MARK)
    x, y = edge - 22 * outward
    if clears_the_arrow:
        x -= outward.x * canvas.text_width(words, 11, bold=True) / 2
    caption = canvas.text(words, 11, theme.WHITE, bold=True, center=(x, y))
    return [caption.union(FRect(0, 0, 24, 24).move_to(center=edge))]


def _draw_rounding_mark(canvas: Canvas, view: View, moment: Moment, mark: Mark) -> FRect:
    """Its zone takes the colour of a boat that has mark-room there."""
    centre = on_canvas(canvas, view, Vector2(mark.position_m))
    radius = mark.ring_m * view.px_per_m / canvas.px_per_unit
    if canvas.bounds.inflate(2 * radius, 2 * radius).collidepoint(centre):
        ends = moment.kind.leg_ends
        is_in_play = any(
            mark in ends[max(leg.number - 1, 0) : leg.number + 1] for leg in legs_of(moment)
        )
        colour = theme.WHITE if is_in_play else _IDLE
        for seat in Seat:
            place_m = moment.poses[seat][:2]
            nearest = min(moment.kind.course.marks, key=lambda each: distance_m(each, place_m))
            if moment.boats["has_mark_room"][seat] and nearest == mark:
                colour = theme.livery(moment.kind, seat).track
                for inset in (1.2, 2.4):
                    canvas.line(_ring(centre, radius - inset), colour, bold=True)
        if is_in_play:
            canvas.line(_ring(centre, radius), colour, bold=True)
    _draw_buoy(canvas, view, moment, centre)
    return FRect(0, 0, 16, 16).move_to(center=centre)


def _draw_start_line(canvas: Canvas, view: View, moment: Moment, line: Line) -> list[FRect]:
    """From the pin to the side of the committee boat, which flies the flag of a recalled boat."""
    is_in_play = any(leg.end == line or leg.number == 1 for leg in legs_of(moment))
    draw_line(canvas, view, line.ends_m, theme.WHITE if is_in_play else _IDLE, bold=is_in_play)
    pin, end = (on_canvas(canvas, view, end_m) for end_m in points_of(line))
    _draw_buoy(canvas, view, moment, pin)

    boat_length = moment.boat_length_m * view.px_per_m / canvas.px_per_unit
    hull = FRect(0, 0, COMMITTEE_BEAM * boat_length, COMMITTEE_LENGTH * boat_length)
    hull.midleft = (end.x, end.y)
    area = hull.copy()
    if hull.inflate(80, 80).colliderect(canvas.bounds):
        for side, colour in ((_COMMITTEE_SIDE, theme.WHITE), (_CABIN_SIDE, _CABIN)):
            outline = [*side, *((-out, forward) for out, forward in reversed(side))]
            corners = [(hull.centerx + x * hull.w, hull.centery - y * hull.h) for x, y in outline]
            canvas.polygon(corners, colour)
        recalled = [seat for seat in Seat if moment.boats["over_early"][seat]]
        for place, seat in enumerate(recalled):
            foot = (hull.right + 6 + flags.WIDTH * place, hull.centery)
            area.union_ip(flags.draw_flag(canvas, foot, theme.livery(moment.kind, seat).hull))
    return [FRect(0, 0, 16, 16).move_to(center=pin), area]


def _draw_buoy(canvas: Canvas, view: View, moment: Moment, centre: Vector2) -> None:
    true_radius = BUOY_RADIUS * moment.boat_length_m * view.px_per_m / canvas.px_per_unit
    radius = max(true_radius, _SMALLEST_BUOY)
    if canvas.bounds.inflate(2 * radius, 2 * radius).collidepoint(centre):
        canvas.disc((centre.x, centre.y), radius + 1, theme.WHITE)
        canvas.disc((centre.x, centre.y), radius, theme.MARK)


def _ring(centre: Vector2, radius: float) -> list[Point]:
    ring = (centre + Vector2(radius, 0).rotate(angle_deg) for angle_deg in range(0, 361, 6))
    return [(each.x, each.y) for each in ring]


def draw_line(canvas: Canvas, view: View, ends_m: Ends, colour: Colour, bold: bool) -> list[Point]:
    """Returns the ends of the part in view, if any."""
    start, end = (on_canvas(canvas, view, Vector2(end_m)) for end_m in ends_m)
    ends = list(canvas.bounds.clipline(start, end))
    canvas.line(ends, colour, bold)
    return ends


def on_canvas(canvas: Canvas, view: View, point_m: Vector2) -> Vector2:
    from_centre_px = (point_m - (view.centre_x_m, view.centre_y_m)) * view.px_per_m
    return canvas.bounds.center + Vector2(from_centre_px.x, -from_centre_px.y) / canvas.px_per_unit
