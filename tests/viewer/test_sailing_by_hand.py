"""The full race, from the keyboard."""

from unittest.mock import patch

import numpy as np
import pygame
import pytest

from racesim import Seat, load_replay, run_race
from racesim.replay.storage import record
from racesim.viewer.app import App
from racesim.viewer.screens.navigation import Series
from racesim.viewer.screens.playback import ReplayScreen
from racesim.viewer.screens.reviewing import ReviewScreen
from tests.viewer.hands import (
    boat,
    canvas,
    happened,
    next_screen,
    on_the_beat,
    press,
    release,
    sail,
    sailing,
    small_match,
)


def labels(screen):
    return {control.label for control in screen.controls()}


@pytest.mark.parametrize(("key", "way"), [(pygame.K_LEFT, -1), (pygame.K_RIGHT, 1)])
def test_an_arrow_held_turns_her_its_own_way_through_a_whole_circle(key, way):
    press(screen := sailing(on_the_beat()), key)
    sail(screen, 60, until=lambda: boat(screen)["tacks"] + boat(screen)["gybes"] > 2)
    headings_deg = np.unwrap(screen.race.track.boats["heading_deg"][:, 0], period=360)
    assert (way * np.diff(headings_deg) > 0).all()
    assert abs(headings_deg[-1] - headings_deg[0]) > 360
    assert {"tack", "gybe"} == set(happened(screen))


def test_the_key_that_luffs_holds_her_head_to_wind():
    press(screen := sailing(on_the_beat()), pygame.K_UP)
    sail(screen, 15)
    assert (abs(boat(screen)["heading_deg"]) < 5, happened(screen)) == (True, [])


def test_she_eases_only_while_the_key_is_held_and_still_steers():
    press(screen := sailing(on_the_beat()), pygame.K_e)
    sail(screen, 10)
    assert boat(screen)["speed_mps"] < 0.6 * boat(screen, 1)["speed_mps"]
    press(screen, pygame.K_RIGHT)
    sail(screen, 2)
    release(screen, pygame.K_RIGHT)
    assert boat(screen)["heading_deg"] > 55
    sail(screen, 1)
    assert boat(screen)["eased"] == 1
    release(screen, pygame.K_e)
    sail(screen, 1)
    assert boat(screen)["eased"] == 0


def test_space_gybes_on_a_run_and_says_so():
    screen = sailing(on_the_beat((-20, 370, "port")))
    sail(screen, until=lambda: boat(screen)["leg"] == 2 and boat(screen)["y_m"] < 370)
    gybes = boat(screen)["gybes"]
    press(screen, pygame.K_SPACE)
    screen.frame(canvas(), 0.1)
    assert screen.picture.extras.orders == {Seat.A: "gybe!"}
    sail(screen, 1)
    assert boat(screen)["gybes"] == gybes + 1


def test_two_people_each_have_keys_to_ease_and_to_take_a_penalty():
    screen = sailing(on_the_beat(), b="human")
    for seat, (ease, penalty) in enumerate([(pygame.K_k, pygame.K_j), (pygame.K_e, pygame.K_q)]):
        press(screen, ease)
        sail(screen, 1)
        release(screen, ease)
        assert [boat(screen, each)["eased"] for each in Seat] == [each == seat for each in Seat]
        screen.race._batch.boats["penalties_owed"][0, seat] = 1
        press(screen, penalty)
        sail(screen, 1)
        assert "penalty turn" in happened(screen, "ab"[seat])


def test_a_penalty_asked_for_in_a_tack_follows_it_and_the_reminder_goes():
    screen = sailing(on_the_beat())
    screen.race._batch.boats["penalties_owed"][0, 0] = 1
    press(screen, pygame.K_SPACE)
    sail(screen, 1)
    assert screen._reminders() == ["You owe a penalty: press Q to take the turn"]
    press(screen, pygame.K_q)
    sail(screen, 8)
    assert (happened(screen), screen._reminders()) == (["tack", "penalty turn"], [])


@pytest.mark.parametrize(("keys", "call"), [((), "order refused"), ((pygame.K_f,), "penalty")])
def test_the_assist_refuses_a_foul_until_it_is_turned_off(keys, call):
    screen = sailing(on_the_beat((0, 100, "port"), (9, 93, "port")))
    press(screen, *keys, pygame.K_DOWN)  # down on the leeward boat
    sail(screen, 6)
    assert {"order refused", "penalty"} & set(happened(screen)) == {call}


def test_only_the_keys_that_can_work_are_offered(paper):
    full, old = labels(sailing(on_the_beat())), labels(sailing(paper))
    assert (full - old, old - full) == ({"↑ ↓", "← →", *"EQFUCVX"}, {"M"})


def pace_of(screen):
    with patch("racesim.viewer.screens.live._SAILING_PER_FRAME_S", 60):  # however slow the machine
        screen.advance(0.1)
    return screen.time_s / 0.1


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
    slow, usual, fast = (pace_of(sailing(scenario, speed=speed)) for speed in (2, 5, 16))
    assert usual < 2.5 if is_slow else usual == pytest.approx(5)
    assert 1 <= round(slow, 6) < usual < fast


def test_the_race_slows_while_she_is_steered():
    press(screen := sailing(on_the_beat(), speed=5), pygame.K_RIGHT)
    assert "slowed" not in screen.pace_in_words()
    screen.advance(0.1)
    screen.advance(0.1)
    assert "slowed" in screen.pace_in_words()


@pytest.fixture(scope="module")
def race():
    return run_race("optimal", "textbook", small_match(**{"wind.gust_share": 0.1}), seed=4)


def test_a_replay_slows_in_the_prestart_too(race):
    assert pace_of(ReplayScreen(App(), None, race)) < 2.5


def test_a_replay_can_be_scrubbed_from_end_to_end_and_reviewed(race):
    screen = ReplayScreen(App(), None, load_replay(record(race)))
    screen.frame(canvas(), 0.0)
    bar = screen._timeline_px
    screen.handle(pygame.Event(pygame.MOUSEBUTTONDOWN, button=1, pos=bar.center))
    for share in (0.2, 1.0, 0.6, 0.0):
        screen.handle(pygame.Event(pygame.MOUSEMOTION, pos=(bar.left + share * bar.width, 0)))
        screen.frame(canvas(), 0.1)
        assert screen.time_s == pytest.approx(share * race.duration_s)
    press(screen, pygame.K_RETURN)
    (review := next_screen(screen)).frame(canvas(), 0.1)
    assert isinstance(review, ReviewScreen)


@pytest.mark.parametrize("from_s", [20.0, 100.0], ids=["prestart", "beat"])
def test_show_me_by_the_same_skipper_is_the_same_race(race, from_s):
    press(replay := ReplayScreen(App(), None, race, from_s), pygame.K_g)
    again = next_screen(replay)
    assert again.time_s == from_s
    again.frame(canvas(), 0.0)
    sail(again)
    assert again.reviewable_race() == race


def test_a_person_takes_the_helm_in_mid_race_with_the_assist(race):
    press(replay := ReplayScreen(App(), None, race, 90.0), pygame.K_TAB, pygame.K_t)
    again = next_screen(replay)
    press(again, pygame.K_RETURN, pygame.K_e)
    again.frame(canvas(), 0.1)
    assert again.race.assisted == {Seat.B}
    assert np.array_equal(again.race.track.boats[:180], race.track.boats[:180])
    assert boat(again, Seat.B)["eased"] == 1


def test_a_series_keeps_its_score():
    scenario = on_the_beat(**{"race.time_limit_s": 2})
    sail(screen := sailing(scenario, series=Series(3)))
    press(screen, pygame.K_n)
    press(screen := next_screen(screen), pygame.K_RETURN)
    sail(screen)
    assert screen.status() == "A wins the match 2–0"
