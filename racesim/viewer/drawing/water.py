"""The water's colour, which shows gusts and wind shadows, and the tacking map."""

import math
from functools import cache, lru_cache

import numpy as np
import pygame
from contourpy import contour_generator
from pygame import Surface

from racesim.arrays import Floats
from racesim.controller.moment import Moment
from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import THIN_PX, polyline, translucent

_CELLS_ACROSS = 128
_GOLD_OPACITY = 125

# With no legs, a wind shadow darkens the water, and has contours at these shares of speed lost.
_CONTOURS = (0.05, 0.2, 0.4)
_DARKNESS_OF_LOSS = 1.35
_LIGHTEST, _DARKEST = -0.05, 0.9

# Round a course, gusts darken the water, so bad air is a pale stipple.
_GUST, _LULL = (16, 80, 118), (92, 166, 190)
_GUST_SHARES = (0.7, 1.3)  # of the mean wind, from the palest water to the darkest
_FAINTEST_LOSS, _FULLEST_LOSS = 0.015, 0.25
_DOT_SHADES = 8


def draw_water(surface: Surface, view: View, moment: Moment, tacking_region: Floats | None) -> None:
    """`tacking_region` is from 0 to 1, on any grid over the view."""
    x_m, y_m = view.grid_m(_CELLS_ACROSS)
    losses = [moment.bad_air(seat, x_m, y_m) for seat in Seat]
    if moment.course.has_legs:
        paint(surface, gust_colours(moment, x_m, y_m), tacking_region)
        _draw_stipple(surface, view, x_m, y_m, np.maximum(*losses))
        return
    darkness = np.minimum(_DARKNESS_OF_LOSS * np.maximum(*losses), 0.85) + _swell(x_m, y_m, view)
    paint(surface, _coloured(darkness, (_LIGHTEST, _DARKEST), _shadow_palette()), tacking_region)
    for loss in losses:
        _draw_contours(surface, view, x_m, y_m, loss)


def compile_water(moment: Moment) -> None:
    """For a waiting screen to call, so that the first frame does not stall."""
    draw_water(Surface((8, 8)), View(0.0, 0.0, 1.0, 8, 8), moment, None)
    polyline(Surface((8, 8)), [], theme.WHITE, THIN_PX)
    _ = moment.to_go_m


def paint(surface: Surface, colours: np.ndarray, gold: Floats | None = None) -> None:
    """Smooth a coarse field, `[across, down, colour]`, over the whole surface."""
    coarse = Surface(colours.shape[:2], 0, surface)
    pygame.surfarray.blit_array(coarse, colours)
    if gold is not None:
        tint = translucent(theme.GOLD, _GOLD_OPACITY * gold)
        coarse.blit(pygame.transform.smoothscale(tint, coarse.size))
    pygame.transform.smoothscale(coarse, surface.get_size(), surface)


def gust_colours(moment: Moment, x_m: Floats, y_m: Floats) -> np.ndarray:
    return _coloured(moment.gust_shares(x_m, y_m), _GUST_SHARES, _gust_palette())


def _coloured(field: Floats, limits: tuple[float, float], palette: np.ndarray) -> np.ndarray:
    shades = (255 / (limits[1] - limits[0]) * (field - limits[0])).clip(0, 255)
    return np.asarray(palette.take(shades.astype(np.uint8), axis=0))


@cache
def _gust_palette() -> np.ndarray:
    """In soft steps, since the eye misses a gust that has no edge."""
    strengths = np.linspace(-1, 1, 256)
    strengths -= 0.85 * np.sin(8 * np.pi * strengths) / (8 * np.pi)
    colours = [theme.blend(theme.WATER, _GUST if it > 0 else _LULL, abs(it)) for it in strengths]
    return np.array(colours, np.uint8)


@cache
def _shadow_palette() -> np.ndarray:
    shares = np.linspace(_LIGHTEST, _DARKEST, 256)
    return np.array([theme.blend(theme.WATER, theme.SHADOW, each) for each in shares], np.uint8)


def _swell(x_m: Floats, y_m: Floats, view: View) -> Floats:
    """Faint light and dark patches, fixed to the course, so that the eye sees the boats travel."""
    across, up = (x_m / 83, np.sin(x_m / 173)), (1.7 * np.sin(y_m / 131), y_m / 47)
    phases = (np.add.outer(x, y, dtype=np.float32) for x, y in zip(across, up, strict=True))
    patches = math.prod(map(np.sin, phases))
    return np.asarray(-_LIGHTEST * min(2 * view.px_per_m, 1.0) * patches)


def _draw_contours(surface: Surface, view: View, x_m: Floats, y_m: Floats, loss: Floats) -> None:
    shaded = loss > min(_CONTOURS)
    if not shaded.any():
        return
    # Only the part around the shadow is searched, which is a small part of the view.
    columns, rows = (
        slice(max(found[0] - 1, 0), found[-1] + 2)
        for found in (np.flatnonzero(shaded.any(axis=1)), np.flatnonzero(shaded.any(axis=0)))
    )
    x_px, y_px = view.to_px(x_m[columns], y_m[0])[:, 0], view.to_px(x_m[0], y_m[rows])[:, 1]
    contours = contour_generator(x_px, y_px, loss[columns, rows].T)
    for level in _CONTOURS:
        colour = theme.blend(theme.WATER, theme.SHADOW, _DARKNESS_OF_LOSS * level + 0.14)
        for line_px in contours.lines(level):
            polyline(surface, np.asarray(line_px), colour, THIN_PX)


def _draw_stipple(surface: Surface, view: View, x_m: Floats, y_m: Floats, loss: Floats) -> None:
    """A dot at every other point of the grid, the larger where the air is worse."""
    columns, rows = np.nonzero(loss > _FAINTEST_LOSS)
    columns, rows = (each[(columns + rows) % 2 == 0] for each in (columns, rows))
    shades = np.ceil(_DOT_SHADES * np.minimum(loss[columns, rows] / _FULLEST_LOSS, 1)).astype(int)
    dots = _dots(max(round(0.5 * view.width_px / len(x_m)), 2))
    corners_px = view.to_px(x_m[columns], y_m[rows]) - dots[0].width / 2
    placed = zip(shades.tolist(), corners_px.tolist(), strict=True)
    surface.fblits([(dots[shade - 1], corner) for shade, corner in placed])


@lru_cache(maxsize=4)
def _dots(reach_px: int) -> list[Surface]:
    along_px, dots = np.arange(-reach_px, reach_px + 1), []
    from_centre_px = np.hypot(along_px[:, np.newaxis], along_px)
    for shade in range(1, _DOT_SHADES + 1):
        radius_px = 0.62 * reach_px * (shade / _DOT_SHADES) ** 0.5
        dots.append(translucent(theme.WHITE, 135 * (radius_px + 0.5 - from_centre_px).clip(0, 1)))
    return dots
