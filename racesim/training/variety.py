"""Other boats, winds and courses to practise in, drawn at random."""

import math
from contextlib import suppress
from typing import Literal

import numpy as np
from msgspec.structs import replace

from racesim.errors import InputError
from racesim.physics.full.calibration import least_tack_loss_m
from racesim.scenario.settings import (
    BoatSettings,
    CourseSettings,
    MarkSettings,
    PerBoat,
    Scenario,
    WaterSettings,
)

# Of the time.
_ANOTHER_BOAT, _UNEQUAL, _AS_IN_A_FLEET = 0.55, 0.25, 0.2
_ANOTHER_COURSE = 0.5


def varied(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    """`scenario` is a full race."""
    while True:
        with suppress(InputError, ValueError):  # a draw may make no race
            has_another_boat = rng.random() < _ANOTHER_BOAT
            made = _with_other_boats(scenario, rng) if has_another_boat else scenario
            if has_another_boat and rng.random() > _ANOTHER_COURSE:
                return made
            assert made.course
            race = replace(made.race, time_limit_s=2 * made.race.time_limit_s)
            return replace(made, race=race, course=_another_course(made.course, rng))


def _another_course(course: CourseSettings, rng: np.random.Generator) -> CourseSettings:
    """Marks to port, a gate, a triangle or a trapezoid."""
    beat_m, way = course.length_m, rng.choice([-1.0, 1.0]).item()
    leave: Literal["starboard", "port"] = "starboard" if way > 0 else "port"
    kind = rng.integers(4)
    if kind < 2:
        gate_m = rng.uniform(0.4, 0.9) * course.line_m * int(kind)
        return replace(
            course, rounding=leave if kind else "port", laps=1 + int(kind), gate_m=gate_m
        )
    wide_m = way * beat_m * rng.uniform(0.45, 0.7)
    wings = [(wide_m, 0.55)] if kind == 2 else [(wide_m, 0.85), (wide_m, 0.25)]
    places = [(0.0, 1.0), *wings, *[(0.0, 0.13), (0.0, 1.0)] * int(rng.integers(2))]
    return replace(course, marks=tuple(MarkSettings(x_m, y * beat_m, leave) for x_m, y in places))


def _with_other_boats(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    """From a dinghy to a 22 m racer, in light air and strong. They turn as the scenario's do."""
    assert scenario.course
    a = _boat(scenario.boat.a, rng)
    b = _rival_of(a, rng) if rng.random() < _UNEQUAL else a
    tick_s, laps = a.length_m / a.speed_mps, 1 + int(rng.random() < 0.35)
    length_m = max(a.length_m, b.length_m)
    is_for_a_fleet = rng.random() < _AS_IN_A_FLEET  # as most sailors' own tracks are
    sailed_s = _spread(200, 900, rng) if is_for_a_fleet else rng.uniform(90, 200)
    course_m = max(sailed_s * a.speed_mps, 24 * length_m)
    prestart_s = round(max(rng.choice([70, 120, 120, 180, 240]), 25 * tick_s))
    limit_s = prestart_s + round(laps * 5 * course_m / a.speed_mps)
    wind = replace(
        scenario.wind,
        log_deg=(),
        speed_mps=a.rated_wind_mps,
        sigma_deg=_or_none(rng.uniform(0.2, 1.4), 0.05, rng),
        memory_s=_or_none(_spread(25, 500, rng), 0.15, rng),
        gust_share=_or_none(rng.uniform(0.04, 0.2), 0.1, rng),
        patch_deg=_or_none(rng.uniform(1, 6), 0.25, rng),
    )
    strength_per_m, cone_lengths = rng.uniform(0.009, 0.021), rng.uniform(4, 10)
    shadow = replace(scenario.shadow.a, strength_per_m=strength_per_m, cone_lengths=cone_lengths)
    line_m = rng.uniform(6, 30 if is_for_a_fleet else 13) * length_m
    has_a_current = scenario.water.current_mps != 0
    water = WaterSettings((0.0, 0.2 * a.speed_mps * has_a_current), (0.0, 360.0), (-0.2, 0.2))
    made = replace(
        scenario,
        race=replace(scenario.race, prestart_s=prestart_s, time_limit_s=limit_s),
        course=replace(scenario.course, length_m=course_m, line_m=line_m, laps=laps),
        wind=wind,
        water=water,
        shadow=PerBoat(shadow, shadow),
        boat=PerBoat(a, b),
    )
    dearer = rng.uniform(1.05, 2.2)
    losses_m = [dearer * least_tack_loss_m(made, seat) for seat in (0, 1)]
    a, b = replace(a, tack_loss_m=losses_m[0]), replace(b, tack_loss_m=losses_m[1])
    return replace(made, boat=PerBoat(a, b))


def _boat(usual: BoatSettings, rng: np.random.Generator) -> BoatSettings:
    length_m, power = _spread(4, 22, rng), rng.uniform(0.5, 1.2)  # of her speed in a fair breeze
    speed_mps = power * 1.06 * math.sqrt(length_m)
    run_deg = float(np.clip(rng.normal(125 + 33 * power, 9), 135, 178))
    run_share = 1 + 0.12 * rng.standard_normal() + 0.5 * rng.random() ** 4 + 0.1 * power
    beat_deg, reach_share = rng.triangular(32, 39, 56), max(run_share, 1.1) * rng.uniform(1.0, 1.22)
    dead_share = run_share * abs(math.cos(math.radians(run_deg))) * rng.uniform(0.88, 1)
    angles_deg = (beat_deg, beat_deg + 18, 110, run_deg, 180)
    shares = (1, 1 + 0.5 * (reach_share - 1), reach_share, run_share, dead_share)
    return replace(
        usual,
        sternway_mps=usual.sternway_mps * speed_mps / usual.speed_mps,
        speed_mps=speed_mps,
        tack_loss_m=length_m,
        length_m=length_m,
        beam_m=length_m * rng.uniform(0.22, 0.39),
        beat_deg=beat_deg,
        polar=tuple(np.interp(np.linspace(beat_deg, 180, 10), angles_deg, shares).tolist()),
        momentum_s=3.2 * math.sqrt(length_m) * _spread(0.6, 1.5, rng),
        run_deg=run_deg,
        run_share=run_share,
        rated_wind_mps=speed_mps * _spread(0.9, 1.7, rng) * (0.6 + 1.5 * power**3),
        beat_gain=float(np.clip(rng.normal(1.4 - 1.1 * power, 0.15), 0.02, 1.1)),
        run_gain=rng.uniform(0.3, 1.3),
    )


def _rival_of(boat: BoatSettings, rng: np.random.Generator) -> BoatSettings:
    longer = _spread(0.75, 1.33, rng)
    return replace(
        boat,
        length_m=boat.length_m * longer,
        beam_m=boat.beam_m * longer,
        speed_mps=boat.speed_mps * (1 + 0.025 * rng.standard_normal()),
        run_share=boat.run_share * (1 + 0.025 * rng.standard_normal()),
        beat_deg=boat.beat_deg + rng.normal(0, 1.5),
    )


def _spread(least: float, most: float, rng: np.random.Generator) -> float:
    """Evenly in ratio."""
    return float(least * (most / least) ** rng.random())


def _or_none(value: float, chance: float, rng: np.random.Generator) -> float:
    return 0.0 if rng.random() < chance else value
