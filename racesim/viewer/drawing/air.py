"""The air of the full race: gusts darken the water, and bad air is a pale stipple upon it."""

from functools import lru_cache

import numpy as np
import pygame
from pygame import Surface

from racesim.arrays import Floats
from racesim.physics.full.batch import bad_air_map
from racesim.physics.gusts import gust_map
from racesim.physics.performance import performances_of
from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.moment import Moment

FAINTEST_LOSS = 0.015
_FULLEST_LOSS = 0.25
_DOT_SHADES = 8
_GUST, _LULL = (16, 80, 118), (92, 166, 190)
_SHARES = (0.7, 1.3)  # of the mean wind, from the palest water to the darkest


def gust_colours(moment: Moment, x_m: Floats, y_m: Floats) -> np.ndarray:
    """The water's, as `[across, up, colour]`."""
    shares = np.ones((len(x_m), len(y_m)))
    if waves := moment.race.wind_waves:
        blown_m = moment.race.scenario.wind.speed_mps * moment.time_s
        shares = gust_map(np.array(waves, float), x_m, y_m, float(blown_m))
    shades = (255 / (_SHARES[1] - _SHARES[0]) * (shares - _SHARES[0])).clip(0, 255)
    colours: np.ndarray = _PALETTE.take(shades.astype(np.uint8), axis=0)
    return colours


def bad_air_losses(moment: Moment, x_m: Floats, y_m: Floats) -> list[Floats]:
    """For each boat, the share of speed that her opponent would lose at each point."""
    scenario, casters, losses = moment.race.scenario, moment.boats.copy(), []
    for seat, pose, opponent in zip(
        Seat, moment.poses, reversed(performances_of(scenario)), strict=True
    ):
        casters["heading_deg"][seat] = pose.heading_deg
        offsets_m, length_m = (x_m - pose.x_m, y_m - pose.y_m), float(scenario.boat[seat].length_m)
        losses.append(bad_air_map(*offsets_m, casters[seat], length_m, opponent.shadow))
    return losses


def draw_stipple(surface: Surface, view: View, x_m: Floats, y_m: Floats, loss: Floats) -> None:
    """A dot at every other point of the grid, the larger where the air is worse."""
    columns, rows = np.nonzero(loss > FAINTEST_LOSS)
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
        dots.append(dot := Surface(from_centre_px.shape, pygame.SRCALPHA))
        dot.fill(theme.WHITE)
        radius_px = 0.62 * reach_px * (shade / _DOT_SHADES) ** 0.5
        pygame.surfarray.pixels_alpha(dot)[:] = 135 * (radius_px + 0.5 - from_centre_px).clip(0, 1)
    return dots


def _palette() -> np.ndarray:
    """In soft steps, since the eye misses a gust that has no edge."""
    strengths = np.linspace(-1, 1, 256)
    strengths -= 0.85 * np.sin(8 * np.pi * strengths) / (8 * np.pi)
    colours = [theme.blend(theme.WATER, _GUST if it > 0 else _LULL, abs(it)) for it in strengths]
    return np.array(colours, np.uint8)


_PALETTE = _palette()
