"""The solved game laid on the water: where would this boat tack?"""

from typing import Protocol

import numpy as np
import pygame
from pygame import Surface

from racesim.physics.match import batch
from racesim.physics.model import Floats
from racesim.physics.terms import Seat
from racesim.solver.match.duel import SolvedDuel, solved_duel
from racesim.solver.match.tactician import WORTH_A_TACK
from racesim.solver.paper.maps import SwitchingMaps
from racesim.solver.paper.tables import switching_maps
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.camera import View
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.water import draw_contours

_OPACITY = 110


class TackingMap(Protocol):
    def region(self, view: View, moment: Moment, seat: Seat) -> tuple[Floats, Floats, Floats]:
        """x, y, and as `[x, y]` 1 where she would tack, with all else as it is now, or else 0."""


def tacking_map_for(moment: Moment) -> TackingMap:
    """It may have to be solved and compiled, so call this in the background."""
    scenario = moment.race.scenario
    tacking_map: TackingMap
    if scenario.course:
        tacking_map = _DuelMap(solved_duel(scenario))
    else:
        tacking_map = _PaperMap(switching_maps(scenario))
    tacking_map.region(View(0, 0, 1, 640, 480), moment, Seat.A)
    return tacking_map


def draw_tacking_map(
    surface: Surface, view: View, moment: Moment, seat: Seat, tacking_map: TackingMap
) -> None:
    x_m, y_m, region = tacking_map.region(view, moment, seat)
    tint = Surface(region.shape, pygame.SRCALPHA)
    tint.fill(theme.GOLD)
    pygame.surfarray.pixels_alpha(tint)[:] = _OPACITY * region
    surface.blit(pygame.transform.smoothscale(tint, surface.get_size()))
    draw_contours(surface, view, (x_m, y_m, region), {0.5: theme.GOLD})


class _PaperMap:
    _CELLS_ACROSS = 160

    def __init__(self, maps: SwitchingMaps) -> None:
        self._maps = maps

    def region(self, view: View, moment: Moment, seat: Seat) -> tuple[Floats, Floats, Floats]:
        across_m, down_m = view.grid_m(view.width_px / self._CELLS_ACROSS)
        x_m, y_m = np.meshgrid(across_m, down_m, indexing="ij")
        opponent, tacks = moment.poses[1 - seat], moment.boats["tack"]
        says_tack = self._maps.says_tack_at(
            seat,
            x_m.ravel() - opponent.x_m,
            y_m.ravel() - opponent.y_m,
            np.full(x_m.size, moment.track.wind_deg[moment.row]),
            np.full(x_m.size, tacks[seat]),
            np.full(x_m.size, tacks[1 - seat]),
        )
        return across_m, down_m, says_tack.reshape(x_m.shape).astype(np.float64)


class _DuelMap:
    """Each point takes a look ahead, so a frame renews only a scattered share of them."""

    _SHAPE = (64, 32)
    _POINTS_A_FRAME = 160

    def __init__(self, solved: SolvedDuel) -> None:
        self._solved = solved
        self._says_tack = np.zeros(self._SHAPE)
        self._queue = np.random.default_rng(0).permutation(self._says_tack.size)

    def region(self, view: View, moment: Moment, seat: Seat) -> tuple[Floats, Floats, Floats]:
        across_m, down_m = map(
            np.linspace, *np.transpose(view.grid_m(max(view.width_px, view.height_px))), self._SHAPE
        )
        self._queue = np.roll(self._queue, self._POINTS_A_FRAME)
        i, j = np.unravel_index(self._queue[: self._POINTS_A_FRAME], self._SHAPE)
        boats = np.repeat(moment.boats[np.newaxis], len(i), axis=0)
        boats["x_m"][:, seat], boats["y_m"][:, seat] = across_m[i], down_m[j]
        boats["tacking"][:, seat] = boats["tack_left_s"][:, seat] = 0
        wind_deg = np.full(len(i), moment.track.wind_deg[moment.row])
        batch.launch(boats, wind_deg, self._solved.packed_match)
        least = np.full(len(i), WORTH_A_TACK)
        self._says_tack[i, j] = self._solved.tack_gains(boats, seat, wind_deg, least)
        return across_m, down_m, _softened(self._says_tack)


def _softened(field: Floats) -> Floats:
    for _ in range(2):
        padded = np.pad(field, ((1, 1), (0, 0)), mode="edge")
        field = ((padded[:-2] + padded[2:] + 2 * field) / 4).T
    return field
