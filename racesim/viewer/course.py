"""Lines on the water that show how the race stands."""

import math

import numpy as np

from racesim.viewer import theme
from racesim.viewer.camera import View
from racesim.viewer.canvas import Canvas
from racesim.viewer.moment import Moment

_RUNGS_IN_VIEW = 6  # at the most


def draw_ladder(canvas: Canvas, view: View, moment: Moment) -> None:
    """Lines square to the course: boats on the same one are level."""
    _, (top_m, bottom_m) = view.grid_m(view.height_px)
    spacing_m = round_step((top_m - bottom_m) / _RUNGS_IN_VIEW)
    for y_m in spacing_m * np.arange(math.ceil(bottom_m / spacing_m), top_m // spacing_m + 1):
        _, y = canvas.units(view.to_px(0, y_m).tolist())
        canvas.line([(0, y), (canvas.bounds.width, y)], theme.LADDER)
        if y > 20:
            canvas.text(
                f"{y_m + 0:,g} m".replace("-", "−"), 12, theme.WATER_INK, bottomleft=(10, y - 2)
            )


def round_step(at_least: float) -> float:
    """The next of 1, 2, 5, 10, 20, …"""
    decade = 10.0 ** math.floor(math.log10(at_least))
    return next(decade * times for times in (1, 2, 5, 10) if decade * times >= at_least)
