"""From metres on the course to the units of a canvas."""

from collections.abc import Sequence

from pygame import Vector2

from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas, Point
from racesim.viewer.drawing.theme import Colour


def on_canvas(canvas: Canvas, view: View, point_m: Vector2) -> Vector2:
    from_centre_px = (point_m - (view.centre_x_m, view.centre_y_m)) * view.px_per_m
    return canvas.bounds.center + Vector2(from_centre_px.x, -from_centre_px.y) / canvas.px_per_unit


def draw_line(
    canvas: Canvas, view: View, ends_m: Sequence[Point | Vector2], colour: Colour, bold: bool
) -> list[Point]:
    """Returns the ends of the part in view, if any."""
    start, end = (on_canvas(canvas, view, Vector2(end_m)) for end_m in ends_m)
    ends = list(canvas.bounds.clipline(start, end))
    canvas.line(ends, colour, bold)
    return ends
