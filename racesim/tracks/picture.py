"""What an import found, drawn so that the user can check it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from racesim.engine.course import Mark
from racesim.engine.kind import kind_of
from racesim.formats.units import KNOT_MPS
from racesim.pages import png_of
from racesim.replay.plots import plot_course
from racesim.replay.wording import gun_s, race_clock
from racesim.tracks.importing import Imported
from racesim.tracks.losses import turn_rows

_GREY, _AROUND_S = "#68727d", 900
_TICKS_MIN = (1, 2, 5, 10, 15, 30, 60)


def draw_import(imported: Imported) -> bytes:
    """As PNG."""
    figure = Figure((12, 7), 100)
    figure.subplots_adjust(0.06, 0.15, 0.98, 0.95, 0.2, 0.4)  # a layout engine takes a second
    axes = figure.subplot_mosaic([["map", "day"], ["map", "wind"], ["map", "speed"]])
    race, found = imported.race, imported.found
    colours = kind_of(race.scenario).boat_colours[: len(found.trails)]
    plot_course(axes["map"], race)
    up_deg = found.chart.up_deg
    axes["map"].set_title(f"The wind is from the top, {up_deg:03.0f}°. Dots are tacks and gybes")
    for end in dict.fromkeys(leg.ends_at for leg in race.course.legs):
        at_m = end.position_m if isinstance(end, Mark) else max(end.ends_m)
        axes["map"].annotate(end.name, at_m, (6, 4), textcoords="offset points", size=9, c=_GREY)

    time_s = race.track.time_s - gun_s(race.scenario)
    for seat, colour in enumerate(colours):
        boat, is_racing = race.track.boats[:, seat], time_s >= 0
        turns = turn_rows(boat)
        axes["map"].plot(boat["x_m"][turns], boat["y_m"][turns], ".", color=colour)
        from_deg = up_deg + boat["wind_deg"]
        axes["wind"].plot(time_s[is_racing], from_deg[is_racing], color=colour, linewidth=1)
        axes["speed"].plot(time_s, boat["speed_mps"] / KNOT_MPS, color=colour, linewidth=1)
        _plot_the_day(axes["day"], imported, seat, colour)
    axes["wind"].axhline(up_deg, color=_GREY, linewidth=0.8)
    axes["wind"].yaxis.set_major_formatter(FuncFormatter(lambda it, _: f"{it % 360:03.0f}°"))
    axes["wind"].set(title=f"The wind, from {imported.wind_is_from}")
    axes["speed"].set(
        title="Speed over the ground", ylabel="knots", xlabel="time from the gun", ylim=0
    )
    for name in ("wind", "speed"):
        axes[name].set_xlim(time_s[0], time_s[-1])
        axes[name].xaxis.set_major_locator(_whole_minutes(race.duration_s))
        axes[name].xaxis.set_major_formatter(FuncFormatter(lambda it, _: race_clock(it)))
    return png_of(figure)


def _whole_minutes(span_s: float) -> MultipleLocator:
    return MultipleLocator(60 * next(it for it in _TICKS_MIN if span_s < 8 * 60 * it))


def _plot_the_day(plot: Axes, imported: Imported, seat: int, colour: str) -> None:
    """The race among what came before and after it, which shows a wrong gun or finish at once."""
    found, route = imported.found, imported.found.route
    trail, ends = found.trails[seat], route.ends(seat)
    rows = slice(max(route.gun - _AROUND_S, 0), round(max(route.finish)) + _AROUND_S)
    y_m = np.where(trail.is_known, trail.place_m.real, np.nan)
    plot.plot(found.clock_s[rows], y_m[rows], color=colour, linewidth=1)
    plot.plot(
        found.clock_s[0] + ends, [trail.at(row).real for row in ends], "o", color=colour, ms=4
    )
    plot.axvspan(*found.clock_s[0] + (ends[0], ends[-1]), color=_GREY, alpha=0.08, linewidth=0)
    plot.set(title="The race in the day: its gun, roundings and finish", ylabel="metres upwind")
    plot.xaxis.set_major_locator(_whole_minutes(float(np.ptp(found.clock_s[rows]))))
    plot.xaxis.set_major_formatter(FuncFormatter(lambda it, _: found.clock.shown(it)[:5]))
