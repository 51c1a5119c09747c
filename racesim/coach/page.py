"""A review as a page, with pictures or with a player, whose code is `assets/pages/player.js`.

The pictures are SVG, since matplotlib would add a second to the wait.
"""

import base64
import hashlib
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from racesim import files
from racesim.arrays import Floats
from racesim.coach import tables
from racesim.coach.measures import leg_names
from racesim.coach.review import Review
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.pages import write_page
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay import wording

_CURVE_SIZE, _CHART_SIZE = (500, 320), (360, 350)
_MOST_POINTS, _MOST_ROWS_PLAYED = 1000, 5000
_MOST_TIME_TICKS = 8


class _Line(NamedTuple):
    """In a picture's own units, with y down."""

    x: Floats
    y: Floats

    @property
    def points(self) -> str:
        return " ".join(map(self.at, [*range(0, len(self.x), 1 + len(self.x) // _MOST_POINTS), -1]))

    def at(self, row: int) -> str:
        return f"{self.x[row]:.1f},{self.y[row]:.1f}"


def write_review(race: Race, review: Review, chance: Floats | None, path: Path) -> None:
    write_page(path, "review.html", **_contents(race, review, chance))


def write_player(
    race: Race, review: Review, chance: Floats | None, path: Path, with_coordinates: bool
) -> None:
    script = (files.ASSETS / "pages" / "player.js").read_text("utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    chart = getattr(race.scenario, "chart", None) if with_coordinates else None
    contents = _contents(race, review, chance) | {"record": _record(race, review, chance)}
    write_page(path, "player.html", **contents, script=script, script_digest=digest, chart=chart)


def _contents(race: Race, review: Review, chance: Floats | None) -> dict[str, object]:
    kind, times_s, boats = kind_of(race.scenario), race.track.time_s, race.track.boats
    marks, gun_s = race.course.marks, kind.gun_s
    points_m = boats[["x_m", "y_m"]].ravel().tolist() + [mark.position_m for mark in marks]
    points_m += [end_m for line in race.course.lines for end_m in line.ends_m]
    low_m, high_m = np.min(points_m, axis=0), np.max(points_m, axis=0)
    units_per_m = float(np.min(0.88 * np.array(_CHART_SIZE) / (high_m - low_m + 1)))

    def on_the_map(places_m: ArrayLike) -> _Line:
        x, y = np.transpose((places_m - (low_m + high_m) / 2) * units_per_m)
        return _Line(_CHART_SIZE[0] / 2 + x, _CHART_SIZE[1] / 2 - y)

    units_per_s = _CURVE_SIZE[0] / max(race.duration_s, 1)
    tick_s = 60 * (1 + int(race.duration_s) // (60 * _MOST_TIME_TICKS))
    ticks_s = range(-tick_s * int(gun_s // tick_s), int(race.duration_s - gun_s) + 1, tick_s)
    curve = None if chance is None else _Line(units_per_s * times_s, _CURVE_SIZE[1] * (1 - chance))
    seats = [SEAT_NAMES.index(mistake.boat) for mistake in review.mistakes]
    rows = times_s.searchsorted([mistake.time_s for mistake in review.mistakes])
    tracks = [on_the_map(boats[["x_m", "y_m"]][:, seat].tolist()) for seat in Seat]
    return dict(  # noqa: C408 - the names read as a template's
        wording=wording,
        race=race,
        review=review,
        tables=tables,
        mistakes=list(zip(seats, rows, tables.mistake_rows(race, review), strict=True)),
        curve_size=_CURVE_SIZE,
        curve=curve,
        ticks={wording.race_clock(it): units_per_s * (it + gun_s) for it in ticks_s},
        roundings=[(name, units_per_s * (it + gun_s)) for name, it in wording.firsts_s(race)],
        colours=kind.boat_colours,
        chart_size=_CHART_SIZE,
        tracks=tracks,
        stretches=_stretches(race, tracks),
        marks=[(on_the_map([it.position_m]).at(0), it.ring_m * units_per_m) for it in marks],
        lines=[on_the_map(line.ends_m) for line in race.course.lines],
    )


def _stretches(race: Race, tracks: list[_Line]) -> Iterator[tuple[Seat, str, _Line]]:
    """Each boat's track in parts, each with the phase that it is drawn as."""
    phases = [leg.kind.replace("start", "prestart") for leg in race.course.legs] or ["beat"]
    for seat, (x, y) in zip(wording.seats_of(race.skippers), tracks, strict=False):
        legs = race.track.boats["leg"][:, seat] if race.course.has_legs else np.zeros(len(x), int)
        for first, last in pairwise([0, *np.flatnonzero(np.diff(legs)) + 1, len(legs)]):
            yield seat, phases[legs[first]], _Line(x[first : last + 1], y[first : last + 1])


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
            for seat, boat in zip(wording.seats_of(race.skippers), track.boats.T, strict=False)
        ],
        "marks_m": [mark.position_m for mark in race.course.marks],
        "lines_m": [line.ends_m for line in race.course.lines],
        "moments_s": [(mistake.time_s, mistake.until_s) for mistake in review.mistakes],
    }
