"""A review as a page. Its pictures are SVG, since matplotlib would add a second to the wait."""

from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from racesim.arrays import Floats
from racesim.coach import review_text
from racesim.coach.review import Review
from racesim.engine.race import Race
from racesim.pages import write_page
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay.wording import clock, headline

_CURVE_SIZE, _CHART_SIZE = (500, 320), (360, 350)
_MOST_POINTS = 1000
_MOST_TIME_TICKS = 8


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
    """A map of the course that just holds both tracks and the finish."""

    centre_m: Floats
    units_per_m: float

    @classmethod
    def of(cls, race: Race) -> Self:
        boats = race.track.boats.ravel()
        points_m = np.column_stack([boats["x_m"], boats["y_m"]])
        if race.scenario.mark:
            points_m = np.vstack([points_m, race.scenario.mark])
        low_m, high_m = points_m.min(axis=0), points_m.max(axis=0)
        units_per_m = np.min(0.88 * np.array(_CHART_SIZE) / (high_m - low_m + 1))
        return cls((low_m + high_m) / 2, float(units_per_m))

    def line(self, x_m: Floats, y_m: Floats) -> _Line:
        (width, height), (centre_x_m, centre_y_m) = _CHART_SIZE, self.centre_m
        x, y = (x_m - centre_x_m) * self.units_per_m, (y_m - centre_y_m) * self.units_per_m
        return _Line(width / 2 + x, height / 2 - y)


def write_review(race: Race, review: Review, chance: Floats | None, path: Path) -> None:
    times_s = race.track.time_s
    chart = _Chart.of(race)
    course = race.scenario.course
    units_per_s = _CURVE_SIZE[0] / max(race.duration_s, 1)
    tick_s = 60 * (1 + int(race.duration_s) // (60 * _MOST_TIME_TICKS))
    ticks_s = range(0, int(race.duration_s) + 1, tick_s)
    curve = None if chance is None else _Line(units_per_s * times_s, _CURVE_SIZE[1] * (1 - chance))
    boats = race.track.boats
    write_page(
        path,
        "review.html",
        headline=headline(race.skippers, race.result),
        race=race,
        drill_score=review_text.drill_score(race, review),
        no_mistakes=review_text.NO_MISTAKES,
        ledger=review_text.ledger(review),
        metres=[review_text.METRES_HEADINGS, *review_text.metres_rows(review)],
        mistake_headings=review_text.MISTAKE_HEADINGS,
        mistakes=[
            (SEAT_NAMES.index(mistake.boat), times_s.searchsorted(mistake.time_s), cells)
            for mistake, cells in zip(
                review.mistakes, review_text.mistake_rows(review), strict=True
            )
        ],
        curve_size=_CURVE_SIZE,
        curve=curve,
        ticks={clock(time_s): units_per_s * time_s for time_s in ticks_s},
        chart_size=_CHART_SIZE,
        tracks=[chart.line(boats["x_m"][:, seat], boats["y_m"][:, seat]) for seat in Seat],
        mark=course and chart.line(np.zeros(1), np.full(1, course.length_m)).at(0),
        ring=course and course.finish_radius_m * chart.units_per_m,
    )
