"""What a tactician would notice in a race with legs, from one boat."""

import cmath
import math
from typing import NamedTuple

from racesim.angles import wrapped_deg
from racesim.engine.observation import Observation
from racesim.physics.terms import Tack
from racesim.scenario.settings import Scenario


class CoursePosition(NamedTuple):
    seen: Observation
    angle_deg: float
    """Off the wind."""
    is_a_run: bool
    to_burn_s: float
    to_layline_s: float
    fetches: bool
    header_deg: float
    """On a run, a lift: whichever shift makes the other tack the better."""
    more_wind: float
    """On the side that she is sailing away from, as a share of the mean."""
    # In her lengths.
    to_the_mark: float
    """Infinite unless her leg ends at one."""
    apart: float
    her_ahead: float
    her_to_leeward: float
    her_to_starboard: float
    is_ahead: bool
    same_tack: bool


def position_in(seen: Observation, scenario: Scenario) -> CoursePosition:
    assert seen.mark
    assert scenario.course
    me, her, boat = seen.me, seen.opponent, scenario.boat[seen.seat]
    side, is_a_run = (1 if me.tack == Tack.PORT else -1), me.leg > 0 and me.leg % 2 == 0

    def from_her(x_m: float, y_m: float, facing_deg: float) -> complex:
        """In lengths: the real part that way, and the imaginary to the right of it."""
        offset_m = complex(y_m - me.y_m, x_m - me.x_m)
        return offset_m * cmath.rect(1 / boat.length_m, -math.radians(facing_deg))

    mark, rival = from_her(*seen.mark, seen.wind_deg), from_her(her.x_m, her.y_m, me.heading_deg)
    is_a_mark = 0 < me.leg < 2 * scenario.course.laps
    leeway = 0 if is_a_mark else seen.line[1][0] / boat.length_m
    best_rad = math.radians(boat.run_deg if is_a_run else boat.beat_deg)
    along, across = mark.real / math.cos(best_rad), side * mark.imag / math.sin(best_rad)
    spare = leeway / math.sin(best_rad)
    this_tack, other_tack = (along + across + spare) / 2, (along - across - spare) / 2
    way = -1 if is_a_run else 1
    her_lead = way * from_her(her.x_m, her.y_m, seen.wind_deg).real
    left_mps, _, right_mps = seen.upwind_mps[:2].mean(axis=0)
    return CoursePosition(
        seen=seen,
        angle_deg=abs(wrapped_deg(me.heading_deg - seen.wind_deg)),
        is_a_run=is_a_run,
        to_burn_s=seen.to_gun_s - me.to_line_s,
        to_layline_s=this_tack * boat.length_m / max(me.speed_mps, 0.5 * boat.speed_mps),
        fetches=other_tack < 1 < this_tack,
        header_deg=way * side * seen.wind_deg,
        more_wind=side * (left_mps - right_mps) / scenario.wind.speed_mps,
        to_the_mark=abs(mark) if is_a_mark else math.inf,
        apart=abs(rival),
        her_ahead=rival.real,
        her_to_leeward=side * rival.imag,
        her_to_starboard=rival.imag,
        is_ahead=(me.leg, 0) > (her.leg, her_lead),
        same_tack=me.tack == her.tack,
    )
