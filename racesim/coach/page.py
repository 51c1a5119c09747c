"""A review as a page, with pictures or with a player, whose code is `assets/pages/player.js`.

The pictures are SVG, since matplotlib would add a second to the wait.
"""

import base64
import hashlib
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from racesim import files
from racesim.arrays import Floats
from racesim.coach import tables
from racesim.coach.measures import leg_names
from racesim.coach.review import Review
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.pages import write_page
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay.wording import (
    at_each_mark_s,
    headline,
    mark_names,
    occasion,
    race_clock,
    seats_of,
    shown_names,
)

_CURVE_SIZE, _CHART_SIZE = (500, 320), (360, 350)
_MOST_POINTS, _MOST_ROWS_PLAYED = 1000, 5000
_MOST_TIME_TICKS, _MOST_MARKS_NAMED = 8, 3
_SECONDS_ARE = "The seconds are those that she would have lost if sailing alone."
_SECONDS_ARE_MEASURED = "The seconds are measured, and the points are what they were worth then."


class _Line(NamedTuple):
    """In a picture's own units, with y down."""

    x: Floats
    y: Floats

    @property
    def points(self) -> str:
        rows = [*range(0, len(self.x), 1 + len(self.x) // _MOST_POINTS), -1]
        return " ".join(f"{self.x[row]:.1f},{self.y[row]:.1f}" for row in rows)

    def at(self, row: int) -> str:
        return f"{self.x[row]:.1f} {self.y[row]:.1f}"


class _Chart(NamedTuple):
    """A map of the course that just holds both tracks and its marks."""

    centre_m: Floats
    units_per_m: float

    @classmethod
    def of(cls, race: Race) -> Self:
        points_m = race.track.boats[["x_m", "y_m"]].ravel().tolist()
        points_m += [mark.position_m for mark in race.course.marks]
        points_m += [end_m for line in race.course.lines for end_m in line.ends_m]
        low_m, high_m = np.min(points_m, axis=0), np.max(points_m, axis=0)
        units_per_m = np.min(0.88 * np.array(_CHART_SIZE) / (high_m - low_m + 1))
        return cls((low_m + high_m) / 2, float(units_per_m))

    def line(self, x_m: Floats, y_m: Floats) -> _Line:
        (width, height), (centre_x_m, centre_y_m) = _CHART_SIZE, self.centre_m
        x, y = (x_m - centre_x_m) * self.units_per_m, (y_m - centre_y_m) * self.units_per_m
        return _Line(width / 2 + x, height / 2 - y)


def write_review(race: Race, review: Review, chance: Floats | None, path: Path) -> None:
    write_page(path, "review.html", **_contents(race, review, chance))


def write_player(
    race: Race, review: Review, chance: Floats | None, path: Path, with_coordinates: bool
) -> None:
    script = (files.ASSETS / "pages" / "player.js").read_text("utf-8")
    write_page(
        path,
        "player.html",
        **_contents(race, review, chance),
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        record=_record(race, review, chance),
        chart=getattr(race.scenario, "chart", None) if with_coordinates else None,
    )


def _contents(race: Race, review: Review, chance: Floats | None) -> dict[str, object]:
    kind, times_s, boats = kind_of(race.scenario), race.track.time_s, race.track.boats
    chart, started_s = _Chart.of(race), kind.gun_s
    units_per_s = _CURVE_SIZE[0] / max(race.duration_s, 1)
    tick_s = 60 * (1 + int(race.duration_s) // (60 * _MOST_TIME_TICKS))
    ticks_s = range(
        -tick_s * int(started_s // tick_s), int(race.duration_s - started_s) + 1, tick_s
    )
    curve = None if chance is None else _Line(units_per_s * times_s, _CURVE_SIZE[1] * (1 - chance))
    seats = [SEAT_NAMES.index(mistake.boat) for mistake in review.mistakes]
    rows = times_s.searchsorted([mistake.time_s for mistake in review.mistakes])
    tracks = [chart.line(boats["x_m"][:, seat], boats["y_m"][:, seat]) for seat in Seat]
    return dict(  # noqa: C408 - the names read as a template's
        headline=headline(race.skippers, race.result),
        occasion=occasion(race),
        names=shown_names(race.skippers),
        summary=review.summary,
        drill_score=tables.drill_score(race, review),
        no_mistakes=tables.NO_MISTAKES,
        tables=tables.tables_of(race, review),
        seconds_are=_SECONDS_ARE_MEASURED if review.has_gains else _SECONDS_ARE * (not review.legs),
        mistake_headings=tables.MISTAKE_HEADINGS,
        mistakes=list(zip(seats, rows, tables.mistake_rows(race, review), strict=True)),
        curve_size=_CURVE_SIZE,
        curve=curve,
        ticks={race_clock(time_s): units_per_s * (time_s + started_s) for time_s in ticks_s},
        has_legs=bool(review.legs),
        roundings=[(name, units_per_s * (at_s + started_s)) for name, at_s in _roundings_s(race)],
        colours=kind.boat_colours,
        chart_size=_CHART_SIZE,
        tracks=tracks,
        stretches=[
            (seat, *it)
            for seat in seats_of(race.skippers)
            for it in _stretches(race, seat, tracks[seat])
        ],
        marks=[
            (chart.line(*np.transpose([mark.position_m])).at(0), mark.ring_m * chart.units_per_m)
            for mark in race.course.marks
        ],
        lines=[chart.line(*np.transpose(line.ends_m)) for line in race.course.lines],
    )


def _roundings_s(race: Race) -> Iterator[tuple[str, float]]:
    """When the leader rounded each mark, after the gun, with a name if there is room for one."""
    names = mark_names(race.course)
    for name, pair_s in zip(names, at_each_mark_s(race.result), strict=False):
        label = name.replace(" mark", "") if len(names) <= _MOST_MARKS_NAMED else ""
        yield label, min(each for each in pair_s if each is not None)


def _stretches(race: Race, seat: Seat, track: _Line) -> Iterator[tuple[str, _Line]]:
    """A boat's track in parts, each with the phase that it is drawn as."""
    if not race.course.has_legs:
        yield "beat", track
        return
    legs = race.track.boats["leg"][:, seat]
    for first, last in pairwise([0, *np.flatnonzero(np.diff(legs)) + 1, len(legs)]):
        kind = race.course.legs[legs[first]].kind
        phase = "prestart" if kind == "start" else kind
        yield phase, _Line(track.x[first : last + 1], track.y[first : last + 1])


def _record(race: Race, review: Review, chance: Floats | None) -> dict[str, object]:
    """In metres from the start, which say nothing of where that was."""
    track = race.track
    stride = max(race.scenario.race.steps_a_second, 1 + len(track) // _MOST_ROWS_PLAYED)
    rows = [*range(0, len(track) - 1, stride), len(track) - 1]

    def column(values: Floats, places: int = 1) -> list[float]:
        rounded: list[float] = values[rows].round(places).tolist()
        return rounded

    return {
        "gun_s": kind_of(race.scenario).gun_s,
        "time_s": column(track.time_s, 3),
        "wind_deg": column(np.unwrap(track.wind_deg, period=360)),
        "lead_m": column(track.margin_m),
        "chance": None if chance is None else column(chance, 3),
        "leg": column(track.boats["leg"].max(axis=1)) if race.course.has_legs else None,
        "leg_names": leg_names(race),
        "boats": [
            {
                "length_m": race.scenario.boat[seat].length_m,
                "x_m": column(boat["x_m"]),
                "y_m": column(boat["y_m"]),
                "heading_deg": column(np.unwrap(boat["heading_deg"], period=360), 0),
                "speed_mps": column(boat["speed_mps"]),
            }
            for seat, boat in zip(seats_of(race.skippers), track.boats.T, strict=False)
        ],
        "marks_m": [mark.position_m for mark in race.course.marks],
        "lines_m": [line.ends_m for line in race.course.lines],
        "moments_s": [(mistake.time_s, mistake.until_s) for mistake in review.mistakes],
    }
