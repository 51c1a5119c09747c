"""The laylines, as a sailor judges them by eye."""

import math
from typing import Any, NamedTuple, overload

import numpy as np

from racesim.arrays import Bools, Floats, Integers
from racesim.engine.course import table_of
from racesim.engine.kind import kind_of
from racesim.engine.observation import BatchObservation, Observation, batch_of_one
from racesim.errors import InputError
from racesim.physics.beat.handling import time_to_ring_s
from racesim.physics.full.calibration import constants_of
from racesim.physics.full.constants import SailingSpec
from racesim.physics.full.tide import through_the_water_m
from racesim.physics.geometry import Vector, direction, seen_from
from racesim.physics.kernel import kernel, packed
from racesim.physics.legs import Legs, row_of
from racesim.physics.steering import side_of
from racesim.physics.terms import LegKind
from racesim.scenario.settings import Scenario

# A tack followed by less sailing than this many tacks' losses does not pay. Measured in `match`.
_SHORTEST_STRETCH_TACKS = 12.0


class _Limits(NamedTuple):
    best: Vector
    """Her best course to the right, seen along the wind."""
    ring_m: float
    berth_m: float
    """As a mark's."""
    shortest_m: float
    """The shortest stretch that is worth a tack."""


class Laylines:
    """The two lines from which a boat can just reach her next mark without another tack or gybe."""

    def __init__(self, scenario: Scenario) -> None:
        self._boats, self._course = scenario.boat, kind_of(scenario).course
        if scenario.kind == "full":
            self._specs = [packed(spec) for spec in constants_of(scenario.without_log)[:2]]
            self._legs = table_of(self._course)

    @overload
    def should_tack(self, seen: Observation, wish: bool = False) -> bool: ...
    @overload
    def should_tack(self, seen: BatchObservation, wish: Bools | bool = False) -> Bools: ...
    def should_tack(
        self, seen: Observation | BatchObservation, wish: Bools | bool = False
    ) -> Bools | bool:
        """True on a layline, and false if a tack would soon bring her to one. Else `wish`."""
        if isinstance(seen, Observation):
            if self._is_round_a_course(seen):
                return bool(self.should_tack(batch_of_one(seen), wish)[0])
            return (
                _should_tack(bool(wish), *_place(seen), self._limits(seen)) if seen.mark else wish
            )
        wishes = np.full(len(seen.racing), wish, dtype=bool)
        if self._is_round_a_course(seen):
            return self._round_a_course(seen, wishes)[0]
        return _should_tack_each(wishes, *_place(seen), self._limits(seen)) if seen.mark else wishes

    def distances_m(self, seen: Observation) -> tuple[float, float]:
        """How far she has still to sail on this tack, and on the other. Negative past a layline."""
        if not self._is_round_a_course(seen):
            return _distances_m(*_place(seen), self._limits(seen))
        ((this_m, other_m),) = self._round_a_course(batch_of_one(seen), np.zeros(1, bool))[1]
        return float(this_m), float(other_m)

    def _is_round_a_course(self, seen: Observation | BatchObservation) -> bool:
        return hasattr(self, "_legs") and hasattr(seen, "current_mps")

    def _round_a_course(self, seen: BatchObservation, wishes: Bools) -> tuple[Bools, Floats]:
        course = (seen.me.leg, self._legs, self._specs[seen.seat])
        return _judged(wishes, _place(seen), seen.current_mps, course, self._limits(seen))

    def _limits(self, seen: Observation | BatchObservation) -> _Limits:
        boat, mark = self._boats[seen.seat], self._course.marks[0]
        shortest_m = _SHORTEST_STRETCH_TACKS * boat.tack_loss_m
        beat_rad, ring_m = math.radians(boat.beat_deg), 0.0 if mark.berth_m else mark.ring_m
        beating = Vector(math.sin(beat_rad), math.cos(beat_rad))
        return _Limits(beating, float(ring_m), float(mark.berth_m), shortest_m)


def _place(seen: Observation | BatchObservation) -> tuple[Any, Any, Any, Any]:
    """The mark's x and y from her, her tack as a plain number, and the wind."""
    if seen.mark is None:
        raise InputError("a race with no mark has no laylines")
    return seen.mark[0] - seen.me.x_m, seen.mark[1] - seen.me.y_m, +seen.me.tack, seen.wind_deg


@kernel
def _distances_m(
    x_m: float, y_m: float, tack: int, wind_deg: float, limits: _Limits
) -> tuple[float, float]:
    """To the foot of a ring, its nearest point; or to beside a mark that she rounds."""
    best, ring_m, berth_m, _ = limits
    right_m, up_m = seen_from(Vector(x_m, y_m), direction(wind_deg))
    both_m = (up_m - ring_m) / best.y
    longer_m = side_of(tack) * (right_m - berth_m / best.y) / best.x
    return (both_m + longer_m) / 2, (both_m - longer_m) / 2


@kernel
def _should_tack(
    wish: bool, x_m: float, y_m: float, tack: int, wind_deg: float, limits: _Limits
) -> bool:
    best, ring_m, berth_m, shortest_m = limits
    this_m, other_m = _distances_m(x_m, y_m, tack, wind_deg, limits)
    if this_m > min(other_m, 0.0):
        return wish and other_m > shortest_m
    if berth_m != 0.0:  # once she has tacked for it, the helm takes her round
        has_yet_to = side_of(tack) * berth_m < 0.0
        return this_m < other_m and other_m > (0.0 if has_yet_to else 3 * abs(berth_m))
    mark_m = seen_from(Vector(x_m, y_m), direction(wind_deg))
    ahead = Vector(side_of(tack) * best.x, best.y)
    return time_to_ring_s(mark_m, ahead, ring_m) == math.inf  # or she clips it anyway


@kernel
def _should_tack_each(
    wishes: Bools, x_m: Floats, y_m: Floats, tack: Integers, wind_deg: Floats, limits: _Limits
) -> Bools:
    tacks = np.empty(len(wishes), np.bool_)
    for n in range(len(wishes)):
        tacks[n] = _should_tack(wishes[n], x_m[n], y_m[n], tack[n], wind_deg[n], limits)
    return tacks


@kernel
def _judged(
    wishes: Bools,
    places: tuple[Floats, Floats, Integers, Floats],
    currents_mps: tuple[Floats, Floats],
    course: tuple[Integers, Legs, SailingSpec],
    usual: _Limits,
) -> tuple[Bools, Floats]:
    """Both answers, in the full race. A run is a beat into the opposite wind, on the other tack."""
    tacks, distances_m = np.empty(len(wishes), np.bool_), np.empty((len(wishes), 2))
    (xs_m, ys_m, on_tacks, winds_deg), (numbers, legs, spec) = places, course
    for n in range(len(wishes)):
        leg, tack, wind_deg = row_of(max(numbers[n], 1), legs), on_tacks[n], winds_deg[n]
        current_mps = Vector(currents_mps[0][n], currents_mps[1][n])
        x_m, y_m = through_the_water_m(Vector(xs_m[n], ys_m[n]), wind_deg, current_mps, spec)
        best, berth_m = usual.best, leg.side * abs(usual.berth_m) * (leg.half_line_m == 0.0)
        if leg.kind != LegKind.BEAT and seen_from(Vector(x_m, y_m), direction(wind_deg)).y < 0.0:
            best, tack, wind_deg = direction(180.0 - spec.run_deg), 1 - tack, wind_deg + 180.0
        limits = _Limits(best, 0.0, berth_m, usual.shortest_m)
        tacks[n] = _should_tack(wishes[n], x_m, y_m, tack, wind_deg, limits)
        distances_m[n] = _distances_m(x_m, y_m, tack, wind_deg, limits)
    return tacks, distances_m
