"""A match's constants, in a form that compiled code can read."""

import math
from typing import NamedTuple, Self

from racesim.physics.geometry import Vector
from racesim.physics.model import Design, Model
from racesim.physics.sailing import BEAT_ANGLE_DEG
from racesim.scenario.settings import BoatSettings, Scenario

PENALTY_LENGTHS = 5.0
PENALTY_SPEED_SHARE = 0.25
PENALTIES_TO_DISQUALIFY = 3

# It rises too gently to repay the wider angle, so close-hauled stays the fastest way to windward.
_POLAR = (1.0, 1.14, 1.22, 1.26, 1.26, 1.22, 1.15, 1.06, 0.97, 0.9)
# A tack lasts as long as it takes to lose its metres at this share of the speed to windward.
_TACK_SLOWDOWN = math.sqrt(0.5)


class Yacht(NamedTuple):
    design: Design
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
    def of(cls, design: Design, boat: BoatSettings) -> Self:
        vmg_mps = design.speed_mps * math.cos(math.radians(BEAT_ANGLE_DEG))
        tack_s = design.tack_loss_m / (_TACK_SLOWDOWN * vmg_mps)
        penalty_s = PENALTY_LENGTHS * boat.length_m / ((1 - PENALTY_SPEED_SHARE) * vmg_mps)
        # Rounded, so that every machine gets the same fingerprint and whole steps stay whole.
        derived = (round(value, 9) for value in (vmg_mps, tack_s, penalty_s))
        return cls(design, boat.length_m, boat.beam_m, BEAT_ANGLE_DEG, _POLAR, *derived)


class Course(NamedTuple):
    mark_m: Vector
    ring_m: float


class Yachts(NamedTuple):
    a: Yacht
    b: Yacht


class Match(NamedTuple):
    """Kernels take it `packed`."""

    yachts: Yachts
    course: Course
    step_s: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        assert scenario.course is not None
        designs = Model.of(scenario).designs
        a, b = (Yacht.of(design, scenario.boat[seat]) for seat, design in enumerate(designs))
        course = Course(Vector(0.0, scenario.course.length_m), scenario.course.finish_radius_m)
        return cls(Yachts(a, b), course, scenario.race.step_s)
