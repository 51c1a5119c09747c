"""Each mistake is dated, explained and priced where it did its harm, and the review says so."""

from dataclasses import replace
from pathlib import Path

import pygame
import pytest

from racesim import load_scenario, run_race, save_replay
from racesim.coach.review import review
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.screens.reviewing import ReviewScreen
from tests.crew import Holds, TacksAt, starts


@pytest.fixture(scope="module")
def never_tacks():
    """A should cover B for minutes, then sails through the layline at 2:45 with a 97% chance."""
    return run_race(Holds, "level-1", seed=19399)


def steady_race(skipper, a, b):
    """Sailed in a wind that never shifted, and judged as an ordinary race."""
    start = {"start": starts(a, b)}
    race = run_race(skipper, "router", load_scenario("match", start | {"wind.sigma_deg": 0}))
    return replace(race, scenario=load_scenario("match", start))


def test_a_long_wait_is_split_where_its_reason_changes(never_tacks):
    worst, *others = review(never_tacks)[0].mistakes
    assert (worst.better, worst.loss) == ("better to tack: past the layline", 1)
    assert worst.time_s == pytest.approx(165, abs=5)
    assert worst.until_s > 240
    assert [each.better for each in others] == ["better to tack: cover B"] * len(others)
    assert 0 < max(each.until_s for each in others) <= worst.time_s
    assert sum(each.loss for each in others) < 0.15


@pytest.mark.parametrize(("a_y_m", "b_y_m"), [(0, 500), (500, 0)])
@pytest.mark.slow
def test_needless_tacks_are_listed_by_their_seconds_once_the_race_is_settled(a_y_m, b_y_m):
    times_s = (10, 25, 40, 55, 70, 85)
    race = steady_race(TacksAt(*times_s), (-150, a_y_m, "port"), (150, b_y_m, "starboard"))
    tacks = [it for it in review(race)[0].mistakes if it.kind == "tack made" and it.boat == "a"]
    assert len(tacks) >= 3
    assert {each.time_s for each in tacks} <= set(times_s)
    assert max(each.loss for each in tacks) < 0.005
    boat = race.scenario.boat.a
    tack_s = boat.tack_loss_m / (boat.speed_mps * 0.5**0.5)
    assert sum(each.lost_s for each in tacks) == pytest.approx(6 * tack_s, rel=0.3)


def test_the_solved_skipper_loses_no_seconds_by_its_own_orders():
    assert [
        each for each in review(run_race("optimal", Holds, seed=0))[0].mistakes if each.boat == "a"
    ] == []


def test_the_summary_names_the_mistake_that_lost_the_race(never_tacks):
    summary = review(never_tacks)[0].summary
    assert summary.startswith("A lost it at 2:4")
    assert "should have tacked (past the layline). The shifts were on her side." in summary


def test_the_summary_names_the_shift_that_decided_a_race_between_equals():
    race = run_race("optimal", "optimal", seed=2)
    assert review(race)[0].summary == (
        "The wind decided it for B, above all when it went 4° left between 2:22 and 2:52."
        " No mistake made much difference."
    )
    before_deg, after_deg = race.track.wind_deg[race.track.time_s.searchsorted([142.5, 172.5])]
    assert after_deg - before_deg == pytest.approx(-4, abs=1)


def test_the_summary_of_a_forfeit_blames_neither_wind_nor_tactics():
    class Fails(Holds):
        def decide(self, seen):
            return 1 / (seen.time_s < 5) and super().decide(seen)

    assert review(run_race(Fails, "cover"))[0].summary.startswith("A forfeited at 0:05")


def test_the_text_and_the_page_lead_with_the_summary_and_show_no_folder(never_tacks, racesim):
    save_replay(replace(never_tacks, skippers=("/home/ann/a.py", "/home/ann/b.py:B")), "race.json")
    summary = racesim("review race.json --json").json["summary"]
    assert racesim("review race.json -o page.html").out.splitlines()[:2] == [
        "b.py:B (B) wins by 1039.7 m",
        summary,
    ]
    page = Path("page.html").read_text(encoding="utf-8")
    assert page.index(summary) < page.index("<table")
    racesim("export race.json -o race.gpx")
    assert "ann" not in page + Path("race.gpx").read_text(encoding="utf-8")


def test_the_window_scrolls_to_the_last_of_many_mistakes():
    race = run_race(TacksAt(*range(10, 300, 15)), "optimal", seed=3)
    screen, canvas = ReviewScreen(None, None, race), Canvas(pygame.Surface((800, 600)))
    last = len(review(race)[0].mistakes) - 1
    screen.frame(canvas, 0)
    assert last not in screen._rows.areas_px
    screen.handle(pygame.Event(pygame.MOUSEWHEEL, y=-99))
    screen.frame(canvas, 0)
    assert last in screen._rows.areas_px
