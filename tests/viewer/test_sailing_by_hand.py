"""The full race, from the keyboard."""

import numpy as np
import pygame
import pytest

from racesim import Seat, load_replay, run_race
from racesim.controller.setup import second_try
from racesim.replay.storage import record
from racesim.viewer.app import App
from racesim.viewer.screens.live import LiveScreen
from racesim.viewer.screens.playback import ReplayScreen
from racesim.viewer.screens.reviewing import ReviewScreen
from tests.controller.races import (
    boat,
    happened,
    on_the_beat,
    orders_shown,
    penalise,
    sail,
    setup_of,
    small_match,
    stopped_clock,
)
from tests.viewer.hands import canvas, next_screen, press, release, sailing


def labels(screen):
    return {control.label for control in screen.controls()}


@pytest.mark.parametrize(("key", "way"), [(pygame.K_LEFT, -1), (pygame.K_RIGHT, 1)])
def test_an_arrow_held_turns_her_its_own_way_through_a_whole_circle(key, way):
    screen, race = sailing(on_the_beat())
    press(screen, key)
    sail(race, 60, until=lambda: boat(race)["tacks"] + boat(race)["gybes"] > 2)
    headings_deg = np.unwrap(race.race.track.boats["heading_deg"][:, 0], period=360)
    assert (way * np.diff(headings_deg) >= 0).all()
    assert abs(headings_deg[-1] - headings_deg[0]) > 360
    assert {"tack", "gybe"} == set(happened(race))


def test_the_key_that_luffs_holds_her_head_to_wind():
    screen, race = sailing(on_the_beat())
    press(screen, pygame.K_UP)
    sail(race, 15)
    assert (abs(boat(race)["heading_deg"]) < 5, happened(race)) == (True, [])


def test_she_eases_only_while_the_key_is_held_and_still_steers():
    screen, race = sailing(on_the_beat())
    press(screen, pygame.K_e)
    sail(race, 10)
    assert boat(race)["speed_mps"] < 0.6 * boat(race, 1)["speed_mps"]
    press(screen, pygame.K_RIGHT)
    sail(race, 2.5)
    release(screen, pygame.K_RIGHT)
    assert boat(race)["heading_deg"] > 55
    sail(race, 1)
    assert boat(race)["eased"] == 1
    release(screen, pygame.K_e)
    sail(race, 1)
    assert boat(race)["eased"] == 0


def test_space_gybes_on_a_run_and_says_so():
    screen, race = sailing(on_the_beat((-20, 370, "port")))
    sail(race, until=lambda: boat(race)["leg"] == 2 and boat(race)["y_m"] < 370)
    gybes = boat(race)["gybes"]
    press(screen, pygame.K_SPACE)
    screen.frame(canvas(), 0.1)
    assert orders_shown(race) == ["you gybe"]
    sail(race, 1)
    assert boat(race)["gybes"] == gybes + 1


def test_two_people_each_have_keys_to_ease_and_to_take_a_penalty():
    screen, race = sailing(on_the_beat(), b="human")
    for seat, (ease, penalty) in enumerate([(pygame.K_k, pygame.K_j), (pygame.K_e, pygame.K_q)]):
        press(screen, ease)
        sail(race, 1)
        release(screen, ease)
        assert [boat(race, each)["eased"] for each in Seat] == [each == seat for each in Seat]
        penalise(race, seat)
        press(screen, penalty)
        sail(race, 1)
        assert "penalty turn" in happened(race, "ab"[seat])


def test_a_penalty_asked_for_in_a_tack_follows_it_and_the_reminder_goes():
    screen, race = sailing(on_the_beat())
    penalise(race)
    press(screen, pygame.K_SPACE)
    sail(race, 1)
    assert race.frame().reminders == ["You owe a penalty: press Q to take the turn"]
    press(screen, pygame.K_q)
    sail(race, 8)
    assert (happened(race), race.frame().reminders) == (["tack", "penalty turn"], [])


@pytest.mark.parametrize(("keys", "call"), [((), "order refused"), ((pygame.K_f,), "penalty")])
def test_the_assist_refuses_a_foul_until_it_is_turned_off(keys, call):
    screen, race = sailing(on_the_beat((0, 100, "port"), (9, 93, "port")))
    press(screen, *keys, pygame.K_DOWN)  # down on the leeward boat
    sail(race, 6)
    assert {"order refused", "penalty"} & set(happened(race)) == {call}


def test_only_the_keys_that_can_work_are_offered(paper):
    full, old = labels(sailing(on_the_beat())[0]), labels(sailing(paper)[0])
    assert (full - old, old - full) == ({"↑ ↓", "← →", *"AEQFUCVX"}, {"M"})


@pytest.fixture(scope="module")
def race():
    return run_race("optimal", "textbook", small_match(**{"wind.gust_share": 0.1}), seed=4)


def test_a_replay_can_be_scrubbed_from_end_to_end_and_reviewed(race):
    screen = ReplayScreen(App(clock_s=stopped_clock), None, load_replay(record(race)))
    screen.frame(canvas(), 0.0)
    bar = screen._timeline_px
    screen.handle(pygame.Event(pygame.MOUSEBUTTONDOWN, button=1, pos=bar.center))
    for share in (0.2, 1.0, 0.6, 0.0):
        screen.handle(pygame.Event(pygame.MOUSEMOTION, pos=(bar.left + share * bar.width, 0)))
        screen.frame(canvas(), 0.1)
        assert screen.controller.time_s == pytest.approx(share * race.duration_s)
    press(screen, pygame.K_RETURN)
    (review := next_screen(screen)).frame(canvas(), 0.1)
    assert isinstance(review, ReviewScreen)


@pytest.mark.parametrize("from_s", [20.0, 100.0], ids=["prestart", "beat"])
def test_a_second_try_by_a_skipper_with_no_memory_is_the_same_race(race, from_s):
    network = "optimal,think=0"
    race = run_race(network, network, race.scenario, race.seed)
    setup = second_try(race, from_s, Seat.A, network)
    again = LiveScreen(App(clock_s=stopped_clock), None, setup).controller
    assert again.time_s == from_s
    sail(again)
    assert again.recorded == race


def test_a_person_takes_the_helm_in_mid_race_with_the_assist(race):
    row = 180 + int((race.track.boats["turn_way"][180:, Seat.B] == 0).argmax()) + 1
    press(
        replay := ReplayScreen(App(clock_s=stopped_clock), None, race, row / 2),
        pygame.K_TAB,
        pygame.K_t,
    )
    again = (screen := next_screen(replay)).controller
    press(screen, pygame.K_RETURN, pygame.K_e)
    screen.frame(canvas(), 0.1)
    assert again.race.assisted == {Seat.B}
    assert np.array_equal(again.race.track.boats[:row], race.track.boats[:row])
    assert boat(again, Seat.B)["eased"] == 1


def test_two_people_keep_their_keys_when_they_swap_ends():
    screen = LiveScreen(App(), None, setup_of(small_match(), b="human").swapped())
    press(screen, pygame.K_RETURN, pygame.K_k)
    sail(screen.controller, 1)
    assert [boat(screen.controller, seat)["eased"] for seat in Seat] == [0, 1]


@pytest.mark.parametrize(
    ("option", "skippers"), [("", "human router"), ("--seat b", "router human")]
)
def test_play_takes_a_seat(racesim, monkeypatch, option, skippers):
    monkeypatch.setattr(App, "race", lambda _, setup: print(*(it.name for it in setup.skippers)))
    monkeypatch.setattr("racesim.viewer.window.run_window", lambda _: None)
    assert racesim(f"play router {option}").out.strip() == skippers


def test_a_drill_has_no_seat_b(racesim):
    assert "a drill is set for boat A" in racesim("play --scenario drill-last-cross --seat b").err
