"""From tracks to a replay, step by step."""

import dataclasses
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from racesim.angles import wrapped_deg
from racesim.engine.race import Race
from racesim.formats.tracks.chart import Chart
from racesim.scenario.settings import Scenario
from racesim.tracks import conditions, course, wind
from racesim.tracks.current import CurrentSource, current_of
from racesim.tracks.finding import Found, Known, find_race
from racesim.tracks.losses import ledgers_of
from racesim.tracks.recording import Sailed, pacemaker_for, recorded
from racesim.tracks.trails import median_or
from racesim.tracks.wind import Wind

_TELLING_DEG = 6.0
_VANE_TRUSTED_DEG = 25.0


class Imported(NamedTuple):
    race: Race
    limits: list[conditions.Limit]
    found: Found
    performances: list[conditions.Performance]
    tack_losses_m: list[float | None]
    wind_is_from: str
    warnings: list[str]
    current_is_from: CurrentSource | None


class Reckoned(NamedTuple):
    """A race that was found, with its wind."""

    found: Found
    steadies: list[wind.Steady]
    wind: Wind
    wind_is_from: str
    warnings: list[str]
    current_is_from: CurrentSource | None


def import_race(files: Sequence[Path], known: Known) -> Imported:
    day = reckoned(find_race(files, known), known)
    found, steadies, blowing = day.found, day.steadies, day.wind
    trails, route = found.trails, found.route
    sailed = list(map(conditions.performance_of, trails, steadies, blowing.boats_deg))

    scenario, limits = conditions.conditions_of(found, known, blowing, sailed, steadies[0])
    records = _records(found, blowing, scenario)
    course_deg = blowing.course_deg[route.gun - round(scenario.race.prestart_s) :]
    race = recorded(scenario, records, course_deg)

    tack_losses_m = [ledger.usual_tack_m for ledger in ledgers_of(race, scenario)[: len(trails)]]
    if measured_m := [it for it in tack_losses_m if it is not None]:
        boats = conditions.with_tack_loss(scenario, float(np.mean(measured_m)))
        scenario = replace(scenario, boat=boats)
        race = dataclasses.replace(race, scenario=scenario)
    if len(trails) == 1 and not limits and (rival := pacemaker_for(race, records[0])):
        scenario = replace(scenario, rival="optimal")
        race = recorded(scenario, [records[0], rival], course_deg)
    sources = day.wind_is_from, day.warnings, day.current_is_from
    return Imported(race, limits, found, sailed, tack_losses_m, *sources)


def reckoned(found: Found, known: Known) -> Reckoned:
    boats = zip(found.fixes, found.trails, steadies := _steadies(found), strict=True)
    if current := current_of([*boats], found.clock_s, found.chart.up_deg):
        trails = [dataclasses.replace(it, current_mps=current.mps) for it in found.trails]
        steadies = _steadies(found := found._replace(trails=trails))
    blowing, source, warnings = _the_wind(found, steadies, known)
    found, blowing = _charted_afresh(found, blowing, known)
    return Reckoned(found, steadies, blowing, source, warnings, current and current.source)


def _steadies(found: Found) -> list[wind.Steady]:
    route, trails = found.route, enumerate(found.trails)
    return [wind.steady_rows(trail, route.ends(seat), route.kinds) for seat, trail in trails]


def _over_the_ground(blowing: Wind, found: Found, steady: wind.Steady) -> Wind:
    """The course's wind. Boats and their instruments feel the current as a wind too."""
    trail = found.trails[0]
    if not trail.current_mps:
        return blowing
    beat_mps = median_or(trail.speed_mps[steady.beating], trail.usual_mps)
    wind_mps = conditions.wind_mps_of(conditions.wind_kn_of(found), beat_mps)
    from_mps = wind_mps * np.exp(1j * np.radians(blowing.course_deg)) - trail.current_mps
    return blowing._replace(course_deg=np.asarray(np.angle(from_mps, deg=True), float))


def _the_wind(
    found: Found, steadies: list[wind.Steady], known: Known
) -> tuple[Wind, str, list[str]]:
    """With where its shifts came from, and any warnings."""
    inferred, warnings = wind.inferred_wind(found.trails, steadies), []
    vanes = [it.wind for it in found.fixes]
    racing = slice(found.route.gun, int(min(found.route.finish)))
    if measured := wind.measured_wind(vanes, found.clock_s, racing, found.chart.up_deg):
        off_deg = abs(wrapped_deg(_mean_deg(measured, found) - _mean_deg(inferred, found)))
        if off_deg < _VANE_TRUSTED_DEG:
            return _over_the_ground(measured, found, steadies[0]), "instruments", []
        warnings.append(f"the instruments' wind is {off_deg:.0f}° from the boats', and is not used")
    if len(found.trails) == 1:  # the wind at the one boat is all that is known
        inferred = Wind(inferred.boats_deg[0], inferred.boats_deg)
    off_deg = _mean_deg(inferred := _over_the_ground(inferred, found, steadies[0]), found)
    if known.wind_from_deg is not None and abs(off_deg) > _TELLING_DEG:
        warnings.append(f"the boats' courses put the wind {off_deg:+.0f}° from --wind-from")
    return inferred, "the boats' courses", warnings


def _mean_deg(blowing: Wind, found: Found) -> float:
    racing_deg = blowing.course_deg[found.route.gun : math.ceil(min(found.route.finish))]
    return float(np.angle(np.exp(1j * np.radians(racing_deg)).mean(), deg=True))


def _charted_afresh(found: Found, blowing: Wind, known: Known) -> tuple[Found, Wind]:
    """With the mean wind straight up, and the start at the origin."""
    mean_deg, route = _mean_deg(blowing, found), found.route
    turn_deg = mean_deg if known.wind_from_deg is None else 0.0
    origin_m, _ = course.start_of([trail.turned(turn_deg) for trail in found.trails], route)
    turn = np.exp(1j * np.radians(turn_deg))
    latitude_deg, longitude_deg = map(float, found.chart.degrees(origin_m * turn))
    found = found._replace(
        chart=Chart(latitude_deg, longitude_deg, (found.chart.up_deg + turn_deg) % 360),
        trails=[trail.turned(turn_deg, origin_m * turn) for trail in found.trails],
        route=route._replace(finish_m=route.finish_m / turn - origin_m),
    )
    shifts_deg = [each - turn_deg for each in (blowing.course_deg, *blowing.boats_deg)]
    return found, Wind(shifts_deg[0], shifts_deg[1:])


def _records(found: Found, blowing: Wind, scenario: Scenario) -> list[Sailed]:
    route, records = found.route, []
    first = route.gun - round(scenario.race.prestart_s)
    _, starts = course.start_of(found.trails, route)
    if found.line_m:
        starts = course.crossings_of(found.trails, route, found.line_m)
    for seat, trail in enumerate(found.trails):
        crossed = starts[seat] if scenario.race.prestart_s else route.gun
        ends_s = [row - first for row in (crossed, *route.ends(seat)[1:])]
        wind_deg = blowing.boats_deg[seat][first:]
        name, has_retired = found.fixes[seat].name, route.retired == seat
        records.append(Sailed(name, trail[first:], wind_deg, ends_s, has_retired=has_retired))
    if len(records) == 1:
        records.append(records[0]._replace(name="", has_a_shadow=False))
    return records
