"""The water's colour: a coarse field, tinted by the air and the map, then smoothed to full size."""

import math
from functools import cache

import numpy as np
import pygame
from contourpy import contour_generator
from pygame import Surface

from racesim.arrays import Floats
from racesim.physics.performance import performances_of
from racesim.physics.sailing import shadow_map
from racesim.viewer.drawing import air, theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.strokes import THIN_PX, polyline

_CELLS_ACROSS = 128
_DARKNESS_OF_LOSS = 1.35
_LIGHTEST, _DARKEST = -0.05, 0.9
_GOLD_OPACITY = 125
_COLOUR_OF_LOSS = {  # contours, by the share of speed lost
    loss: theme.blend(theme.WATER, theme.SHADOW, _DARKNESS_OF_LOSS * loss + 0.14)
    for loss in (0.05, 0.2, 0.4)
}


def draw_water(surface: Surface, view: View, moment: Moment, tacking_region: Floats | None) -> None:
    """`tacking_region` is from 0 to 1, on any grid over the view."""
    x_m, y_m = view.grid_m(_CELLS_ACROSS)
    if moment.is_round_a_course:  # its gusts are dark, so bad air cannot be
        losses, colours = air.bad_air_losses(moment, x_m, y_m), air.gust_colours(moment, x_m, y_m)
    else:
        losses = shadow_losses(moment, x_m, y_m)
        colours = _shadowed_colours(np.maximum(*losses), _swell(x_m, y_m, view))
    coarse = Surface(colours.shape[:2], 0, surface)
    pygame.surfarray.blit_array(coarse, colours)
    if tacking_region is not None:
        tint = Surface(tacking_region.shape, pygame.SRCALPHA)
        tint.fill(theme.GOLD)
        pygame.surfarray.pixels_alpha(tint)[:] = _GOLD_OPACITY * tacking_region
        coarse.blit(pygame.transform.smoothscale(tint, coarse.size))
    pygame.transform.smoothscale(coarse, surface.get_size(), surface)
    if moment.is_round_a_course:
        air.draw_stipple(surface, view, x_m, y_m, np.maximum(*losses))
    else:
        for loss in losses:
            _draw_contours(surface, view, x_m, y_m, loss)


def shadow_losses(moment: Moment, x_m: Floats, y_m: Floats) -> list[Floats]:
    """For each boat, the share of speed that her opponent would lose at each point."""
    opponents = reversed(performances_of(moment.race.scenario))
    casters = zip(moment.poses, moment.boats["tack"], opponents, strict=True)
    return [
        1 - shadow_map(x_m - pose.x_m, y_m - pose.y_m, moment.wind_deg, opponent.shadow, tack)
        for pose, tack, opponent in casters
    ]


def compile_water(moment: Moment) -> None:
    """For a waiting screen to call, so that the first frame does not stall."""
    draw_water(Surface((8, 8)), View(0.0, 0.0, 1.0, 8, 8), moment, None)
    polyline(Surface((8, 8)), [], theme.WHITE, THIN_PX)
    _ = moment.to_go_m


def _shadowed_colours(loss: Floats, swell: Floats) -> np.ndarray:
    darkness = np.minimum(_DARKNESS_OF_LOSS * loss, 0.85) + swell
    shades = (255 / (_DARKEST - _LIGHTEST) * (darkness - _LIGHTEST)).astype(np.uint8)
    colours: np.ndarray = _palette().take(shades, axis=0)
    return colours


def _draw_contours(surface: Surface, view: View, x_m: Floats, y_m: Floats, loss: Floats) -> None:
    shaded = loss > min(_COLOUR_OF_LOSS)
    if not shaded.any():
        return
    # Only the part around the shadow is searched, which is a small part of the view.
    columns, rows = (
        slice(max(found[0] - 1, 0), found[-1] + 2)
        for found in (np.flatnonzero(shaded.any(axis=1)), np.flatnonzero(shaded.any(axis=0)))
    )
    x_px, y_px = view.to_px(x_m[columns], y_m[0])[:, 0], view.to_px(x_m[0], y_m[rows])[:, 1]
    contours = contour_generator(x_px, y_px, loss[columns, rows].T)
    for level, colour in _COLOUR_OF_LOSS.items():
        for line_px in contours.lines(level):
            polyline(surface, np.asarray(line_px), colour, THIN_PX)


def _swell(x_m: Floats, y_m: Floats, view: View) -> Floats:
    """Faint light and dark patches, fixed to the course, so that the eye sees the boats travel."""
    across, up = (x_m / 83, np.sin(x_m / 173)), (1.7 * np.sin(y_m / 131), y_m / 47)
    phases = (np.add.outer(x, y, dtype=np.float32) for x, y in zip(across, up, strict=True))
    patches = math.prod(map(np.sin, phases))
    return np.asarray(-_LIGHTEST * min(2 * view.px_per_m, 1.0) * patches)


@cache
def _palette() -> np.ndarray:
    shares = np.linspace(_LIGHTEST, _DARKEST, 256)
    return np.array([theme.blend(theme.WATER, theme.SHADOW, each) for each in shares], np.uint8)
