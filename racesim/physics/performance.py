"""How fast a boat goes and what slows her, in a form that compiled code can read."""

import cmath
import math
from typing import NamedTuple

from racesim.scenario.settings import BoatSettings, Scenario, ShadowSettings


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
