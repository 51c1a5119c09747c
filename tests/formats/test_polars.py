import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from racesim import InputError, load_scenario, run_race
from racesim.formats.polars.reading import read_polar
from tests.crew import Holds, TacksAt, starts

EXAMPLE = Path(__file__).parents[2] / "examples" / "dayboat.pol"

GRID = "TWA\\TWS;8;16\n40;5.0;6.0\n60;6.0;7.0\n120;6.5;9.0\n"
VPP = {
    "speeds": [8, 16],
    "angles": [60],
    "60": [6, 7],
    "beat_angle": [40, 40],
    "beat_vmg": [3.8302, 4.5963],
}
ALLOWANCES = {
    "WindSpeeds": [8, 16],
    "WindAngles": [60],
    "R60": [600, 514],
    "BeatAngle": [40, 40],
    "Beat": [939.9, 783.24],
    "GybeAngle": [150, 150],
    "Run": [700, 600],
}
DIALECTS = {
    "grid": GRID,
    "decimal commas and a title": "My boat 30\n\n" + GRID.replace(";", "\t").replace(".", ","),
    "commas and degree signs": GRID.replace(";", ",").replace("0,5.0", "0°,5.0"),
    "ORC CSV": "twa/tws;8;16\n0;0;0\n40;5;0\n40;0;6\n60;6;7\n",
    "certificate": "Wind Velocity 8 16\nBeat Angles 40° 40°\nBeat VMG 3.8302 4.5963\n60° 6 7\n",
    "JSON": json.dumps({"vpp": VPP}),
    "a title like a heading": "Dehler 34 1986\nTWA \\ TWS 8 16 20 24\n40 5 6 6 6\n60 6 7 7 7",
    "an empty column and a blank cell": ",TWA,TWS 8,TWS 16,TWS 20\n,40,5,6,\n,60,6,7,7\n",
    "no corner": " 8 16\n40 5 6\n60 6 7\n",
    "allowances": "TWS,8,16\nOpt Beat Angle,40,40\nBeat VMG (s/NM),939.9,783.24\n60,600,514\n",
    "ORC's own JSON": json.dumps({"rms": [{"Allowances": ALLOWANCES}]}),
    "Expedition": "!polar\n8 0 0 40 5 60 6 120 6.5\n16 0 0 40 6 60 7 120 9\n",
    "Deckman": "v1 a1 v2 a2 v3 a3\n\n8 5 40 6 60 6.5 120\n16 6 40 7 60 9 120\n",
}


@pytest.mark.parametrize("encoding", ["latin-1", "utf-16"])
@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_beat(tmp_path, dialect, encoding):
    (tmp_path / "polar").write_text(DIALECTS[dialect], encoding, newline="\r\n")
    beat = read_polar(tmp_path / "polar").beat(12)
    assert (beat.angle_deg, beat.speed_kn, beat.warnings) == (40, pytest.approx(5.5, abs=1e-3), ())


def test_winds_in_other_units_are_converted_with_a_warning(write):
    polar = read_polar(write("kmh.csv", GRID.replace("TWS;8;16", "TWS km/h;14.816;29.632")))
    assert (list(polar.curves), len(polar.warnings)) == ([8, 16], 1)


def test_a_table_that_begins_at_52_degrees_gets_an_estimate_and_a_warning(racesim, write):
    write("wide.pol", "twa/tws;8;16\n52;6;7\n90;7;8")
    facts = racesim("inspect wide.pol --json -o wide.png").json
    assert (facts["beat_twa_deg"], facts["beat_speed_kn"]) == pytest.approx((42, 5.85))
    assert "estimated" in facts["warnings"][0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GRID.replace("6.0;7.0", "6.0"), "line 3: 1 speeds for 2 winds"),
        (GRID.replace("7.0", "fast"), "line 3: 'fast' is not a number"),
        (GRID.replace("7.0", "-7"), "line 3: -7 is no boat speed"),
        (GRID.replace("8;16", "14;16"), "covers 14 to 16 kn"),
        (GRID + "40;4;4", "a second speed"),
        (
            "TWS&nbsp;\t8\t16\nBeat\t42\t40\nVMG\t4\t5\n60\t6\t7",
            "line 2: there is no row of wind speeds above",
        ),
        ("{}", "needs the key"),
        ("dear diary", "neither a polar nor a wind log"),
    ],
)
def test_a_bad_polar_is_refused_with_the_cause(racesim, write, text, cause):
    write("bad.pol", text)
    ran = racesim("inspect bad.pol --wind-speed 12")
    assert ran.status == 2
    assert cause in ran.err


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    text=st.sampled_from(list(DIALECTS.values())),
    at=st.integers(0, 90),
    cut=st.integers(0, 9),
    junk=st.text('0189.,;-e \t\n"{[°n', max_size=4),
)
def test_a_spoilt_polar_gives_a_result_or_a_clear_error(write, text, at, cut, junk):
    try:
        beat = read_polar(write("spoilt", text[:at] + junk + text[at + cut :])).beat(12)
    except InputError:
        return
    assert 25 <= beat.angle_deg <= 70
    assert 0 < beat.speed_kn <= 70


def in_her_boat(a, b, **changes):
    calm = {"wind.sigma_deg": 0, "race.time_limit_s": 20, "start": starts(a, b)}
    return load_scenario("match", calm | changes, polars=[EXAMPLE])


def test_the_polar_sets_how_she_sails_and_a_setting_overrides_it():
    scenario = in_her_boat((-50, 0, "port"), (-300, 0, "port"), **{"boat.tack_loss_m": 5})
    a, b = run_race(TacksAt(0), Holds, scenario).track.boats[-1]
    assert (b["heading_deg"], b["speed_mps"]) == pytest.approx((42, 5.6 * 1852 / 3600), abs=1e-3)
    assert b["y_m"] - a["y_m"] == pytest.approx(5)
    assert (scenario.boat.a.length_m, scenario.course.length_m) == (6.7, 910)


def test_a_scenario_of_ones_own_sizes_her_and_the_rest_follows(write):
    path = write("cat.toml", "boat = {length_m = 10, speed_mps = 1}\ncourse.length_m = 600")
    scenario = load_scenario(path, {"boat.beam_m": 6}, polars=[EXAMPLE])
    boat, course = scenario.boat.b, scenario.course
    assert (boat.length_m, boat.beam_m, boat.tack_loss_m, boat.speed_mps) == (10, 6, 10, 2.881)
    assert (course.length_m, course.finish_radius_m) == (600, 15)


def test_the_shadows_strength_sets_the_depth_of_a_cone():
    def lost_mps(strength_per_m):
        changes = {"shadow.strength_per_m": strength_per_m}
        race = run_race(Holds, Holds, in_her_boat((0, 0, "port"), (-7, -20, "port"), **changes))
        return race.scenario.boat.b.speed_mps - race.track.boats["speed_mps"][0, 1]

    assert [lost_mps(0), lost_mps(0.01)] == pytest.approx([0, lost_mps(0.02) / 2])
    assert lost_mps(0.02) > 0.1


@pytest.mark.parametrize(
    ("x_m", "y_m", "is_slowed"),
    [(-7, -29, True), (12, -29, False), (-15, -60, False), (0, 9, False)],
)
def test_her_shadow_is_a_cone_along_the_apparent_wind(x_m, y_m, is_slowed):
    race = run_race(Holds, Holds, in_her_boat((0, 0, "port"), (x_m, y_m, "port")))
    clear_mps, speed_mps = race.scenario.boat.b.speed_mps, race.track.boats["speed_mps"][0, 1]
    assert (speed_mps < 0.999 * clear_mps) == is_slowed
