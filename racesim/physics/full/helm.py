"""The helm in company: it keeps clear of boats and marks, and vets each turn before it begins."""

import math
from typing import NamedTuple

from racesim.physics.full.constants import SailingSpec
from racesim.physics.full.handling import (
    HIGHEST_DEG,
    LOWEST_DEG,
    NO_TURN,
    Plan,
    Turn,
    left_to_turn_s,
    replanned,
)
from racesim.physics.full.lookout import gap_to_her_m, gap_to_obstacle_m
from racesim.physics.full.marks import Obstacle
from racesim.physics.full.state import FullBoatState
from racesim.physics.full.tide import over_the_ground
from racesim.physics.geometry import between, clamped, length, seen_from, wrapped_deg
from racesim.physics.kernel import inlined_kernel, kernel
from racesim.physics.steering import ROOM_S, Steering, Trim, way_of_escape
from racesim.physics.terms import HelmState, Rule


class Caution(NamedTuple):
    horizon_s: float
    berth_beams: float


_GIVING_WAY = Caution(7.0, 0.5)
_STANDING_ON = Caution(2.0, 0.1)  # with right of way, she acts only to avoid contact
_ALTERING = Caution(2.0 + ROOM_S, 0.1)
_OF_A_MARK = Caution(4.5, 0.1)
_AN_ESCAPE_HOLDS_S = 3.0  # for this much longer, or one that only puts the trouble off would pass
_NEAR_A_MARK_LENGTHS = 4.0
_ALONGSIDE_LENGTHS, _ALONGSIDE_DEG = 2.0, 30.0

# Ways to keep clear, roughly the cheapest first: degrees below her course, and sheet.
_ESCAPES = (
    (8.0, 1.0),
    (-8.0, 1.0),
    (18.0, 1.0),
    (-18.0, 1.0),
    (30.0, 1.0),
    (0.0, 0.0),
    (-36.0, 1.0),
    (50.0, 1.0),
    (30.0, 0.0),
    (-70.0, 0.0),
    (90.0, 1.0),
    (-180.0, 0.0),
)


class Surroundings(NamedTuple):
    """As one boat sees them."""

    mine: Plan
    hers: Plan
    obstacle: Obstacle
    side_to_leave: float
    spec: SailingSpec
    other_spec: SailingSpec


@inlined_kernel
def in_company(wanted: Trim, by_hand: bool, boat: FullBoatState, seen: Surroundings) -> Steering:
    """What becomes of `wanted`. A boat that is turning or steered by hand is left to it."""
    caution = _GIVING_WAY if boat.gives_way else _STANDING_ON
    standing_on = Trim(abs(seen.mine.angle_deg), wanted.sheet)
    if by_hand or seen.mine.turn.way != 0.0:
        pressed = not boat.gives_way and _spare_from_her_m(standing_on, seen, caution) < 0.0
        helm = HelmState.BY_HAND if by_hand else HelmState.ON_COURSE
        return Steering(wanted, helm, pressed, False)

    is_altering = abs(wanted.angle_deg - standing_on.angle_deg) > 1.0
    owes_room = is_altering and not (boat.gives_way or boat.has_mark_room)
    if owes_room and _spare_from_her_m(wanted, seen, _ALTERING) < 0.0:
        wanted = standing_on  # rule 16
    is_in_her_way = _spare_from_her_m(wanted, seen, caution) < 0.0
    if not is_in_her_way and _spare_from_the_mark_m(wanted, seen, _OF_A_MARK) >= 0.0:
        return Steering(wanted, HelmState.ON_COURSE, False, False)
    escape, spare_m = _escape(wanted, seen, caution)
    pressed = is_in_her_way and not boat.gives_way
    helm = way_of_escape(wanted, escape) if is_in_her_way else HelmState.ON_COURSE
    return Steering(escape, helm, pressed, spare_m < 0.0)


@kernel
def rule_against(turn: Turn, has_room: bool, seen: Surroundings) -> Rule:
    """The rule that this turn would break if it began now, if any."""
    plan = replanned(seen.mine, Trim(abs(turn.to_deg), 1.0), turn)
    turning_s = left_to_turn_s(plan, 0.8 * plan.speed_mps, seen.spec)
    if gap_to_obstacle_m(plan, seen.obstacle, seen.spec, turning_s) < 0.0:
        return Rule.TOUCHING_A_MARK
    berth_m = seen.spec.beam_m * (_STANDING_ON if has_room else _GIVING_WAY).berth_beams
    # Onto port, she must also have time to sail out of the other's path.
    onto_port = turn.to_deg > 0.0
    after_s = 0.0 if has_room else 2 * ROOM_S if onto_port else ROOM_S
    if gap_to_her_m(plan, seen.hers, seen.spec, seen.other_spec, turning_s + after_s) >= berth_m:
        return Rule.NONE
    if turn.is_a_penalty:
        return Rule.RETURNING_OR_TURNING
    if gap_to_her_m(plan, seen.hers, seen.spec, seen.other_spec, turning_s) < berth_m:
        return Rule.WHILE_TACKING
    return Rule.OPPOSITE_TACKS if onto_port else Rule.GAINING_RIGHT_OF_WAY


@kernel
def can_drop_astern(seen: Surroundings) -> bool:
    """Whether the other boat sails on beside her, so that slowing would part them."""
    mine, hers = seen.mine, seen.hers
    apart_deg = wrapped_deg(mine.wind_deg + mine.angle_deg - hers.wind_deg - hers.angle_deg)
    apart_lengths = length(between(mine.position_m, hers.position_m)) / seen.spec.length_m
    is_alongside = apart_lengths < _ALONGSIDE_LENGTHS and abs(apart_deg) < _ALONGSIDE_DEG
    return is_alongside and hers.trim.sheet > 0.0 and hers.turn.way == 0.0


@kernel
def _escape(wanted: Trim, seen: Surroundings, caution: Caution) -> tuple[Trim, float]:
    """The first escape that gives her both berths, or else the one that comes nearest."""
    caution = Caution(caution.horizon_s + _AN_ESCAPE_HOLDS_S, caution.berth_beams)
    best, best_m = wanted, _spare_m(wanted, seen, caution)
    for misses_the_mark in (False, True):  # which is the last resort
        for lower_deg, sheet in _ESCAPES:
            trim = Trim(clamped(wanted.angle_deg + lower_deg, HIGHEST_DEG, LOWEST_DEG), sheet)
            if best_m < 0.0 and _misses_the_mark(trim, seen) == misses_the_mark:
                spare_m = _spare_m(trim, seen, caution)
                if spare_m > best_m:
                    best, best_m = trim, spare_m
    return best, best_m


@kernel
def _misses_the_mark(trim: Trim, seen: Surroundings) -> bool:
    """Whether she would soon sail by on the wrong side of it."""
    mine, to_it_m = seen.mine, between(seen.mine.position_m, seen.obstacle.position_m)
    ahead = over_the_ground(math.copysign(trim.angle_deg, mine.angle_deg), mine.speed_mps, mine)
    abeam_m, ahead_m = seen_from(to_it_m, ahead)
    is_near = length(to_it_m) < _NEAR_A_MARK_LENGTHS * seen.spec.length_m
    return is_near and ahead_m > 0.0 and abeam_m * seen.side_to_leave < 0.0


@kernel
def _spare_m(trim: Trim, seen: Surroundings, caution: Caution) -> float:
    of_the_mark = Caution(_OF_A_MARK.horizon_s + _AN_ESCAPE_HOLDS_S, _OF_A_MARK.berth_beams)
    return min(
        _spare_from_her_m(trim, seen, caution), _spare_from_the_mark_m(trim, seen, of_the_mark)
    )


@inlined_kernel
def _spare_from_her_m(trim: Trim, seen: Surroundings, caution: Caution) -> float:
    """The water that she would have beyond her berth."""
    mine = replanned(seen.mine, trim, seen.mine.turn)
    gap_m = gap_to_her_m(mine, seen.hers, seen.spec, seen.other_spec, caution.horizon_s)
    return gap_m - caution.berth_beams * seen.spec.beam_m


@inlined_kernel
def _spare_from_the_mark_m(trim: Trim, seen: Surroundings, caution: Caution) -> float:
    mine = replanned(seen.mine, trim, NO_TURN)
    gap_m = gap_to_obstacle_m(mine, seen.obstacle, seen.spec, caution.horizon_s)
    return gap_m - caution.berth_beams * seen.spec.beam_m
