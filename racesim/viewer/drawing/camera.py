"""Which part of the course is in view, and where on the screen a place on the course is."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pygame import Vector2

from racesim.arrays import Floats
from racesim.controller.frame import Frame
from racesim.controller.moment import LegEnd, distance_m, points_of
from racesim.controller.scene import ramp
from racesim.viewer.drawing.canvas import Canvas, Point
from racesim.viewer.drawing.theme import Colour

_ZOOM_EASING_S, _LANDMARK_EASING_S = 0.7, 0.6
_NOTCH, _MOST_NOTCHES, _NOTCH_EASING_S = 1.4, 4, 0.12
_MOST_LENGTHS_DOWN = 22  # the view, unless a person who sails alone zooms out
_OFF_CENTRE = 0.5  # the furthest that a boat alone in the view is from its middle, as a share
_LENGTHS_OF_ROOM = 4.5  # around each boat, once the camera has settled
_FULLEST = 0.82  # the boats never span more of the view than this
# In boat lengths from the nearer boat: where the view begins to take in a landmark, and has it.
_START_HELD, _GOAL_HELD, _LAST_MARK_HELD = (46.0, 40.0), (16.0, 10.0), (8.0, 2.0)


class View(NamedTuple):
    """A map from metres on the course to pixels, with y up the screen."""

    centre_x_m: float
    centre_y_m: float
    px_per_m: float
    width_px: int
    height_px: int

    def to_px(self, x_m: ArrayLike, y_m: ArrayLike) -> Floats:
        """Points as `[…, x or y]`."""
        points_px = np.empty((*np.broadcast(x_m, y_m).shape, 2))
        points_px[..., 0] = self.width_px / 2 + np.subtract(x_m, self.centre_x_m) * self.px_per_m
        points_px[..., 1] = self.height_px / 2 - np.subtract(y_m, self.centre_y_m) * self.px_per_m
        return points_px

    @property
    def edges_m(self) -> tuple[float, float, float, float]:
        """Left, right, top and bottom."""
        across_m, up_m = self.width_px / self.px_per_m / 2, self.height_px / self.px_per_m / 2
        x_m, y_m = self.centre_x_m, self.centre_y_m
        return x_m - across_m, x_m + across_m, y_m + up_m, y_m - up_m

    def grid_m(self, cells_across: int) -> tuple[Floats, Floats]:
        """Evenly spaced x from the left edge to the right, and y from the top to the bottom."""
        left_m, right_m, top_m, bottom_m = self.edges_m
        cells_down = math.ceil(cells_across * self.height_px / self.width_px)
        x_m = np.linspace(left_m, right_m, cells_across + 1)
        y_m = np.linspace(top_m, bottom_m, cells_down + 1)
        return x_m, y_m


class CourseCanvas(Canvas):
    """A canvas that shows a view of the course."""

    def __init__(self, canvas: Canvas, view: View) -> None:
        super().__init__(canvas.surface, canvas.px_per_unit)
        self.view, self.units_per_m = view, view.px_per_m / canvas.px_per_unit

    def at(self, point_m: Point) -> Vector2:
        right, up = (Vector2(point_m) - self.view[:2]) * self.units_per_m
        return self.bounds.center + Vector2(right, -up)

    def shows(self, point_m: Point, margin: float = 0.0) -> bool:
        return self.bounds.inflate(2 * margin, 2 * margin).collidepoint(self.at(point_m))

    def line_between(self, ends_m: Sequence[Point], colour: Colour, bold: bool) -> list[Vector2]:
        """Returns the ends of the part in view, if any."""
        ends = [Vector2(it) for it in self.bounds.clipline(self.at(ends_m[0]), self.at(ends_m[1]))]
        self.line(ends, colour, bold)
        return ends


class Camera:
    """Stays centred on what it follows. Only the zoom eases, and never so late as to lose any."""

    def __init__(self) -> None:
        self._notches, self._eased_notches = 0, 0.0
        self._px_per_m, self._size_px = 0.0, (0, 0)
        self._shares: dict[LegEnd, float] = {}

    def zoom(self, notches: int) -> None:
        """In from what it would choose, or out."""
        self._notches = min(max(self._notches + notches, -_MOST_NOTCHES), _MOST_NOTCHES)

    def follow(self, frame: Frame, size_px: tuple[int, int], elapsed_s: float) -> View:
        """Too close for both boats, it keeps the one that is followed, and leans to the other."""
        whole = self._taking_in_both(frame, size_px, elapsed_s)
        px_per_m = whole.px_per_m
        if frame.course.has_legs and len(frame.steered) == 1:
            px_per_m = max(px_per_m, whole.height_px / _MOST_LENGTHS_DOWN / frame.boat_length_m)
        eased = -math.expm1(-elapsed_s / _NOTCH_EASING_S)
        self._eased_notches += eased * (self._notches - self._eased_notches)
        px_per_m *= _NOTCH**self._eased_notches
        share = np.interp(px_per_m / whole.px_per_m, (1, 1.3), (_FULLEST, _OFF_CENTRE))
        boat_m = frame.boats[frame.followed].position_m
        reach_m = share * np.array(size_px) / px_per_m / 2
        x_m, y_m = np.clip(whole[:2], boat_m - reach_m, boat_m + reach_m).tolist()
        return View(x_m, y_m, px_per_m, *size_px)

    def _taking_in_both(self, frame: Frame, size_px: tuple[int, int], elapsed_s: float) -> View:
        """It takes in the boats, and by degrees the mark or the line that they are coming to."""
        boats_m = [Vector2(boat.position_m) for boat in frame.boats]
        middle_m, landmarks_m = boats_m[0].lerp(boats_m[1], 0.5), []
        for end in dict.fromkeys(leg.ends_at for leg in frame.course.legs or frame.boats[0].legs):
            share = self._share_in_view(end, frame, elapsed_s)
            landmarks_m += [middle_m.lerp(point_m, share) for point_m in points_of(end)]

        if frame.board:
            landmarks_m += [Vector2(it) for path_m in frame.board.paths_m for it in path_m[::4]]

        # Landmarks are given less room above and below, so that the boats stay large.
        points_m, room_m = np.array(boats_m + landmarks_m), _LENGTHS_OF_ROOM * frame.boat_length_m
        span_m, boats_span_m = np.ptp(points_m, axis=0), np.ptp(points_m[:2], axis=0)
        closest = float(np.min(_FULLEST * np.array(size_px) / (span_m + 0.4 * room_m)))
        wanted_m = 1.45 * np.array([span_m[0], boats_span_m[1]]) + 2 * room_m
        wanted_m[1] = max(wanted_m[1], 1.3 * span_m[1] + room_m)
        settled = float(np.min(np.array(size_px) / wanted_m))
        if size_px != self._size_px:
            self._px_per_m, self._size_px = settled, size_px
        eased = -math.expm1(-elapsed_s / _ZOOM_EASING_S)
        self._px_per_m = min(self._px_per_m * (settled / self._px_per_m) ** eased, closest)
        x_m, y_m = (points_m.min(axis=0) + points_m.max(axis=0)) / 2
        return View(float(x_m), float(y_m), self._px_per_m, *size_px)

    def _share_in_view(self, end: LegEnd, frame: Frame, elapsed_s: float) -> float:
        wanted = most = 0.0
        for boat in frame.boats:
            lengths = distance_m(end, boat.position_m) / frame.boat_length_m
            *last, leg = boat.legs
            most = max(most, ramp(lengths, _START_HELD))
            if end == leg.ends_at:
                held_lengths = _START_HELD if leg.kind == "start" else _GOAL_HELD
                wanted = max(wanted, ramp(lengths, held_lengths))
            elif last and end == last[0].ends_at:
                wanted = max(wanted, ramp(lengths, _LAST_MARK_HELD))
        # What is wanted changes at a stroke as a leg ends, and as a replay jumps.
        lag = (self._shares.get(end, wanted) - wanted) * math.exp(-elapsed_s / _LANDMARK_EASING_S)
        self._shares[end] = min(wanted + lag, most)
        return self._shares[end]
