"""The whole course, small: its gusts, the boats with their tracks, and the part in view."""

import numpy as np
from pygame import Vector2

from racesim.controller.frame import Frame
from racesim.controller.moment import Moment, points_of
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.boats import track_px
from racesim.viewer.drawing.camera import CourseCanvas, View
from racesim.viewer.drawing.canvas import THIN_PX, Canvas, polyline
from racesim.viewer.drawing.water import gust_colours, paint

MAP_SIZE = (132, 156)
_CELLS_ACROSS = 33
_MOST_TRACK_POINTS = 80
_FULLEST = 0.84
_DART = ((0, -6), (3.2, 4), (-3.2, 4))


def draw_course_map(canvas: Canvas, frame: Frame, moment: Moment, in_view: View) -> None:
    gun_row = int(np.searchsorted(moment.track.time_s, moment.kind.gun_s))
    view = _taking_in_everything(moment, gun_row, canvas.surface.get_size())
    sheet = CourseCanvas(canvas, view)
    paint(sheet.surface, gust_colours(moment, *view.grid_m(_CELLS_ACROSS)))
    left, right, top, bottom = in_view.edges_m
    corners_px = view.to_px([left, right, right, left, left], [top, top, bottom, bottom, top])
    polyline(sheet.surface, corners_px, theme.WATER_INK, THIN_PX)
    stride = 1 + int(
        max(moment.row - gun_row, 0) / _MOST_TRACK_POINTS * MAP_SIZE[1] / sheet.bounds.h
    )
    for boat in frame.shown_boats:
        points_px = track_px(view, moment, boat, slice(gun_row, moment.row + 1, stride))
        polyline(sheet.surface, points_px, theme.livery(boat).track, THIN_PX)
    for line in frame.course.lines:
        sheet.line_between(line.ends_m, theme.WHITE, bold=True)
    for mark in frame.course.marks:
        sheet.disc(sheet.at(mark.position_m), 3.5, theme.MARK)
    for boat in frame.shown_boats:
        for size, colour in ((1.3, theme.WHITE), (0.9, theme.livery(boat).hull)):
            dart = [size * Vector2(corner) for corner in _DART]
            sheet.polygon(sheet.at(boat.position_m), dart, boat.heading_deg, colour)


def _taking_in_everything(moment: Moment, gun_row: int, size_px: tuple[int, int]) -> View:
    """The course, the boats, and wherever they have been since the gun."""
    ends_m = [point_m for leg in moment.course.legs for point_m in points_of(leg.ends_at)]
    boats = moment.track.boats[gun_row : moment.row + 1]
    sailed_m = np.column_stack([boats["x_m"].ravel(), boats["y_m"].ravel()])
    points_m = np.vstack([ends_m, moment.positions_m, sailed_m])
    x_m, y_m = (points_m.min(axis=0) + points_m.max(axis=0)).tolist()
    px_per_m = float(np.min(_FULLEST * np.array(size_px) / np.ptp(points_m, axis=0)))
    return View(x_m / 2, y_m / 2, px_per_m, *size_px)
