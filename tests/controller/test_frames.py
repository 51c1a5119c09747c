"""What a frame holds, and that any front end could draw it."""

import json
import re
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import msgspec
import numpy as np
import pytest

from racesim import Action, Seat, load_replay, load_scenario, run_race
from racesim.coach.advice import Advice
from racesim.controller.moment import Moment, distance_m
from racesim.controller.race import Overlays, ReplayController
from racesim.controller.setup import second_try
from racesim.controller.tacking_map import TackingMap
from racesim.engine.course import Line
from tests.controller.races import begun, live, on_the_beat, penalise, sail, setup_of, small_match
from tests.crew import Holds

REAL_RACE = Path(__file__).parents[1] / "stored" / "replay-v2-real.json"

A_CLUB_START = load_scenario("club-match", {"race.prestart_s": 40, "race.time_limit_s": 60})


def as_json(race):
    return json.loads(msgspec.json.encode(race.frame()))


def coached(race):
    race.overlays.coach = True
    if race.coach_to_come:
        race.coach_to_come.result()
    race.advance(0.0)
    return race


def test_the_controller_does_not_import_pygame():
    code = """import pkgutil, sys, racesim.controller as package
for each in pkgutil.iter_modules(package.__path__, "racesim.controller."): __import__(each.name)
sys.exit("pygame" in sys.modules or "racesim.controller.live" not in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    "scenario",
    [small_match(), load_scenario("match"), load_scenario("paper"), A_CLUB_START],
    ids=["full", "beat", "paper", "club"],
)
def test_every_frame_of_a_race_between_two_people_encodes_and_hides_the_seed(scenario):
    race = coached(begun(replace(setup_of(scenario, b="human", speed=16), seed=987654)))
    race.steering[Seat.A].press("tack")
    while not race.recorded:
        assert not re.search(r"\b987654\b", json.dumps(frame := as_json(race)))
        assert (frame["steered"], frame["result"]) == ([0, 1], None)
        race.advance(0.5)
    assert "seed 987654" in dict(as_json(race)["result"]["rows"])["Race"]


def test_the_frames_of_a_real_race_and_of_a_second_try_encode():
    replay = coached(ReplayController(real := load_replay(REAL_RACE), Overlays()))
    for time_s in np.linspace(0, real.duration_s, 20):
        replay.seek(time_s)
        assert as_json(replay)["time_s"] == time_s
    first = run_race("textbook", "textbook", small_match(), seed=1)
    assert as_json(begun(second_try(first, 80.0, Seat.B, "human")))["ghost"]["seat"] == Seat.B


def test_a_frame_has_flags_rights_and_advice_as_data():
    race = coached(live(on_the_beat((-12, 100, "port"), (12, 100, "starboard"))))
    penalise(race, Seat.B)
    sail(race, 0.5)
    frame = as_json(race)
    assert [each["flags"] for each in frame["boats"]] == [[], ["penalty"]]
    notes = [[note["words"] for note in each["notes"]] for each in frame["boats"]]
    assert ["right of way: starboard" in each for each in notes] == [False, True]
    assert [each["seat"] for each in frame["advice"]] == [Seat.A]
    assert 0 < frame["chance"] < 1


def test_advice_that_is_slow_holds_up_no_frame_unless_the_race_is_paused(monkeypatch):
    race, has_thought = coached(live(on_the_beat())), threading.Event()
    first = race.frame().advice

    def advise_slowly(row, seat):
        assert has_thought.wait(10)
        return Advice(Action.TACK, "tack", f"row {row}", "")

    monkeypatch.setattr(race.coach, "advice", advise_slowly)
    sail(race, 1)
    assert race.frame().advice == first
    has_thought.set()
    while race.frame().advice == first:
        time.sleep(0.01)
    assert race.frame().advice[0].cost == "row 2"
    sail(race, 1)
    race.toggle_pause()
    assert race.frame().advice[0].cost == "row 4"


def test_what_is_switched_off_is_not_in_the_frame():
    race = coached(live(on_the_beat()))
    race.overlays.coach = race.overlays.chance = False
    assert (as_json(race)["chance"], as_json(race)["advice"]) == (None, [])


def test_a_moment_lies_between_the_steps():
    race = run_race("optimal", "random", "paper", seed=9)
    x_m = race.track.boats["x_m"][10:12, 0]
    assert Moment(race, 21.0).positions_m[0][0] == pytest.approx(x_m.mean())


def test_a_line_may_lie_anywhere_at_any_angle():
    line = Line("line", ((100.0, 50.0), (140.0, 10.0)))
    assert [distance_m(line, each) for each in ((120, 30), (143, 6))] == pytest.approx([0, 5])


def test_the_map_is_gold_past_the_layline_and_not_before_it():
    moment = Moment(run_race(Holds, Holds, "drill-call-the-layline", seed=1), 0.0)
    x_m, y_m = np.linspace(-340, 940, 65), np.linspace(1064, 936, 8)
    gold = TackingMap(moment.kind).survey(moment, Seat.A, (x_m, y_m))[:, 3]
    assert (gold[(x_m > -100) & (x_m < 100)] == 0).all()
    assert (gold[(x_m > 560) & (x_m < 700)] == 1).all()
