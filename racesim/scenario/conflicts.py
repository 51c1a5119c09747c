"""Settings that are each in range, but make no race together."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from racesim.scenario.settings import CourseSettings, Scenario

_LEAST_LINE_LENGTHS = 2
_LEAST_COURSE_LENGTHS = 15
_LEAST_PRESTART_LENGTHS = 12  # she has half of the prestart to enter, and then must turn back
_LONGEST_STEP_S = 1.0


def conflicts(scenario: "Scenario") -> Iterator[str]:
    """Each in words."""
    if scenario.kind == "real":  # it has been sailed, so it is a race
        if not (hasattr(scenario, "legs") and scenario.course):
            yield "a real race comes from tracks, by racesim import"
        return
    if scenario.kind != "full":
        yield from _meant_for_the_full_race(scenario)
    elif course := scenario.course:
        yield from _in_the_full_race(scenario, course)
    else:
        yield "the full race needs a course: start from the preset short-match"
    if course := scenario.course:
        for opening in scenario.possible_openings:
            for name, start in (("a", opening.a), ("b", opening.b)):
                if math.hypot(start.x_m, start.y_m - course.length_m) <= course.finish_radius_m:
                    yield f"start.{name} is inside the finish ring"


def _meant_for_the_full_race(scenario: "Scenario") -> Iterator[str]:
    are_set = {
        "race.prestart_s": scenario.race.prestart_s,
        "wind.gust_share": scenario.wind.gust_share,
        "wind.patch_deg": scenario.wind.patch_deg,
        "a start's leg, angle_deg or penalties_owed": any(
            (start.leg, start.angle_deg, start.penalties_owed) != (1, 0, 0)
            for opening in scenario.possible_openings
            for start in (opening.a, opening.b)
        ),
        "course.laps": scenario.course and scenario.course.laps > 1,
    }
    for key in filter(are_set.get, are_set):
        yield f"{key} is only for the full race: start from the preset short-match"


def _in_the_full_race(scenario: "Scenario", course: "CourseSettings") -> Iterator[str]:
    race, boats = scenario.race, (scenario.boat.a, scenario.boat.b)
    length_m = max(boat.length_m for boat in boats)
    if course.line_m < (least_m := _LEAST_LINE_LENGTHS * length_m):
        yield f"course.line_m = {course.line_m:g} is shorter than two boats, or {least_m:g} m"
    if course.length_m < (least_m := _LEAST_COURSE_LENGTHS * length_m):
        yield f"course.length_m = {course.length_m:g} leaves no room to race: give {least_m:g} m"
    slowest_mps = min(
        boat.speed_mps * (scenario.wind.speed_mps / boat.rated_wind_mps) ** boat.beat_gain
        for boat in boats
    )
    least_s = math.ceil(_LEAST_PRESTART_LENGTHS * length_m / slowest_mps)
    if 0 < race.prestart_s < least_s:
        yield (
            f"race.prestart_s = {race.prestart_s:g} is too short for the boats to enter:"
            f" give at least {least_s} s, or 0 for no prestart"
        )
    if any(it[seat].leg > 2 * course.laps for it in scenario.possible_openings for seat in (0, 1)):
        yield f"a boat's start is on a leg after the last, which is {2 * course.laps}"
    if race.step_s > _LONGEST_STEP_S:
        yield f"race.step_s = {race.step_s:g} is too long to steer by: give {_LONGEST_STEP_S:g} s"
