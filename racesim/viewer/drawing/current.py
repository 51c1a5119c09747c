"""The current, as a sailor reads it: foam that drifts by, and a wake behind whatever is moored."""

import math

import numpy as np
from pygame import Vector2

from racesim.controller.moment import Moment
from racesim.physics.full.marks import BUOY_RADIUS, COMMITTEE_BEAM
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import CourseCanvas
from racesim.viewer.drawing.water import noise

_CELLS_DOWN = 3  # at the least; each cell holds one fleck of foam
_FLECK_LIFE_S = 24.0
_TAIL_PER_MPS = 42  # in the canvas's units, so that its strength reads the same at any zoom
_WAKE_S = 22.0  # of the current's flow
_WAKE_RIPPLES = 5


def draw_current(canvas: CourseCanvas, moment: Moment) -> None:
    if not moment.has_a_current:
        return
    _draw_foam(canvas, moment)
    buoy_m, length_m = BUOY_RADIUS * moment.boat_length_m, moment.boat_length_m
    for mark in moment.course.marks:
        _draw_wake(canvas, moment, Vector2(mark.position_m), buoy_m)
    for line in moment.course.lines:
        pin_m, end_m = map(Vector2, line.ends_m)
        half_beam_m = COMMITTEE_BEAM * length_m / 2
        _draw_wake(canvas, moment, pin_m, buoy_m)
        _draw_wake(canvas, moment, end_m.move_towards(pin_m, -half_beam_m), half_beam_m)


def _draw_foam(canvas: CourseCanvas, moment: Moment) -> None:
    """Each fleck drifts with the water, and has a tail that is longer in a stronger stream."""
    view = canvas.view
    cell_m = 2.0 ** math.floor(math.log2(view.height_px / _CELLS_DOWN / view.px_per_m))
    left, right, top, bottom = (edge_m // cell_m for edge_m in view.edges_m)
    i, j = np.mgrid[left : right + 1, bottom : top + 1].reshape(2, -1)
    cells = 4.1414 * i + 31.717 * j
    lives, ages = np.divmod(moment.time_s / _FLECK_LIFE_S + noise(cells), 1)
    born_m = cell_m * np.array([i + noise(cells + lives + 1), j + noise(cells + lives + 2)])
    for place_m, age in zip(born_m.T.tolist(), ages.tolist(), strict=True):
        current = Vector2(moment.current_mps(place_m[0]))
        head = canvas.at(place_m + current * (age - 0.5) * _FLECK_LIFE_S)
        tail = _TAIL_PER_MPS * Vector2(-current.x, current.y)
        if tail.length() > 2 and canvas.bounds.collidepoint(head):
            colour = theme.blend(theme.WATER, theme.FOAM, min(2 * math.sin(math.pi * age), 0.85))
            barb = tail.clamp_magnitude(6)
            canvas.line([head + barb.rotate(30), head, head + barb.rotate(-30)], colour)
            canvas.line([head, head + tail], colour)


def _draw_wake(canvas: CourseCanvas, moment: Moment, place_m: Vector2, radius_m: float) -> None:
    """Ripples that spread and fade as they are carried off."""
    stream_m = _WAKE_S * Vector2(moment.current_mps(place_m.x))
    if not (stream_m and canvas.shows(place_m, stream_m.length() * canvas.units_per_m + 20)):
        return
    along = stream_m.normalize()
    for ripple in range(_WAKE_RIPPLES):
        age = (moment.time_s / _WAKE_S + ripple / _WAKE_RIPPLES) % 1
        crest_m, half_m = place_m + age * stream_m, radius_m + 0.2 * age * stream_m.length()
        arc_m = [crest_m + half_m * along.rotate(it) for it in range(-70, 71, 20)]
        colour = theme.blend(theme.WATER, theme.FOAM, 1 - age**2)
        canvas.line([canvas.at(it) for it in arc_m], colour, bold=True)
