"""The helm, which sails the proper course, sees a collision coming, and vets each tack.

It all happens in the wind's frame, with the wind from +y.
"""

from typing import NamedTuple

from racesim.physics.beat.constants import BoatSpec
from racesim.physics.beat.handling import HIGHEST_DEG, LOWEST_DEG, next_motion, time_to_tack_s
from racesim.physics.geometry import Vector, clamped, length, moved, scaled
from racesim.physics.hulls import gap_m, hull_of, passing_gap_m, reach_m
from racesim.physics.kernel import kernel
from racesim.physics.steering import ROOM_S, Steering, Trim, side_of, way_of_escape
from racesim.physics.terms import HelmState, Rule, Tack

_SHORTEST_GLANCE_S = 0.5
_LONGEST_GLANCE_S = 2.0
_SOONER_IS_WORSE_MPS = 10.0

LOOKOUT_S = 7.0  # how early a boat that gives way acts
_LAST_MOMENT_S = 1.0  # and how late one with right of way does, to avoid contact
_BERTH_BEAMS = 0.5
_NARROWEST_BERTH_BEAMS = 0.1

# Ways to keep clear, roughly the cheapest first: degrees below the proper course, and sheet.
_ESCAPES = (
    (8.0, 1.0),
    (16.0, 1.0),
    (-8.0, 1.0),
    (26.0, 1.0),
    (38.0, 1.0),
    (0.0, 0.6),
    (-18.0, 1.0),
    (26.0, 0.5),
    (0.0, 0.25),
    (-30.0, 1.0),
    (0.0, 0.0),
    (70.0, 1.0),
)


class Plan(NamedTuple):
    """How a boat sails now, and what she means to do."""

    tack: int
    angle_deg: float
    tack_left_s: float
    pace_mps: float
    """Her close-hauled speed in the air that she has now."""
    trim: Trim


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


class Encounter(NamedTuple):
    """The two boats as one of them sees it, with the other at `offset_m` in the wind's frame."""

    mine: Plan
    hers: Plan
    offset_m: Vector
    spec: BoatSpec
    other_spec: BoatSpec


@kernel
def unhindered(angle_deg: float, helm: HelmState) -> Steering:
    return Steering(Trim(angle_deg, 1.0), helm, False, False)


@kernel
def in_company(wanted: Steering, gives_way: bool, seen: Encounter, step_s: float) -> Steering:
    """What becomes of `wanted` with the other boat near."""
    by_hand, tacking = wanted.helm == HelmState.BY_HAND, seen.mine.tack_left_s > 0.0
    if gives_way:
        berth_m, horizon_s = _BERTH_BEAMS * seen.spec.beam_m, LOOKOUT_S + step_s
        if by_hand or tacking or _clearance_m(wanted.trim, seen, horizon_s) >= berth_m:
            return wanted
        # An escape must hold for longer, or one that only puts the trouble off would pass.
        return _escape(wanted.trim, seen, berth_m, 2 * horizon_s, False)

    berth_m, horizon_s = _NARROWEST_BERTH_BEAMS * seen.spec.beam_m, _LAST_MOMENT_S + step_s
    standing_on = Trim(seen.mine.angle_deg, 1.0)
    altering = abs(wanted.trim.angle_deg - standing_on.angle_deg) > 1.0 and not (by_hand or tacking)
    if altering and _clearance_m(wanted.trim, seen, ROOM_S + horizon_s) < berth_m:
        wanted = Steering(standing_on, HelmState.ON_COURSE, False, False)  # rule 16
    if _is_out_of_reach(seen, berth_m, horizon_s):
        return wanted
    if _clearance_m(standing_on if by_hand else wanted.trim, seen, horizon_s) >= berth_m:
        return wanted
    if by_hand or tacking:
        return Steering(wanted.trim, wanted.helm, True, False)
    return _escape(wanted.trim, seen, berth_m, ROOM_S + horizon_s, True)  # rule 14


@kernel
def _is_out_of_reach(seen: Encounter, berth_m: float, horizon_s: float) -> bool:
    """Even at the boats' best speeds. It spares looking ahead, which may run a second over."""
    best_mps = seen.mine.pace_mps * max(seen.spec.polar)
    best_mps += seen.hers.pace_mps * max(seen.other_spec.polar)
    needed_m = reach_m(seen.spec, seen.other_spec) + berth_m + best_mps * (horizon_s + 1.0)
    return length(seen.offset_m) > needed_m


@kernel
def tacking_now(plan: Plan, spec: BoatSpec) -> Plan:
    duration_s = time_to_tack_s(plan.angle_deg, spec)
    return Plan(plan.tack, plan.angle_deg, duration_s, plan.pace_mps, Trim(spec.beat_deg, 1.0))


@kernel
def rule_against_tacking(seen: Encounter) -> Rule:
    """The rule that a tack begun now would break, if any."""
    mine = tacking_now(seen.mine, seen.spec)
    berth_m = _BERTH_BEAMS * seen.spec.beam_m
    # Onto port, she must also have time to sail out of the other's path.
    onto_port = mine.tack == Tack.STARBOARD
    after_s = 2 * ROOM_S if onto_port else ROOM_S
    ahead = (mine, seen.hers, seen.offset_m, seen.spec, seen.other_spec)
    if clearance_m(*ahead, mine.tack_left_s + after_s) >= berth_m:
        return Rule.NONE
    if clearance_m(*ahead, mine.tack_left_s) < berth_m:
        return Rule.WHILE_TACKING
    return Rule.OPPOSITE_TACKS if onto_port else Rule.GAINING_RIGHT_OF_WAY


@kernel
def _escape(
    wanted: Trim, seen: Encounter, berth_m: float, horizon_s: float, pressed: bool
) -> Steering:
    """The first escape that gives her the berth, or else the one that comes nearest."""
    best, best_m = wanted, _clearance_m(wanted, seen, horizon_s)
    for lower_deg, sheet in _ESCAPES:
        trim = Trim(clamped(wanted.angle_deg + lower_deg, HIGHEST_DEG, LOWEST_DEG), sheet)
        gap_m = _clearance_m(trim, seen, horizon_s)
        if gap_m > best_m:
            best, best_m = trim, gap_m
        if best_m >= berth_m:
            break
    return Steering(best, way_of_escape(wanted, best), pressed, best_m < berth_m)


@kernel
def _clearance_m(trim: Trim, seen: Encounter, horizon_s: float) -> float:
    now = seen.mine
    mine = Plan(now.tack, now.angle_deg, now.tack_left_s, now.pace_mps, trim)
    return clearance_m(mine, seen.hers, seen.offset_m, seen.spec, seen.other_spec, horizon_s)
