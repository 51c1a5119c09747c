"""What a skipper's author has to go on: tracebacks, notes and each step's orders."""

import csv
from pathlib import Path

import numpy as np
import pytest

import racesim as package
from racesim import Action, Policy, Seat, load_replay, load_scenario, run_race, save_replay
from racesim.engine.runner import sail_and_log
from racesim.skippers.finding import find_skipper
from tests.crew import Holds, TacksAt

BRIEF = load_scenario("paper", {"race.time_limit_s": 8})
SMALL_MATCH = load_scenario("short-match", {"course.length_m": 120, "race.prestart_s": 40})


def test_a_fault_in_a_helper_has_its_traceback_and_what_was_seen(racesim, write):
    write("util.py", "def ratio(x):\n    return 1 / x")
    head = "import util\nfrom racesim import Policy\nclass Bug(Policy):\n"
    write(
        "bug.py", head + "  def decide(self, seen):\n    return util.ratio(seen.time_s - 4) and 0"
    )
    ran = racesim("race bug.py random --scenario paper --json")
    assert 'util.py", line 2, in ratio' in ran.err
    assert "It was shown Observation(time_s=" in ran.err
    assert ran.json["winner"] == "b"


def test_an_observation_shows_all_its_fields():
    seen = run_race(Holds, Holds, SMALL_MATCH, 1).seen(5, Seat.A)
    assert {"to_gun_s", "line", "leg_kind", "dice"} <= seen._asdict().keys()
    assert {"leg", "penalties_owed"} <= seen.me._asdict().keys()
    assert "penalties_owed=0" in repr(seen)
    assert "_origin" not in repr(seen)


def test_a_replay_keeps_the_notes_of_the_race_and_not_of_its_trials():
    class Remarks(Holds):
        def decide(self, seen):
            if seen.time_s == 2:
                seen.note("here\x1b", at=np.array([3, 4]))
                seen.trials(2).seen(seen.seat).note("only a trial")
            return super().decide(seen)

    race = run_race(Holds, Remarks, BRIEF, 1)
    (note,) = race.notes
    assert (note.time_s, note.boat, note.text, note.at_m) == (2, "b", r"here\x1b", (3, 4))
    assert load_replay(path := save_replay(race, "race.json")) == race
    assert f'"racesim":"{package.__version__}"' in path.read_text()


def test_a_note_in_a_batch_is_for_one_race_or_for_each():
    class Remarks(Policy):
        def decide_batch(self, seen):
            if seen.time_s[0] == 0:
                seen.note("all")
                seen.note("second", race=1)
            return np.zeros(2, int)

    races = sail_and_log([find_skipper(Remarks), find_skipper(Holds)], BRIEF, [1, 2])
    assert [[note.text for note in it.notes] for it in races] == [["all"], ["all", "second"]]


@pytest.mark.parametrize("options", [{"at": (1, np.nan)}, {"at": "here"}, {"race": 1}])
def test_a_note_in_no_place_or_race_is_a_fault(options):
    class Remarks(Policy):
        def decide(self, seen):
            seen.note("lost", **options)
            return Action.HOLD

    assert "a note's" in run_race(Remarks, Holds, BRIEF).result.faults[0]


def test_the_table_has_each_order_who_gave_it_and_the_bad_air(racesim):
    race = run_race(TacksAt(60), "textbook", SMALL_MATCH, 1)
    save_replay(race, "race.json")
    racesim("export race.json -o race.csv")
    rows = list(csv.DictReader(Path("race.csv").read_text().splitlines()))
    own = [row for row in rows if row["a_ordered_by"] == "skipper"]
    assert [row["time_s"] for row in own if row["a_order"] != "hold"] == ["60.0"]
    assert ({row["a_leg"] for row in own}, rows[0]["a_ordered_by"]) == ({"1"}, "textbook")
    assert [float(row["b_bad_air"]) for row in rows] == race.track.boats["bad_air"][:, 1].tolist()


def test_the_version_is_printed(racesim):
    assert racesim("--version").out == f"racesim {package.__version__}\n"
