"""Smooth lines. pygame's own are one pixel wide, and would take a fifth of each frame."""

import math

import numpy as np
import pygame
from numpy.typing import ArrayLike, NDArray
from pygame import Surface

from racesim.arrays import Floats
from racesim.physics.kernel import kernel
from racesim.viewer.drawing.theme import Colour

THIN_PX, BOLD_PX = 1.0, 2.0


def polyline(surface: Surface, points_px: ArrayLike, colour: Colour, width_px: float) -> None:
    """Points are `[point, x or y]`, and may lie outside the surface."""
    points = np.array(points_px, float, order="C").reshape(-1, 2)
    _stroke(pygame.surfarray.pixels3d(surface), points, colour, float(width_px))


@kernel
def _stroke(pixels: NDArray[np.uint8], points_px: Floats, colour: Colour, width_px: float) -> None:
    """It steps along each segment's longer axis, and tints each pixel by the share covered."""
    for n in range(len(points_px) - 1):
        start, end = points_px[n], points_px[n + 1]
        along = 0 if abs(end[0] - start[0]) >= abs(end[1] - start[1]) else 1
        across = 1 - along
        if start[along] == end[along]:
            continue
        slope = (end[across] - start[across]) / (end[along] - start[along])
        half_px = width_px / 2 * math.hypot(1.0, slope)
        for step in _pixels_between(start[along], end[along], pixels.shape[along]):
            middle = start[across] + slope * (step - start[along])
            low, high = middle - half_px, middle + half_px
            for side in _pixels_between(low, high, pixels.shape[across]):
                covered = min(high, side + 0.5) - max(low, side - 0.5)
                x, y = (step, side) if along == 0 else (side, step)
                for part in range(3):
                    was = float(pixels[x, y, part])
                    pixels[x, y, part] = round(was + covered * (colour[part] - was))


@kernel
def _pixels_between(one_px: float, other_px: float, size_px: int) -> range:
    """Those of 0 to `size_px` − 1 that the stretch touches."""
    low, high = min(one_px, other_px) + 0.5, max(one_px, other_px) + 1.5
    return range(int(min(max(low, 0.0), size_px)), int(min(max(high, 0.0), size_px)))
