"""All that was found of a real race, as its scenario."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from msgspec.structs import asdict, replace

from racesim.physics.full.calibration import LEEWARD_MARK_LENGTHS
from racesim.scenario.real import ChartSettings, LegSettings, RealScenario
from racesim.scenario.settings import BoatSettings, CourseSettings, PerBoat, RaceSettings, Scenario
from racesim.tracks import boats, course, limits
from racesim.tracks.boats import Performance
from racesim.tracks.finding import Found, Known
from racesim.tracks.trails import spells
from racesim.tracks.wind import Steady, Wind

_PRESTART_S, _PRESTART_LENGTHS, _LEAST_PRESTART_SEEN_S = 120, 13, 30
_TIME_LIMIT = 1.5  # times the race, for a second try


def conditions_of(
    found: Found, known: Known, wind: Wind, sailed: Sequence[Performance], steady: Steady
) -> RealScenario:
    """`steady` is A's."""
    speeds_kn = [it.wind.mean_kn for it in found.fixes if it.wind and it.wind.mean_kn]
    like = boats.scenario_like(sailed, known.length_m, known.polar, max(speeds_kn, default=None))
    trails, route, length_m = found.trails, found.route, like.boat.a.length_m
    given_m = [complex(found.chart.places_m(*mark)) for mark in known.marks]
    legs = course.legs_of(trails, route, length_m, given_m)
    kinds, times = [leg.kind for leg in legs[1:]], _times(found, like)
    heights_m = np.abs(np.diff([leg.end_m.real for leg in legs])).tolist()
    racing_deg = wind.course_deg[route.gun : math.ceil(max(route.finish))]
    like = replace(like, wind=boats.wind_like(racing_deg, like.wind))
    shared = asdict(boats.with_tack_loss(like, length_m))
    shared.update(name="real race", kind="real", race=times, course=_course(legs, like.boat.a))
    return RealScenario(
        **shared,
        legs=legs,
        chart=ChartSettings(*found.chart),
        gun=found.clock.shown(found.clock_s[route.gun], with_date=True),
        gun_unix_s=float(found.clock_s[route.gun]) if found.clock.has_date else None,
        rival="track" if len(trails) > 1 else "none",
        gaps_s=PerBoat(*_gaps_s(found, round(times.prestart_s))),
        limits=(
            *limits.of_the_boats(sailed, kinds),
            *limits.of_the_course(kinds, route, heights_m, length_m),
            *limits.of_the_tide(sailed, wind, steady),
            *limits.of_the_tracks(trails, route),
        ),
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
    heights_m = np.abs(np.diff([leg.end_m.real for leg in legs]))
    heights_m[1:-1] += LEEWARD_MARK_LENGTHS * boat.length_m
    beats_and_runs = sum(leg.kind != "reach" for leg in legs[1:])
    return CourseSettings(
        length_m=float(np.clip(heights_m.max().round(1), 50, 20_000)),
        finish_radius_m=1.0,
        laps=max(math.ceil(beats_and_runs / 2), 1),
        line_m=min(math.dist(*legs[0].points_m), 5000),
    )


def _gaps_s(found: Found, prestart_s: int) -> Iterator[tuple[tuple[float, float], ...]]:
    rows = slice(found.route.gun - prestart_s, math.ceil(max(found.route.finish)))
    for trail in (found.trails[0], found.trails[-1]):
        yield tuple((float(gap.start), float(gap.stop)) for gap in spells(~trail.is_known[rows]))
