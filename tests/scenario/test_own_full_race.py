"""A sailor's own polar and wind, in the full race."""

from pathlib import Path

import numpy as np
import pytest

from racesim import InputError, load_scenario, run_race
from racesim.formats.units import KNOT_MPS
from tests.crew import AllHold, starts

EXAMPLES = Path(__file__).parents[2] / "examples"
DAYBOAT, BREEZE = EXAMPLES / "dayboat.pol", EXAMPLES / "evening-breeze.csv"
EVEN = {"wind.sigma_deg": 0, "wind.gust_share": 0, "wind.patch_deg": 0}
# Her speed goes as the square root of the wind's on a beat, and in step with it on a run.
GRID = "twa/tws;9;12;16\n40;5.196;6;6.928\n90;7;8;9\n145;5.25;7;9.333\n180;3.75;5;6.667"


class LeavesItToTheHelm(AllHold):
    phases = ("prestart", "beat", "run")


def boat_of(polar, changes=None, **options):
    return load_scenario("short-match", changes, polars=[polar], **options).boat.a


def test_the_polar_gives_her_run_and_her_answer_to_a_gust(write):
    boat = boat_of(write("boat.pol", GRID))
    assert (boat.beat_deg, boat.run_deg, boat.run_share) == (40, 145, pytest.approx(7 / 6, 1e-3))
    assert (boat.beat_gain, boat.run_gain) == pytest.approx((0.5, 1), abs=0.04)


@pytest.mark.parametrize(("wind_kn", "beat_kn", "run_kn"), [(9, 5.196, 5.25), (16, 6.928, 9.333)])
def test_on_the_water_she_sails_at_her_polars_speeds(write, wind_kn, beat_kn, run_kn):
    apart = {"race.prestart_s": 0, "start": starts((0, 0, "port"), (-900, 0, "port"))}
    polars = [write("boat.pol", GRID)]
    scenario = load_scenario("short-match", EVEN | apart, polars=polars, wind_speed_kn=wind_kn)
    boat = run_race(LeavesItToTheHelm, LeavesItToTheHelm, scenario, 1).track.boats[:, 0]
    for leg, angle_deg, speed_kn in ((1, 40, beat_kn), (2, 145, run_kn)):
        on_it = boat[boat["leg"] == leg]
        at_her_best = on_it[np.isclose(abs(on_it["heading_deg"]), angle_deg)]
        assert np.median(at_her_best["speed_mps"]) == pytest.approx(speed_kn * KNOT_MPS, 0.02)


def test_a_wind_that_is_set_is_the_one_that_the_polar_is_read_in(write):
    boat = boat_of(write("boat.pol", GRID), {"wind.speed_mps": 16 * KNOT_MPS})
    assert boat.speed_mps == pytest.approx(6.928 * KNOT_MPS, 1e-3)


@pytest.mark.parametrize(
    ("text", "run_deg", "assumption"),
    [
        ("twa/tws;8;16\n40;5;6\n60;6;7", 150, "the table ends at 60°, so the run is estimated"),
        ("twa/tws;8;16\n40;5;6\n120;6;8", 150, "the table ends at 120°, so the run is estimated"),
        ("twa/tws;12\n40;5\n90;6\n150;5\n180;4.9", 178, "no other wind to compare"),
    ],
)
def test_what_a_polar_leaves_out_is_assumed_aloud(write, capsys, text, run_deg, assumption):
    boat = boat_of(write("boat.pol", text))
    assert boat.run_deg == run_deg
    assert 0.9 < boat.run_share < 1.2
    assert assumption in capsys.readouterr().err


def test_she_is_slower_downwind_past_the_end_of_her_table(write):
    boat = boat_of(write("boat.pol", "twa/tws;8;16\n40;5;6\n90;7;8\n150;6;7"))
    assert boat.polar[-1] < -np.cos(np.radians(boat.run_deg)) * boat.run_share


def test_a_beat_takes_nothing_that_is_for_the_full_race(write, capsys, match):
    boat = load_scenario("match", polars=[write("boat.pol", "twa/tws;12\n40;5\n60;6")]).boat.a
    assert (boat.run_share, boat.momentum_s) == (match.boat.a.run_share, match.boat.a.momentum_s)
    assert capsys.readouterr().err == ""


def test_a_long_boat_in_light_air_gets_room_and_time(capsys):
    scenario = load_scenario(
        "short-match", {"boat.length_m": 24}, polars=[DAYBOAT], wind_speed_kn=6
    )
    assert (scenario.course.line_m, scenario.course.length_m) == (225, 600)
    assert scenario.race.prestart_s > 240
    notes = capsys.readouterr().err
    assert "race.prestart_s is raised" in notes
    assert "race.time_limit_s is raised" in notes
    assert run_race("textbook", LeavesItToTheHelm, scenario, 1).result.ending == "finish"


def test_times_that_the_user_chose_are_kept_or_refused():
    long = {"course.laps": 5}
    assert load_scenario("short-match", long).race.time_limit_s > 5 * 300
    assert load_scenario("short-match", long | {"race.time_limit_s": 200}).race.time_limit_s == 200
    with pytest.raises(InputError, match="too short for the boats to enter"):
        load_scenario("short-match", {"race.prestart_s": 20}, polars=[DAYBOAT])


def test_a_log_gives_the_winds_strength_and_all_of_its_shifts(racesim, write):
    logged_kn = racesim(f"inspect {write('log.csv', BREEZE.read_text()).name} --json").json[
        "mean_speed_kn"
    ]
    scenario = load_scenario("short-match", {"race.time_limit_s": 30}, wind_log=BREEZE)
    assert scenario.wind.speed_mps == pytest.approx(round(logged_kn) * KNOT_MPS)
    track = run_race("textbook", "textbook", scenario, 1).track
    assert np.ptp(track.wind_deg) > 0.5
    assert track.boats["wind_deg"][:, 0] == pytest.approx(track.wind_deg)

    kept = {"wind.speed_mps": 4.0, "wind.patch_deg": 2.0}
    wind = load_scenario("short-match", kept, wind_log=BREEZE).wind
    assert (wind.speed_mps, wind.patch_deg) == (4, 2)


def test_only_the_full_race_takes_a_wind_speed_without_a_polar():
    assert load_scenario("short-match", wind_speed_kn=20).wind.speed_mps == 20 * KNOT_MPS
    with pytest.raises(InputError, match="needs --polar"):
        load_scenario("match", wind_speed_kn=20)


def test_inspect_shows_her_run(racesim, write):
    write("boat.pol", GRID)
    assert "Run: 7.00 kn at 145.0°, making good 5.73 kn" in racesim("inspect boat.pol").out
