"""The laylines, as a sailor judges them by eye."""

import math
from typing import Any, NamedTuple, overload

import numpy as np

from racesim.arrays import Bools, Floats, Integers
from racesim.engine.kind import kind_of
from racesim.engine.observation import BatchObservation, Observation
from racesim.errors import InputError
from racesim.physics.beat.handling import time_to_ring_s
from racesim.physics.geometry import Vector, direction, seen_from
from racesim.physics.kernel import kernel
from racesim.physics.steering import side_of
from racesim.physics.terms import Tack
from racesim.scenario.settings import Scenario

# A tack followed by less sailing than this many tacks' losses does not pay. Measured in `match`.
_SHORTEST_STRETCH_TACKS = 12.0


class _Limits(NamedTuple):
    beating: Vector
    """Her close-hauled course on port, seen from the wind."""
    ring_m: float
    berth_m: float
    shortest_m: float
    """The shortest stretch that is worth a tack."""


class Laylines:
    """The two lines from which a boat can just reach the mark without another tack."""

    def __init__(self, scenario: Scenario) -> None:
        self._boats = scenario.boat
        self._marks = kind_of(scenario).course.marks

    @overload
    def should_tack(self, seen: Observation, wish: bool = False) -> bool: ...
    @overload
    def should_tack(self, seen: BatchObservation, wish: Bools | bool = False) -> Bools: ...
    def should_tack(
        self, seen: Observation | BatchObservation, wish: Bools | bool = False
    ) -> Bools | bool:
        """True on a layline, and false if a tack would soon bring her to one. Else `wish`."""
        if isinstance(seen, Observation):
            return (
                _should_tack(bool(wish), *_place(seen), self._limits(seen)) if seen.mark else wish
            )
        wishes = np.full(len(seen.racing), wish, dtype=bool)
        return _should_tack_each(wishes, *_place(seen), self._limits(seen)) if seen.mark else wishes

    def distances_m(self, seen: Observation) -> tuple[float, float]:
        """How far she has still to sail on this tack, and on the other. Negative past a layline."""
        return _distances_m(*_place(seen), self._limits(seen))

    def _limits(self, seen: Observation | BatchObservation) -> _Limits:
        boat, mark = self._boats[seen.seat], self._marks[0]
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
    """To the foot of a ring, its nearest point; or to the left of a mark that she rounds."""
    beating, ring_m, berth_m, _ = limits
    right_m, up_m = seen_from(Vector(x_m, y_m), direction(wind_deg))
    both_m = (up_m - ring_m) / beating.y
    longer_m = side_of(tack) * (right_m - berth_m / beating.y) / beating.x
    return (both_m + longer_m) / 2, (both_m - longer_m) / 2


@kernel
def _should_tack(
    wish: bool, x_m: float, y_m: float, tack: int, wind_deg: float, limits: _Limits
) -> bool:
    beating, ring_m, berth_m, shortest_m = limits
    this_m, other_m = _distances_m(x_m, y_m, tack, wind_deg, limits)
    if this_m > min(other_m, 0.0):
        return wish and other_m > shortest_m
    if berth_m > 0.0:  # once she has tacked for it, the helm takes her round
        return this_m < other_m and other_m > (0.0 if tack == Tack.STARBOARD else 3 * berth_m)
    mark_m = seen_from(Vector(x_m, y_m), direction(wind_deg))
    ahead = Vector(side_of(tack) * beating.x, beating.y)
    return time_to_ring_s(mark_m, ahead, ring_m) == math.inf  # or she clips it anyway


@kernel
def _should_tack_each(
    wishes: Bools, x_m: Floats, y_m: Floats, tack: Integers, wind_deg: Floats, limits: _Limits
) -> Bools:
    tacks = np.empty(len(wishes), np.bool_)
    for n in range(len(wishes)):
        tacks[n] = _should_tack(wishes[n], x_m[n], y_m[n], tack[n], wind_deg[n], limits)
    return tacks
