"""How the boats sailed, and the simulated boat and wind that are most like them."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from msgspec.structs import replace

from racesim.angles import wrapped_deg
from racesim.arrays import Floats
from racesim.formats.polars.reading import read_polar
from racesim.formats.units import KNOT_MPS
from racesim.physics.full.calibration import least_tack_loss_m
from racesim.scenario.loading import load_scenario
from racesim.scenario.own_boat import length_for_m
from racesim.scenario.settings import BoatSettings, PerBoat, Scenario, WindSettings
from racesim.tracks.trails import Trail
from racesim.tracks.wind import Steady

_Scenario = TypeVar("_Scenario", bound=Scenario)

_LIKE = "short-match"
_ROOM_FOR_ANY_BOAT = {
    "course.length_m": 1000,
    "course.line_m": 200,
    "race.prestart_s": 0,
    "race.time_limit_s": 9000,
}
_WIND_OVER_BOAT = 2.0  # a guess, where nothing measured its speed
_WINDS_KN = np.arange(4.0, 26.0)
_LEAST_S = 10
_TACK_LOSSES = (1.05, 2.2)  # times the least that her momentum allows
_LEAST_SIGMA_DEG, _SIGMA_MEMORY_S = 0.3, 150.0


class Performance(NamedTuple):
    """Over the ground. Where she never beat or ran, that part is a guess."""

    beat_deg: float
    beat_mps: float
    run_deg: float
    run_mps: float
    port_over_starboard: float
    """Her speeds on a beat."""


def performance_of(trail: Trail, steady: Steady, wind_deg: Floats) -> Performance:
    signed_deg = wrapped_deg(trail.course_deg - wind_deg)
    usual_mps = float(np.median(trail.speed_mps[trail.is_sailing].tolist() or [1.0]))

    def typical(values: Floats, rows: np.ndarray, otherwise: float) -> float:
        at_her_best = rows & ~steady.for_the_mark
        rows = at_her_best if at_her_best.sum() > max(rows.sum() / 3, _LEAST_S) else rows
        return float(np.median(values[rows])) if rows.sum() > _LEAST_S else otherwise

    beat_mps = typical(trail.speed_mps, steady.beating, usual_mps)
    port_mps, starboard_mps = (
        typical(trail.speed_mps, steady.beating & (side * signed_deg > 0), beat_mps)
        for side in (1, -1)
    )
    return Performance(
        typical(np.abs(signed_deg), steady.beating, 43.0),
        beat_mps,
        typical(np.abs(signed_deg), steady.running, 155.0),
        typical(trail.speed_mps, steady.running, 1.1 * beat_mps),
        port_mps / starboard_mps,
    )


def scenario_like(
    boats: Sequence[Performance], length_m: float | None, polar: Path | None, wind_kn: float | None
) -> Scenario:
    """Both boats are given their mean, so that the chance to win does not know who was faster."""
    both = Performance(*np.mean(boats, axis=0).tolist())
    if polar:
        table = read_polar(polar)
        winds_kn = {table.nearest_wind_kn(each) for each in _WINDS_KN}
        nearest_kn = min(
            winds_kn, key=lambda it: abs(table.beat(it).speed_kn * KNOT_MPS - both.beat_mps)
        )
        sizes = {"boat.length_m": length_m} if length_m else {}
        wind_kn = table.nearest_wind_kn(wind_kn) if wind_kn else nearest_kn
        return load_scenario(_LIKE, sizes, polars=[polar], wind_speed_kn=wind_kn)
    like = load_scenario(_LIKE, _ROOM_FOR_ANY_BOAT)
    wind_mps = float(
        np.clip(wind_kn * KNOT_MPS if wind_kn else _WIND_OVER_BOAT * both.beat_mps, 1, 60)
    )
    boat = _boat(both, length_m or length_for_m(both.beat_mps / KNOT_MPS), wind_mps, like.boat.a)
    return replace(like, wind=replace(like.wind, speed_mps=wind_mps), boat=PerBoat(boat, boat))


def with_tack_loss(scenario: _Scenario, loss_m: float) -> _Scenario:
    """Or the nearest to it that the simulated boat can have."""
    least_m = max(least_tack_loss_m(scenario, 0), 0.01)
    loss_m = float(np.clip(np.clip(loss_m, *np.multiply(_TACK_LOSSES, least_m)), 0.01, 1000))
    boat = replace(scenario.boat.a, tack_loss_m=round(loss_m, 2))
    return replace(scenario, boat=PerBoat(boat, boat))


def wind_like(wind_deg: Floats, usual: WindSettings) -> WindSettings:
    """Two tracks cannot map a gust. The usual ones are expected, or a lead would seem too safe."""
    spread_deg = float(np.std(wind_deg))
    sigma_deg = np.clip(spread_deg * math.sqrt(2 / _SIGMA_MEMORY_S), _LEAST_SIGMA_DEG, 1.4)
    return replace(usual, sigma_deg=round(float(sigma_deg), 2), memory_s=_SIGMA_MEMORY_S)


def _boat(both: Performance, length_m: float, wind_mps: float, usual: BoatSettings) -> BoatSettings:
    beat_deg = float(np.clip(both.beat_deg, 25, 70))
    run_deg = float(np.clip(both.run_deg, 110, 178))
    run_share = float(np.clip(both.run_mps / both.beat_mps, 0.3, 5))
    reach_share = 1.1 * max(run_share, 1.1)
    angles_deg = (beat_deg, beat_deg + 18, 105, run_deg, 180)
    dead_share = 0.95 * run_share * abs(math.cos(math.radians(run_deg)))
    shares = (1, (1 + reach_share) / 2, reach_share, run_share, dead_share)
    by_length = length_m / usual.length_m
    return replace(
        usual,
        speed_mps=round(min(both.beat_mps, 50), 3),
        length_m=length_m,
        beam_m=round(usual.beam_m * by_length, 2),
        beat_deg=round(beat_deg, 1),
        run_deg=round(run_deg, 1),
        run_share=round(run_share, 3),
        polar=tuple(
            np.interp(np.linspace(beat_deg, 180, 10), angles_deg, shares).round(3).tolist()
        ),
        momentum_s=round(usual.momentum_s * math.sqrt(by_length), 1),
        rated_wind_mps=wind_mps,
    )
