"""Seeing a collision coming, by sailing each boat's plan forward."""

import math

from racesim.physics.full.constants import SailingSpec
from racesim.physics.full.handling import Plan, polar_mps, sailed_on
from racesim.physics.full.marks import Obstacle
from racesim.physics.geometry import Vector, between, clamped, direction, dot, length, scaled
from racesim.physics.hulls import Hull, gap_m, hull_of, reach_m
from racesim.physics.kernel import kernel

_SHORTEST_GLANCE_S = 0.4
_LONGEST_GLANCE_S = 2.0
_SOONER_IS_WORSE_MPS = 2.0
_SPEED_IN_HAND = 0.15  # of her close-hauled speed, which she may gain while we look


@kernel
def gap_to_her_m(
    mine: Plan, hers: Plan, spec: SailingSpec, other_spec: SailingSpec, horizon_s: float
) -> float:
    """The least gap between the hulls within `horizon_s`. Past a beam, it is only a lower bound.

    If they touch it is negative, and the more so the sooner.
    """
    least_m, left_s, both_m = spec.beam_m, horizon_s, reach_m(spec, other_spec)
    offset_m = between(mine.position_m, hers.position_m)
    free_m = length(offset_m) - both_m
    if (
        free_m - (_top_speed_mps(mine, spec) + _top_speed_mps(hers, other_spec)) * horizon_s
        > least_m
    ):
        return least_m
    towards_her = scaled(offset_m, 1.0 / length(offset_m))
    closing_mps = _most_speed_mps(mine, towards_her, spec)
    closing_mps += _most_speed_mps(hers, scaled(towards_her, -1.0), other_spec)
    if free_m - max(closing_mps, 0.0) * horizon_s > least_m:
        return least_m
    while left_s > 0.0:
        closing_mps = abs(mine.speed_mps) + abs(hers.speed_mps) + 2 * _SPEED_IN_HAND * spec.beat_mps
        if free_m - closing_mps * left_s > least_m:
            break
        glance_s = _glance_s(free_m / closing_mps, left_s)
        mine, hers = sailed_on(mine, glance_s, spec), sailed_on(hers, glance_s, other_spec)
        offset_m, left_s = between(mine.position_m, hers.position_m), left_s - glance_s
        free_m = length(offset_m) - both_m
        if free_m < least_m:
            my_hull = hull_of(mine.wind_deg + mine.angle_deg, spec)
            free_m = gap_m(my_hull, hull_of(hers.wind_deg + hers.angle_deg, other_spec), offset_m)
            least_m = min(least_m, _worse_if_soon_m(free_m, left_s))
    return least_m


@kernel
def gap_to_obstacle_m(plan: Plan, obstacle: Obstacle, spec: SailingSpec, horizon_s: float) -> float:
    """Likewise, for something that stays where it is."""
    least_m, left_s, drift_mps = spec.beam_m, horizon_s, length(plan.current_mps)
    both_m = spec.length_m / 2 + obstacle.hull.half_keel_m + obstacle.hull.half_beam_m
    free_m = length(between(plan.position_m, obstacle.position_m)) - both_m
    while left_s > 0.0:
        closing_mps = abs(plan.speed_mps) + _SPEED_IN_HAND * spec.beat_mps + drift_mps
        if free_m - closing_mps * left_s > least_m:
            break
        glance_s = _glance_s(free_m / closing_mps, left_s)
        plan, left_s = sailed_on(plan, glance_s, spec), left_s - glance_s
        offset_m = between(plan.position_m, obstacle.position_m)
        free_m = length(offset_m) - both_m
        if free_m < least_m:
            free_m = gap_m(hull_of(plan.wind_deg + plan.angle_deg, spec), obstacle.hull, offset_m)
            least_m = min(least_m, _worse_if_soon_m(free_m, left_s))
    return least_m


@kernel
def turns_within(plan: Plan, place_m: Vector, radius_m: float, spec: SailingSpec) -> bool:
    """Whether any of her hull comes so near to that place before her turn ends."""
    circle = Hull(Vector(0.0, 1.0), 0.0, radius_m)
    while plan.turn.way != 0.0:
        hull = hull_of(plan.wind_deg + plan.angle_deg, spec)
        if gap_m(hull, circle, between(plan.position_m, place_m)) < 0.0:
            return True
        plan = sailed_on(plan, _SHORTEST_GLANCE_S, spec)
    return False


@kernel
def _top_speed_mps(plan: Plan, spec: SailingSpec) -> float:
    return max(
        abs(plan.speed_mps), polar_mps(plan.trim.angle_deg, spec) * plan.power * plan.trim.sheet
    )


@kernel
def _most_speed_mps(plan: Plan, way: Vector, spec: SailingSpec) -> float:
    """The most that she could make in that direction. It spares most of the looking ahead."""
    to_turn_rad = math.radians(abs(plan.trim.angle_deg - abs(plan.angle_deg)))
    share = dot(direction(plan.wind_deg + plan.angle_deg), way) + to_turn_rad
    share = 1.0 if plan.turn.way != 0.0 else min(share, 1.0)
    steady_mps = polar_mps(plan.trim.angle_deg, spec) * plan.power * plan.trim.sheet
    return max(share * plan.speed_mps, share * steady_mps)


@kernel
def _glance_s(soonest_s: float, left_s: float) -> float:
    return clamped(min(soonest_s, left_s), _SHORTEST_GLANCE_S, _LONGEST_GLANCE_S)


@kernel
def _worse_if_soon_m(water_m: float, left_s: float) -> float:
    return water_m if water_m >= 0.0 else water_m - _SOONER_IS_WORSE_MPS * max(left_s, 0.0)
