"""Settings that are each in range, but together make no race, or a senseless one."""

import cmath
import math
import re
from collections.abc import Iterable, Iterator
from itertools import combinations, product
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from racesim.scenario.settings import CourseSettings, Scenario

DRAWN_KEYS = (
    *("course.line_bias_deg", "course.skew_deg", "course.gate_m"),
    *("water.current_mps", "water.toward_deg", "water.gradient"),
    *("wind.swing_deg", "wind.swing_s", "wind.trend_deg_per_min"),
)
STRONGEST_CURRENT_SHARE = 2.0
"""Of the current in the middle of the course, however far to the side she sails."""
_ONLY_IN_THE_FULL_RACE = (
    *("race.prestart_s", "wind.gust_share", "wind.patch_deg", "wind.swing_deg"),
    *("wind.trend_deg_per_min", "water.current_mps", "course.line_bias_deg", "course.skew_deg"),
    *("course.gate_m", "course.marks", "course.finish"),
)
_OF_A_BOAT_WITH_WAY = tuple(
    f"boat.{name}"
    for name in (
        *("momentum_s", "run_deg", "run_share", "rated_wind_mps", "beat_gain", "run_gain"),
        *("sternway_mps", "stopped_turn_deg_per_s", "settling_s", "smooth_pinch"),
    )
)
_UNUSED_IN = {
    "paper": (
        *_OF_A_BOAT_WITH_WAY,
        "boat.beat_deg",
        "boat.polar",
        "race.has_entry",
        "solver.fineness",
    ),
    "beat": (*_OF_A_BOAT_WITH_WAY, "course.line_m", "race.has_entry"),
    "full": ("rules.port_slowdown", "rules.port_range_m"),
}
_KINDS_IN_WORDS = {
    "paper": "the paper's game",
    "beat": "a race of one beat",
    "full": "the full race",
}
_LEAST_LINE_LENGTHS, _ROOMY_LINE_LENGTHS = 2, 4
_LEAST_COURSE_LENGTHS = 15
_LEAST_PRESTART_LENGTHS = 12  # she has half of the prestart to enter, and then must turn back
_CLEAR_LENGTHS = 2  # between a mark and anything else, to get round it
_STEMS_SHARE = 0.75  # of her speed up or down the wind: in more, a lull would carry her backwards
_LONGEST_STEP_S = 1.0


def ends_of(scenario: "Scenario", key: str) -> tuple[float, float]:
    """The least and the most that a seed may draw."""
    value = _value_of(scenario, key)
    return (value[0], value[1]) if isinstance(value, tuple) else (value, value)


def conflicts_in(scenario: "Scenario") -> Iterator[str]:
    """In words."""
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


def warnings_about(scenario: "Scenario") -> Iterator[str]:
    """A release accepted these, so they still run."""
    race, course, boats = scenario.race, scenario.course, (scenario.boat.a, scenario.boat.b)
    if scenario.kind != "full" or not course:
        return
    if race.time_limit_s <= race.prestart_s:
        yield f"race.time_limit_s = {race.time_limit_s:g} ends the race before the gun"
    for boat in dict.fromkeys(boats):
        if boat.beam_m > boat.length_m:
            yield f"boat.beam_m = {boat.beam_m:g} makes her wider than she is long"
    roomy_m = _ROOMY_LINE_LENGTHS * max(max(it.length_m, it.beam_m) for it in boats)
    if course.line_m < roomy_m:
        yield f"course.line_m = {course.line_m:g} leaves two boats no room: give {roomy_m:g} m"


def without_effect(scenario: "Scenario", keys: Iterable[str]) -> Iterator[str]:
    """Warnings of those that a user has set, and that this kind of race does not use."""
    unused = _UNUSED_IN.get(scenario.kind, ())
    for key in dict.fromkeys(re.sub(r"\.[ab]\.", ".", each) for each in keys):
        if key in unused:
            yield f"{key} has no effect in {_KINDS_IN_WORDS[scenario.kind]}"


def _value_of(scenario: "Scenario", key: str) -> Any:
    section, name = key.split(".")
    return getattr(getattr(scenario, section), name, None)


def _meant_for_the_full_race(scenario: "Scenario") -> Iterator[str]:
    are_set = {key: _value_of(scenario, key) for key in _ONLY_IN_THE_FULL_RACE} | {
        "a start's leg, angle_deg or penalties_owed": any(
            (start.leg, start.angle_deg, start.penalties_owed) != (1, 0, 0)
            for opening in scenario.possible_openings
            for start in (opening.a, opening.b)
        ),
        "course.laps": scenario.course and scenario.course.laps > 1,
        "course.rounding": _value_of(scenario, "course.rounding") == "port",
    }
    for key in filter(are_set.get, are_set):
        yield f"{key} is only for the full race: start from the preset short-match"


def _in_the_full_race(scenario: "Scenario", course: "CourseSettings") -> Iterator[str]:
    race, boats = scenario.race, (scenario.boat.a, scenario.boat.b)
    length_m = max(boat.length_m for boat in boats)
    for key in DRAWN_KEYS:
        low, high = ends_of(scenario, key)
        if low > high:
            yield f"{key} = [{low:g}, {high:g}] is reversed: give the lower number first"
    if course.line_m < (least_m := _LEAST_LINE_LENGTHS * length_m):
        yield f"course.line_m = {course.line_m:g} is shorter than two boats, or {least_m:g} m"
    if course.length_m < (least_m := _LEAST_COURSE_LENGTHS * length_m):
        yield f"course.length_m = {course.length_m:g} leaves no room to race: give {least_m:g} m"
    slowest_mps = min(boat.best_speeds_mps(scenario.wind.speed_mps)[0] for boat in boats)
    least_s = math.ceil(_LEAST_PRESTART_LENGTHS * length_m / slowest_mps)
    if race.has_entry and 0 < race.prestart_s < least_s:
        yield (
            f"race.prestart_s = {race.prestart_s:g} is too short for the boats to enter:"
            f" give at least {least_s} s, or 0 for no prestart"
        )
    if any(it[seat].leg > course.last_leg for it in scenario.possible_openings for seat in (0, 1)):
        yield f"a boat's start is on a leg after the last, which is {course.last_leg}"
    if race.step_s > _LONGEST_STEP_S:
        yield f"race.step_s = {race.step_s:g} is too long to steer by: give {_LONGEST_STEP_S:g} s"
    yield from _in_the_current(scenario, course)
    yield from _among_the_marks(scenario, course, length_m)


def _in_the_current(scenario: "Scenario", course: "CourseSettings") -> Iterator[str]:
    extent_m = max((math.hypot(it.x_m, it.y_m) for it in course.marks), default=course.length_m)
    steepest = max(map(abs, ends_of(scenario, "water.gradient")))
    at_the_side = min(1 + steepest * extent_m / 2 / 100, STRONGEST_CURRENT_SHARE)
    current_mps, wind_mps = ends_of(scenario, "water.current_mps")[1], scenario.wind.speed_mps
    vmg_mps = min(min(scenario.boat[seat].vmgs_mps(wind_mps)) for seat in (0, 1))
    if current_mps > (most_mps := _STEMS_SHARE * vmg_mps / at_the_side):
        given = "with this water.gradient, " * bool(steepest)
        yield (
            f"water.current_mps = {current_mps:g} is more than the boats can stem:"
            f" {given}give at most {math.floor(100 * most_mps) / 100:g}"
        )


def _among_the_marks(
    scenario: "Scenario", course: "CourseSettings", length_m: float
) -> Iterator[str]:
    """Places are complex: x, and y as the imaginary part."""
    clear_m = _CLEAR_LENGTHS * length_m
    narrowest_m, widest_m = ends_of(scenario, "course.gate_m")
    gates_m = {"course.gate_m": narrowest_m} if widest_m else {}
    names = [f"course.marks: mark {number + 1}" for number in range(len(course.marks))]
    gates_m |= {
        f"{name}'s gate_m": it.gate_m
        for name, it in zip(names, course.marks, strict=True)
        if it.gate_m
    }
    for name, gate_m in gates_m.items():
        if gate_m < length_m:
            yield f"{name} = {gate_m:g} is too narrow for the boat: give at least {length_m:g} m"

    finish_m = [complex(*end_m) for end_m in course.finish]
    if finish_m and (len(finish_m) != 2 or abs(finish_m[0] - finish_m[1]) < clear_m):
        yield f"course.finish must be two [x_m, y_m], at least {clear_m:g} m apart"
        return
    marks_m = [complex(it.x_m, it.y_m) for it in course.marks]
    reaches_m = [it.gate_m / 2 for it in course.marks]
    for first, second in combinations(range(len(marks_m)), 2):
        apart_m = abs(marks_m[first] - marks_m[second])
        is_rounded_again = second > first + 1 and not apart_m
        if apart_m < clear_m + reaches_m[first] + reaches_m[second] and not is_rounded_again:
            yield f"{names[first]} overlaps mark {second + 1}: leave {clear_m:g} m between them"
    if not marks_m:
        marks_m, reaches_m, names = [1j * course.length_m], [0.0], ["the windward mark"]

    for bias_deg in ends_of(scenario, "course.line_bias_deg"):
        half_m = cmath.rect(course.line_m / 2, -math.radians(bias_deg))
        lines = {"the starting line": (-half_m, half_m)}
        lines |= {"course.finish": (finish_m[0], finish_m[1])} if finish_m else {}
        for (line, ends_m), n in product(lines.items(), range(len(marks_m))):
            if abs(_off_the_line_m(marks_m[n], *ends_m, reaches_m[n])) < clear_m:
                yield f"{names[n]} lies on {line}: leave {clear_m:g} m between them"
        if _off_the_line_m(marks_m[0], -half_m, half_m).imag < clear_m:
            yield f"{names[0]} is not above the starting line, which is crossed towards it"
        if abs(_off_the_line_m(marks_m[-1], *[*lines.values()][-1]).imag) < clear_m:
            yield f"{names[-1]} is in line with the finish, so no side of that faces it"


def _off_the_line_m(
    place_m: complex, left_m: complex, right_m: complex, longer_m: float = 0.0
) -> complex:
    """How far beyond its ends, and how far above it."""
    half_m = abs(right_m - left_m) / 2
    seen_m = (place_m - (left_m + right_m) / 2) / (right_m - left_m) * 2 * half_m
    return complex(max(abs(seen_m.real) - half_m - longer_m, 0.0), seen_m.imag)
