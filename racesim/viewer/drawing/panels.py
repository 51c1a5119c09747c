"""The panels around the water: the charts below, the scoreboard above, and the course's map."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from pygame import FRect, Vector2

from racesim.arrays import Floats, Integers
from racesim.coach.words import percent
from racesim.controller.captions import shift_in_words
from racesim.controller.frame import BoatFrame, Frame
from racesim.controller.moment import Moment, points_of
from racesim.controller.race import Scenery
from racesim.physics.terms import TACK_NAMES, Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.boats import draw_track
from racesim.viewer.drawing.camera import CourseCanvas, View
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.course import round_step
from racesim.viewer.drawing.labels import FLAG_WIDTH, draw_flags
from racesim.viewer.drawing.water import gust_colours, paint

CHARTS_HEIGHT = 116
_MOST_POINTS = 120
_AXIS_WIDTH = 44
SCOREBOARD_HEIGHT = 72
FOOTER_HEIGHT = 34
_MIDDLE_WIDTH = 300
_LAST_SECONDS_S = 10.0
MAP_SIZE = (132, 156)
_CELLS_ACROSS = 33
_FULLEST = 0.84
_DART = ((0, -6), (3.2, 4), (-3.2, 4))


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
    rules = np.array(_legs_began_s(moment)) / duration_s
    width = (area.width - 18) / len(charts)
    for place, chart in enumerate(charts):
        cell = FRect(area.left + 18 + place * width, area.top + 8, width - 18, area.height - 14)
        draw_chart(canvas, cell, chart, moment.track.time_s[rows] / duration_s, rules)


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


def draw_chart(canvas: Canvas, cell: FRect, chart: Chart, along: Floats, rules: Floats) -> FRect:
    """The points lie `along` the time axis, and `rules` cross it, as shares. Returns the plot."""
    plot = FRect(cell.left + _AXIS_WIDTH, cell.top + 22, cell.width - _AXIS_WIDTH, cell.height - 22)
    canvas.text(chart.title, 13, bold=True, topleft=plot.move(0, -22).topleft)
    canvas.text(chart.reading, 13, theme.MUTED, topright=cell.topright)
    canvas.text(chart.limit_labels[0], 11, theme.MUTED, bottomright=(plot.left - 6, plot.bottom))
    canvas.text(chart.limit_labels[1], 11, theme.MUTED, topright=(plot.left - 6, plot.top))
    canvas.box(plot, theme.WHITE)
    canvas.box(FRect(plot.left, plot.centery, plot.width, 1.2), theme.RULE)
    for share in rules[(rules > 0) & (rules < 1)]:
        canvas.box(plot.move(plot.width * share, 0).move_to(width=1.2), theme.RULE)
    x = plot.left + plot.width * along
    for values, colour in chart.lines:
        y = np.interp(values, chart.limits, (plot.bottom - 2, plot.top + 2))
        canvas.line(np.column_stack([x, y]), colour, bold=True)
        canvas.disc((x[-1], y[-1]), 3, colour)
    return plot


def draw_scoreboard(canvas: Canvas, area: FRect, frame: Frame) -> None:
    canvas.box(area, theme.PANEL)
    width = (area.width - _MIDDLE_WIDTH) / 2 - 18
    for boat, edge in zip(frame.shown_boats, (area.left + 18, area.right - 18), strict=False):
        _draw_boat(canvas, boat, edge, width)
    colour = theme.MUTED if frame.leader is None else theme.ink(frame.boats[frame.leader])
    if frame.to_gun_s > 0:
        colour = theme.ALARM if frame.to_gun_s <= _LAST_SECONDS_S else theme.INK
    size = min(25, 25 * (_MIDDLE_WIDTH + 20) / canvas.text_width(frame.standing, 25, bold=True))
    canvas.text(frame.standing, size, colour, bold=True, center=(area.centerx, 26))
    canvas.text(frame.stage, 13, theme.MUTED, center=(area.centerx, 54))


def _draw_boat(canvas: Canvas, boat: BoatFrame, edge: float, width: float) -> None:
    """Laid out from the window's edge inward, so that B's side mirrors A's."""
    inward, anchor = (1, "midleft") if boat.seat == Seat.A else (-1, "midright")
    livery, flags_width = theme.livery(boat), FLAG_WIDTH * len(boat.flags)

    def write(words: str, size: float, inset: float, y: float, room: float, bold: bool) -> FRect:
        colour = theme.INK if bold else theme.MUTED
        place = {anchor: (edge + inward * inset, y)}
        return canvas.text(words, size, colour, bold=bold, max_width=room - inset, **place)

    canvas.disc((edge + inward * 22, 36), 22, livery.hull)
    canvas.text(boat.seat.name, 22, livery.letter, bold=True, center=(edge + inward * 22, 36))
    name = write(boat.skipper, 19, 56, 23, width - flags_width, bold=True)
    left = name.right + 10 if boat.seat == Seat.A else name.left - 6 - flags_width
    draw_flags(canvas, boat, (left, 23), theme.INK)
    canvas.tack_badge(boat.tack, (edge + inward * 65, 51), radius=9)
    parts = [TACK_NAMES[boat.tack], boat.speed, boat.tally]
    if canvas.text_width("  ·  ".join(parts), 13) > width - 81:
        del parts[0]  # the badge says it too
    write("  ·  ".join(parts), 13, 81, 51, width, bold=False)


def draw_course_map(canvas: Canvas, frame: Frame, moment: Moment, in_view: View) -> None:
    view = _taking_in_everything(moment, canvas.surface.get_size())
    sheet = CourseCanvas(canvas, view)
    paint(sheet.surface, gust_colours(moment, *view.grid_m(_CELLS_ACROSS)))
    left, right, top, bottom = in_view.edges_m
    corners_px = view.to_px([left, right, right, left, left], [top, top, bottom, bottom, top])
    sheet.line(corners_px / sheet.px_per_unit, theme.WATER_INK)
    for boat in frame.shown_boats:
        draw_track(sheet, moment, boat, theme.livery(boat).track, is_a_map=True)
    sheet.line([sheet.at(leg.ends_at.middle_m) for leg in frame.course.legs], theme.LADDER)
    for line in frame.course.lines:
        sheet.line_between(line.ends_m, theme.WHITE, bold=True)
    for mark in frame.course.marks:
        sheet.disc(sheet.at(mark.position_m), 3.5, theme.MARK)
    for boat in frame.shown_boats:
        for size, colour in ((1.3, theme.WHITE), (0.9, theme.livery(boat).hull)):
            dart = [size * Vector2(corner) for corner in _DART]
            sheet.polygon(sheet.at(boat.position_m), dart, boat.heading_deg, colour)


def _taking_in_everything(moment: Moment, size_px: tuple[int, int]) -> View:
    """The course, the boats, and wherever they have been since the gun."""
    ends_m = [point_m for leg in moment.course.legs for point_m in points_of(leg.ends_at)]
    boats = moment.track.boats[moment.track.time_s.searchsorted(moment.kind.gun_s) : moment.row + 1]
    sailed_m = np.column_stack([boats["x_m"].ravel(), boats["y_m"].ravel()])
    points_m = np.vstack([ends_m, moment.positions_m, sailed_m])
    x_m, y_m = (points_m.min(axis=0) + points_m.max(axis=0)).tolist()
    px_per_m = float(np.min(_FULLEST * np.array(size_px) / np.ptp(points_m, axis=0)))
    return View(x_m / 2, y_m / 2, px_per_m, *size_px)
