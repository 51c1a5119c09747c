"""Seeing a collision coming. It all happens in the wind's frame, with the wind from +y."""

from typing import NamedTuple

from racesim.physics.beat.constants import BoatSpec
from racesim.physics.beat.handling import next_motion
from racesim.physics.geometry import Vector, clamped, length, moved, scaled
from racesim.physics.hulls import gap_m, hull_of, passing_gap_m
from racesim.physics.kernel import kernel
from racesim.physics.steering import Trim, side_of

_SHORTEST_GLANCE_S = 0.5
_LONGEST_GLANCE_S = 2.0
_SOONER_IS_WORSE_MPS = 10.0


class Plan(NamedTuple):
    """How a boat sails now, and what she means to do."""

    tack: int
    angle_deg: float
    tack_left_s: float
    pace_mps: float
    """Her close-hauled speed in the air that she has now."""
    trim: Trim


@kernel
def with_trim(plan: Plan, trim: Trim) -> Plan:
    return Plan(plan.tack, plan.angle_deg, plan.tack_left_s, plan.pace_mps, trim)


@kernel
def clearance_m(
    mine: Plan, hers: Plan, offset_m: Vector, spec: BoatSpec, other_spec: BoatSpec, horizon_s: float
) -> float:
    """The least gap between the hulls within `horizon_s`, with her at `offset_m` from me.

    If they touch it is negative, and the more so the sooner.
    """
    least_m = length(offset_m)
    left_s = horizon_s
    glance_s = _SHORTEST_GLANCE_S
    while left_s > 0.0:
        mine, my_heading_deg, my_mps = _sailed_on(mine, glance_s, spec)
        hers, her_heading_deg, her_mps = _sailed_on(hers, glance_s, other_spec)
        my_hull, her_hull = hull_of(my_heading_deg, spec), hull_of(her_heading_deg, other_spec)
        drift_mps = moved(scaled(her_hull.ahead, her_mps), my_hull.ahead, -my_mps)
        offset_m = moved(offset_m, drift_mps, glance_s)
        left_s = left_s - glance_s
        now_m = gap_m(my_hull, her_hull, offset_m)
        if now_m < 0.0:
            return now_m - _SOONER_IS_WORSE_MPS * max(left_s, 0.0)
        least_m = min(least_m, now_m)
        soonest_s = now_m / (mine.pace_mps + hers.pace_mps)

        if left_s > 0.0 and _is_steady(mine) and _is_steady(hers):
            passing_m = passing_gap_m(my_hull, her_hull, offset_m, scaled(drift_mps, left_s))
            if passing_m < 0.0:
                return passing_m - _SOONER_IS_WORSE_MPS * max(left_s - soonest_s, 0.0)
            return min(least_m, passing_m)
        glance_s = clamped(min(soonest_s, left_s), _SHORTEST_GLANCE_S, _LONGEST_GLANCE_S)
    return least_m


@kernel
def _is_steady(plan: Plan) -> bool:
    """Whether she will go on in a straight line, as fast as she goes now."""
    return plan.tack_left_s == 0.0 and plan.angle_deg == plan.trim.angle_deg


@kernel
def _sailed_on(plan: Plan, duration_s: float, spec: BoatSpec) -> tuple[Plan, float, float]:
    """The plan after `duration_s`, and the heading and speed until then."""
    motion = next_motion(plan.tack, plan.angle_deg, plan.tack_left_s, plan.trim, duration_s, spec)
    left_s = max(plan.tack_left_s - duration_s, 0.0)
    later = Plan(motion.tack, motion.angle_deg, left_s, plan.pace_mps, plan.trim)
    return later, side_of(motion.tack) * motion.angle_deg, plan.pace_mps * motion.speed_share
