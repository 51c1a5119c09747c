"""What lies on the water, and the order in which it is sailed."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from racesim.scenario.real import LegKind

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
    kind: LegKind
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


def _midway(first_m: Point, second_m: Point) -> Point:
    return (first_m[0] + second_m[0]) / 2, (first_m[1] + second_m[1]) / 2
