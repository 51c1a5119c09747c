"""When to tack on a beat, and when to gybe on a run. A run is a beat turned upside down."""

import math
from typing import NamedTuple

from racesim.arrays import Floats
from racesim.physics import geometry
from racesim.physics.full.constants import SailingSpec
from racesim.physics.full.state import FullBoatState, current_at, position_of
from racesim.physics.full.tide import through_the_water_m
from racesim.physics.geometry import Vector, bearing_deg, between, direction, length, seen_from
from racesim.physics.hulls import offset_of
from racesim.physics.kernel import kernel
from racesim.physics.legs import LegRow, end_of
from racesim.physics.steering import side_of
from racesim.physics.terms import Action, LegKind

from .textbook_strategy import Strategy


class _Weights(NamedTuple):
    """Each reason to turn, as so many degrees of header. She turns when they pass `cost`."""

    cost: float
    long_tack: float
    """For each degree that the mark lies to the other side."""
    pressure: float
    """For each percent more wind on the other side."""
    bad_air: float
    """For each percent of speed that it takes."""
    covering: float
    attacking: float
    shortest_lengths: float
    """She turns for a reason only if she can then sail this far."""
    short_of_layline: float
    """As a share of the way left, so that a lift is not wasted."""
    corner: float
    """For being at a layline, where no shift can help her; less as she is further from it."""


# Tuned by racing small changes against each other in short-match.
_ON_A_BEAT = _Weights(11.0, 0.22, 0.08, 0.15, 2.9, 0.8, 11.0, 0.1, 1.9)
_ON_A_RUN = _Weights(7.4, 0.47, 0.32, 0.0, 2.7, 8.0, 7.8, 0.05, 3.2)

_BERTH_LENGTHS = 0.8  # at a mark, and at the ends of the line
_TURNS_AHEAD_LENGTHS = 0.7  # of a layline, for the ground that the turn itself covers
_LEFT_TO_THE_HELM_LENGTHS = 3.0  # of a mark
_BROAD = -0.4  # the cosine of a broad reach
_ATTACKS_WITHIN_LENGTHS = 7.0
_SAFE_LEAD_LENGTHS = 4.0  # for a penalty turn in place of a tack


@kernel
def order_on_a_leg(
    own: FullBoatState,
    other: FullBoatState,
    upwind: tuple[Floats, Floats],
    leg: LegRow,
    strategy: Strategy,
    spec: SailingSpec,
    rated_mps: tuple[float, float],
) -> Action:
    """`rated_mps` is her speed on a beat and on a run, in a wind of 1 m/s."""
    if leg.kind == LegKind.REACH:
        return Action.HOLD
    is_a_run = leg.kind == LegKind.RUN
    # Until she has rounded, the order would be a tack where a gybe is meant, or the reverse.
    if own.tacking or is_a_run != (direction(own.heading_deg - own.wind_deg).y < _BROAD):
        return Action.HOLD
    weights, way = (_ON_A_RUN, -1.0) if is_a_run else (_ON_A_BEAT, 1.0)
    side = way * side_of(own.tack)  # 1 if she heads right, as she looks
    along_the_leg = geometry.scaled(direction(own.wind_deg), way / spec.length_m)
    other_lengths = seen_from(offset_of(other, own), along_the_leg)
    to_mark_m = between(position_of(own), end_of(leg))
    to_mark_m = through_the_water_m(to_mark_m, own.wind_deg, current_at(own), spec)
    right, ahead = seen_from(to_mark_m, along_the_leg)

    # She lays a point beside a mark, or any part of a gate or a line.
    across, along = direction(180 - spec.run_deg if is_a_run else spec.beat_deg)
    right -= leg.side * _BERTH_LENGTHS / along if leg.half_line_m == 0.0 else 0.0
    leeway = max(leg.half_line_m / spec.length_m - 2 * _BERTH_LENGTHS, 0.0)
    on_this_tack = (ahead / along + (side * right + leeway) / across) / 2
    on_the_other = (ahead / along - (side * right - leeway) / across) / 2
    is_on_the_layline = (
        on_this_tack < _TURNS_AHEAD_LENGTHS + weights.short_of_layline * on_the_other
        and on_the_other > on_this_tack + 2
        and ahead > _LEFT_TO_THE_HELM_LENGTHS
    )

    upwind_mps, upwind_deg = upwind
    more_right_mps = (upwind_mps[0, 2] + upwind_mps[1, 2] - upwind_mps[0, 0] - upwind_mps[1, 0]) / 2
    reasons = (
        side * ((own.wind_deg + upwind_deg[0, 1]) / 2 - strategy.mean_wind_deg)
        - side * strategy.right_deg
        - weights.long_tack * side * bearing_deg(Vector(right, ahead))
        - weights.pressure * side * way * 100 * more_right_mps / spec.mean_wind_mps
        + weights.corner * max(1 - 4 * on_this_tack / max(on_the_other, 1.0), 0.0)
        + weights.bad_air * 100 * (own.bad_air - other.bad_air)
        + _to_stay_in_touch(own, other, other_lengths, side, weights)
    )
    strength = math.sqrt(own.wind_speed_mps) * (1 - own.bad_air)
    is_up_to_speed = own.speed_mps > 0.8 * strength * rated_mps[int(is_a_run)]
    is_free = is_up_to_speed and min(on_the_other, ahead) > weights.shortest_lengths
    if not (is_on_the_layline or (is_free and reasons > weights.cost)):
        return Action.HOLD

    lead_lengths = -other_lengths.y if own.leg == other.leg else math.inf * (own.leg - other.leg)
    pays = own.penalties_owed > 0 and min(lead_lengths, ahead) > _SAFE_LEAD_LENGTHS
    return Action.PENALTY if pays else Action.TACK


@kernel
def _to_stay_in_touch(
    own: FullBoatState, other: FullBoatState, other_lengths: Vector, side: float, weights: _Weights
) -> float:
    """The reason to turn, if she leads or is near enough to attack."""
    is_leading = other_lengths.y < 0
    if own.leg != other.leg or not (is_leading or length(other_lengths) < _ATTACKS_WITHIN_LENGTHS):
        return 0.0
    weight = weights.covering if is_leading else weights.attacking
    if own.tack == other.tack:
        return -weight
    return weight if side * other_lengths.x < 0 else 0.0
