"""The strip charts below the water: wind, lead and speeds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pygame import FRect

from racesim.arrays import Floats, Integers
from racesim.coach.words import percent
from racesim.controller.captions import shift_in_words
from racesim.controller.frame import Frame
from racesim.controller.moment import Moment
from racesim.controller.race import Scenery
from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.course import round_step

HEIGHT = 116
_MOST_POINTS = 120
_AXIS_WIDTH = 44


class Chart(NamedTuple):
    title: str
    reading: str
    lines: Sequence[tuple[Floats, theme.Colour]]
    limits: tuple[float, float]
    limit_labels: tuple[str, str]


def draw_charts(canvas: Canvas, frame: Frame, scenery: Scenery) -> None:
    """The race so far, on a time axis that runs to its end."""
    canvas.box(area := canvas.bounds, theme.PANEL)
    moment, chances = scenery.moment, scenery.chances
    rows = np.append(np.arange(0, moment.row, 1 + moment.row // _MOST_POINTS), moment.row)
    charts = [chart(frame, moment, rows) for chart in (_wind, _lead, _speeds)]
    if chances is not None:
        reading = f"A {percent(chances[-1])}"
        charts.append(Chart("Chance", reading, [(chances[rows], theme.ACCENT)], (0, 1), ("B", "A")))
    duration_s = max(scenery.duration_s, moment.time_s, 1e-9)
    rules = [time_s / duration_s for time_s in _legs_began_s(moment) if 0 < time_s < duration_s]
    width = (area.width - 18) / len(charts)
    for place, chart in enumerate(charts):
        cell = FRect(area.left + 18 + place * width, area.top + 8, width - 18, area.height - 14)
        _draw_chart(canvas, cell, chart, moment.track.time_s[rows] / duration_s, rules)


def _wind(frame: Frame, moment: Moment, rows: Integers) -> Chart:
    wind_deg = np.unwrap(moment.track.wind_deg[rows], period=360)
    reach_deg = round_step(max(np.abs(wind_deg).max(), 5))
    labels = (f"{reach_deg:g}° L", f"{reach_deg:g}° R")
    lines = [(wind_deg, theme.ACCENT)]
    title = "Course wind" if frame.course.has_legs else "Wind"  # the dial has the wind at a boat
    return Chart(title, shift_in_words(frame.wind_deg), lines, (-reach_deg, reach_deg), labels)


def _lead(frame: Frame, moment: Moment, rows: Integers) -> Chart:
    margins = moment.track.margin_m[rows] / frame.units.distance_m
    reach = round_step(max(np.abs(margins).max(), 20 / frame.units.distance_m))
    leader, lead = Seat.A if moment.margin_m >= 0 else Seat.B, frame.units.lead(moment.margin_m)
    lines = [(margins, theme.ink(frame.boats[leader]))]
    reading = f"{leader.name} by {lead}" if lead else "level"
    return Chart("Lead", reading, lines, (-reach, reach), (f"B {reach:g}", f"A {reach:g}"))


def _speeds(frame: Frame, moment: Moment, rows: Integers) -> Chart:
    speeds = moment.track.boats["speed_mps"][rows] / frame.units.speed_mps
    top = float(np.ceil(1.05 * max(speeds.max(), 0.5)))
    lines = [(speeds[:, boat.seat], theme.ink(boat)) for boat in reversed(frame.boats)]
    reading = frame.units.speed(*moment.boats["speed_mps"])
    return Chart("Speed", reading, lines, (0, top), ("0", f"{top:g}"))


def _legs_began_s(moment: Moment) -> list[float]:
    """The gun, and the first rounding of each mark so far."""
    if not moment.course.has_legs:
        return []
    legs = np.maximum.accumulate(moment.track.boats["leg"][: moment.row + 1].max(axis=1))
    last_rows = np.flatnonzero(np.diff(legs))
    rounded = last_rows[moment.course.kinds_of(legs[last_rows]) != "start"] + 1
    return [moment.kind.gun_s, *moment.track.time_s[rounded].tolist()]


def _draw_chart(
    canvas: Canvas, cell: FRect, chart: Chart, along: Floats, rules: list[float]
) -> None:
    """The points lie `along` the time axis, and upright `rules` cross it, at shares of it."""
    plot = FRect(cell.left + _AXIS_WIDTH, cell.top + 22, cell.width - _AXIS_WIDTH, cell.height - 22)
    canvas.text(chart.title, 13, bold=True, topleft=plot.move(0, -22).topleft)
    canvas.text(chart.reading, 13, theme.MUTED, topright=cell.topright)
    canvas.text(chart.limit_labels[0], 11, theme.MUTED, bottomright=(plot.left - 6, plot.bottom))
    canvas.text(chart.limit_labels[1], 11, theme.MUTED, topright=(plot.left - 6, plot.top))
    canvas.box(plot, theme.WHITE)
    canvas.box(FRect(plot.left, plot.centery, plot.width, 1.2), theme.RULE)
    for share in rules:
        canvas.box(plot.move(plot.width * share, 0).move_to(width=1.2), theme.RULE)
    x = plot.left + plot.width * along
    for values, colour in chart.lines:
        y = np.interp(values, chart.limits, (plot.bottom - 2, plot.top + 2))
        canvas.line(np.column_stack([x, y]), colour, bold=True)
        canvas.disc((x[-1], y[-1]), 3, colour)
