"""A race at any instant between the rows of its track, with its air and the tracks so far."""

import math
from functools import cached_property, lru_cache

import numpy as np

from racesim.angles import wrapped_deg
from racesim.arrays import Floats
from racesim.engine.course import Gate, Leg, Line, Mark, Point
from racesim.engine.events import Event
from racesim.engine.kind import kind_of
from racesim.engine.race import RaceRecord
from racesim.physics.conditions import current_mps, sailing_wind
from racesim.physics.full.batch import bad_air_map
from racesim.physics.geometry import Vector
from racesim.physics.gusts import gust_map
from racesim.physics.sailing import performances_of, shadow_map
from racesim.physics.state import Boats
from racesim.physics.terms import Seat

LegEnd = Mark | Gate | Line

_SWING_S = 2.0  # a tack that the model makes in an instant is drawn as a turn this long
_SLACK = Vector(0.0, 0.0)
_kind_of = lru_cache(maxsize=64)(kind_of)


class Moment:
    def __init__(self, race: RaceRecord, time_s: float) -> None:
        self.race, self.time_s, self.track = race, time_s, race.track
        self.kind, self.course = _kind_of(race.scenario), race.course
        self.legs = self.course.legs or tuple(Leg("beat", it) for it in self.course.marks[-1:])
        """A race with no table of legs is one beat to its last mark, if it has any."""
        self.row = max(int(self.track.time_s.searchsorted(time_s, "right")) - 1, 0)
        """The last row at or before now."""
        self._next_row = min(self.row + 1, len(self.track) - 1)
        from_s, to_s = self.track.time_s.item(self.row), self.track.time_s.item(self._next_row)
        self._share = max(float(time_s) - from_s, 0.0) / (to_s - from_s) if to_s > from_s else 0.0
        self.boats: Boats = self.track.boats[self.row]
        """Both boats, as they sail from that row."""
        self.is_the_end = race.result is not None and self.row == len(self.track) - 1
        self.boat_length_m = max(race.scenario.boat[seat].length_m for seat in Seat)
        """The longer boat's."""
        self.to_gun_s = float(self.kind.gun_s - time_s)
        self.margin_m = float(self.track.margin_m[self.row])
        self.wind_deg = self._now(self.track.wind_deg, is_an_angle=True)
        by_seat = self.track.boats.T
        self.positions_m = [(self._now(it["x_m"]), self._now(it["y_m"])) for it in by_seat]
        self.lengths_apart = math.dist(*self.positions_m) / self.boat_length_m
        self.headings_deg = [self._heading_now_deg(it["heading_deg"]) for it in by_seat]
        numbers = self.boats["leg"] if self.course.has_legs else (0, 0)
        self.leg_numbers = [min(int(number), len(self.legs) - 1) for number in numbers]
        """Each boat's place in `legs`. A boat that has finished stays on the last."""

    def leg_of(self, seat: Seat) -> Leg:
        return self.legs[self.leg_numbers[seat]]

    def legs_in_play(self, seat: Seat) -> tuple[Leg, ...]:
        """The one that the boat last sailed, if any, and then the one that it is on."""
        return self.legs[: self.leg_numbers[seat] + 1][-2:]

    def to_go_m(self, seat: Seat) -> float:
        """To the end of the boat's leg."""
        return distance_m(self.leg_of(seat).ends_at, self.positions_m[seat])

    def to_finish_m(self) -> Floats | None:
        """For each boat, as a race with no table of legs is scored."""
        return self.kind.resume(self.boats[np.newaxis], self.track.wind_deg[[self.row]]).to_go_m()

    def wind_deg_at(self, seat: Seat) -> float:
        return float(self.boats["wind_deg"][seat]) if self.course.has_legs else self.wind_deg

    @cached_property
    def has_a_current(self) -> bool:
        return bool(self.race.conditions.current_x_mps or self.race.conditions.current_y_mps)

    def current_mps(self, x_m: float) -> Vector:
        return current_mps(self.race.conditions, float(x_m)) if self.has_a_current else _SLACK

    def sailing_wind(self, x_m: float) -> tuple[float, float]:
        """The whole course's wind, less the current there: where it is from, and its speed."""
        wind = self.wind_deg, float(self.race.scenario.wind.speed_mps)
        return sailing_wind(*wind, self.current_mps(x_m)) if self.has_a_current else wind

    def off_wind_deg(self, seat: Seat) -> float:
        """Positive on port tack."""
        return float(wrapped_deg(self.headings_deg[seat] - self.wind_deg_at(seat)))

    def recent_events(self, within_s: float, kind: str | None = None) -> list[Event]:
        recent = (it for it in self.race.events if 0 <= self.time_s - it.time_s < within_s)
        return [event for event in recent if kind in (None, event.kind)]

    def gust_shares(self, x_m: Floats, y_m: Floats) -> Floats:
        """The wind's speed over its mean, as `[across, up]`."""
        if not (waves := self.race.wind_waves):
            return np.ones((len(x_m), len(y_m)))
        blown_m = float(self.race.scenario.wind.speed_mps * self.time_s)
        return gust_map(np.array(waves, float), x_m, y_m, blown_m)

    def bad_air(self, seat: Seat, x_m: Floats, y_m: Floats) -> Floats:
        """The share of speed that this boat's sails would take from the other, on that grid."""
        scenario, caster = self.race.scenario, self.boats[seat].copy()
        shadow = performances_of(scenario)[1 - seat].shadow
        offsets_m = (x_m - self.positions_m[seat][0], y_m - self.positions_m[seat][1])
        if not self.course.has_legs:
            return 1 - shadow_map(*offsets_m, self.wind_deg, shadow, caster["tack"])
        caster["heading_deg"] = self.headings_deg[seat]
        return bad_air_map(*offsets_m, caster, float(scenario.boat[seat].length_m), shadow)

    def _now(self, column: Floats, is_an_angle: bool = False) -> float:
        first, second = column.item(self.row), column.item(self._next_row)
        change = wrapped_deg(second - first) if is_an_angle else second - first
        return float(first + self._share * change)

    def _heading_now_deg(self, headings_deg: Floats) -> float:
        """With no legs, the model turns a boat at the start of each step, and not through it."""
        if self.course.has_legs:
            return self._now(headings_deg, is_an_angle=True)
        row, times_s = self.row, self.track.time_s
        before_deg, after_deg = headings_deg[[max(row - 1, 0), row]]
        step_s = times_s[row] - times_s[row - 1] if row else _SWING_S
        swung = min((self.time_s - times_s[row]) / min(step_s, _SWING_S), 1)
        return float(before_deg + swung * wrapped_deg(after_deg - before_deg))


def points_of(end: LegEnd) -> tuple[Point, ...]:
    """A mark's place, or the two ends of a line or a gate."""
    return (end.position_m,) if isinstance(end, Mark) else end.ends_m


def nearest_point_m(end: LegEnd, place_m: Point) -> Point:
    if isinstance(end, Mark):
        return end.position_m
    first, last, place = (complex(*point_m) for point_m in (*end.ends_m, place_m))
    share = ((place - first) / (last - first)).real
    nearest = first + (last - first) * min(max(share, 0.0), 1.0)
    return nearest.real, nearest.imag


def distance_m(end: LegEnd, place_m: Point) -> float:
    return math.dist(nearest_point_m(end, place_m), place_m)


def marks_of(end: LegEnd) -> tuple[Mark, ...]:
    """Those that may be rounded there."""
    return end.marks if isinstance(end, Gate) else (end,) if isinstance(end, Mark) else ()


def crossing_deg(end: LegEnd) -> float:
    """The heading on which a line is crossed squarely, with its first end to port."""
    (left_x, left_y), (right_x, right_y) = points_of(end)
    return bearing_deg((left_y - right_y, right_x - left_x))


def moved_m(point_m: Point, toward_deg: float, by_m: float) -> Point:
    bearing_rad = math.radians(toward_deg)
    return point_m[0] + by_m * math.sin(bearing_rad), point_m[1] + by_m * math.cos(bearing_rad)


def bearing_deg(vector: Point) -> float:
    return math.degrees(math.atan2(*vector))
