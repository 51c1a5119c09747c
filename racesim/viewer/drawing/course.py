"""Lines on the water that show how the race stands."""

import math
from collections.abc import Sequence
from itertools import product

from pygame import FRect, Vector2

from racesim.engine.kind import Mark
from racesim.physics.geometry import direction
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas, Point
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.theme import Colour

Ends = Sequence[Point | Vector2]

_RUNGS_IN_VIEW = 6  # at the most
_LAYLINE = theme.blend(theme.WATER, theme.MARK, 0.75)


def draw_ladder(canvas: Canvas, view: View, moment: Moment) -> None:
    """Boats on the same rung are level. To a mark, rungs lie square to the wind and count down."""
    up, zero_m = Vector2(0, 1), Vector2()
    if marks := moment.kind.course.marks:
        up = Vector2(direction(moment.wind_deg))
        zero_m = Vector2(marks[0].position_m) - marks[0].ring_m * up
    centre_m = Vector2(view.centre_x_m, view.centre_y_m)
    reach_m = math.hypot(view.width_px, view.height_px) / view.px_per_m / 2
    spacing_m = round_step(view.height_px / view.px_per_m / _RUNGS_IN_VIEW)
    middle_m = (centre_m - zero_m).dot(up)
    across_m = reach_m * up.rotate(90)
    lowest, beyond = (math.ceil((middle_m + side * reach_m) / spacing_m) for side in (-1, 1))
    for rung in range(lowest, min(beyond, 0) if marks else beyond):
        nearest_m = centre_m + (rung * spacing_m - middle_m) * up
        ends_m = (nearest_m + across_m, nearest_m - across_m)
        if not (ends := _draw_line(canvas, view, ends_m, theme.LADDER, bold=False)):
            continue
        x, y = min(ends)
        if x < 1 and y > 22:  # it meets the left edge, with room above
            label = f"{(-rung if marks else rung) * spacing_m:,g} m".replace("-", "−")
            canvas.text(label, 12, theme.WATER_INK, bottomleft=(10, y - 3))


def draw_laylines(canvas: Canvas, view: View, moment: Moment) -> None:
    boats = moment.race.scenario.boat
    angles_deg = {side * boat.beat_deg for boat in (boats.a, boats.b) for side in (-1, 1)}
    for mark, angle_deg in product(moment.kind.course.marks, angles_deg):
        mark_m = Vector2(mark.position_m)
        reach_m = mark_m.distance_to(view[:2]) + view.width_px / view.px_per_m
        end_m = mark_m - reach_m * Vector2(direction(moment.wind_deg + angle_deg))
        _draw_line(canvas, view, (mark_m, end_m), _LAYLINE, bold=True)


def draw_course(canvas: Canvas, view: View, moment: Moment) -> list[FRect]:
    """Returns where the marks are shown."""
    for line in moment.kind.course.lines:
        _draw_line(canvas, view, line.ends_m, theme.WHITE, bold=True)
    return [_draw_mark(canvas, view, mark) for mark in moment.kind.course.marks]


def _draw_mark(canvas: Canvas, view: View, mark: Mark) -> FRect:
    """With its ring, or as a pointer while it is out of view."""
    centre = _on_canvas(canvas, view, Vector2(mark.position_m))
    radius = mark.ring_m * view.px_per_m / canvas.px_per_unit
    if canvas.bounds.inflate(2 * radius, 2 * radius).collidepoint(centre):
        ring = [centre + Vector2(radius, 0).rotate(angle_deg) for angle_deg in range(0, 361, 6)]
        canvas.line([(each.x, each.y) for each in ring], theme.WHITE, bold=True)
        canvas.disc((centre.x, centre.y), 8, theme.WHITE)
        canvas.disc((centre.x, centre.y), 6.5, theme.MARK)
    elif crossing := canvas.bounds.inflate(-70, -84).clipline(canvas.bounds.center, centre):
        edge = Vector2(crossing[1])
        outward = (centre - canvas.bounds.center).normalize()
        corners = [edge + 12 * outward, *(edge + 9 * outward.rotate(turn) for turn in (130, -130))]
        canvas.polygon([(corner.x, corner.y) for corner in corners], theme.MARK)
        x, y = edge - 22 * outward
        caption = canvas.text(mark.name, 11, theme.WHITE, bold=True, center=(x, y))
        return caption.union(FRect(0, 0, 24, 24).move_to(center=edge))
    return FRect(0, 0, 16, 16).move_to(center=centre)


def _draw_line(canvas: Canvas, view: View, ends_m: Ends, colour: Colour, bold: bool) -> list[Point]:
    """Returns the ends of the part in view, if any."""
    start, end = (_on_canvas(canvas, view, Vector2(end_m)) for end_m in ends_m)
    ends = list(canvas.bounds.clipline(start, end))
    canvas.line(ends, colour, bold)
    return ends


def _on_canvas(canvas: Canvas, view: View, point_m: Vector2) -> Vector2:
    from_centre_px = (point_m - (view.centre_x_m, view.centre_y_m)) * view.px_per_m
    return canvas.bounds.center + Vector2(from_centre_px.x, -from_centre_px.y) / canvas.px_per_unit


def round_step(at_least: float) -> float:
    """The next of 1, 2, 5, 10, 20, …"""
    decade = 10.0 ** math.floor(math.log10(at_least))
    return next(decade * times for times in (1, 2, 5, 10) if decade * times >= at_least)
