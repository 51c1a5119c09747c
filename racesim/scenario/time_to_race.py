"""A prestart and a time limit that are long enough for slow boats, light air or a long course."""

import math
from collections.abc import Collection

from racesim import progress
from racesim.scenario.settings import MOST_STEPS, BoatSettings, Scenario

_PRESTART_LENGTHS = 25  # that she can sail in it: to enter, turn back and wind up to speed
_SPARE_SHARE = 0.8  # of the time that the course takes in an even wind, for lulls and mistakes
_LONGEST_PRESTART_S = 3600


def longer_times(
    scenario: Scenario, prestart_s: float, chosen: Collection[str]
) -> dict[str, float]:
    """Those of a full race that must grow, and that the user has not `chosen`.

    `scenario` has no prestart, since one that is too short would have been refused.
    """
    assert scenario.course
    race, boats = scenario.race, (scenario.boat.a, scenario.boat.b)
    wind_mps, longer = scenario.wind.speed_mps, {}
    slowest_mps = min(_speeds_mps(boat, wind_mps)[0] for boat in boats)
    needed_s = _PRESTART_LENGTHS * max(boat.length_m for boat in boats) / slowest_mps
    if "race.prestart_s" not in chosen and 0 < prestart_s < min(needed_s, _LONGEST_PRESTART_S):
        prestart_s = longer["race.prestart_s"] = min(_in_minutes_s(needed_s), _LONGEST_PRESTART_S)

    each_way_m = scenario.course.laps * scenario.course.length_m
    sailing_s = each_way_m * max(_pace_s_per_m(boat, wind_mps) for boat in boats)
    needed_s = _in_minutes_s(prestart_s + (1 + _SPARE_SHARE) * sailing_s)
    needed_s = min(needed_s, math.floor(MOST_STEPS * min(race.step_s, 1)))
    if "race.time_limit_s" not in chosen and race.time_limit_s < needed_s:
        longer["race.time_limit_s"] = needed_s
    for key, time_s in longer.items():
        progress.notify(f"note: {key} is raised to {time_s:,.0f}, to give these boats time")
    return longer


def _speeds_mps(boat: BoatSettings, wind_mps: float) -> tuple[float, float]:
    """On a beat, and on a run."""
    strength = wind_mps / boat.rated_wind_mps
    return (
        boat.speed_mps * strength**boat.beat_gain,
        boat.speed_mps * boat.run_share * strength**boat.run_gain,
    )


def _pace_s_per_m(boat: BoatSettings, wind_mps: float) -> float:
    """Up a metre of the course, and down it again."""
    legs = zip(_speeds_mps(boat, wind_mps), (boat.beat_deg, boat.run_deg), strict=True)
    return sum(1 / abs(speed_mps * math.cos(math.radians(deg))) for speed_mps, deg in legs)


def _in_minutes_s(time_s: float) -> float:
    return 60.0 * math.ceil(time_s / 60)
