"""A race in progress, with no window."""

from dataclasses import replace
from itertools import count
from pathlib import Path

import pytest

from racesim import Seat, load_replay, load_scenario, run_race
from racesim.controller.live import LiveController, Session
from racesim.controller.race import Overlays, ReplayController
from racesim.controller.setup import Series, second_try
from racesim.engine.events import Event
from tests.controller.races import (
    NeverEnters,
    begun,
    boat,
    happened,
    live,
    on_the_beat,
    sail,
    setup_of,
    small_match,
)
from tests.crew import situation

pytestmark = pytest.mark.usefixtures("no_coach")


def pace_of(race):
    race.advance(0.1)
    return race.time_s / 0.1


@pytest.mark.parametrize(
    ("scenario", "is_slow"),
    [
        (small_match(), True),
        (on_the_beat(), False),
        (on_the_beat((-20, 380, "port")), True),
        (on_the_beat((0, 20, "port")), True),
        (on_the_beat(b=(15, 100, "port")), True),
        (on_the_beat(b=(-20, 380, "port")), False),
    ],
    ids=["prestart", "open water", "mark", "line", "close", "only the other boat at the mark"],
)
def test_the_race_slows_where_it_is_decided(scenario, is_slow):
    slow, usual, fast = (pace_of(live(scenario, speed=speed)) for speed in (2, 5, 16))
    assert usual < 2.5 if is_slow else usual == pytest.approx(5)
    assert 1 <= round(slow, 6) < usual < fast


def test_the_race_slows_while_a_boat_is_steered():
    (race := live(on_the_beat(), speed=5)).steering[Seat.A].press("right")
    assert race.frame().pace == "×5"
    race.advance(0.1)
    race.advance(0.1)
    assert race.frame().pace == "×5, slowed"


def test_a_replay_slows_in_the_prestart_too():
    race = run_race("textbook", "textbook", small_match(), seed=4)
    assert pace_of(ReplayController(race, Overlays())) < 2.5


def test_when_the_clock_says_that_steps_are_slow_the_race_slows_and_loses_none(paper):
    setup = setup_of(paper, "router", "router")
    slow, usual = begun(setup, clock_s=count(step=0.02).__next__), begun(setup)
    for race in (slow, usual):
        race.advance(100.0)
    assert (slow.time_s, usual.time_s) == (2 * paper.race.step_s, 100)
    slow.speed = usual.speed = 128
    sail(slow)
    sail(usual)
    assert slow.recorded == usual.recorded


def test_a_refused_tack_is_made_as_soon_as_it_is_clear():
    race = live(situation((0, 0, "port"), (10, -22, "starboard")), b="router")
    race.steering[Seat.A].press("tack")
    race.advance(0.5)
    race.advance(9.0)
    assert happened(race) == ["tack refused", "tack"]


def test_a_tack_asked_for_in_a_tack_follows_it():
    race = live(situation((0, 0, "port"), (900, 0, "port")), b="router")
    for sailed_s in (0.5, 29.5):
        race.steering[Seat.A].press("tack")
        sail(race, sailed_s)
    assert boat(race)["tacks"] == 2


def test_two_people_each_steer_their_own_boat_until_they_let_go():
    race = live(on_the_beat(), b="human")
    race.steering[Seat.B].press("ease")
    race.steering[Seat.A].release()
    sail(race, 1)
    assert [each.trim.eased for each in race.frame().boats] == [0, 1]
    race.steering[Seat.B].release()
    sail(race, 2)
    assert [each.trim.eased for each in race.frame().boats] == [0, 0]


def test_the_hints_come_once_in_a_session_with_a_longer_countdown():
    session = Session()
    first, second = (LiveController(setup_of(on_the_beat()), session).frame() for _ in range(2))
    assert (first.countdown_s, second.countdown_s, second.briefing) == (8, 3, [])
    assert first.briefing[0].startswith("You are the blue boat")


def test_a_series_keeps_its_score():
    sail(race := live(on_the_beat(**{"race.time_limit_s": 2}), series=Series(3)))
    sail(race := begun(race.next_race()))
    assert race.frame().score == "A wins the match 2–0"
    assert ("Match", "A wins the match 2–0") in race.frame().result.rows


def test_a_finished_race_is_recorded_once():
    saved, scenario = [], load_scenario("paper", {"race.time_limit_s": 8})
    sail(race := begun(setup_of(scenario, b="router"), on_recorded=lambda _, it: saved.append(it)))
    race.stop()
    assert [load_replay(path) for path in saved] == [race.recorded]


def test_a_second_try_never_runs_a_file_that_a_replay_names(write, match):
    write("trap.py", "open('sprung', 'w')")
    race = replace(run_race("router", "router", match, 1), skippers=("human", "trap.py"))
    assert begun(second_try(race, 0.0, Seat.A, "human")).race.skippers == ("human", "optimal")
    assert not Path("sprung").exists()


def signals_in(race, elapsed_s):
    race.advance(elapsed_s)
    return race.frame().signals


def test_a_live_race_sounds_each_signal_once():
    race, heard = live(small_match(), NeverEnters), []
    while not race.recorded:
        heard += signals_in(race, 0.5)
    starts = [signal.replace("recall", "gun") for signal in heard + signals_in(race, 1.0)]
    assert starts == ["entry", "one minute", "penalty", "gun", "finish"]


def test_a_recall_takes_the_place_of_the_gun():
    race = run_race("textbook", "textbook", small_match(), seed=4)
    replay = ReplayController(replace(race, events=(Event(70, "b", "over early"),)), Overlays(), 69)
    replay.speed = 1
    assert [signals_in(replay, each_s) for each_s in (1, 0.1, 0.9)] == [[], ["recall"], []]


def test_a_match_swaps_ends_after_each_race_and_the_wins_go_with_the_skipper():
    race, seats, scores = live(small_match(), NeverEnters, "human", series=Series(3)), [], []
    race = begun(race.next_race())  # given up, and so sailed again from the same ends
    for _ in range(2):
        seats.append(race.steered)
        sail(race)
        scores.append(race.frame().score)
        race = begun(race.next_race())
    assert seats == [(Seat.B,), (Seat.A,)]
    assert scores == ["A 0–1 B, best of 3", "A wins the match 2–0"]


def test_a_single_race_keeps_its_ends_and_the_countdown_says_which_is_yours():
    sail(race := begun(setup_of(small_match(**{"race.time_limit_s": 75})).swapped()))
    banner = LiveController(race.next_race(), Session()).frame().banners[0]
    assert banner.words == "You sail the yellow boat, which enters at the committee boat"
