"""The strip charts below the water: wind, lead and speeds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pygame import FRect, Surface

from racesim.arrays import Floats
from racesim.coach.advice import percent
from racesim.physics.terms import Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas, polyline
from racesim.viewer.drawing.course import round_step
from racesim.viewer.drawing.labels import describe_wind
from racesim.viewer.drawing.moment import Moment

HEIGHT = 116
_MOST_POINTS = 120
_AXIS_WIDTH = 44
_REDRAWN_EVERY_S = 0.1


class Chart(NamedTuple):
    title: str
    reading: str
    lines: Sequence[tuple[Floats, theme.Colour]]
    limits: tuple[float, float]
    limit_labels: tuple[str, str]


class Charts:
    """The race so far, on a time axis that runs to `duration_s`.

    They change too slowly to be worth drawing anew at every frame.
    """

    def __init__(self, duration_s: float) -> None:
        self._duration_s = duration_s
        self._image, self._age_s = Surface((0, 0)), 0.0

    def draw(self, canvas: Canvas, moment: Moment, chance: Floats | None, elapsed_s: float) -> None:
        self._age_s += elapsed_s
        if self._age_s < _REDRAWN_EVERY_S and self._image.size == canvas.surface.size:
            canvas.surface.blit(self._image)
        else:
            _draw_charts(canvas, moment, self._duration_s, chance)
            self._image, self._age_s = canvas.surface.copy(), 0.0


def _draw_charts(canvas: Canvas, moment: Moment, duration_s: float, chance: Floats | None) -> None:
    canvas.box(area := canvas.bounds, theme.PANEL)
    rows = np.append(np.arange(0, moment.row, 1 + moment.row // _MOST_POINTS), moment.row)
    charts = [_wind(moment, rows), _lead(moment, rows), _speeds(moment, rows)]
    if chance is not None:
        reading = f"A {percent(chance[moment.row])}"
        charts.append(Chart("Chance", reading, [(chance[rows], theme.ACCENT)], (0, 1), ("B", "A")))
    share_of_time = moment.track.time_s[rows] / max(duration_s, moment.time_s, 1e-9)
    width = (area.width - 18) / len(charts)
    for place, chart in enumerate(charts):
        cell = FRect(area.left + 18 + place * width, area.top + 8, width - 18, area.height - 14)
        _draw_chart(canvas, cell, chart, share_of_time)


def _wind(moment: Moment, rows: np.ndarray) -> Chart:
    wind_deg = np.unwrap(moment.track.wind_deg[rows], period=360)
    reach_deg = round_step(max(np.abs(wind_deg).max(), 5))
    labels = (f"{reach_deg:g}° L", f"{reach_deg:g}° R")
    lines = [(wind_deg, theme.ACCENT)]
    return Chart("Wind", describe_wind(moment.wind_deg), lines, (-reach_deg, reach_deg), labels)


def _lead(moment: Moment, rows: np.ndarray) -> Chart:
    margin_m = moment.track.margin_m[rows]
    reach_m = round_step(max(np.abs(margin_m).max(), 20))
    lines = [(margin_m, theme.BOATS[Seat.A if moment.margin_m >= 0 else Seat.B])]
    lead_m = round(moment.margin_m)
    reading = f"{'A' if lead_m > 0 else 'B'} by {abs(lead_m):,} m" if lead_m else "level"
    return Chart("Lead", reading, lines, (-reach_m, reach_m), (f"B {reach_m:g}", f"A {reach_m:g}"))


def _speeds(moment: Moment, rows: np.ndarray) -> Chart:
    speeds_mps = moment.track.boats["speed_mps"][rows]
    top_mps = float(np.ceil(1.05 * max(speeds_mps.max(), 0.5)))
    lines = [(speeds_mps[:, seat], theme.BOATS[seat]) for seat in reversed(Seat)]
    reading = "{:.1f}, {:.1f} m/s".format(*moment.boats["speed_mps"])
    return Chart("Speed", reading, lines, (0, top_mps), ("0", f"{top_mps:g}"))


def _draw_chart(canvas: Canvas, cell: FRect, chart: Chart, share_of_time: Floats) -> None:
    plot = FRect(cell.left + _AXIS_WIDTH, cell.top + 22, cell.width - _AXIS_WIDTH, cell.height - 22)
    canvas.text(chart.title, 13, bold=True, topleft=plot.move(0, -22).topleft)
    canvas.text(chart.reading, 13, theme.MUTED, topright=cell.topright)
    canvas.text(chart.limit_labels[0], 11, theme.MUTED, bottomright=(plot.left - 6, plot.bottom))
    canvas.text(chart.limit_labels[1], 11, theme.MUTED, topright=(plot.left - 6, plot.top))
    canvas.box(plot, theme.WHITE)
    canvas.box(FRect(plot.left, plot.centery, plot.width, 1.2), theme.RULE)
    x = plot.left + plot.width * share_of_time
    for values, colour in chart.lines:
        y = np.interp(values, chart.limits, (plot.bottom - 2, plot.top + 2))
        points_px = canvas.px_per_unit * np.column_stack([x, y])
        polyline(canvas.surface, points_px.tolist(), colour, bold=True)
        canvas.disc((x[-1], y[-1]), 3, colour)
