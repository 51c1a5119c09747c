"""A beat's constants, in a form that compiled code can read."""

import math
from typing import NamedTuple, Self

import numpy as np

from racesim.physics.geometry import Vector
from racesim.physics.sailing import Performance, performances_of
from racesim.scenario.settings import BoatSettings, Scenario

PENALTY_LENGTHS = 5.0
PENALTY_SPEED_SHARE = 0.25

# A tack lasts as long as it takes to lose its metres at this share of the speed to windward.
_TACK_SLOWDOWN = math.sqrt(0.5)


class BoatSpec(NamedTuple):
    performance: Performance
    length_m: float
    beam_m: float
    beat_deg: float
    polar: tuple[float, ...]
    """Shares of her close-hauled speed, at even steps from `beat_deg` to 180°."""
    vmg_mps: float
    """Her speed to windward."""
    tack_s: float
    penalty_s: float

    @classmethod
    def of(cls, performance: Performance, boat: BoatSettings) -> Self:
        vmg_mps = performance.speed_mps * math.cos(math.radians(boat.beat_deg))
        tack_s = performance.tack_loss_m / (_TACK_SLOWDOWN * vmg_mps)
        penalty_s = PENALTY_LENGTHS * boat.length_m / ((1 - PENALTY_SPEED_SHARE) * vmg_mps)
        polar = (1.0, *_no_faster_to_windward(boat)[1:])
        # Rounded, so that every machine gets the same fingerprint and whole steps stay whole.
        derived = (round(value, 9) for value in (vmg_mps, tack_s, penalty_s))
        return cls(performance, boat.length_m, boat.beam_m, boat.beat_deg, polar, *derived)


def _no_faster_to_windward(boat: BoatSettings) -> list[float]:
    """Her polar, cut back wherever it would beat close-hauled, which the helm takes to be best."""
    angles_deg = np.linspace(boat.beat_deg, 180, len(boat.polar))
    made_good = np.cos(np.radians(angles_deg)) / math.cos(math.radians(boat.beat_deg))
    return [
        share if share * each <= 1 else round(1 / each, 6)
        for share, each in zip(boat.polar, made_good.tolist(), strict=True)
    ]


class Finish(NamedTuple):
    mark_m: Vector
    ring_m: float


class BoatSpecs(NamedTuple):
    a: BoatSpec
    b: BoatSpec


class BeatConstants(NamedTuple):
    """Kernels take it `packed`."""

    specs: BoatSpecs
    finish: Finish
    step_s: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        assert scenario.course is not None
        a, b = map(BoatSpec.of, performances_of(scenario), (scenario.boat.a, scenario.boat.b))
        finish = Finish(Vector(0.0, scenario.course.length_m), scenario.course.finish_radius_m)
        return cls(BoatSpecs(a, b), finish, scenario.race.step_s)
