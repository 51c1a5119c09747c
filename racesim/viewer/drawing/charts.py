"""The strip charts below the water: wind, lead and speeds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pygame import FRect

from racesim.arrays import Floats
from racesim.coach.words import percent
from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.guides import round_step
from racesim.viewer.drawing.labels import describe_wind
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.units import Units

HEIGHT = 116
_MOST_POINTS = 120
_AXIS_WIDTH = 44


class Chart(NamedTuple):
    title: str
    reading: str
    lines: Sequence[tuple[Floats, theme.Colour]]
    limits: tuple[float, float]
    limit_labels: tuple[str, str]


def draw_charts(
    canvas: Canvas, moment: Moment, units: Units, duration_s: float, chance: Floats | None
) -> None:
    """The race so far, on a time axis that runs to `duration_s`."""
    canvas.box(area := canvas.bounds, theme.PANEL)
    rows = np.append(np.arange(0, moment.row, 1 + moment.row // _MOST_POINTS), moment.row)
    charts = [_wind(moment, rows), _lead(moment, rows, units), _speeds(moment, rows, units)]
    if chance is not None:
        reading = f"A {percent(chance[moment.row])}"
        charts.append(Chart("Chance", reading, [(chance[rows], theme.ACCENT)], (0, 1), ("B", "A")))
    width = (area.width - 18) / len(charts)
    for place, chart in enumerate(charts):
        cell = FRect(area.left + 18 + place * width, area.top + 8, width - 18, area.height - 14)
        _draw_chart(canvas, cell, chart, moment, rows, duration_s)


def _wind(moment: Moment, rows: np.ndarray) -> Chart:
    wind_deg = np.unwrap(moment.track.wind_deg[rows], period=360)
    reach_deg = round_step(max(np.abs(wind_deg).max(), 5))
    labels = (f"{reach_deg:g}° L", f"{reach_deg:g}° R")
    lines = [(wind_deg, theme.ACCENT)]
    title = "Course wind" if moment.is_round_a_course else "Wind"  # the dial has that at a boat
    return Chart(title, describe_wind(moment.wind_deg), lines, (-reach_deg, reach_deg), labels)


def _lead(moment: Moment, rows: np.ndarray, units: Units) -> Chart:
    margins = moment.track.margin_m[rows] / units.distance_m
    reach = round_step(max(np.abs(margins).max(), 20 / units.distance_m))
    lines = [(margins, theme.boat_ink(moment.kind, moment.leader))]
    lead = units.lead(moment.margin_m)
    reading = f"{moment.leader.name} by {lead}" if lead else "level"
    return Chart("Lead", reading, lines, (-reach, reach), (f"B {reach:g}", f"A {reach:g}"))


def _speeds(moment: Moment, rows: np.ndarray, units: Units) -> Chart:
    speeds = moment.track.boats["speed_mps"][rows] / units.speed_mps
    top = float(np.ceil(1.05 * max(speeds.max(), 0.5)))
    lines = [(speeds[:, seat], theme.boat_ink(moment.kind, seat)) for seat in reversed(Seat)]
    reading = units.speed(*moment.boats["speed_mps"])
    return Chart("Speed", reading, lines, (0, top), ("0", f"{top:g}"))


def _legs_began_s(moment: Moment) -> list[float]:
    """The gun, and the first rounding of each mark so far."""
    if not moment.is_round_a_course:
        return []
    legs = np.maximum.accumulate(moment.track.boats["leg"][: moment.row + 1].max(axis=1))
    rows = np.searchsorted(legs, np.arange(2, legs[-1] + 1))
    return [moment.kind.gun_s, *moment.track.time_s[rows].tolist()]


def _draw_chart(
    canvas: Canvas, cell: FRect, chart: Chart, moment: Moment, rows: np.ndarray, duration_s: float
) -> None:
    duration_s = max(duration_s, moment.time_s, 1e-9)
    plot = FRect(cell.left + _AXIS_WIDTH, cell.top + 22, cell.width - _AXIS_WIDTH, cell.height - 22)
    canvas.text(chart.title, 13, bold=True, topleft=plot.move(0, -22).topleft)
    canvas.text(chart.reading, 13, theme.MUTED, topright=cell.topright)
    canvas.text(chart.limit_labels[0], 11, theme.MUTED, bottomright=(plot.left - 6, plot.bottom))
    canvas.text(chart.limit_labels[1], 11, theme.MUTED, topright=(plot.left - 6, plot.top))
    canvas.box(plot, theme.WHITE)
    canvas.box(FRect(plot.left, plot.centery, plot.width, 1.2), theme.RULE)
    for time_s in _legs_began_s(moment):
        if 0 < time_s < duration_s:
            rule = plot.move(plot.width * time_s / duration_s, 0).move_to(width=1.2)
            canvas.box(rule, theme.RULE)
    x = plot.left + plot.width * (moment.track.time_s[rows] / duration_s)
    for values, colour in chart.lines:
        y = np.interp(values, chart.limits, (plot.bottom - 2, plot.top + 2))
        canvas.line(np.column_stack([x, y]), colour, bold=True)
        canvas.disc((x[-1], y[-1]), 3, colour)
