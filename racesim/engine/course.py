"""What lies on the water, and the order in which it is sailed."""

import cmath
import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from racesim.physics.full.constants import BERTH_LENGTHS, LEEWARD_MARK_LENGTHS, ZONE_LENGTHS
from racesim.physics.legs import LEG_ROW, Legs
from racesim.physics.terms import LEG_KIND_NAMES, LegKindName
from racesim.scenario.settings import CourseSettings, MarkSettings

Point = tuple[float, float]

_MARKS_OF_A_LAP = ("windward mark", "leeward mark")
_REACHES_DEG = (50.0, 145.0)  # off the mean wind
_TURNS_ONE_WAY = 0.4  # the sine of a turn at a gate that makes one of its marks the shorter way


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


def laid(settings: CourseSettings, drawn: Mapping[str, float], boat_length_m: float) -> Course:
    """The full race's course. `drawn` has a seed's own value for each setting that it draws."""
    sizes_m = (ZONE_LENGTHS * boat_length_m, BERTH_LENGTHS * boat_length_m)
    half_m = cmath.rect(settings.line_m / 2, math.radians(drawn["course.line_bias_deg"])) * 1j
    line = Line("line", (_point(-half_m), _point(half_m)))
    marks = settings.marks or _laps(settings, drawn, LEEWARD_MARK_LENGTHS * boat_length_m)

    ends: dict[MarkSettings, Mark | Gate] = {}
    legs, from_m = [Leg("start", line)], 0j
    for mark in marks:
        mark_m = complex(mark.y_m, mark.x_m)
        if mark not in ends:
            name = f"mark {len(ends) + 1}" if settings.marks else _MARKS_OF_A_LAP[len(ends)]
            ends[mark] = _rounding(name, mark, mark_m - from_m, *sizes_m)
        legs.append(Leg(_kind_of(mark_m - from_m), ends[mark]))
        from_m = mark_m
    finish = (
        Line("finishing line", (settings.finish[0], settings.finish[1]))
        if settings.finish
        else line
    )
    return Course.of([*legs, Leg(_kind_of(as_place(finish.middle_m) - from_m), finish)])


def _laps(
    settings: CourseSettings, drawn: Mapping[str, float], leeward_m: float
) -> tuple[MarkSettings, ...]:
    """Of a windward-leeward course."""
    up, gate_m = cmath.rect(1, math.radians(drawn["course.skew_deg"])), drawn["course.gate_m"]
    windward = MarkSettings(*_point(settings.length_m * up), settings.rounding)
    leeward = MarkSettings(*_point(leeward_m * up), None if gate_m else settings.rounding, gate_m)
    return (*(windward, leeward) * (settings.laps - 1), windward)


def _rounding(
    name: str, mark: MarkSettings, coming_m: complex, zone_m: float, berth_m: float
) -> Mark | Gate:
    """A gate is laid square to the first leg that ends at it."""
    if mark.leave:
        return Mark(
            name, (mark.x_m, mark.y_m), zone_m, -berth_m if mark.leave == "port" else berth_m
        )
    name, to_starboard_m = name.replace("mark", "gate"), _unit(coming_m) * 1j * mark.gate_m / 2
    port, starboard = (
        Mark(
            name,
            _point(complex(mark.y_m, mark.x_m) + side * to_starboard_m),
            zone_m,
            side * berth_m,
        )
        for side in (-1, 1)
    )
    return Gate(name, (port, starboard))


def _kind_of(leg_m: complex) -> LegKindName:
    off_wind_deg = abs(math.degrees(cmath.phase(leg_m)))
    return (
        "beat"
        if off_wind_deg < _REACHES_DEG[0]
        else "reach"
        if off_wind_deg < _REACHES_DEG[1]
        else "run"
    )


@lru_cache(maxsize=64)
def table_of(course: Course) -> Legs:
    """For compiled code."""
    table = np.zeros(len(course.legs), LEG_ROW)
    places_m = [as_place(leg.ends_at.middle_m) for leg in course.legs]
    for number, (row, (kind, end)) in enumerate(zip(table, course.legs, strict=True)):
        coming = _unit(places_m[number] - places_m[number - 1])
        going = _unit(places_m[(number + 1) % len(table)] - places_m[number])
        turn = going / coming  # its angle is the course's turn to starboard
        if isinstance(end, Mark):
            row["side"] = side = math.copysign(1.0, end.berth_m)
            # A mark at which the course turns little, or the other way, is only passed.
            is_passed = turn.real > 0 and side * turn.imag < 1e-6
            axis = _unit(coming + going) * -1j * side if is_passed else _unit(coming - going)
        else:
            width_m = as_place(end.ends_m[1]) - as_place(end.ends_m[0])
            axis, row["half_line_m"] = _unit(width_m) * -1j, abs(width_m) / 2
            facing = -1 if kind != "start" and (axis / coming).real > 0 else 1
            axis *= facing
            if isinstance(end, Line):
                row["committee_side"] = facing
            elif abs(turn.imag) > _TURNS_ONE_WAY:
                row["side"] = math.copysign(1.0, turn.imag)
        row["kind"], row["ends_at_a_mark"] = LEG_KIND_NAMES.index(kind), not isinstance(end, Line)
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


def _point(place_m: complex) -> Point:
    """Rounded, so that every machine lays the same course."""
    return round(place_m.imag, 9) + 0.0, round(place_m.real, 9) + 0.0


def as_place(point_m: Point) -> complex:
    """With y as the real part, so that its angle is its bearing."""
    return complex(point_m[1], point_m[0])


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1


def _midway(first_m: Point, second_m: Point) -> Point:
    return (first_m[0] + second_m[0]) / 2, (first_m[1] + second_m[1]) / 2
