"""The water: its colour shows gusts, wind shadows and the tacking map; its ripples, the wind."""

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
_SHADES = [theme.blend(theme.WATER, theme.SHADOW, it) for it in (_LIGHTEST, _DARKEST)]
_SHADOW_PALETTE = np.linspace(_SHADES[0], _SHADES[1], 256).round().astype(np.uint8)

# Round a course, gusts darken the water, so bad air is a pale stipple.
_GUST, _LULL = (16, 80, 118), (92, 166, 190)
_GUST_SHARES = (0.7, 1.3)  # of the mean wind, from the palest water to the darkest
_FAINTEST_LOSS, _FULLEST_LOSS = 0.015, 0.25
_DOT_SHADES = 8

_RIPPLE_LIFE_S = 3.2
_RIPPLE_SHADES = 6
_CELLS_DOWN = 3  # at the least; each cell holds one ripple
_SHARE_OF_STREAKS = 0.22


def draw_water(surface: Surface, view: View, moment: Moment, tacking_region: Floats | None) -> None:
    """`tacking_region` is from 0 to 1, on any grid over the view."""
    x_m, y_m = view.grid_m(_CELLS_ACROSS)
    loss = np.maximum(*(moment.bad_air(seat, x_m, y_m) for seat in Seat))
    if moment.course.has_legs:
        paint(surface, gust_colours(moment, x_m, y_m), tacking_region)
        _draw_stipple(surface, view, x_m, y_m, loss)
        return
    darkness = np.minimum(_DARKNESS_OF_LOSS * loss, 0.85) + _swell(x_m, y_m, view)
    paint(surface, _coloured(darkness, (_LIGHTEST, _DARKEST), _SHADOW_PALETTE), tacking_region)
    x_px, y_px = view.to_px(x_m, y_m[0])[:, 0], view.to_px(x_m[0], y_m)[:, 1]
    contours = contour_generator(x_px, y_px, loss.T)
    for level in _CONTOURS:
        colour = theme.blend(theme.WATER, theme.SHADOW, _DARKNESS_OF_LOSS * level + 0.14)
        for line_px in contours.lines(level):
            polyline(surface, np.asarray(line_px), colour, THIN_PX)


def compile_water(moment: Moment) -> None:
    """For a waiting screen to call, so that the first frame does not stall."""
    draw_water(Surface((8, 8)), View(0.0, 0.0, 1.0, 8, 8), moment, None)
    polyline(Surface((8, 8)), [], theme.WHITE, THIN_PX)
    moment.to_finish_m()
    moment.sailing_wind(0.0)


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


def _swell(x_m: Floats, y_m: Floats, view: View) -> Floats:
    """Faint light and dark patches, fixed to the course, so that the eye sees the boats travel."""
    across, up = (x_m / 83, np.sin(x_m / 173)), (1.7 * np.sin(y_m / 131), y_m / 47)
    phases = (np.add.outer(x, y, dtype=np.float32) for x, y in zip(across, up, strict=True))
    patches = math.prod(map(np.sin, phases))
    return np.asarray(-_LIGHTEST * min(2 * view.px_per_m, 1.0) * patches)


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
    lives, age = np.divmod(clock_s / _RIPPLE_LIFE_S + noise(cells), 1)
    born = cells + 3.7 * lives
    is_streak = noise(born + 1) < _SHARE_OF_STREAKS

    wind_rad = math.radians(wind_deg)
    run_px = (age - 0.5) * size_px * np.where(is_streak, 9.0, 1.2)
    x_m = (i.ravel() + noise(born + 2)) * cell_m
    y_m = (j.ravel() + noise(born + 3)) * cell_m
    points_px = view.to_px(x_m, y_m) + np.outer(run_px, (-math.sin(wind_rad), math.cos(wind_rad)))
    shades = np.rint(_RIPPLE_SHADES * strength * np.sin(np.pi * age)).astype(int)

    angle_deg = 2 * round(wind_deg / 2)
    sprites = [_sprites(streak, round(size_px), angle_deg) for streak in (False, True)]
    sizes_px = np.array([shaded[0].get_size() for shaded in sprites])
    corners_px = points_px - sizes_px[is_streak.astype(int)] / 2
    placed = zip(is_streak.tolist(), shades.tolist(), corners_px.tolist(), strict=True)
    surface.fblits([(sprites[kind][shade - 1], corner) for kind, shade, corner in placed if shade])


def noise(keys: Floats) -> Floats:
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
    opacities = np.linspace(0, 255, _RIPPLE_SHADES + 1)[1:]
    upright = (translucent(theme.WHITE, opacity * alpha) for opacity in opacities)
    return [pygame.transform.rotozoom(sprite, -wind_deg, 1) for sprite in upright]
