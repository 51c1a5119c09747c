"""Lines on the water that show how the race stands: the ladder and the laylines."""

import math
from collections.abc import Iterator
from itertools import product

from pygame import Vector2

from racesim.engine.kind import Mark
from racesim.physics.geometry import direction
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.legs import Leg, legs_of, points_of
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.projecting import draw_line
from racesim.viewer.drawing.units import Units

_RUNGS_IN_VIEW, _RUNGS_ON_A_LEG = 6, 9  # at the most
_RUNG_OVER_LULLS = theme.blend(theme.LADDER, theme.WHITE, 0.2)
_LAYLINE = theme.blend(theme.WATER, theme.MARK, 0.75)


def draw_ladder(canvas: Canvas, view: View, moment: Moment, leg: Leg | None, units: Units) -> None:
    """Boats on the same rung are level. Rungs count down to a goal, if there is one."""
    goal = _top_of_the_ladder(moment, leg)
    zero_m, up = goal or (Vector2(), Vector2(0, 1))
    centre_m = Vector2(view.centre_x_m, view.centre_y_m)
    reach_m = math.hypot(view.width_px, view.height_px) / view.px_per_m / 2
    rungs = _RUNGS_ON_A_LEG if leg else _RUNGS_IN_VIEW
    spacing = round_step(view.height_px / view.px_per_m / rungs / units.distance_m)
    spacing_m, middle_m = spacing * units.distance_m, (centre_m - zero_m).dot(up)
    across_m, colour = reach_m * up.rotate(90), _RUNG_OVER_LULLS if leg else theme.LADDER
    lowest, beyond = (math.ceil((middle_m + side * reach_m) / spacing_m) for side in (-1, 1))
    for rung in range(lowest, min(beyond, 0) if goal else beyond):
        nearest_m = centre_m + (rung * spacing_m - middle_m) * up
        ends_m = (nearest_m + across_m, nearest_m - across_m)
        if not (ends := draw_line(canvas, view, ends_m, colour, bold=False)):
            continue
        x, y = min(ends)
        if x < 1 and y > 22:  # it meets the left edge, with room above
            label = units.counted((-rung if goal else rung) * spacing)
            canvas.text(label, 12, theme.WATER_INK, bottomleft=(10, y - 3))


def _top_of_the_ladder(moment: Moment, leg: Leg | None) -> tuple[Vector2, Vector2] | None:
    """A point on it, and the way to climb. Rungs lie square to the wind, but along a start line."""
    upwind = Vector2(direction(moment.wind_deg))
    if leg is None:
        marks = moment.kind.course.marks
        return (Vector2(marks[0].position_m) - marks[0].ring_m * upwind, upwind) if marks else None
    points_m = points_of(leg.end)
    middle_m = points_m[0].lerp(points_m[-1], 0.5)
    if leg.number == 0:
        return middle_m, (points_m[-1] - points_m[0]).rotate(90).normalize()
    return middle_m, -upwind if leg.is_a_run else upwind


def draw_laylines(canvas: Canvas, view: View, moment: Moment) -> None:
    for goal_m, heading, is_bold in _laylines(moment):
        reach_m = goal_m.distance_to(view[:2]) + view.width_px / view.px_per_m
        draw_line(canvas, view, (goal_m, goal_m - reach_m * heading), _LAYLINE, is_bold)


def _laylines(moment: Moment) -> Iterator[tuple[Vector2, Vector2, bool]]:
    """Where each ends, the heading along it, and whether a boat outside it has gone too far."""
    boats = (moment.race.scenario.boat.a, moment.race.scenario.boat.b)
    if legs := legs_of(moment):
        goals = {
            (leg.end, boat.run_deg if leg.is_a_run else boat.beat_deg)
            for leg, boat in zip(legs, boats, strict=True)
            if leg.kind != "reach"
        }
    else:
        goals = set(product(moment.kind.course.marks, (boat.beat_deg for boat in boats)))
    for (end, angle_deg), side in product(goals, (-1, 1)):
        heading = Vector2(direction(moment.wind_deg + side * angle_deg))
        if isinstance(end, Mark):
            yield end.position_m + end.berth_m * heading.rotate(90), heading, True
        else:
            left_m, right_m = points_of(end)
            yield left_m, heading, side > 0
            yield right_m, heading, side < 0


def round_step(at_least: float) -> float:
    """The next of 1, 2, 5, 10, 20, …"""
    decade = 10.0 ** math.floor(math.log10(at_least))
    return next(decade * times for times in (1, 2, 5, 10) if decade * times >= at_least)
