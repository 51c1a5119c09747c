"""Water, wind and hulls, for the manual's figures."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from racesim import Race, Seat
from racesim.engine.kind import kind_of

ORANGE = "#f08000"
_WATER, _BLUE = "#eaf3f8", "#1d6fa5"
# Half a hull of length 1, from bow to stern, with the imaginary part forward.
_HALF_HULL = 0.13 * np.sin(np.linspace(0, 2.4, 14)) ** 0.8 + 1j * np.linspace(0.5, -0.5, 14)


def water(width_in: float, height_in: float) -> tuple[Figure, Axes]:
    figure = Figure((width_in, height_in), 100, layout="constrained")
    plot = figure.add_subplot(facecolor=_WATER, xticks=[], yticks=[], aspect="equal")
    plot.spines[:].set_visible(False)
    draw_wind(plot)
    return figure, plot


def draw_wind(plot: Axes) -> None:
    arrow = {"arrowstyle": "-|>", "color": _BLUE}
    tip, tail = (0.08, 0.8), (0.08, 0.93)
    plot.annotate("wind", tip, tail, "axes fraction", arrowprops=arrow, ha="center", color=_BLUE)


def draw_boats(
    plot: Axes,
    race: Race,
    times_s: Sequence[float],
    seats: Sequence[Seat] = tuple(Seat),
    scale: float = 1.0,
    giver_edge: str | None = None,
) -> None:
    """With `giver_edge`, hulls are numbered, and the one that must keep clear is outlined in it."""
    rows = race.track.time_s.searchsorted(times_s)
    for seat in seats:
        boats, colour = race.track.boats[:, seat], kind_of(race.scenario).boat_colours[seat]
        sailed = boats[: rows[-1] + 1] if scale == 1 else boats
        length_m = scale * race.scenario.boat[seat].length_m
        plot.plot(sailed["x_m"], sailed["y_m"], color=colour, linewidth=0.8, zorder=1)
        for number, boat in enumerate(boats[rows], start=1):
            x_m, y_m = boat["x_m"], boat["y_m"]
            edge = giver_edge if giver_edge and boat["gives_way"] else colour
            draw_hull(plot, x_m + 1j * y_m, boat["heading_deg"], length_m, colour, edge)
            if giver_edge:
                middle = {"ha": "center", "va": "center_baseline"}
                plot.text(x_m, y_m, str(number), middle, color="white", size=8, weight="bold")


def draw_hull(
    plot: Axes, centre_m: complex, heading_deg: float, length_m: float, fill: str, edge: str
) -> None:
    hull = np.concatenate([_HALF_HULL, -_HALF_HULL[::-1].conj()])
    outline_m = centre_m + placed(length_m * hull, heading_deg)
    plot.fill(outline_m.real, outline_m.imag, facecolor=fill, edgecolor=edge, linewidth=2, zorder=2)


def placed(points_m: np.ndarray, heading_deg: float) -> np.ndarray:
    return np.asarray(points_m * np.exp(-1j * math.radians(heading_deg)))
