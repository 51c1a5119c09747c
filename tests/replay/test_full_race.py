"""A full race as a replay, and as each of its exports."""

import csv
import json
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import gpxpy
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from racesim import InputError, Policy, load_replay, load_scenario, run_race, save_replay
from racesim.engine.kind import kind_of
from racesim.physics.geometry import Vector
from racesim.physics.gusts import gust_and_patch
from racesim.replay.exporting import export
from racesim.replay.plots import four_plots
from racesim.replay.storage import encoded, record

STORED = Path(__file__).parents[1] / "stored" / "replay-v2-full.json"
SHORT = {"course.length_m": 150, "race.prestart_s": 60}


class GivesUp(Policy):
    def decide(self, seen):
        raise RuntimeError("no")


class NeverLeavesTheDock(GivesUp):
    def start(self, scenario, rng):
        raise RuntimeError("no")


@pytest.fixture(scope="module")
def race():
    return load_replay(STORED)


def test_a_stored_full_race_opens_whole(race):
    assert race.scenario.kind == "full"
    stored, written = json.loads(STORED.read_text()), json.loads(encoded(race))
    assert written["result"] == stored["result"] | {"contacts": None, "mark_touches": None}
    for key in ("events", "wind_beyond_deg", "wind_waves"):
        assert written[key] == stored[key]
    for name, column in stored["states"]["b"].items():
        assert written["states"]["b"][name] == column


def test_its_waves_give_the_wind_that_each_boat_had(race):
    waves, mean_mps = np.array(race.wind_waves), race.scenario.wind.speed_mps
    for row in (0, 40, 100):
        boat, blown_m = race.track.boats[row, 0], mean_mps * race.track.time_s[row]
        share, turned_deg = gust_and_patch(waves, Vector(boat["x_m"], boat["y_m"]), blown_m)
        assert boat["wind_speed_mps"] == pytest.approx(share * mean_mps, abs=0.05)
        assert boat["wind_deg"] == pytest.approx(race.track.wind_deg[row] + turned_deg, abs=0.05)


@pytest.mark.parametrize(
    ("skipper", "changes"),
    [
        ("random", {}),
        (GivesUp, {}),
        (NeverLeavesTheDock, {}),
        ("textbook", {"race.prestart_s": 0, "race.time_limit_s": 5}),
    ],
)
def test_a_recorded_full_race_reloads_exactly(skipper, changes):
    sailed = run_race(skipper, "textbook", load_scenario("short-match", SHORT | changes), seed=5)
    assert load_replay(save_replay(sailed, "race.json")) == sailed


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda stored: stored.pop("wind_waves"), "no wind_waves"),
        (lambda stored: stored["wind_waves"].pop(), "must have 10 rows"),
        (lambda stored: stored["scenario"]["course"].update(laps=1), "a leg that the course"),
        (lambda stored: stored["result"].pop("gybes"), "its result lacks"),
        (lambda stored: stored["result"].update(roundings_s=[[], []]), "do not match"),
        (lambda stored: stored["result"].update(duration_s=-5), "duration_s"),
    ],
)
def test_one_that_is_not_whole_is_refused_with_the_cause(write, spoil, cause):
    spoil(stored := json.loads(STORED.read_text()))
    with pytest.raises(InputError, match=cause):
        load_replay(write("bad.json", json.dumps(stored)))


def test_a_recordings_name_holds_no_folders(race):
    path = record(replace(race, skippers=("/home/ann/mine.py", r"C:\Users\Bo\net.py:Net")))
    assert path.name.endswith("-mine-py-vs-net-py-Net.json")


def test_the_json_of_a_race_has_its_start_and_its_marks(racesim):
    changes = " ".join(f"--set {key}={value}" for key, value in SHORT.items())
    command = f"race textbook textbook --scenario full-match {changes} --seed 1"
    printed = racesim(f"{command} --record race.json --json").json
    track, winner = load_replay("race.json").track, "ab".index(printed["winner"])
    boat = track.boats[:, winner]
    legs_began_s = [track.time_s[boat["leg"] < leg][-1] - 60 for leg in range(1, 5)]
    passed_s = [printed["starts_s"][winner], *printed["roundings_s"][winner]]
    assert passed_s == pytest.approx(legs_began_s, abs=0.51)
    assert printed["gybes"] == track.boats["gybes"][-1].tolist()
    assert printed["over_early"] == track.boats["over_early"].any(axis=0).tolist()
    assert 1 < printed["margin_m"] / printed["margin_s"] < 4  # her speed down the course


def test_the_table_adds_each_boats_leg_and_wind(race):
    export(race, path := Path("race.csv"))
    rows = list(csv.DictReader(path.read_text().splitlines()))
    for seat, name in enumerate("ab"):
        for field in ("x_m", "leg", "wind_deg", "wind_speed_mps"):
            column = [float(row[f"{name}_{field}"]) for row in rows]
            assert column == race.track.boats[field][:, seat].tolist()


def test_the_gpx_has_the_course_and_the_gun_on_the_hour(race):
    export(race, path := Path("race.gpx"), "50,-1", 90)
    document = gpxpy.parse(path.read_text())
    places = {point.name: point for point in document.waypoints}
    assert list(places) == ["windward mark", "leeward mark", "pin", "committee boat"]
    assert places["pin"].distance_2d(places["committee boat"]) == pytest.approx(60, 0.01)
    assert places["pin"].latitude > 50  # on the left of a course that runs east
    assert places["windward mark"].longitude > places["leeward mark"].longitude > -1
    at_the_gun = document.tracks[0].segments[0].points[30]
    assert at_the_gun.time == datetime(2026, 1, 1, 12, tzinfo=UTC)


def test_the_plots_show_the_prestart_and_take_any_name_as_text(race):
    race = replace(race, skippers=(r"$\nosuch$", "$^$"))
    export(race, Path("race.png"))
    (figure := four_plots(race)).draw_without_rendering()
    plots = {plot.get_title(): plot for plot in figure.axes}
    assert {"Tracks", "The prestart", "Speeds"} < plots.keys()
    pixels = imread("race.png")[::-1, :, :3]
    for boat, colour in zip(race.track.boats[30], kind_of(race.scenario).boat_colours, strict=True):
        x, y = plots["The prestart"].transData.transform((boat["x_m"], boat["y_m"])).astype(int)
        assert pixels[y, x] == pytest.approx(to_rgb(colour), abs=0.05)  # her hull, at the gun
