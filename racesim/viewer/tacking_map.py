"""The switching map laid on the water: where would this boat tack?"""

import numpy as np
import pygame
from pygame import Surface

from racesim.physics.terms import Seat
from racesim.solver.maps import SwitchingMaps
from racesim.viewer import theme
from racesim.viewer.camera import View
from racesim.viewer.moment import Moment
from racesim.viewer.water import draw_contours

_CELLS_ACROSS = 160
_OPACITY = 110


def draw_tacking_map(
    surface: Surface, view: View, moment: Moment, seat: Seat, maps: SwitchingMaps
) -> None:
    """Tint wherever she would tack, with the wind and her opponent as they are now."""
    x_m, y_m = np.meshgrid(*view.grid_m(view.width_px / _CELLS_ACROSS), indexing="ij")
    opponent, tacks = moment.poses[1 - seat], moment.boats["tack"]
    says_tack = maps.says_tack_at(
        seat,
        x_m.ravel() - opponent.x_m,
        y_m.ravel() - opponent.y_m,
        np.full(x_m.size, moment.track.wind_deg[moment.row]),
        np.full(x_m.size, tacks[seat]),
        np.full(x_m.size, tacks[1 - seat]),
    )
    region = says_tack.reshape(x_m.shape).astype(np.float64)
    tint = Surface(x_m.shape, pygame.SRCALPHA)
    tint.fill(theme.GOLD)
    pygame.surfarray.pixels_alpha(tint)[:] = _OPACITY * region
    surface.blit(pygame.transform.smoothscale(tint, surface.get_size()))
    draw_contours(surface, view, (x_m[:, 0], y_m[0], region), {0.5: theme.GOLD})
