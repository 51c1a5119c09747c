"""What is laid on the water: marks with their rings, and lines with their ends."""

from pygame import FRect, Vector2

from racesim.engine.kind import Line, Mark
from racesim.physics.full.marks import BUOY_RADIUS, COMMITTEE_BEAM, COMMITTEE_LENGTH
from racesim.physics.terms import Seat
from racesim.viewer.drawing import flags, theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas, Point
from racesim.viewer.drawing.legs import distance_m, legs_of, points_of
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.pointers import draw_pointer
from racesim.viewer.drawing.projecting import draw_line, on_canvas

_SMALLEST_BUOY = 3.0
_ARROWHEAD = ((0, 6), (-4.5, -4), (4.5, -4))
_IDLE = theme.blend(theme.WATER, theme.WHITE, 0.45)
_CABIN = (150, 164, 178)
# Half of the committee boat, from her bow: to starboard as a share of her beam, and forward as a
# share of her length. She is widest amidships, where the line ends.
_COMMITTEE_SIDE = ((0, 0.5), (0.27, 0.43), (0.45, 0.3), (0.5, 0.15), (0.5, -0.36), (0.36, -0.48))
_CABIN_SIDE = ((0.2, 0.2), (0.32, 0.1), (0.32, -0.2))


def draw_course(canvas: Canvas, view: View, moment: Moment) -> list[FRect]:
    """Returns where the marks are shown."""
    course = moment.kind.course
    if moment.is_round_a_course:
        areas = [
            end for line in course.lines for end in _draw_start_line(canvas, view, moment, line)
        ]
        return areas + [_draw_rounding_mark(canvas, view, moment, mark) for mark in course.marks]
    for line in course.lines:
        draw_line(canvas, view, line.ends_m, theme.WHITE, bold=True)
    return [_draw_finishing_mark(canvas, view, mark) for mark in course.marks]


def _draw_finishing_mark(canvas: Canvas, view: View, mark: Mark) -> FRect:
    """With its ring, or as a pointer while it is out of view."""
    centre = on_canvas(canvas, view, Vector2(mark.position_m))
    radius = mark.ring_m * view.px_per_m / canvas.px_per_unit
    if canvas.bounds.inflate(2 * radius, 2 * radius).collidepoint(centre):
        canvas.line(_ring(centre, radius), theme.WHITE, bold=True)
        canvas.disc((centre.x, centre.y), 8, theme.WHITE)
        canvas.disc((centre.x, centre.y), 6.5, theme.MARK)
    elif areas := draw_pointer(canvas, canvas.bounds.inflate(-70, -84), centre, mark.name):
        return areas[0]
    return FRect(0, 0, 16, 16).move_to(center=centre)


def _draw_rounding_mark(canvas: Canvas, view: View, moment: Moment, mark: Mark) -> FRect:
    """Its zone takes the colour of a boat that has mark-room there."""
    centre = on_canvas(canvas, view, Vector2(mark.position_m))
    radius = mark.ring_m * view.px_per_m / canvas.px_per_unit
    if canvas.bounds.inflate(2 * radius, 2 * radius).collidepoint(centre):
        ends = moment.kind.leg_ends
        is_in_play = any(
            mark in ends[max(leg.number - 1, 0) : leg.number + 1] for leg in legs_of(moment)
        )
        for seat in Seat:
            place_m = moment.poses[seat][:2]
            nearest = min(moment.kind.course.marks, key=lambda each: distance_m(each, place_m))
            if moment.boats["has_mark_room"][seat] and nearest == mark:
                colour = theme.livery(moment.kind, seat).hull
                for inset in (2.0, 3.5):
                    canvas.line(_ring(centre, radius - inset), colour, bold=True)
        if is_in_play:
            canvas.line(_ring(centre, radius), theme.WHITE, bold=True)
            _draw_the_way_round(canvas, centre, radius, 1 if mark.berth_m > 0 else -1)
    _draw_buoy(canvas, view, moment, centre)
    return FRect(0, 0, 16, 16).move_to(center=centre)


def _draw_the_way_round(canvas: Canvas, centre: Vector2, radius: float, way: int) -> None:
    """Arrowheads on the zone's ring. `way` is 1 for clockwise."""
    for angle_deg in range(0, 360, 90):
        corners = [centre + Vector2(radius + x, way * y).rotate(angle_deg) for x, y in _ARROWHEAD]
        canvas.polygon([(each.x, each.y) for each in corners], theme.WHITE)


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
            hers = theme.livery(moment.kind, seat).hull
            area.union_ip(flags.draw_flag(canvas, foot, hers, theme.WHITE))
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
