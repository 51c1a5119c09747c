"""Plots of a race: the paper's four, of tracks, wind, lead and speeds; more for a full race."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MultipleLocator

from racesim.arrays import Bools, Floats
from racesim.engine.course import Gate, Line
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.formats.units import KNOT_MPS
from racesim.physics.conditions import current_mps
from racesim.physics.full.marks import COMMITTEE_BEAM, COMMITTEE_LENGTH
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay import wording
from racesim.replay.wording import gun_s, race_clock

_WIND_COLOUR, _MARK_COLOUR, _GREY = "#1d6fa5", "#e8541e", "#68727d"
_CURRENT_COLOUR = "#10a878"
_HULL = np.array([(0, 4, 5, 4, -4, -5, -4), (5, 2, -1, -5, -5, -1, 2)]).T / 10  # beams, and lengths
_APPROACH_S, _AWAY_S = 30.0, 15.0  # before the gun, and after it
_LABEL: Any = {"textcoords": "offset points", "ha": "center", "size": 8, "zorder": 6}
_TIME_TICKS_S = (15, 30, 60, 120, 300, 600, 1800, 3600, 18_000)


def four_plots(race: Race) -> Figure:
    has_legs = race.course.has_legs
    figure = Figure(figsize=(15 if has_legs else 12, 8), dpi=110, layout="constrained")
    (_draw_full_race if has_legs else _draw_one_leg)(figure, race)
    for plot in figure.axes:
        plot.grid(alpha=0.25)
        plot.spines[["top", "right"]].set_visible(False)
    title = f"{wording.headline_of(race)}  ·  {wording.occasion(race)}"
    figure.suptitle(textwrap.fill(title, 110), parse_math=False)
    return figure


def add_legend(plot: Axes, **options: Any) -> None:
    for text in plot.legend(frameon=False, **options).get_texts():
        text.set_parse_math(False)  # a skipper's name may hold dollar signs


def _draw_one_leg(figure: Figure, race: Race) -> None:
    axes = figure.subplot_mosaic([["tracks", "wind"], ["tracks", "lead"], ["tracks", "speeds"]])
    wind, lead, speeds = axes["wind"], axes["lead"], axes["speeds"]
    time_s, boats = race.track.time_s, race.track.boats
    plot_course(axes["tracks"], race)

    wind.plot(time_s, np.unwrap(race.track.wind_deg, period=360), color=_WIND_COLOUR, linewidth=1)
    wind.set(title="Wind direction", ylabel="degrees, clockwise")

    along_y_m = boats["y_m"][:, Seat.A] - boats["y_m"][:, Seat.B]
    lead.axhline(0, color="grey", linewidth=0.8)
    lead.plot(time_s, along_y_m, "--", color="grey", linewidth=1, label="along y")
    lead.plot(time_s, race.track.margin_m, color=_WIND_COLOUR, label="as scored")
    lead.set(title="A's lead", ylabel="m")
    add_legend(lead)

    for seat, colour in _coloured(race):
        speeds.step(time_s, boats["speed_mps"][:, seat], where="post", color=colour, linewidth=1)
    speeds.set(title="Speeds", xlabel="time (s)", ylabel="m/s")
    speeds.set_ylim(0, 1.1 * max(boats["speed_mps"].max(), 0.1))


def _draw_full_race(figure: Figure, race: Race) -> None:
    """Maps on the left, and on the right charts whose clocks count from the gun."""
    has_prestart = gun_s(race.scenario) > 0
    maps = ["tracks", "prestart"] if has_prestart else ["tracks"]
    charts = ["lead", "speeds", "direction"]
    if kind_of(race.scenario).knows_wind_speed:
        charts.append("strength")
    widths = [3, 4, 5] if has_prestart else [1, 1]
    axes = figure.subplot_mosaic([[*maps, chart] for chart in charts], width_ratios=widths)
    plot_course(axes["tracks"], race)
    if has_prestart:
        _plot_prestart(axes["prestart"], race)

    time_s, boats = race.track.time_s - gun_s(race.scenario), race.track.boats
    _plot_lead(axes["lead"], race, time_s)
    winds_deg = np.unwrap(boats["wind_deg"], period=360, axis=0)
    for chart, title, unit, values in (
        ("speeds", "Speeds", "knots", boats["speed_mps"] / KNOT_MPS),
        ("direction", "Wind direction at each boat", "degrees, clockwise", winds_deg),
        ("strength", "Wind speed at each boat", "knots", boats["wind_speed_mps"] / KNOT_MPS),
    )[: len(charts) - 1]:
        for seat, colour in _coloured(race):
            axes[chart].plot(time_s, values[:, seat], color=colour, linewidth=1)
        axes[chart].set(title=title, ylabel=unit)
    axes["speeds"].set_ylim(bottom=0)
    axes[charts[-1]].set_xlabel("time from the gun")
    for chart in charts:
        _mark_times(axes[chart], race, time_s, has_names=chart == "lead")


def plot_course(plot: Axes, race: Race) -> None:
    """The boats' tracks, on their course."""
    key, course = [], race.course
    for seat, colour in _coloured(race):
        boat = race.track.boats[:, seat]
        kinds = course.kinds_of(boat["leg"]) if course.has_legs else np.full(len(boat), "beat")
        is_starting, is_a_run = kinds == "start", kinds == "run"
        plot.plot(*_part(race, seat, is_starting), color=colour, linewidth=0.8, alpha=0.3)
        plot.plot(*_part(race, seat, ~is_starting & ~is_a_run), color=colour, linewidth=1.3)
        plot.plot(*_part(race, seat, is_a_run), color=colour, linewidth=1.3, dashes=(3, 1.5))
        plot.plot(boat["x_m"][-1], boat["y_m"][-1], "o", color=colour, markersize=4)
        label = f"{seat.name}: {wording.shown_names(race.skippers)[seat]:.30}"
        key.append(Line2D([], [], color=colour, label=label))
    if course.has_legs:
        key.append(Line2D([], [], color=_GREY, dashes=(3, 1.5), label="on a run"))
    if _draw_fouls(plot, race, race.duration_s):
        key.append(Line2D([], [], color=_GREY, marker="X", linestyle="", label="penalised"))
    for mark in course.marks:
        plot.add_patch(Circle(mark.position_m, mark.ring_m, color=_MARK_COLOUR, alpha=0.12))
        plot.plot(*mark.position_m, "o", color=_MARK_COLOUR, markersize=3, zorder=3)
    for end in dict.fromkeys(leg.ends_at for leg in course.legs):
        if isinstance(end, Gate):
            plot.plot(*zip(*end.ends_m, strict=True), ":", color=_MARK_COLOUR, linewidth=1)
        if len(course.marks) > 1 and end not in course.lines[:1]:
            plot.annotate(end.name, end.middle_m, (0, 11), color=_GREY, **_LABEL)
    _draw_lines(plot, race, course.lines)
    if strongest_mps := _draw_current(plot, race):
        label = f"current, up to {strongest_mps / KNOT_MPS:.1f} kn"
        key.append(Line2D([], [], color=_CURRENT_COLOUR, marker=">", label=label))
    plot.set(title="Tracks", xlabel="x (m)", ylabel="y (m)")
    plot.locator_params(axis="x", nbins=5)  # more four-digit labels would touch
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0.0), "borderaxespad": 3.6}
    add_legend(plot, handles=key, ncols=2, fontsize=9, **below)


def _coloured(race: Race) -> list[tuple[Seat, str]]:
    colours = kind_of(race.scenario).boat_colours
    return [(seat, colours[seat]) for seat in wording.seats_of(race.skippers)]


def _plot_prestart(plot: Axes, race: Race) -> None:
    time_s = race.track.time_s - gun_s(race.scenario)
    last_s = max([0.0, *filter(None, race.result.starts_s or ())]) + _AWAY_S
    every_s = 30 * (1 + int(gun_s(race.scenario)) // 150)
    for seat, colour in _coloured(race):
        boat, settings = race.track.boats[:, seat], race.scenario.boat[seat]
        is_approaching = (time_s >= -_APPROACH_S) & (time_s < last_s)
        plot.plot(*_part(race, seat, time_s < -_APPROACH_S), color=colour, linewidth=1, alpha=0.55)
        plot.plot(*_part(race, seat, is_approaching), color=colour, linewidth=2)
        for before_s in np.arange(0, gun_s(race.scenario) + 1, every_s):
            if (row := time_s.searchsorted(-before_s - 1e-6)) == len(time_s):
                continue
            place_m = (boat["x_m"][row], boat["y_m"][row])
            hull = _hull(place_m, boat["heading_deg"][row], settings.length_m, settings.beam_m)
            fill = "white" if before_s else colour
            plot.add_patch(Polygon(hull, facecolor=fill, edgecolor=colour, zorder=4))
            if before_s:  # A's above and B's below, since the boats are often together
                label = plot.annotate(race_clock(-before_s), place_m, (0, 10 - 27 * seat), **_LABEL)
                label.set(color=colour, path_effects=[withStroke(linewidth=2.5, foreground="w")])
    _draw_fouls(plot, race, gun_s(race.scenario) + last_s)
    _draw_lines(plot, race, race.course.lines[:1])
    key = f"Solid hulls are at the gun.\nThe bold tracks begin {_APPROACH_S:g} s before it."
    plot.set(title="The prestart", xlabel=f"x (m)\n{key}")
    plot.margins(0.08)


def _part(race: Race, seat: int, rows: Bools) -> Floats:
    """A boat's x and y in those rows, and in the next so that parts join. NaN elsewhere."""
    boat = race.track.boats[:, seat]
    return np.where(rows | np.r_[False, rows[:-1]], (boat["x_m"], boat["y_m"]), np.nan)


def _hull(
    place_m: tuple[float, float], heading_deg: float, length_m: float, beam_m: float
) -> Floats:
    sine, cosine = np.sin(np.radians(heading_deg)), np.cos(np.radians(heading_deg))
    return np.asarray(place_m + (_HULL * (beam_m, length_m)) @ [(cosine, -sine), (sine, cosine)])


def _draw_fouls(plot: Axes, race: Race, until_s: float) -> bool:
    """Returns whether there were any."""
    fouls = [it for it in race.events if it.kind == "penalty" and it.time_s <= until_s]
    for foul in fouls:
        seat, row = SEAT_NAMES.index(foul.boat), race.track.time_s[:-1].searchsorted(foul.time_s)
        boat, colour = race.track.boats[row, seat], kind_of(race.scenario).boat_colours[seat]
        plot.plot(boat["x_m"], boat["y_m"], "X", color=colour, mec="white", ms=10, zorder=5)
    return bool(fouls)


def _draw_lines(plot: Axes, race: Race, lines: Sequence[Line]) -> None:
    for line in lines:
        plot.plot(*zip(*line.ends_m, strict=True), color=_MARK_COLOUR, linewidth=1, zorder=3)
    has_ends = lines if kind_of(race.scenario).knows_the_line else lines[:1]
    for pin_m, end_m in (line.ends_m for line in has_ends if race.course.has_legs):
        plot.plot(*pin_m, "o", color=_MARK_COLOUR, markersize=4, zorder=3)
        length_m, beam_m = np.multiply((COMMITTEE_LENGTH, COMMITTEE_BEAM), _length_m(race))
        x, y = np.subtract(end_m, pin_m) / math.dist(end_m, pin_m)
        moored_m = (end_m[0] + x * beam_m / 2, end_m[1] + y * beam_m / 2)
        committee = _hull(moored_m, math.degrees(math.atan2(-y, x)), length_m, beam_m)
        plot.add_patch(Polygon(committee, color=_GREY, zorder=3))
    plot.set_aspect("equal", adjustable="datalim")


def _draw_current(plot: Axes, race: Race) -> float:
    """Arrows over the water that was sailed on. Returns the strongest, or 0 if it is still."""
    if not (race.conditions.current_x_mps or race.conditions.current_y_mps):
        return 0.0
    boats = race.track.boats
    x_m, y_m = (np.linspace(boats[it].min(), boats[it].max(), 5) for it in ("x_m", "y_m"))
    currents_mps = np.array([current_mps(race.conditions, it) for it in x_m.tolist()])
    flows = (np.tile(each, (len(y_m), 1)) for each in currents_mps.T)
    plot.quiver(x_m, y_m, *flows, color=_CURRENT_COLOUR, alpha=0.45, pivot="mid", width=0.006)
    return float(np.hypot(*currents_mps.T).max())


def _length_m(race: Race) -> float:
    return max(race.scenario.boat[seat].length_m for seat in Seat)


def _plot_lead(plot: Axes, race: Race, time_s: Floats) -> None:
    lengths, colours = race.track.margin_m / _length_m(race), kind_of(race.scenario).boat_colours
    plot.plot(time_s, lengths, color=_GREY, linewidth=1)
    for colour, lead in zip(colours, (lengths.clip(min=0), lengths.clip(max=0)), strict=True):
        plot.fill_between(time_s, lead, color=colour, alpha=0.3, linewidth=0)
    plot.set_title("A's lead" + ", less any penalties owed" * any(race.penalties), pad=18)
    plot.set_ylabel("lengths")


def _mark_times(plot: Axes, race: Race, time_s: Floats, has_names: bool) -> None:
    """The gun, and the leader's roundings."""
    for name, at_s in [("gun", 0.0), *wording.firsts_s(race)]:
        plot.axvline(at_s, color=_GREY, linewidth=0.8, linestyle=":")
        if has_names and at_s <= time_s[-1]:
            above = plot.get_xaxis_transform()
            plot.text(at_s, 1.02, name, transform=above, ha="center", size=8, color=_GREY)
    span_s = max(time_s[-1] - time_s[0], 1)
    every_s = next(it for it in _TIME_TICKS_S if span_s < 9 * it)
    plot.set_xlim(time_s[0], time_s[0] + span_s)
    plot.xaxis.set_major_locator(MultipleLocator(every_s))
    plot.xaxis.set_major_formatter(FuncFormatter(lambda at_s, _: race_clock(at_s)))
