"""The legs of a full race, in its review."""

import html
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from msgspec import structs

from racesim import Action, Policy, load_scenario, run_race, save_replay
from racesim.coach.measures import BoatOnLeg, LegResult
from racesim.coach.page import write_review
from racesim.coach.review import review
from racesim.coach.summary import by_legs
from racesim.engine.race import LiveRace
from racesim.skippers.finding import find_skipper
from tests.crew import starts

SHORT = {"course.length_m": 150, "race.prestart_s": 60}


class SailsAway(Policy):
    phases = ("prestart", "beat", "run")

    def decide(self, seen):
        return Action.BEAR_AWAY


class Holds(SailsAway):
    def decide(self, seen):
        return Action.HOLD


class GivesUp(Policy):
    def decide(self, seen):
        raise RuntimeError("no")


@pytest.fixture(scope="module")
def two_laps():
    return run_race("textbook", "textbook", load_scenario("full-match", SHORT), seed=1)


def test_the_legs_add_up_to_the_race(two_laps):
    reviewed, chance = review(two_laps)
    legs, result = reviewed.legs, two_laps.result
    assert (len(chance), len(reviewed.parts)) == (len(two_laps.track), 8)
    assert [leg.name for leg in legs] == ["start", "beat 1", "run 1", "beat 2", "run 2"]
    for seat, name in enumerate("ab"):
        for count in ("tacks", "gybes", "penalties"):
            by_leg = [getattr(getattr(leg, name), count) for leg in legs]
            assert sum(by_leg) == getattr(result, count)[seat]
    sailed_s = [getattr(leg, result.winner).time_s for leg in legs]
    assert sum(sailed_s) == pytest.approx(result.duration_s - 60)
    a_s, b_s = ((result.starts_s[seat], *result.roundings_s[seat]) for seat in (0, 1))
    leads_s = [*np.subtract(b_s, a_s), result.margin_s]
    assert [leg.lead_s for leg in legs] == leads_s
    assert [leg.gain_s for leg in legs] == pytest.approx(np.diff(leads_s, prepend=0))


def test_overstanding_and_bad_air_are_charged_to_the_boat_that_had_them():
    def lost(a, b):
        even = {"wind.sigma_deg": 0, "wind.gust_share": 0, "wind.patch_deg": 0}
        brief = {"race.prestart_s": 0, "race.time_limit_s": 20, "start": starts(a, b)}
        race = run_race(Holds, Holds, load_scenario("short-match", even | brief), seed=1)
        return review(race)[0].metres, race.track.boats["y_m"][-1] - (a[1], b[1])

    metres, gained_m = lost((0, 0, "port"), (-700, 0, "port"))
    assert (metres.a.overstanding_m, metres.a.bad_air_m) == (0, 0)
    assert metres.b.overstanding_m == pytest.approx(gained_m[0] - gained_m[1], rel=0.2)
    metres, gained_m = lost((0, 0, "port"), (-5, -20, "port"))
    assert metres.a.bad_air_m == 0
    assert metres.b.bad_air_m >= gained_m[0] - gained_m[1] > 1  # she is still slowing


@pytest.mark.parametrize(
    ("starts_s", "at_the_mark_s", "words"),
    [
        ((1.0, 1.4), 8.0, "The start was even. A led at the windward mark. She gained 8 s on"),
        ((1.0, 4.0), 3.0, "A won the start by 3 s. A led at the windward mark, and the gap held."),
        ((6.0, 1.0), -2.0, "B won the start by 5 s. A was 2.0 s behind after the beat, and took"),
    ],
)
def test_the_summary_says_how_the_winner_got_ahead(two_laps, starts_s, at_the_mark_s, words):
    a, b = (BoatOnLeg(start_s, 0, 0, 0.0, 0) for start_s in starts_s)
    at_the_start_s = b.time_s - a.time_s
    legs = [
        LegResult("start", at_the_start_s, at_the_start_s, a, b),
        LegResult("beat", at_the_mark_s, at_the_mark_s - at_the_start_s, a, b),
        LegResult("run", 3.0, 3.0 - at_the_mark_s, a, b),
    ]
    result = structs.replace(two_laps.result, winner="a", over_early=(False, False))
    assert by_legs(replace(two_laps, result=result), legs).startswith(words)


@pytest.mark.parametrize(
    ("a", "b", "changes", "words"),
    [
        (SailsAway, "textbook", {}, "Only B started."),
        (SailsAway, SailsAway, {"race.time_limit_s": 90}, "Neither boat started."),
        ("textbook", "textbook", {"race.time_limit_s": 90}, "Nobody finished in the time limit"),
        ("textbook", GivesUp, {}, "B forfeited 0:"),
    ],
)
def test_any_race_can_be_reviewed(a, b, changes, words):
    race = run_race(a, b, load_scenario("short-match", SHORT | changes), seed=1)
    reviewed, chance = review(race)
    write_review(race, reviewed, chance, page := Path("review.html"))
    assert words in reviewed.summary
    assert not re.search(r"\bnan\b", page.read_text("utf-8"))


def test_a_race_with_no_prestart_begins_with_the_beat():
    scenario = load_scenario("short-match", SHORT | {"race.prestart_s": 0})
    reviewed, _ = review(run_race("textbook", "textbook", scenario, seed=1))
    assert [leg.name for leg in reviewed.legs] == ["beat", "run"]
    assert "start" not in reviewed.summary


def test_a_race_abandoned_at_the_entry_blames_nobody_for_not_starting():
    textbook = find_skipper("textbook")
    race = LiveRace((textbook, textbook), load_scenario("short-match"), 1).stop()
    reviewed, chance = review(race)
    write_review(race, reviewed, chance, Path("review.html"))
    assert reviewed.summary == "The race was abandoned 2:00 before the gun."


def test_the_command_and_the_page_give_the_legs_and_the_parts(racesim, two_laps):
    name = "<img src=x>"
    save_replay(replace(two_laps, skippers=(name, "textbook")), "race.json")
    printed, page = (
        racesim("review race.json -o race.html").out,
        Path("race.html").read_text("utf-8"),
    )
    for text in (printed, page):
        assert "leeward mark" in text
        assert "run 2" in text
    assert html.escape(name) in page
    assert name not in page
    assert racesim("review race.json --json").json["parts"][0]["name"] == "start"
