"""What a network is told in one beat. There it only chooses when to tack."""

import math

import numpy as np

from racesim.arrays import Bools, Floats, Integers, Singles
from racesim.engine.evaluator import FeatureEncoder
from racesim.engine.observation import BatchObservation, boats_of
from racesim.network.network import put, squashed
from racesim.physics.beat.constants import BeatConstants, BoatSpec, Finish
from racesim.physics.geometry import Vector, between, direction, dot, scaled, seen_from
from racesim.physics.hulls import offset_of
from racesim.physics.kernel import kernel, packed
from racesim.physics.state import BOAT_STATE, Boats, BoatState
from racesim.physics.steering import side_of
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario

_COUNT = 52


class BeatEncoder(FeatureEncoder):
    """It is not told the parameters, so its weights are for one scenario."""

    name = "beat 1"
    size = _COUNT
    orders = (Action.HOLD, Action.TACK)

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._beat = scenario, packed(BeatConstants.of(scenario))
        self.steps_a_decision = scenario.race.steps_a_second

    def parameters(self, seat: Seat) -> dict[str, float]:
        boat, wind = self._scenario.boat[seat], self._scenario.wind
        return {
            "loss in a tack": boat.tack_loss_m / boat.length_m,
            "beat angle": boat.beat_deg,
            "shifts": wind.sigma_deg * math.sqrt(boat.length_m / boat.speed_mps),
            "rival's speed": self._scenario.boat[1 - seat].speed_mps / boat.speed_mps,
        }

    def encode(self, seen: BatchObservation, races: Integers | None = None) -> Singles:
        races = seen.racing.nonzero()[0] if races is None else races
        boats = boats_of(seen, races, BOAT_STATE)
        return _encode(boats, int(seen.seat), seen.wind_deg[races], self._beat)

    def states(self, seen: BatchObservation) -> Boats:
        return boats_of(seen, seen.racing.nonzero()[0], BOAT_STATE)

    def allowed(self, seen: BatchObservation) -> Bools:
        return np.column_stack([np.ones_like(seen.racing), ~seen.me.tacking])


@kernel
def _encode(boats: Boats, seat: int, wind_deg: Floats, beat: BeatConstants) -> Singles:
    rows = np.empty((len(boats), _COUNT), np.float32)
    spec = beat.specs.a if seat == 0 else beat.specs.b
    for n in range(len(boats)):
        me, other = boats[n, seat], boats[n, 1 - seat]
        row, windward = rows[n], direction(wind_deg[n])
        at = put(row, 0, _alone(me, windward, spec, beat.finish))
        at = put(row, at, _alone(other, windward, spec, beat.finish))
        at = put(row, at, _together(me, other, windward, spec))
        header = side_of(me.tack) * wind_deg[n]
        at = put(row, at, (squashed(wind_deg[n], 10.0), squashed(header, 10.0)))
        assert at == _COUNT
    return rows


@kernel
def _alone(boat: BoatState, windward: Vector, spec: BoatSpec, finish: Finish) -> tuple[float, ...]:
    """Distances are in lengths."""
    to_mark = scaled(between(Vector(boat.x_m, boat.y_m), finish.mark_m), 1.0 / spec.length_m)
    across, up = seen_from(to_mark, windward)
    side, best = side_of(boat.tack), direction(spec.beat_deg)
    this_tack = (up / best.y + side * across / best.x) / 2
    other_tack = (up / best.y - side * across / best.x) / 2
    return (
        side,
        2.0 * (dot(direction(boat.heading_deg), windward) - best.y),
        3.0 * (boat.speed_mps / spec.performance.speed_mps - 1.0),
        1.0 * boat.tacking,
        2.0 * boat.tack_left_s / spec.tack_s,
        squashed(up, 4.0) - 1.0,
        squashed(up, 40.0) - 1.0,
        squashed(across, 10.0),
        side * across / (abs(up) + abs(across) + 1.0) * 3.0,
        squashed(this_tack, 1.5),
        squashed(this_tack, 15.0),
        squashed(other_tack, 1.5),
        squashed(other_tack, 15.0),
    )


@kernel
def _together(
    me: BoatState, other: BoatState, windward: Vector, spec: BoatSpec
) -> tuple[float, ...]:
    offset, side = scaled(offset_of(other, me), 1.0 / spec.length_m), side_of(me.tack)
    right, up = seen_from(offset, windward)
    abeam, ahead = seen_from(offset, direction(me.heading_deg))
    other_abeam, other_ahead = seen_from(offset, direction(other.heading_deg))
    tack_lengths = spec.performance.tack_loss_m / spec.length_m
    after_tacks = up + tack_lengths * (me.tack_left_s - other.tack_left_s) / spec.tack_s
    near = 1.0 / (1.0 + dot(offset, offset) / 9.0)
    return (
        1.0 if me.gives_way else -1.0,
        side * side_of(other.tack),
        squashed(up, 0.5),
        squashed(up, 2.0),
        squashed(up, 8.0),
        squashed(after_tacks, 0.5),
        squashed(after_tacks, 3.0),
        squashed(right, 0.7),
        squashed(right, 3.0),
        squashed(right, 12.0),
        squashed(side * right, 0.7),
        squashed(side * right, 3.0),
        squashed(side * right, 12.0),
        squashed(abs(right), 3.0) - 1.0,
        squashed(ahead, 1.0),
        squashed(ahead, 4.0),
        squashed(side * abeam, 1.0),
        squashed(side * abeam, 4.0),
        squashed(other_ahead, 1.5),
        squashed(side_of(other.tack) * other_abeam, 1.5),
        2.0 * near,
        2.0 * near * up,
        2.0 * near * side * right,
        squashed((me.penalty_left_s - other.penalty_left_s) / spec.penalty_s, 0.5),
    )
