import math

import pytest

from racesim import InputError, load_scenario, run_race


def marks(*places_m):
    return {"course.marks": [{"x_m": x_m, "y_m": y_m, "leave": "port"} for x_m, y_m in places_m]}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"course.line_m": 15.9}, "line_m = 15.9 is shorter than two boats, or 16 m"),
        ({"course.laps": 0}, "course.laps"),
        ({"race.prestart_s": 31}, "too short for the boats to enter: give at least 32 s"),
        ({"course.length_m": 100}, "leaves no room to race"),
        ({"race.step_s": 2}, "too long to steer by"),
        ({"water.current_mps": 2}, "water.current_mps = 2 is more than the boats can stem"),
        ({"water.current_mps": 1.2, "water.gradient": 0.4}, "with this water.gradient"),
        ({"course.skew_deg": [5, -5]}, r"course.skew_deg = \[5, -5\] is reversed"),
        ({"course.line_bias_deg": math.nan}, "course.line_bias_deg"),
        ({"water.toward_deg": "east"}, "water.toward_deg"),
        ({"course.gate_m": 2, "course.laps": 2}, "course.gate_m = 2 is too narrow for the boat"),
        (marks((0, 300), (5, 300)), "course.marks: mark 1 overlaps mark 2"),
        (marks((0, 300), (10, 0)), "course.marks: mark 2 lies on the starting line"),
        (marks((0, -300)), "mark 1 is not above the starting line"),
        ({"course.marks": [{"x_m": 0, "y_m": 300}]}, "leave"),
        ({"course.finish": [[0, 200], [3, 200]]}, "course.finish must be two"),
    ],
)
def test_a_race_that_cannot_be_sailed_is_refused_with_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("short-match", changes)


@pytest.mark.parametrize(
    "key", ["race.prestart_s", "course.laps", "wind.patch_deg", "water.current_mps"]
)
def test_a_setting_of_the_full_race_is_refused_in_another(key):
    with pytest.raises(InputError, match=f"{key} is only for the full race"):
        load_scenario("match", {key: 2})


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ("race.time_limit_s=60", "race.time_limit_s = 60 ends the race before the gun"),
        ("boat.beam_m=16", "boat.beam_m = 16 makes her wider than she is long"),
        ("course.line_m=16", "course.line_m = 16 leaves two boats no room"),
    ],
)
def test_a_senseless_setting_that_a_release_accepted_is_warned_of_and_runs(
    racesim, settings, warning
):
    ran = racesim(f"race textbook textbook --scenario short-match --seed 1 --set {settings}")
    assert (ran.status, warning in ran.err) == (0, True)


def test_with_no_entry_the_prestart_may_be_short():
    scenario = load_scenario("short-match", {"race.prestart_s": 15, "race.has_entry": False})
    assert run_race("textbook", "textbook", scenario, 1).result.ending == "finish"
