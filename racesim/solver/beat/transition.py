"""From one decision to the next, by the engine's own step in a wind that holds still."""

from typing import NamedTuple

import numpy as np

from racesim.arrays import Floats
from racesim.physics.beat import step
from racesim.physics.beat.constants import BeatConstants, Finish
from racesim.physics.beat.handling import to_mark_m
from racesim.physics.geometry import Vector, bearing_deg, direction, length, wrapped_deg
from racesim.physics.kernel import kernel
from racesim.physics.state import Boats, BoatState
from racesim.physics.steering import Order
from racesim.physics.terms import Action

_DECISIONS_TO_THE_RING = 10  # at the least, so that the last metres are finely judged


class RangeBearing(NamedTuple):
    """Where a boat is: how far outside the ring, and how far right of the wind the mark bears."""

    range_m: float
    bearing_deg: float
    wind_deg: float


@kernel
def range_bearing_of(x_m: float, y_m: float, wind_deg: float, finish: Finish) -> RangeBearing:
    mark_m = Vector(finish.mark_m.x - x_m, finish.mark_m.y - y_m)
    range_m = length(mark_m) - finish.ring_m
    return RangeBearing(range_m, wrapped_deg(bearing_deg(mark_m) - wind_deg), wind_deg)


@kernel
def shifted(where: RangeBearing, by_deg: float) -> RangeBearing:
    turned_deg = wrapped_deg(where.bearing_deg - by_deg)
    return RangeBearing(where.range_m, turned_deg, where.wind_deg + by_deg)


@kernel
def put(boat: BoatState, where: RangeBearing, tack: int, finish: Finish) -> None:
    to_mark = direction(where.bearing_deg + where.wind_deg)
    distance_m = finish.ring_m + max(where.range_m, 1e-3)
    boat.x_m = finish.mark_m.x - distance_m * to_mark.x
    boat.y_m = finish.mark_m.y - distance_m * to_mark.y
    boat.tack = tack


@kernel
def holding_times_s(boats: Boats, longest_s: float, beat: BeatConstants) -> Floats:
    """How long each race holds before the next decision, less a hair against rounding."""
    times_s = np.empty(len(boats))
    for race in range(len(boats)):
        a_m, b_m = to_mark_m(boats[race, 0], beat.finish), to_mark_m(boats[race, 1], beat.finish)
        to_ring_m = min(length(a_m), length(b_m)) - beat.finish.ring_m
        wanted_s = to_ring_m / beat.specs.a.performance.speed_mps / _DECISIONS_TO_THE_RING
        times_s[race] = max(min(wanted_s, longest_s), beat.step_s) - 1e-6
    return times_s


@kernel
def sail_on(
    boats: Boats, orders: tuple[int, int], wind_deg: Floats, hold_s: float, beat: BeatConstants
) -> Floats:
    """Give the orders, then hold for `hold_s` and until no one is tacking. Returns the times."""
    sailed_s = np.zeros(len(boats))
    until_s = holding_times_s(boats, hold_s, beat)
    for race in range(len(boats)):
        a, b, wind = boats[race, 0], boats[race, 1], wind_deg[race]
        order_a, order_b = orders
        tacks_a, tacks_b = a.tacks, b.tacks
        while sailed_s[race] < until_s[race] or a.tacking or b.tacking:
            if step.has_ended(a, b, beat):
                break
            step.take_orders(a, b, Order(order_a, np.nan), Order(order_b, np.nan), wind, beat)
            sailed_s[race] += step.sail(a, b, wind, wind, beat)
            order_a = _next_order(order_a, a.tacks > tacks_a, b.tacking)
            order_b = _next_order(order_b, b.tacks > tacks_b, a.tacking)
    return sailed_s


@kernel
def _next_order(order: int, has_tacked: bool, other_is_tacking: bool) -> int:
    """An answering tack that the helm refuses is asked for again: there may be room in a moment."""
    return order if other_is_tacking and not has_tacked else Action.HOLD.value
