"""The laylines, as a sailor judges them by eye, for skippers that have no solved route."""

import math

import numpy as np

from racesim.arrays import Bools, Floats, Integers
from racesim.engine.observation import BatchObservation, Observation
from racesim.physics.beat.constants import BeatConstants, BoatSpec, Finish
from racesim.physics.beat.finish import time_to_ring_s
from racesim.physics.beat.handling import side_of
from racesim.physics.geometry import Vector, cross, direction, moved
from racesim.physics.kernel import kernel, packed
from racesim.scenario.settings import Scenario

# A tack onto a board shorter than this many tacks' losses does not pay. Measured in `match`.
_SHORTEST_BOARD_TACKS = 12.0


class Laylines:
    """Tack on reaching a layline, and never towards one that would soon turn her back.

    Between them, and where there is no mark, the skipper has her wish.
    """

    def __init__(self, scenario: Scenario) -> None:
        beat = packed(BeatConstants.of(scenario)) if scenario.course else None
        self._by_seat = [(spec, beat.finish) for spec in beat.specs] if beat else []

    def says_tack(self, wish: bool, seen: Observation) -> bool:
        if not self._by_seat:
            return wish
        me, (spec, finish) = seen.me, self._by_seat[seen.seat]
        return _says_tack(wish, me.x_m, me.y_m, int(me.tack), seen.wind_deg, spec, finish)

    def overrule(self, wishes: Bools, seen: BatchObservation) -> Bools:
        if not self._by_seat:
            return wishes
        me = seen.me
        return _overruled(wishes, me.x_m, me.y_m, me.tack, seen.wind_deg, *self._by_seat[seen.seat])


@kernel
def boards_m(
    mark_m: Vector, tack: int, wind_deg: float, spec: BoatSpec, ring_m: float
) -> tuple[float, float]:
    """How far she must sail on this tack, and on the other, to reach the foot of the ring."""
    foot_m = moved(mark_m, direction(wind_deg), -ring_m)
    beat_deg = side_of(tack) * spec.beat_deg
    this, other = direction(wind_deg + beat_deg), direction(wind_deg - beat_deg)
    return cross(foot_m, other) / cross(this, other), cross(this, foot_m) / cross(this, other)


@kernel
def _says_tack(
    wish: bool, x_m: float, y_m: float, tack: int, wind_deg: float, spec: BoatSpec, finish: Finish
) -> bool:
    mark_m = Vector(finish.mark_m.x - x_m, finish.mark_m.y - y_m)
    this_m, other_m = boards_m(mark_m, tack, wind_deg, spec, finish.ring_m)
    if this_m > min(other_m, 0.0):
        return wish and other_m > _SHORTEST_BOARD_TACKS * spec.performance.tack_loss_m
    ahead = direction(wind_deg + side_of(tack) * spec.beat_deg)
    return time_to_ring_s(mark_m, ahead, finish.ring_m) == math.inf  # or she clips the ring anyway


@kernel
def _overruled(
    wishes: Bools,
    x_m: Floats,
    y_m: Floats,
    tack: Integers,
    wind_deg: Floats,
    spec: BoatSpec,
    finish: Finish,
) -> Bools:
    tacks = np.empty(len(wishes), np.bool_)
    for n in range(len(wishes)):
        tacks[n] = _says_tack(wishes[n], x_m[n], y_m[n], tack[n], wind_deg[n], spec, finish)
    return tacks
