"""A review as a page. Its pictures are SVG, since matplotlib would add a second to the wait."""

from collections.abc import Iterator
from itertools import count, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from racesim.arrays import Floats, Integers
from racesim.coach import tables
from racesim.coach.review import Review
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.pages import write_page
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.replay import wording

_CURVE_SIZE, _CHART_SIZE = (290, 220), (340, 340)  # as wide as a phone
_MOST_POINTS = 1000
_MOST_TIME_TICKS = 6
_BADGES_APART = 19


class _Line(NamedTuple):
    """In a picture's own units, with y down."""

    x: Floats
    y: Floats

    @property
    def points(self) -> str:
        return " ".join(map(self.at, [*range(0, len(self.x), 1 + len(self.x) // _MOST_POINTS), -1]))

    def point(self, row: int) -> complex:
        return complex(self.x[row], self.y[row])

    def at(self, row: int) -> str:
        return f"{self.x[row]:.1f},{self.y[row]:.1f}"


def write_review(race: Race, review: Review, chance: Floats | None, path: Path) -> None:
    write_page(path, "review.html", **contents_of(race, review, chance))


def contents_of(race: Race, review: Review, chance: Floats | None) -> dict[str, object]:
    kind, times_s = kind_of(race.scenario), race.track.time_s
    gun_s, units_per_s = kind.gun_s, _CURVE_SIZE[0] / max(race.duration_s, 1)
    tick_s = 60 * (1 + int(race.duration_s) // (60 * _MOST_TIME_TICKS))
    ticks_s = range(-tick_s * int(gun_s // tick_s), int(race.duration_s - gun_s) + 1, tick_s)
    curve = None if chance is None else _Line(units_per_s * times_s, _CURVE_SIZE[1] * (1 - chance))
    seats = [SEAT_NAMES.index(mistake.boat) for mistake in review.mistakes]
    rows = times_s.searchsorted([mistake.time_s for mistake in review.mistakes])
    at_gun = min(int(times_s.searchsorted(gun_s)), len(times_s) - 1)
    spans = {"Tracks": range(at_gun, len(times_s))}
    if at_gun:  # at the course's scale, the prestart is a tangle
        spans = {"The prestart": range(at_gun + 1), "From the gun": spans["Tracks"]}
    return dict(  # noqa: C408 - the names read as a template's
        wording=wording,
        race=race,
        review=review,
        tables=tables,
        is_guessed=race.course.has_legs and not kind.knows_the_line,
        mistakes=list(zip(seats, rows, tables.mistake_rows(race, review), strict=True)),
        curve_size=_CURVE_SIZE,
        curve=curve,
        badges=_spread({n: curve.point(row) for n, row in enumerate(rows)}) if curve else {},
        ticks={wording.race_clock(it): units_per_s * (it + gun_s) for it in ticks_s},
        roundings=[(name, units_per_s * (it + gun_s)) for name, it in wording.firsts_s(race)],
        colours=kind.boat_colours,
        chart_size=_CHART_SIZE,
        charts={title: _chart(race, review, span, seats, rows) for title, span in spans.items()},
    )


def _chart(
    race: Race, review: Review, span: range, seats: list[int], rows: Integers
) -> dict[str, object]:
    """The tracks in those rows, with a badge for each mistake that a seat made in one of them."""
    places, lines = race.track.boats[["x_m", "y_m"]], race.course.lines
    marks = race.course.marks if span.stop == len(places) else ()
    lines = lines if marks else lines[:1]
    points_m = places[span].ravel().tolist() + [mark.position_m for mark in marks]
    points_m += [end_m for line in lines for end_m in line.ends_m]
    better_m = [it.better_m for it, row in zip(review.mistakes, rows, strict=True) if row in span]
    points_m += [point_m for line_m in better_m for point_m in line_m]
    low_m, high_m = np.min(points_m, axis=0), np.max(points_m, axis=0)
    units_per_m = float(np.min(0.86 * np.array(_CHART_SIZE) / (high_m - low_m + 1)))

    def on_the_map(places_m: ArrayLike) -> _Line:
        x, y = np.transpose((places_m - (low_m + high_m) / 2) * units_per_m)
        return _Line(_CHART_SIZE[0] / 2 + x, _CHART_SIZE[1] / 2 - y)

    tracks = [on_the_map(places[:, seat].tolist()) for seat in Seat]
    made = enumerate(zip(seats, rows, strict=True))
    return {
        "stretches": _stretches(race, tracks, span),
        "better": [on_the_map(line_m) for line_m in better_m if line_m],
        "marks": [(on_the_map([it.position_m]).at(0), it.ring_m * units_per_m) for it in marks],
        "lines": {line.name: on_the_map(line.ends_m) for line in lines},
        "badges": _spread({n: tracks[seat].point(row) for n, (seat, row) in made if row in span}),
    }


def _stretches(race: Race, tracks: list[_Line], span: range) -> Iterator[tuple[Seat, str, _Line]]:
    """Each boat's track in parts, each with the kind of its leg."""
    kinds = [leg.kind for leg in race.course.legs] or ["beat"]
    for seat, (x, y) in zip(wording.seats_of(race.skippers), tracks, strict=False):
        legs = race.track.boats["leg"][:, seat] if race.course.has_legs else np.zeros(len(x), int)
        changes = span.start + 1 + np.flatnonzero(np.diff(legs[span]))
        for first, last in pairwise([span[0], *changes, span[-1]]):
            yield seat, kinds[legs[first]], _Line(x[first : last + 1], y[first : last + 1])


def _spread(points: dict[int, complex]) -> dict[int, tuple[complex, complex]]:
    """Each point, and the nearest place for its badge that hides no earlier one."""
    placed: dict[int, tuple[complex, complex]] = {}
    for number, point in points.items():
        spiral = (point + 2 * turn**0.5 * 1j ** (0.3 * turn) for turn in count())
        taken = np.array([badge for _, badge in placed.values()])
        clear = (place for place in spiral if np.all(abs(taken - place) > _BADGES_APART))
        placed[number] = point, next(clear)
    return placed
