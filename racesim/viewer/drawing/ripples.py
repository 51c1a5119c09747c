"""Wavelets and streaks of wind, which are fixed to the course and run before the wind."""

import math
from functools import lru_cache

import numpy as np
import pygame
from pygame import Surface

from racesim.arrays import Floats
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import translucent

_LIFE_S = 3.2
_SHADES = 6
_CELLS_DOWN = 3  # at the least; each cell holds one ripple
_SHARE_OF_STREAKS = 0.22


def draw_ripples(surface: Surface, view: View, wind_deg: float, clock_s: float) -> None:
    """Cells are a power of two wide. One lattice fades into the next, so a zoom is smooth."""
    octave = math.log2(view.height_px / _CELLS_DOWN / view.px_per_m)
    coarse = math.floor(octave)
    for level, strength in ((coarse, octave - coarse), (coarse - 1, coarse + 1 - octave)):
        _draw_lattice(surface, view, wind_deg, clock_s, level, math.sqrt(strength))


def _draw_lattice(
    surface: Surface, view: View, wind_deg: float, clock_s: float, level: int, strength: float
) -> None:
    cell_m, size_px = 2.0**level, view.height_px / 30
    left, right, top, bottom = (edge_m // cell_m for edge_m in view.edges_m)
    i, j = np.meshgrid(np.arange(left - 1, right + 2), np.arange(bottom - 1, top + 2))
    cells = (12.9898 * i + 78.233 * j + level).ravel()
    lives, age = np.divmod(clock_s / _LIFE_S + _noise(cells), 1)
    born = cells + 3.7 * lives
    is_streak = _noise(born + 1) < _SHARE_OF_STREAKS

    wind_rad = math.radians(wind_deg)
    run_px = (age - 0.5) * size_px * np.where(is_streak, 9.0, 1.2)
    x_m = (i.ravel() + _noise(born + 2)) * cell_m
    y_m = (j.ravel() + _noise(born + 3)) * cell_m
    points_px = view.to_px(x_m, y_m) + np.outer(run_px, (-math.sin(wind_rad), math.cos(wind_rad)))
    shades = np.rint(_SHADES * strength * np.sin(np.pi * age)).astype(int)

    angle_deg = 2 * round(wind_deg / 2)
    sprites = [_sprites(streak, round(size_px), angle_deg) for streak in (False, True)]
    sizes_px = np.array([shaded[0].get_size() for shaded in sprites])
    corners_px = points_px - sizes_px[is_streak.astype(int)] / 2
    placed = zip(is_streak.tolist(), shades.tolist(), corners_px.tolist(), strict=True)
    surface.fblits([(sprites[kind][shade - 1], corner) for kind, shade, corner in placed if shade])


def _noise(keys: Floats) -> Floats:
    """A number from 0 to 1 for each key, with no pattern that the eye can see."""
    return np.sin(keys) * 43758.5453 % 1


@lru_cache(maxsize=256)
def _sprites(is_streak: bool, size_px: int, wind_deg: int) -> list[Surface]:
    """One for each shade, from faint to bright."""
    along = np.linspace(-1, 1, 3 * size_px if is_streak else size_px)
    across = np.linspace(-4.0, 4.0, 9)[:, np.newaxis]  # in pixels
    if is_streak:
        alpha = 0.34 * np.exp(-((across / 0.9) ** 2)) * (1 + along) * (1 - along**8) / 1.5
    else:
        alpha = (0.36 * np.exp(-((across - 1.5 + 4 * along**2) ** 2)) * (1 - along**2)).T
    upright = (translucent(theme.WHITE, 255 * alpha * (n + 1) / _SHADES) for n in range(_SHADES))
    return [pygame.transform.rotozoom(sprite, -wind_deg, 1) for sprite in upright]
