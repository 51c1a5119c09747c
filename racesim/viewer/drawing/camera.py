"""Which part of the course is in view."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from racesim.arrays import Floats

_EASING_S = 0.7
_LENGTHS_OF_ROOM = 4.5  # around each boat, once the camera has settled
_FULLEST = 0.82  # the boats never span more of the view than this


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


class Camera:
    """Stays centred on what it follows. Only the zoom eases, and never so late as to lose any."""

    def __init__(self, boat_length_m: float) -> None:
        self._room_m = _LENGTHS_OF_ROOM * boat_length_m
        self._px_per_m: float | None = None
        self._size_px = (0, 0)

    def follow(
        self,
        points_m: Sequence[tuple[float, float]],
        size_px: tuple[int, int],
        elapsed_s: float,
        landmarks_m: Sequence[tuple[float, float]] = (),
    ) -> View:
        """Landmarks are given less room above and below, so that the boats stay large."""
        low_m = np.min([*points_m, *landmarks_m], axis=0)
        high_m = np.max([*points_m, *landmarks_m], axis=0)
        span_m = high_m - low_m
        closest = float(np.min(_FULLEST * np.array(size_px) / (span_m + 0.4 * self._room_m)))
        wanted_m = 1.45 * np.array([span_m[0], np.ptp(points_m, axis=0)[1]]) + 2 * self._room_m
        wanted_m[1] = max(wanted_m[1], 1.25 * span_m[1] + self._room_m)
        settled = float(np.min(np.array(size_px) / wanted_m))
        if self._px_per_m is None or size_px != self._size_px:
            self._px_per_m, self._size_px = settled, size_px
        eased = self._px_per_m * (settled / self._px_per_m) ** -math.expm1(-elapsed_s / _EASING_S)
        self._px_per_m = min(eased, closest)
        x_m, y_m = (low_m + high_m) / 2
        return View(float(x_m), float(y_m), self._px_per_m, *size_px)
