"""The paper's four plots of a race: wind, tracks, lead and speeds. The full race has more."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from racesim.engine.kind import kind_of
from racesim.engine.race import Race, Track
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay.course_plots import draw_full_race, plot_course
from racesim.replay.names import shown_names
from racesim.replay.wording import headline, occasion

BOAT_COLOURS = ("#d62828", "#111111")
_WIND_COLOUR = "#1d6fa5"
_MARK_COLOUR = "#ffb454"


def four_plots(race: Race) -> Figure:
    has_legs = bool(kind_of(race.scenario).leg_ends)
    figure = Figure(figsize=(15 if has_legs else 12, 8), dpi=110, layout="constrained")
    (draw_full_race if has_legs else _draw_four)(figure, race)
    for plot in figure.axes:
        plot.grid(alpha=0.25)
        plot.spines[["top", "right"]].set_visible(False)
    title = f"{headline(race.skippers, race.result)}  ·  {occasion(race)}"
    figure.suptitle(textwrap.fill(title, 110), parse_math=False)
    return figure


def _draw_four(figure: Figure, race: Race) -> None:
    axes = figure.subplot_mosaic([["tracks", "wind"], ["tracks", "lead"], ["tracks", "speeds"]])
    plot_tracks(axes["tracks"], race)
    _plot_wind(axes["wind"], race.track)
    _plot_lead(axes["lead"], race.track)
    _plot_speeds(axes["speeds"], race.track)


def plot_tracks(plot: Axes, race: Race) -> None:
    if kind_of(race.scenario).leg_ends:
        plot_course(plot, race)
        return
    for seat in Seat:
        boats = race.track.boats[:, seat]
        label = f"{SEAT_NAMES[seat].upper()}: {shown_names(race.skippers)[seat]:.50}"
        plot.plot(boats["x_m"], boats["y_m"], color=BOAT_COLOURS[seat], linewidth=1.2, label=label)
        plot.plot(boats["x_m"][-1], boats["y_m"][-1], "o", color=BOAT_COLOURS[seat], markersize=4)
    course = kind_of(race.scenario).course
    for mark in course.marks:
        plot.add_patch(Circle(mark.position_m, mark.ring_m, color=_MARK_COLOUR))
    for line in course.lines:
        plot.plot(*zip(*line.ends_m, strict=True), "o--", color=_MARK_COLOUR)
    plot.set(title="Tracks", xlabel="x (m)", ylabel="y (m)")
    plot.set_aspect("equal", adjustable="datalim")
    plot.locator_params(axis="x", nbins=6)  # more four-digit labels would touch
    for text in plot.legend(frameon=False).get_texts():
        text.set_parse_math(False)  # a skipper's name may hold dollar signs


def _plot_wind(plot: Axes, track: Track) -> None:
    plot.plot(track.time_s, np.unwrap(track.wind_deg, period=360), color=_WIND_COLOUR, linewidth=1)
    plot.set(title="Wind direction", ylabel="degrees, clockwise")


def _plot_lead(plot: Axes, track: Track) -> None:
    along_y_m = track.boats["y_m"][:, Seat.A] - track.boats["y_m"][:, Seat.B]
    plot.axhline(0, color="grey", linewidth=0.8)
    plot.plot(track.time_s, along_y_m, "--", color="grey", linewidth=1, label="along y")
    plot.plot(track.time_s, track.margin_m, color=_WIND_COLOUR, label="as scored")
    plot.set(title="A's lead", ylabel="m")
    plot.legend(frameon=False)


def _plot_speeds(plot: Axes, track: Track) -> None:
    for seat in Seat:
        speed_mps = track.boats["speed_mps"][:, seat]
        plot.step(track.time_s, speed_mps, where="post", color=BOAT_COLOURS[seat], linewidth=1)
    plot.set(title="Speeds", xlabel="time (s)", ylabel="m/s")
    plot.set_ylim(0, 1.1 * max(track.boats["speed_mps"].max(), 0.1))
