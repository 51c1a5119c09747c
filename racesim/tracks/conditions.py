"""A real race as a scenario: the simulated boat, wind and course that are most like it, and the
ways in which they are too unlike for the skipper to judge it.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import asdict, replace

from racesim.angles import wrapped_deg
from racesim.arrays import Bools, Floats
from racesim.formats.polars.reading import read_polar
from racesim.formats.units import KNOT_MPS
from racesim.physics.full.calibration import least_tack_loss_m
from racesim.physics.full.constants import LEEWARD_MARK_LENGTHS
from racesim.scenario.loading import load_scenario
from racesim.scenario.own_boat import length_for_m
from racesim.scenario.real import ChartSettings, LegSettings, RealScenario, beats_and_runs_in_turn
from racesim.scenario.settings import (
    BoatSettings,
    CourseSettings,
    PerBoat,
    RaceSettings,
    Scenario,
    WaterSettings,
)
from racesim.tracks import course
from racesim.tracks.finding import Found, Known
from racesim.tracks.trails import Trail, spells
from racesim.tracks.wind import Steady, Wind

_LIKE = "short-match"
_ROOM_FOR_ANY_BOAT = {
    "course.length_m": 1000,
    "course.line_m": 200,
    "race.prestart_s": 0,
    "race.time_limit_s": 9000,
}
_WIND_OVER_BOAT = 2.0  # a guess, where nothing measured its speed
_WINDS_KN = np.arange(4.0, 26.0)
_LEAST_S = 10  # of steady sailing, to measure an angle or a speed
_TACK_LOSSES = (1.05, 2.2)  # times the least that the boat's momentum allows
_SIGMAS_DEG, _SIGMA_MEMORY_S = (0.3, 1.4), 150.0
_PRESTART_S, _PRESTART_LENGTHS, _LEAST_PRESTART_SEEN_S = 120, 13, 30
_TIME_LIMIT = 1.5  # times the race, for a second try
# Beyond these, the skipper cannot judge a race.
FOILS_MPS = 6.5
_BEAT_DEG, _HIGHEST_RUN_DEG = (28.0, 58.0), 132.0
_UNEQUAL_TACKS, _SKEW_DEG = 1.2, 18.0
_UNEQUAL_BOATS = 1.15
_SHORT_REACH = 0.15  # of the race
_SHORTEST_LEG_LENGTHS, _LONGEST_LEG_M = 15, 19_000
_COARSEST_S, _MOST_MISSING = 10.5, 0.2


class Performance(NamedTuple):
    """Through the water. Where the boat never beat or ran, that part is a guess."""

    beat_deg: float
    beat_mps: float
    run_deg: float
    run_mps: float
    port_over_starboard: float
    """The ratio of her speeds on a beat."""


class Limit(NamedTuple):
    """Why the skipper cannot judge a race."""

    words: str
    skews_the_wind: bool = False
    """It also makes the wind that is found from the boats' courses less sure."""


def performance_of(trail: Trail, steady: Steady, wind_deg: Floats) -> Performance:
    signed_deg = wrapped_deg(trail.course_deg - wind_deg)

    def typical(values: Floats, rows: Bools, otherwise: float) -> float:
        at_best = rows & ~steady.for_the_mark
        rows = at_best if at_best.sum() > max(rows.sum() / 3, _LEAST_S) else rows
        return float(np.median(values[rows])) if rows.sum() > _LEAST_S else otherwise

    beat_mps = typical(trail.speed_mps, steady.beating, trail.usual_mps)
    on_each_tack = (steady.beating & (side * signed_deg > 0) for side in (1, -1))
    port_mps, starboard_mps = (typical(trail.speed_mps, rows, beat_mps) for rows in on_each_tack)
    return Performance(
        typical(np.abs(signed_deg), steady.beating, 43.0),
        beat_mps,
        typical(np.abs(signed_deg), steady.running, 155.0),
        typical(trail.speed_mps, steady.running, 1.1 * beat_mps),
        port_mps / starboard_mps,
    )


def conditions_of(
    found: Found, known: Known, wind: Wind, boats: Sequence[Performance], steady: Steady
) -> tuple[RealScenario, list[Limit]]:
    """`steady` is A's. Both boats are given their mean, so the forecast favours neither."""
    both, route = Performance(*np.mean(boats, axis=0).tolist()), found.route
    like = _scenario_like(both, known, wind_kn_of(found))
    water, too_strong = _water(found.trails[0].current_mps, like)
    length_m, race = like.boat.a.length_m, _times(found, like)
    given_m = [complex(found.chart.places_m(*mark)) for mark in known.marks]
    legs = course.legs_of(found.trails, route, length_m, given_m)
    if found.line_m:
        legs = (LegSettings("start", "line", tuple(map(course.point_of, found.line_m))), *legs[1:])
    of_the_course = [*_limits_of_the_course(found, legs, length_m)]
    limits = [
        *_limits_of_the_boats(boats, both, legs),
        *of_the_course,
        *too_strong,
        *_limits_of_the_tide(both, wind, steady),
        *_limits_of_the_tracks(found),
    ]
    # Two tracks cannot map a gust. The usual ones are kept, or a lead would seem too safe.
    sigma_deg = np.std(wind.course_deg[route.racing]) * math.sqrt(2 / _SIGMA_MEMORY_S)
    sigma_deg = round(float(np.clip(sigma_deg, *_SIGMAS_DEG)), 2)
    shared = asdict(replace(like, boat=with_tack_loss(like, length_m), water=water))
    shared.update(wind=replace(like.wind, sigma_deg=sigma_deg, memory_s=_SIGMA_MEMORY_S))
    shared.update(name="real race", kind="real", race=race, course=_course(legs, like.boat.a))
    recorded = slice(route.gun - round(race.prestart_s), route.racing.stop)
    gaps = [spells(~found.trails[seat].is_known[recorded]) for seat in (0, -1)]
    scenario = RealScenario(
        **shared,
        legs=legs,
        chart=ChartSettings(*found.chart),
        gun=found.gun,
        gun_unix_s=float(found.clock_s[route.gun]) if found.clock.has_date else None,
        rival="track" if len(found.trails) > 1 else "none",
        gaps_s=PerBoat(*(tuple((float(it.start), float(it.stop)) for it in each) for each in gaps)),
        limits=tuple(limit.words for limit in limits),
        doubts=found.doubts,
        knows_the_start_line=bool(found.line),
        only_its_course_is_odd=limits == of_the_course,
    )
    return scenario, limits


def with_tack_loss(scenario: Scenario, loss_m: float) -> PerBoat[BoatSettings]:
    """Its boats, with that loss or the nearest to it that a simulated boat can have."""
    least_m = max(least_tack_loss_m(scenario, 0), 0.01)
    loss_m = float(np.clip(np.clip(loss_m, *np.multiply(_TACK_LOSSES, least_m)), 0.01, 1000))
    boat = replace(scenario.boat.a, tack_loss_m=round(loss_m, 2))
    return PerBoat(boat, boat)


def wind_kn_of(found: Found) -> float | None:
    return max((it.wind.mean_kn for it in found.fixes if it.wind and it.wind.mean_kn), default=None)


def wind_mps_of(measured_kn: float | None, beat_mps: float) -> float:
    return float(
        np.clip(measured_kn * KNOT_MPS if measured_kn else _WIND_OVER_BOAT * beat_mps, 1, 60)
    )


def _water(current_mps: complex, like: Scenario) -> tuple[WaterSettings, list[Limit]]:
    """Still, with a limit, if the simulated boats could not stem it."""
    speed_mps, toward_deg = abs(current_mps), float(np.angle(current_mps, deg=True))
    try:
        water = WaterSettings(round(speed_mps, 2), round(toward_deg) % 360)
        return replace(like, water=water).water, []
    except ValueError:
        words = f"the tide, of {speed_mps / KNOT_MPS:.1f} knots, is too strong for its boats"
        return like.water, [Limit(words)]


def _scenario_like(both: Performance, known: Known, wind_kn: float | None) -> Scenario:
    if known.polar:
        table = read_polar(known.polar)
        winds_kn = {table.nearest_wind_kn(each) for each in _WINDS_KN}
        beats_mps = {it: table.beat(it).speed_kn * KNOT_MPS for it in winds_kn}
        nearest_kn = min(beats_mps, key=lambda it: abs(beats_mps[it] - both.beat_mps))
        sizes = {"boat.length_m": known.length_m} if known.length_m else {}
        wind_kn = table.nearest_wind_kn(wind_kn) if wind_kn else nearest_kn
        return load_scenario(_LIKE, sizes, polars=[known.polar], wind_speed_kn=wind_kn)
    like = load_scenario(_LIKE, _ROOM_FOR_ANY_BOAT)
    wind_mps = wind_mps_of(wind_kn, both.beat_mps)
    length_m = known.length_m or length_for_m(both.beat_mps / KNOT_MPS)
    boat = _boat(both, length_m, wind_mps, like.boat.a)
    return replace(like, wind=replace(like.wind, speed_mps=wind_mps), boat=PerBoat(boat, boat))


def _boat(both: Performance, length_m: float, wind_mps: float, usual: BoatSettings) -> BoatSettings:
    beat_deg = float(np.clip(both.beat_deg, 25, 70))
    run_deg = float(np.clip(both.run_deg, 110, 178))
    run_share = float(np.clip(both.run_mps / both.beat_mps, 0.3, 5))
    reach_share = 1.1 * max(run_share, 1.1)
    angles_deg = (beat_deg, beat_deg + 18, 105, run_deg, 180)
    dead_share = 0.95 * run_share * abs(math.cos(math.radians(run_deg)))
    shares = (1, (1 + reach_share) / 2, reach_share, run_share, dead_share)
    polar = np.interp(np.linspace(beat_deg, 180, 10), angles_deg, shares)
    by_length = length_m / usual.length_m
    return replace(
        usual,
        speed_mps=round(min(both.beat_mps, 50), 3),
        length_m=length_m,
        beam_m=round(usual.beam_m * by_length, 2),
        beat_deg=round(beat_deg, 1),
        run_deg=round(run_deg, 1),
        run_share=round(run_share, 3),
        polar=tuple(polar.round(3).tolist()),
        momentum_s=round(usual.momentum_s * math.sqrt(by_length), 1),
        rated_wind_mps=wind_mps,
    )


def _times(found: Found, like: Scenario) -> RaceSettings:
    """A slow boat needs a longer prestart, to be sailed in."""
    gun, boat = found.route.gun, like.boat.a
    is_seen = all(trail.is_known[max(gun - _LEAST_PRESTART_SEEN_S, 0)] for trail in found.trails)
    needed_s = max(_PRESTART_S, math.ceil(_PRESTART_LENGTHS * boat.length_m / boat.speed_mps))
    prestart_s = needed_s if is_seen and needed_s <= min(gun, 3600) else 0
    limit_s = prestart_s + math.ceil(_TIME_LIMIT * (max(found.route.finish) - gun))
    return replace(like.race, prestart_s=prestart_s, time_limit_s=limit_s, has_entry=False)


def _course(legs: Sequence[LegSettings], boat: BoatSettings) -> CourseSettings:
    """The stand-in's. It is tall enough for any leg to fit between its marks."""
    heights_m = _heights_m(legs)
    heights_m[1:-1] += LEEWARD_MARK_LENGTHS * boat.length_m
    beats_and_runs = sum(leg.kind != "reach" for leg in legs[1:])
    return CourseSettings(
        length_m=float(np.clip(heights_m.max().round(1), 50, 20_000)),
        finish_radius_m=1.0,
        laps=max(math.ceil(beats_and_runs / 2), 1),
        line_m=min(math.dist(*legs[0].points_m), 5000),
    )


def _heights_m(legs: Sequence[LegSettings]) -> Floats:
    """Of each leg after the start, up or down the wind."""
    return np.asarray(np.abs(np.diff([leg.end_m.real for leg in legs])), float)


def _limits_of_the_boats(
    boats: Sequence[Performance], both: Performance, legs: Sequence[LegSettings]
) -> Iterator[Limit]:
    speeds_mps, upwind_kn = [boat.beat_mps for boat in boats], both.beat_mps / KNOT_MPS
    if both.beat_mps > FOILS_MPS:
        yield Limit(f"at {upwind_kn:.0f} knots upwind these are foilers or fast multihulls")
    if max(speeds_mps) > _UNEQUAL_BOATS * min(speeds_mps):
        yield Limit("one boat is so much faster that they seem to be of different classes")
    if any(leg.kind == "run" for leg in legs) and both.run_deg < _HIGHEST_RUN_DEG:
        words = f"the runs were sailed as reaches, at {both.run_deg:.0f}° to the wind"
        yield Limit(words, skews_the_wind=True)


def _limits_of_the_course(
    found: Found, legs: Sequence[LegSettings], length_m: float
) -> Iterator[Limit]:
    """A short reach to the finish is let pass, and is only measured."""
    kinds, ends, heights_m = [leg.kind for leg in legs[1:]], found.route.ends(0), _heights_m(legs)
    if kinds[-1] == "reach" and ends[-1] - ends[-2] < _SHORT_REACH * (ends[-1] - ends[0]):
        kinds.pop()
    if "reach" in kinds:
        words = "the course has reaches, and the skipper knows only beats and runs"
        yield Limit(words, skews_the_wind=True)
    elif beats_and_runs_in_turn(legs) < len(kinds):
        yield Limit("the course is not a beat and a run by turns")
    elif heights_m[: len(kinds)].min() < _SHORTEST_LEG_LENGTHS * length_m:
        words = f"a leg is under {_SHORTEST_LEG_LENGTHS} lengths long, unless --length is wrong"
        yield Limit(words)
    elif heights_m.max() > _LONGEST_LEG_M:
        yield Limit(f"a leg is over {_LONGEST_LEG_M / 1000:g} km long")


def _limits_of_the_tide(both: Performance, wind: Wind, steady: Steady) -> Iterator[Limit]:
    signs = []
    if (faster := max(both.port_over_starboard, 1 / both.port_over_starboard)) > _UNEQUAL_TACKS:
        signs.append(f"one tack was {faster - 1:.0%} faster than the other")
    if not _BEAT_DEG[0] < both.beat_deg < _BEAT_DEG[1]:
        signs.append(f"they tacked through {2 * both.beat_deg:.0f}°")
    if steady.running.any() and steady.beating.any():
        runs_deg, beats_deg = wind.course_deg[steady.running], wind.course_deg[steady.beating]
        if (skew_deg := abs(runs_deg.mean() - beats_deg.mean())) > _SKEW_DEG:
            signs.append(f"the runs lay {skew_deg:.0f}° off the beats")
    if signs:
        yield Limit(f"there seems to be a strong tide: {', and '.join(signs)}", skews_the_wind=True)


def _limits_of_the_tracks(found: Found) -> Iterator[Limit]:
    trails, racing = found.trails, slice(found.route.gun, int(min(found.route.finish)))
    if (interval_s := max(trail.interval_s for trail in trails)) > _COARSEST_S:
        yield Limit(f"the fixes are {interval_s:.0f} s apart")
    elif (missing := 1 - min(trail.is_known[racing].mean() for trail in trails)) > _MOST_MISSING:
        yield Limit(f"a track is missing for {missing:.0%} of the race")
