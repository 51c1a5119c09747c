"""Which part of the course is in view."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from racesim.physics.model import Floats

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
        x_px = self.width_px / 2 + np.subtract(x_m, self.centre_x_m) * self.px_per_m
        y_px = self.height_px / 2 - np.subtract(y_m, self.centre_y_m) * self.px_per_m
        return np.stack([x_px, y_px], axis=-1)

    def grid_m(self, cell_px: float) -> tuple[Floats, Floats]:
        """Evenly spaced x from the left edge to the right, and y from the top to the bottom."""
        across, down = (
            np.linspace(-0.5, 0.5, math.ceil(size_px / cell_px) + 1) * size_px / self.px_per_m
            for size_px in (self.width_px, self.height_px)
        )
        return self.centre_x_m + across, self.centre_y_m - down


class Camera:
    """Stays centred between the boats. Only the zoom eases, and never so late as to lose one."""

    def __init__(self, boat_length_m: float) -> None:
        self._room_m = _LENGTHS_OF_ROOM * boat_length_m
        self._px_per_m: float | None = None
        self._size_px = (0, 0)

    def follow(
        self, points_m: Sequence[tuple[float, float]], size_px: tuple[int, int], elapsed_s: float
    ) -> View:
        low_m, high_m = np.min(points_m, axis=0), np.max(points_m, axis=0)
        span_m = high_m - low_m
        closest = float(np.min(_FULLEST * np.array(size_px) / (span_m + 0.4 * self._room_m)))
        settled = float(np.min(np.array(size_px) / (1.45 * span_m + 2 * self._room_m)))
        if self._px_per_m is None or size_px != self._size_px:
            self._px_per_m, self._size_px = settled, size_px
        eased = self._px_per_m * (settled / self._px_per_m) ** -math.expm1(-elapsed_s / _EASING_S)
        self._px_per_m = min(eased, closest)
        x_m, y_m = (low_m + high_m) / 2
        return View(float(x_m), float(y_m), self._px_per_m, *size_px)
