"""How the helm keeps a boat that is early from sailing over the starting line."""

import math

from racesim.physics.full.constants import SailingSpec
from racesim.physics.full.handling import COASTING, Plan, turning_radius_m
from racesim.physics.full.marks import past_the_line_m
from racesim.physics.full.navigation import (
    STARTS_LATE_S,
    is_beating,
    is_unattended,
    seen_from_the_line,
)
from racesim.physics.full.state import FullBoatState
from racesim.physics.geometry import direction
from racesim.physics.kernel import kernel
from racesim.physics.legs import LegRow
from racesim.physics.steering import Trim

_EARLY_S = 1.5  # to burn
_LAST_APPROACH_S, _LAST_MOMENTS_S = 45.0, 15.0  # before the gun
_PAUSE_S = 3.0  # between a skipper's orders, in which the helm does not step in
_ALONG_THE_LINE_DEG = 95.0


@kernel
def held_back(
    wanted: Trim,
    boat: FullBoatState,
    plan: Plan,
    line: LegRow,
    clock_s: tuple[float, float],
    spec: SailingSpec,
) -> Trim:
    """What becomes of `wanted`. `clock_s` is the time, and that of the gun.

    A skipper who holds may be timing a run, so the helm waits for the last moment, and then eases
    and bears away along the line. An unattended boat it eases in good time.
    """
    time_s, to_gun_s = clock_s[0], clock_s[1] - clock_s[0]
    is_due = boat.has_entered and 0.0 < to_gun_s < _LAST_APPROACH_S
    if not is_due or boat.left_alone_s < _PAUSE_S:
        return wanted
    plan, short_m = seen_from_the_line(plan, line), -past_the_line_m(boat, line, 1.0, spec)
    ahead, to_burn_s = direction(plan.wind_deg + plan.angle_deg), to_gun_s - boat.to_line_s
    coasting_s = COASTING * spec.momentum_s
    way_m = -plan.speed_mps * coasting_s * math.expm1(-to_gun_s / coasting_s)
    to_spare_m = short_m - way_m * ahead.y - plan.current_mps.y * to_gun_s
    turn_m = turning_radius_m(plan.speed_mps, spec) * (1.0 - abs(ahead.x))
    must_turn = to_spare_m < 0.0 and short_m < turn_m + spec.beam_m / 2

    must_slow = must_turn and to_gun_s < _LAST_MOMENTS_S
    must_slow |= is_unattended(boat, time_s) and to_spare_m < spec.length_m
    must_slow &= to_burn_s > _EARLY_S and is_beating(plan, spec)
    is_slowing = boat.eased > 0.0 and to_burn_s > -STARTS_LATE_S
    if short_m < 0.0 or not (must_slow or is_slowing):
        return wanted
    along_deg = _ALONG_THE_LINE_DEG - math.copysign(1.0, plan.angle_deg) * plan.wind_deg
    return Trim(along_deg if must_turn else wanted.angle_deg, 0.0)
