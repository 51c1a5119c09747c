import pytest

from racesim import InputError, load_scenario


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"course.line_m": 15.9}, "line_m = 15.9 is shorter than two boats, or 16 m"),
        ({"course.laps": 0}, "course.laps"),
        ({"race.prestart_s": 31}, "too short for the boats to enter: give at least 32 s"),
        ({"course.length_m": 100}, "leaves no room to race"),
        ({"race.step_s": 2}, "too long to steer by"),
    ],
)
def test_a_race_that_cannot_be_sailed_is_refused_with_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("short-match", changes)


@pytest.mark.parametrize("key", ["race.prestart_s", "course.laps", "wind.patch_deg"])
def test_a_setting_of_the_full_race_is_refused_in_another(key):
    with pytest.raises(InputError, match=f"{key} is only for the full race"):
        load_scenario("match", {key: 2})
