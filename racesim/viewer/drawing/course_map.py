"""The whole course, small: its gusts, the boats with their tracks, and the part in view."""

import numpy as np
import pygame
from pygame import Vector2

from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.air import gust_colours
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.legs import points_of
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.projecting import draw_line, on_canvas
from racesim.viewer.drawing.strokes import THIN_PX, polyline

SIZE = (132, 156)
_CELLS_ACROSS = 33
_MOST_TRACK_POINTS = 80
_FULLEST = 0.84
_DART = ((0, -6), (3.2, 4), (-3.2, 4))


def draw_course_map(sheet: Canvas, moment: Moment, in_view: View | None) -> None:
    view = _taking_in_everything(moment, sheet.surface.get_size())
    colours = gust_colours(moment, *view.grid_m(_CELLS_ACROSS))
    coarse = pygame.Surface(colours.shape[:2], 0, sheet.surface)
    pygame.surfarray.blit_array(coarse, colours)
    pygame.transform.smoothscale(coarse, sheet.surface.get_size(), sheet.surface)
    if in_view:
        left_m, right_m, top_m, bottom_m = in_view.edges_m
        across_m, up_m = [left_m, right_m], [top_m, bottom_m]
        corners_px = view.to_px(np.take(across_m, [0, 1, 1, 0, 0]), np.take(up_m, [0, 0, 1, 1, 0]))
        polyline(sheet.surface, corners_px, theme.WATER_INK, THIN_PX)
    for seat in moment.seats:
        _draw_track(sheet, view, moment, seat)
    for line in moment.kind.course.lines:
        draw_line(sheet, view, line.ends_m, theme.WHITE, bold=True)
    for mark in moment.kind.course.marks:
        x, y = on_canvas(sheet, view, Vector2(mark.position_m))
        sheet.disc((x, y), 3.5, theme.MARK)
    for seat, pose in zip(moment.seats, moment.poses, strict=False):
        centre = on_canvas(sheet, view, Vector2(pose[:2]))
        for size, colour in ((1.3, theme.WHITE), (0.9, theme.livery(moment.kind, seat).hull)):
            dart = (centre + size * Vector2(each).rotate(pose.heading_deg) for each in _DART)
            sheet.polygon([(each.x, each.y) for each in dart], colour)


def _taking_in_everything(moment: Moment, size_px: tuple[int, int]) -> View:
    """The course, the boats, and wherever they have been since the gun."""
    places_m = [(each.x, each.y) for end in moment.kind.leg_ends for each in points_of(end)]
    places_m += [pose[:2] for pose in moment.poses]
    boats = moment.track.boats[_row_of_the_gun(moment) : moment.row + 1]
    sailed_m = np.column_stack([boats["x_m"].ravel(), boats["y_m"].ravel()])
    points_m = np.vstack([np.array(places_m), sailed_m])
    x_m, y_m = (points_m.min(axis=0) + points_m.max(axis=0)).tolist()
    px_per_m = float(np.min(_FULLEST * np.array(size_px) / np.ptp(points_m, axis=0)))
    return View(x_m / 2, y_m / 2, px_per_m, *size_px)


def _row_of_the_gun(moment: Moment) -> int:
    return int(np.searchsorted(moment.track.time_s, moment.kind.gun_s))


def _draw_track(sheet: Canvas, view: View, moment: Moment, seat: Seat) -> None:
    first = _row_of_the_gun(moment)
    most = _MOST_TRACK_POINTS * sheet.bounds.height / SIZE[1]
    stride = 1 + int(max(moment.row - first, 0) / most)
    boats, pose = moment.track.boats[first : moment.row + 1 : stride, seat], moment.poses[seat]
    points_px = view.to_px(np.append(boats["x_m"], pose.x_m), np.append(boats["y_m"], pose.y_m))
    polyline(sheet.surface, points_px, theme.livery(moment.kind, seat).track, THIN_PX)
