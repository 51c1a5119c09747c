"""Arrows at the edge of the water, to a mark or a line that is out of view."""

from collections.abc import Iterable

from pygame import FRect, Vector2

from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.legs import distance_m, legs_of, nearest_point_m
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.projecting import on_canvas
from racesim.viewer.drawing.units import Units

_WORDS_SIZE = 11


def draw_pointers(
    canvas: Canvas, view: View, moment: Moment, seats: Iterable[Seat], units: Units, frame: FRect
) -> list[FRect]:
    """To the end of each boat's leg. If they share one, it gives the nearer boat's distance."""
    legs, areas = legs_of(moment), []
    away_m = {seat: distance_m(legs[seat].end, moment.poses[seat][:2]) for seat in seats}
    nearest_last = sorted(away_m, key=away_m.__getitem__, reverse=True)
    for end, seat in {legs[seat].end: seat for seat in nearest_last}.items():
        goal = on_canvas(canvas, view, nearest_point_m(end, view[:2]))
        if not canvas.bounds.collidepoint(goal):
            words = f"{legs[seat].end_name}, {units.distance(away_m[seat])}"
            areas += draw_pointer(canvas, frame, goal, words)
    return areas


def draw_pointer(canvas: Canvas, frame: FRect, goal: Vector2, words: str) -> list[FRect]:
    """On the edge of `frame`. Returns its area, if it is drawn."""
    if not (crossing := frame.clipline(canvas.bounds.center, goal)):
        return []
    edge, outward = Vector2(crossing[1]), (goal - canvas.bounds.center).normalize()
    corners = [edge + 12 * outward, *(edge + 9 * outward.rotate(turn) for turn in (130, -130))]
    canvas.polygon([(corner.x, corner.y) for corner in corners], theme.MARK)
    x, y = edge - 22 * outward
    x -= outward.x * canvas.text_width(words, _WORDS_SIZE, bold=True) / 2  # clear of the arrow
    caption = canvas.caption(words, _WORDS_SIZE, center=(x, y))
    return [caption.union(FRect(0, 0, 24, 24).move_to(center=edge))]
