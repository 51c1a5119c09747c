"""The flags that a boat is shown: one in her colour for each penalty, and X for a recall."""

from pygame import FRect

from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas, Point
from racesim.viewer.drawing.moment import Moment

WIDTH, HEIGHT = 25, 22
_CROSS = (24, 72, 200)


def flags_of(moment: Moment, seat: Seat) -> list[theme.Colour | None]:
    """None stands for flag X."""
    if not moment.is_round_a_course:
        return []
    boat, hers = moment.boats[seat], theme.livery(moment.kind, seat).hull
    return [None] * int(boat["over_early"]) + [hers] * min(int(boat["penalties_owed"]), 3)


def draw_flag(
    canvas: Canvas, staff_middle: Point, colour: theme.Colour | None, edge: theme.Colour
) -> FRect:
    """Plain, or with no colour flag X: a blue cross on white."""
    area = FRect(0, 0, WIDTH, HEIGHT).move_to(midleft=staff_middle)
    cloth = FRect(area.left + 2, area.top + 1, 18, 13)
    canvas.box(cloth.inflate(3, 3), edge)
    canvas.box(cloth, colour or theme.WHITE)
    if colour is None:
        canvas.box(cloth.inflate(-14, 0), _CROSS)
        canvas.box(cloth.inflate(0, -9), _CROSS)
    canvas.box(FRect(area.topleft, (2, HEIGHT)), edge)
    return area
