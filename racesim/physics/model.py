"""A scenario's physical constants, and a boat's state, in forms that compiled code can read."""

import cmath
import math
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from racesim.scenario.settings import BoatSettings, Scenario, ShadowSettings

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.int64]
Bools = NDArray[np.bool_]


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


class Design(NamedTuple):
    """How one boat performs, with the shadow that she suffers and the rule that she is under."""

    speed_mps: float
    tack_loss_m: float
    shadow: Shadow
    port_rule: PortRule


class Model(NamedTuple):
    designs: tuple[Design, Design]
    step_s: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        rules = scenario.rules
        # A rule that is off has no range, so that all such scenarios share a solved table.
        port_rule = PortRule(
            rules.port_slowdown, rules.port_range_m if rules.port_slowdown else 1.0
        )

        def design(seat: int) -> Design:
            boat, shadow = scenario.boat[seat], scenario.shadow[seat]
            suffered = Shadow(shadow.strength_per_m, shadow.decay_per_m2)
            if shadow.cone_lengths:
                suffered = _cone(scenario.boat[1 - seat], shadow, scenario.wind.speed_mps)
            return Design(boat.speed_mps, boat.tack_loss_m, suffered, port_rule)

        return cls((design(0), design(1)), scenario.race.step_s)


def _cone(caster: BoatSettings, shadow: ShadowSettings, wind_mps: float) -> Shadow:
    apparent_mps = cmath.rect(wind_mps, math.radians(caster.beat_deg)) + caster.speed_mps
    skew_deg = round(caster.beat_deg - math.degrees(cmath.phase(apparent_mps)), 6)
    cone_m = shadow.cone_lengths * caster.length_m
    return Shadow(shadow.strength_per_m, 0.0, cone_m, caster.length_m / 2, skew_deg)


class BoatState(Protocol):
    """One record of a `Boats` array, as a kernel sees it."""

    x_m: float
    y_m: float
    heading_deg: float
    speed_mps: float
    tack: int
    tacks: int
    gives_way: bool
    # The paper's tacks are instant and it has no umpire, so its boats leave the rest at zero.
    tacking: bool
    tack_left_s: float
    penalty_left_s: float
    penalties: int
    helm: int
    """What the `Helm` is doing."""
    eased: float
    """The share of her speed that it gives up to keep clear."""
    touching: bool
    rule: int
    """The `Rule` by which she gives way."""
    refusal: int
    """The `Rule` for which a tack was dropped in this step."""
    foul: int
    """The `Rule` for which she was penalised in this step."""
    # The umpire's memory.
    room_s: float
    """For how much longer she is owed room, under `room_rule`."""
    room_rule: int
    answerable_s: float
    """For how much longer she answers for having been steered by hand."""
    excused_s: float
    """For how much longer trouble belongs to an incident that she has paid for."""


BOAT_STATE = np.dtype(list(BoatState.__annotations__.items()), align=True)

Boats = NDArray[Any]
"""`BOAT_STATE` records, with the seat as the last axis."""
