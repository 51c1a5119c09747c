"""The water's colour: a coarse field, tinted by the wind shadows and then smoothed to full size."""

import math

import numpy as np
import pygame
from contourpy import contour_generator
from pygame import Surface

from racesim.physics.model import Floats, Model
from racesim.physics.sailing import shadow_map
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.canvas import polyline
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.theme import Colour

_CELLS_ACROSS = 128
_COLOUR_OF_LOSS = {  # contours, by the share of speed lost
    loss: theme.blend(theme.WATER, theme.SHADOW, 1.35 * loss + 0.14) for loss in (0.05, 0.2, 0.4)
}


def draw_water(surface: Surface, view: View, moment: Moment) -> None:
    x_m, y_m = view.grid_m(view.width_px / _CELLS_ACROSS)
    losses = shadow_losses(moment, x_m, y_m)
    darkness = np.minimum(1.35 * np.maximum(*losses), 0.85) + _swell(x_m, y_m, view)
    water = np.array(theme.WATER, np.float32)
    colours = water + darkness.astype(np.float32)[..., np.newaxis] * (theme.SHADOW - water)
    coarse = Surface(darkness.shape, 0, surface)
    pygame.surfarray.blit_array(coarse, colours.astype(np.uint8))
    pygame.transform.smoothscale(coarse, surface.get_size(), surface)
    for loss in losses:
        draw_contours(surface, view, (x_m, y_m, loss), _COLOUR_OF_LOSS)


def shadow_losses(moment: Moment, x_m: Floats, y_m: Floats) -> list[Floats]:
    """For each boat, the share of speed that her opponent would lose at each point."""
    designs = Model.of(moment.race.scenario).designs
    return [
        1 - shadow_map(x_m - pose.x_m, y_m - pose.y_m, moment.wind_deg, opponent.shadow, tack)
        for pose, opponent, tack in zip(
            moment.poses, reversed(designs), moment.boats["tack"], strict=True
        )
    ]


def compile_water(moment: Moment) -> None:
    """For a waiting screen to call, so that the first frame does not stall."""
    shadow_losses(moment, np.zeros(1), np.zeros(1))


def draw_contours(
    surface: Surface, view: View, field: tuple[Floats, Floats, Floats], colours: dict[float, Colour]
) -> None:
    """`field` is x, y, and values as `[x, y]`. `colours` has one for each level."""
    x_m, y_m, values = field
    above = values > min(colours)
    if not above.any():
        return
    # Only the part around the contour is searched, which is a small part of the view.
    columns, rows = (
        slice(max(found[0] - 1, 0), found[-1] + 2)
        for found in (np.flatnonzero(above.any(axis=1)), np.flatnonzero(above.any(axis=0)))
    )
    contours = contour_generator(x_m[columns], y_m[rows], values[columns, rows].T)
    for level, colour in colours.items():
        for line in contours.lines(level):
            polyline(surface, view.to_px(*np.asarray(line).T).tolist(), colour)


def _swell(x_m: Floats, y_m: Floats, view: View) -> Floats:
    """Faint light and dark patches, fixed to the course, so that the eye sees the boats travel."""
    across, up = (x_m / 83, np.sin(x_m / 173)), (1.7 * np.sin(y_m / 131), y_m / 47)
    phases = (np.add.outer(x, y, dtype=np.float32) for x, y in zip(across, up, strict=True))
    patches = math.prod(map(np.sin, phases))
    return np.asarray(0.05 * min(2 * view.px_per_m, 1.0) * patches)
