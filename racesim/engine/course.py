"""What lies on the water, and the order in which it is sailed."""

import cmath
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from racesim.physics.legs import LEG_ROW, Legs
from racesim.physics.terms import LEG_KIND_NAMES, LegKindName
from racesim.scenario.settings import CourseSettings

Point = tuple[float, float]


class Mark(NamedTuple):
    name: str
    position_m: Point
    ring_m: float
    """A ring to finish in; or for a mark that is rounded, its zone."""
    berth_m: float = 0.0
    """If not 0, it is left to starboard by about this much; or if negative, to port."""

    @property
    def middle_m(self) -> Point:
        return self.position_m


class Line(NamedTuple):
    name: str
    ends_m: tuple[Point, Point]
    """The pin, and then the committee boat: left and right, as a boat starts."""

    @property
    def middle_m(self) -> Point:
        return _midway(*self.ends_m)


class Gate(NamedTuple):
    name: str
    marks: tuple[Mark, Mark]

    @property
    def ends_m(self) -> tuple[Point, Point]:
        return self.marks[0].position_m, self.marks[1].position_m

    @property
    def middle_m(self) -> Point:
        return _midway(*self.ends_m)


class Leg(NamedTuple):
    kind: LegKindName
    ends_at: Mark | Gate | Line


class Course(NamedTuple):
    """Marks are in sailing order. Only a race with a start and roundings has legs."""

    marks: tuple[Mark, ...] = ()
    lines: tuple[Line, ...] = ()
    legs: tuple[Leg, ...] = ()
    """By a boat's `leg`, so the first is the start."""

    @classmethod
    def of(cls, legs: Sequence[Leg]) -> Self:
        """With each mark and line once, however often it is passed."""
        ends = [leg.ends_at for leg in legs]
        apart = [each for end in ends for each in (end.marks if isinstance(end, Gate) else [end])]
        marks = dict.fromkeys(each for each in apart if isinstance(each, Mark))
        lines = dict.fromkeys(each for each in apart if isinstance(each, Line))
        return cls(tuple(marks), tuple(lines), tuple(legs))

    @property
    def has_legs(self) -> bool:
        return bool(self.legs)

    def kinds_of(self, legs: ArrayLike) -> NDArray[np.str_]:
        return np.asarray(np.array([leg.kind for leg in self.legs])[np.asarray(legs)])


def windward_leeward(
    settings: CourseSettings, leeward_m: float, zone_m: float, berth_m: float
) -> Course:
    """So many laps from a line on y = 0, and back through it."""
    line = Line("line", ((-settings.line_m / 2, 0.0), (settings.line_m / 2, 0.0)))
    beat = Leg("beat", Mark("windward mark", (0.0, settings.length_m), zone_m, berth_m))
    run = Leg("run", Mark("leeward mark", (0.0, leeward_m), zone_m, berth_m))
    return Course.of(
        [Leg("start", line), *[beat, run] * (settings.laps - 1), beat, Leg("run", line)]
    )


@lru_cache(maxsize=64)
def table_of(course: Course) -> Legs:
    """For compiled code, which takes a gate for a mark at its middle."""
    table = np.zeros(len(course.legs), LEG_ROW)
    places_m = [_complex(leg.ends_at.middle_m) for leg in course.legs]
    side = 1.0
    for number, (row, (kind, end)) in enumerate(zip(table, course.legs, strict=True)):
        if isinstance(end, Line):
            width_m = _complex(end.ends_m[1]) - _complex(end.ends_m[0])
            axis, row["half_line_m"] = _unit(width_m) * -1j, abs(width_m) / 2
        else:
            side = math.copysign(1.0, end.berth_m) if isinstance(end, Mark) else side
            from_m, mark_m, to_m = places_m[number - 1 : number + 2]
            axis, row["ends_at_a_mark"] = _beyond(from_m, mark_m, to_m, side), True
        row["kind"], row["side"] = LEG_KIND_NAMES.index(kind), side
        row["x_m"], row["y_m"] = end.middle_m
        row["axis_x"], row["axis_y"] = axis.imag, axis.real
        row["axis_deg"] = math.degrees(cmath.phase(axis))
    # Marks take turns on a boat's two tallies, so that the next and the last never share one.
    table["counts_as_windward"][1::2] = True
    for tally, is_counted in (("windward", True), ("leeward", False)):
        counted = table["ends_at_a_mark"] & (table["counts_as_windward"] == is_counted)
        table[f"{tally}_roundings"] = counted.cumsum() - counted
    table.flags.writeable = False
    return table


def _beyond(from_m: complex, mark_m: complex, to_m: complex, side: float) -> complex:
    """Out from the corner that the course turns there; or with no corner, where a boat passes."""
    coming, going = _unit(mark_m - from_m), _unit(to_m - mark_m)
    return _unit(coming - going) if abs(coming - going) > 1e-6 else coming * -1j * side


def _complex(point_m: Point) -> complex:
    """With y as the real part, so that its angle is its bearing."""
    return complex(point_m[1], point_m[0])


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1


def _midway(first_m: Point, second_m: Point) -> Point:
    return (first_m[0] + second_m[0]) / 2, (first_m[1] + second_m[1]) / 2
