import re
from pathlib import Path

import pytest
from msgspec.structs import replace

from racesim import InputError, load_scenario
from racesim.scenario.loading import FORMAT_VERSION

STORED = Path(__file__).parents[1] / "stored"


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_scenario_of_every_version_opens_whole(version):
    scenario = load_scenario(STORED / f"scenario-v{version}.toml")
    assert scenario.kind == "paper"
    assert (scenario.boat.a.speed_mps, scenario.boat.b.speed_mps) == (6, 5.5)
    assert scenario.boat.b.tack_loss_m == 40
    assert (scenario.start.a.x_m, scenario.start.a.tack) == (-50, "starboard")
    assert scenario.wind.sigma_deg == 1


def test_a_stored_scenario_with_a_current_and_marks_of_its_own_opens_whole():
    scenario = load_scenario(STORED / "scenario-v3-full.toml")
    course, water, wind, boat = scenario.course, scenario.water, scenario.wind, scenario.boat.b
    marks = [(mark.x_m, mark.y_m, mark.leave, mark.gate_m) for mark in course.marks]
    assert marks == [(0, 400, "port", 0), (-250, 220, "port", 0), (0, 60, None, 40)]
    assert (course.line_bias_deg, course.finish) == ((-5, 8), ((-30, 250), (30, 250)))
    assert (water.current_mps, water.toward_deg, water.gradient) == (0.4, (80, 100), 0.1)
    assert (wind.swing_deg, wind.swing_s, wind.trend_deg_per_min) == (7, 300, -0.5)
    assert (boat.settling_s, boat.sternway_mps, boat.stopped_turn_deg_per_s) == (2, 0.5, 4)
    assert not boat.smooth_pinch


def test_a_stored_scenario_of_the_full_race_opens_whole():
    scenario = load_scenario(STORED / "scenario-v2-full.toml")
    race, course, wind, boat = scenario.race, scenario.course, scenario.wind, scenario.boat.b
    assert (scenario.kind, race.prestart_s, race.time_limit_s) == ("full", 30, 200)
    assert (course.laps, course.line_m, wind.gust_share, wind.patch_deg) == (2, 60, 0.1, 2)
    assert (boat.momentum_s, boat.run_deg, boat.run_share) == (6, 150, 1.2)
    assert (boat.rated_wind_mps, boat.beat_gain, boat.run_gain) == (10, 0.3, 0.7)


def test_a_program_that_gives_or_takes_a_course_changes_the_kind_as_it_always_did(paper, match):
    assert replace(paper, course=match.course).kind == "beat"
    assert replace(match, course=None).kind == "paper"


def test_a_boats_own_setting_beats_the_one_for_both_in_either_order():
    changes = {"boat.a.speed_mps": 6, "boat.speed_mps": 4}
    for ordered in (changes, dict(reversed(changes.items()))):
        boat = load_scenario("paper", ordered).boat
        assert (boat.a.speed_mps, boat.b.speed_mps) == (6, 4)


def test_a_start_of_ones_own_replaces_the_openings(match):
    (opening,) = load_scenario("match", {"start.a.x_m": -7}).possible_openings
    assert opening.a.x_m == -7
    assert len(match.possible_openings) >= 6


def test_a_file_extends_the_one_beside_it(write):
    write("club/base.toml", 'extends = "paper-port"\nwind.sigma_deg = 2')
    scenario = load_scenario(write("club/tuesday.toml", 'extends = "base.toml"\nboat.beam_m = 3'))
    assert scenario.name == "tuesday"
    assert (scenario.rules.port_slowdown, scenario.wind.sigma_deg) == (0.8, 2)
    assert scenario.boat.b.beam_m == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wind.sigma = 1", "did you mean 'wind.sigma_deg'"),
        ("speed_mps = 1", "did you mean 'boat.speed_mps'"),
        ("wind.sigma_deg = nan", "wind.sigma_deg must be a number from 0 to 10"),
        ("boat.speed_mps = -5", "boat.speed_mps must be"),
        ("boat.speed_mps = 1e9", "boat.speed_mps must be"),
        ("boat.speed_mps = true", "boat.speed_mps must be"),
        ("solver.nodes = 20.5", "whole number"),
        ('start.a.tack = "left"', '"port" or "starboard"'),
        ("shadow.strength_per_m = 0.5", "backwards"),
        ("race.step_s = 0.01\nrace.time_limit_s = 9000", "the limit is 100,000"),
        ('extends = "mine.toml"', "extends itself"),
        ('extends = "papr"', "did you mean 'paper'"),
        ("course.length_m = 0", "course.length_m must be"),
        ("start.a.y_m = 1490\nstart.a.x_m = 0", "start.a is inside the finish ring"),
        ('[[openings]]\nname = "half"', "missing required field `a`"),
        ('kind = "bet"', "did you mean 'beat'"),
        ('kind = "paper"', "start from a preset of that kind"),
        ("", "is empty"),
        ("version = 99", "upgrade racesim"),
        ("[wind\n", "line 1"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(write, text, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        load_scenario(write("mine.toml", text))
    assert "mine.toml" in str(refusal.value)
