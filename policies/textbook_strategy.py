"""What the course and the water favour. On a square course in still water, that is nothing."""

import math
from typing import NamedTuple

from racesim.physics.conditions import sailing_wind
from racesim.physics.full.constants import SailingSpec
from racesim.physics.full.state import FullBoatState, current_at, position_of
from racesim.physics.full.tide import through_the_water_m
from racesim.physics.geometry import bearing_deg, between, clamped, wrapped_deg
from racesim.physics.kernel import kernel
from racesim.physics.legs import Legs, end_of, row_of
from racesim.physics.terms import LegKind

# Tuned by racing small changes against each other in club-match.
_END_PER_DEG = 0.12
_LONG_TACK = 0.3
_BETTER_WATER = 2.5


class Strategy(NamedTuple):
    end: float
    """How far to start towards the committee boat, in half lines."""
    right_deg: float
    """The reason to go right, as she looks along the leg, as so many degrees of lift."""
    mean_wind_deg: float
    """That which she sails in. A cross current turns it, and that is no header."""


NO_STRATEGY = Strategy(0.0, 0.0, 0.0)


@kernel
def strategy_for(
    own: FullBoatState, legs: Legs, gradient_mps: float, spec: SailingSpec
) -> Strategy:
    """`gradient_mps` is how much faster the water flows up the course, 100 m to the right."""
    number, current_mps = max(own.leg, 1), current_at(own)
    leg, last = row_of(number, legs), row_of(number - 1, legs)
    wind_deg, _ = sailing_wind(0.0, spec.mean_wind_mps, current_mps)
    end = clamped(_END_PER_DEG * (wind_deg - legs[0].axis_deg), -0.9, 0.6)

    leg_m = through_the_water_m(between(end_of(last), end_of(leg)), wind_deg, current_mps, spec)
    skew_deg = wrapped_deg(bearing_deg(leg_m) - wind_deg - 180.0 * (leg.kind == LegKind.RUN))
    # Each metre to the right gains this much for half of the rest of the leg.
    left_s = abs(between(position_of(own), end_of(leg)).y) / spec.beat_mps
    water_deg = math.degrees(gradient_mps / 100 * left_s / 2)
    return Strategy(end, _LONG_TACK * skew_deg + _BETTER_WATER * water_deg, wind_deg)
