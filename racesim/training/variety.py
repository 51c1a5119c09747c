"""Other boats, winds and courses, so that one network learns to sail them all."""

import math

import numpy as np
from msgspec.structs import replace

from racesim.physics.full.calibration import least_tack_loss_m
from racesim.scenario.settings import BoatSettings, PerBoat, Scenario

_UNEQUAL, _AS_IN_A_FLEET = 0.25, 0.2  # of the time


def varied(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    """From a dinghy to a 22 m racer, in light air and strong. `scenario` is a full race."""
    assert scenario.course
    a = _boat(rng)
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
    made = replace(
        scenario,
        race=replace(scenario.race, prestart_s=prestart_s, time_limit_s=limit_s),
        course=replace(scenario.course, length_m=course_m, line_m=line_m, laps=laps),
        wind=wind,
        shadow=PerBoat(shadow, shadow),
        boat=PerBoat(a, b),
    )
    dearer = rng.uniform(1.05, 2.2)
    losses_m = [dearer * least_tack_loss_m(made, seat) for seat in (0, 1)]
    a, b = replace(a, tack_loss_m=losses_m[0]), replace(b, tack_loss_m=losses_m[1])
    return replace(made, boat=PerBoat(a, b))


def _boat(rng: np.random.Generator) -> BoatSettings:
    length_m, power = _spread(4, 22, rng), rng.uniform(0.5, 1.2)  # of her speed in a fair breeze
    speed_mps = power * 1.06 * math.sqrt(length_m)
    run_deg = float(np.clip(rng.normal(125 + 33 * power, 9), 135, 178))
    run_share = 1 + 0.12 * rng.standard_normal() + 0.5 * rng.random() ** 4 + 0.1 * power
    beat_deg, reach_share = rng.triangular(32, 39, 56), max(run_share, 1.1) * rng.uniform(1.0, 1.22)
    dead_share = run_share * abs(math.cos(math.radians(run_deg))) * rng.uniform(0.88, 1)
    angles_deg = (beat_deg, beat_deg + 18, 110, run_deg, 180)
    shares = (1, 1 + 0.5 * (reach_share - 1), reach_share, run_share, dead_share)
    return BoatSettings(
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
