"""How fast a boat goes, and what the other boat's shadow and right of way take from that."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from racesim.arrays import Floats
from racesim.physics.geometry import Vector, cross, direction, seen_from, wrapped_deg
from racesim.physics.kernel import kernel
from racesim.physics.state import Boats
from racesim.physics.terms import Tack
from racesim.scenario.settings import BoatSettings, Scenario, ShadowSettings

BEAT_ANGLE_DEG = 45.0

# The share of speed lost just behind the sails is the strength times this: 35% at the paper's.
_CONE_DEPTH_M = 17.5
_DECAYED = 41.0  # what is left of the paper's shadow then is lost in rounding
_CONE_SPREAD = math.tan(math.radians(12))


class Shadow(NamedTuple):
    strength_per_m: float
    decay_per_m2: float
    cone_m: float = 0.0
    """If not 0, the shadow is a cone this long, and not the paper's."""
    cone_mouth_m: float = 0.0
    """Its half-width at the boat that casts it."""
    skew_deg: float = 0.0
    """How far the apparent wind lies from the true, towards that boat's bow."""


class PortRule(NamedTuple):
    slowdown: float
    range_m: float


class Performance(NamedTuple):
    """How one boat performs, with the shadow that she suffers and the rule that she is under."""

    speed_mps: float
    tack_loss_m: float
    shadow: Shadow
    port_rule: PortRule


Performances = tuple[Performance, Performance]


def performances_of(scenario: Scenario) -> Performances:
    rules = scenario.rules
    # A rule that is off has no range, so that all such scenarios share a solved table.
    port_rule = PortRule(rules.port_slowdown, rules.port_range_m if rules.port_slowdown else 1.0)

    def of_seat(seat: int) -> Performance:
        boat, shadow = scenario.boat[seat], scenario.shadow[seat]
        suffered = Shadow(shadow.strength_per_m, shadow.decay_per_m2)
        if shadow.cone_lengths:
            suffered = _cone(scenario.boat[1 - seat], shadow, scenario.wind.speed_mps)
        return Performance(boat.speed_mps, boat.tack_loss_m, suffered, port_rule)

    return of_seat(0), of_seat(1)


def _cone(caster: BoatSettings, shadow: ShadowSettings, wind_mps: float) -> Shadow:
    apparent_mps = cmath.rect(wind_mps, math.radians(caster.beat_deg)) + caster.speed_mps
    skew_deg = round(caster.beat_deg - math.degrees(cmath.phase(apparent_mps)), 6)
    cone_m = shadow.cone_lengths * caster.length_m
    return Shadow(shadow.strength_per_m, 0.0, cone_m, caster.length_m / 2, skew_deg)


@kernel
def close_hauled_deg(wind_deg: float, tack: int) -> float:
    return wrapped_deg(wind_deg + (BEAT_ANGLE_DEG if tack == Tack.PORT else -BEAT_ANGLE_DEG))


@kernel
def shadow_factor(offset_m: Vector, windward: Vector, shadow: Shadow) -> float:
    """Share of full speed left to a boat at `offset_m` from the one that takes her wind.

    `windward` is the direction that the shadow falls from.
    """
    upwind_m = offset_m.x * windward.x + offset_m.y * windward.y
    if shadow.cone_m > 0.0:
        return 1.0 - _loss_in_the_cone(-upwind_m, cross(offset_m, windward), shadow)
    decay = shadow.decay_per_m2 * (offset_m.x**2 + offset_m.y**2)
    if upwind_m >= 0.0 or decay > _DECAYED:
        return 1.0
    return 1.0 + shadow.strength_per_m * upwind_m * math.exp(-decay)


@kernel
def _loss_in_the_cone(downwind_m: float, across_m: float, shadow: Shadow) -> float:
    if not 0.0 < downwind_m < shadow.cone_m:
        return 0.0
    along = min(downwind_m / shadow.cone_mouth_m, 1.0) * (1.0 - downwind_m / shadow.cone_m)
    half_width_m = shadow.cone_mouth_m + _CONE_SPREAD * downwind_m
    return cone_depth(shadow) * along * max(1.0 - (across_m / half_width_m) ** 2, 0.0)


@kernel
def cone_depth(shadow: Shadow) -> float:
    """The share of speed that a boat loses just behind the other's sails."""
    return min(_CONE_DEPTH_M * shadow.strength_per_m, 0.9)


@kernel
def shadow_falls_from(windward: Vector, casters_tack: int, shadow: Shadow) -> Vector:
    """A cone lies along the apparent wind of the boat that casts it, when close-hauled."""
    if shadow.skew_deg == 0.0:
        return windward
    skew_deg = -shadow.skew_deg if casters_tack == Tack.PORT else shadow.skew_deg
    return seen_from(windward, direction(skew_deg))


@kernel
def shadow_map(
    across_m: Floats, up_m: Floats, wind_deg: float, shadow: Shadow, casters_tack: int = 0
) -> Floats:
    """`shadow_factor` on a grid of offsets, as `[across, up]`."""
    windward = shadow_falls_from(direction(wind_deg), casters_tack, shadow)
    factors = np.empty((len(across_m), len(up_m)))
    for i, x_m in enumerate(across_m):
        for j, y_m in enumerate(up_m):
            factors[i, j] = shadow_factor(Vector(x_m, y_m), windward, shadow)
    return factors


@kernel
def wind_shares(boats: Boats, seat: int, wind_deg: Floats, shadow: Shadow) -> Floats:
    """`shadow_factor` for the boat in `seat`, in each race."""
    shares = np.empty(len(boats))
    for race in range(len(boats)):
        boat, caster = boats[race, seat], boats[race, 1 - seat]
        offset_m = Vector(boat.x_m - caster.x_m, boat.y_m - caster.y_m)
        windward = shadow_falls_from(direction(wind_deg[race]), caster.tack, shadow)
        shares[race] = shadow_factor(offset_m, windward, shadow)
    return shares


@kernel
def gives_way(tack: int, other_tack: int, rule: PortRule) -> bool:
    """Port gives way to starboard. Two boats on port owe each other nothing."""
    return rule.slowdown > 0.0 and tack == Tack.PORT and other_tack == Tack.STARBOARD


@kernel
def giving_way_factor(offset_m: Vector, rule: PortRule) -> float:
    """Share of full speed left to a boat that gives way, at `offset_m` from the other."""
    return 1.0 - rule.slowdown * math.exp(-(offset_m.x**2 + offset_m.y**2) / rule.range_m**2)


@kernel
def speed_mps(
    performance: Performance, offset_m: Vector, windward: Vector, giving_way: bool
) -> float:
    speed = performance.speed_mps * shadow_factor(offset_m, windward, performance.shadow)
    return speed * giving_way_factor(offset_m, performance.port_rule) if giving_way else speed
