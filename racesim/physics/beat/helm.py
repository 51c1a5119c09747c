"""The helm, which sails the proper course, keeps clear when it must, and vets each tack."""

from typing import NamedTuple

from racesim.physics.beat.constants import BoatSpec
from racesim.physics.beat.handling import HIGHEST_DEG, LOWEST_DEG, time_to_tack_s
from racesim.physics.beat.lookout import Plan, clearance_m, with_trim
from racesim.physics.geometry import Vector, clamped
from racesim.physics.kernel import kernel
from racesim.physics.steering import ROOM_S, Steering, Trim, way_of_escape
from racesim.physics.terms import Action, HelmState, Rule, Tack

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


class Encounter(NamedTuple):
    """The two boats as one of them sees it, with the other at `offset_m` in the wind's frame."""

    mine: Plan
    hers: Plan
    offset_m: Vector
    spec: BoatSpec
    other_spec: BoatSpec


@kernel
def unhindered(action: int, proper_deg: float) -> Steering:
    if action == Action.LUFF:
        return Steering(Trim(HIGHEST_DEG, 1.0), HelmState.BY_HAND, False, False)
    if action == Action.BEAR_AWAY:
        return Steering(Trim(LOWEST_DEG, 1.0), HelmState.BY_HAND, False, False)
    return Steering(Trim(proper_deg, 1.0), HelmState.ON_COURSE, False, False)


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
    if _clearance_m(standing_on if by_hand else wanted.trim, seen, horizon_s) >= berth_m:
        return wanted
    if by_hand or tacking:
        return Steering(wanted.trim, wanted.helm, True, False)
    return _escape(wanted.trim, seen, berth_m, ROOM_S + horizon_s, True)  # rule 14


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
    mine = with_trim(seen.mine, trim)
    return clearance_m(mine, seen.hers, seen.offset_m, seen.spec, seen.other_spec, horizon_s)
