import re
from dataclasses import replace
from itertools import cycle

import numpy as np
import pygame
import pytest

from racesim import load_replay, load_scenario, run_race
from racesim.controller.lesson import STEPS, lesson_setup
from racesim.controller.setup import Series
from racesim.replay.storage import record
from racesim.viewer.app import App
from racesim.viewer.drawing.camera import Camera
from racesim.viewer.screens.live import LiveScreen
from racesim.viewer.screens.playback import ReplayScreen
from racesim.viewer.screens.start import Menus
from tests.controller.races import orders_shown, sail, stopped_clock
from tests.crew import situation
from tests.frames import shown_at
from tests.viewer.hands import canvas, next_screen, press, sailing

pytestmark = pytest.mark.usefixtures("no_coach")


def live_screen(a, b, scenario, saved, **more):
    app = App(lambda race, path: saved.append(path), clock_s=stopped_clock)
    return sailing(scenario, a, b, app=app, **more)[0]


@pytest.fixture(scope="module")
def race():
    return run_race("optimal", "random", "paper", seed=9)


def test_frame_rate_and_window_size_never_change_a_race(paper, race):
    screen = live_screen("optimal", "random", paper, saved := [])
    press(screen, *[pygame.K_PLUS] * 8)
    frames = zip(cycle([0.001, 0.1, 0.017]), cycle([(640, 480), (1500, 700)]))
    while not saved:
        elapsed_s, size_px = next(frames)
        screen.frame(canvas(size_px), elapsed_s)
    assert load_replay(saved[0]) == race


@pytest.mark.parametrize(
    ("key", "turn"),
    [(pygame.K_UP, -1), (pygame.K_LEFT, -1), (pygame.K_DOWN, 1), (pygame.K_RIGHT, 1)],
)
def test_the_arrows_turn_a_port_boat_and_she_keeps_the_angle(key, turn):
    screen = live_screen("human", "router", situation((0, 0, "port"), (900, 0, "port")), [])
    press(screen, key)
    screen.controller.advance(2.5)
    screen.handle(pygame.Event(pygame.KEYUP, key=key))
    screen.controller.advance(4.0)
    headings_deg = screen.controller.race.track.boats["heading_deg"][:, 0]
    assert headings_deg[[3, -1]] == pytest.approx([45 + turn * 14] * 2)


def test_closing_in_mid_race_keeps_the_replay_once(paper):
    screen = live_screen("human", "random", paper, saved := [])
    press(screen, pygame.K_SPACE)
    screen.frame(canvas(), 1.0)
    screen.close()
    screen.close()
    (path,) = saved
    assert (load_replay(path).result.ending, load_replay(path).tacks[0]) == ("abandoned", 1)


@pytest.mark.parametrize("key", [pygame.K_p, pygame.K_h])
def test_a_pause_and_the_help_stop_the_clock(race, key):
    screen = ReplayScreen(App(), None, race)
    for expected_s in (0, 4):
        press(screen, key)
        screen.frame(canvas(), 0.5)
        assert screen.controller.time_s == expected_s


def test_a_replay_steps_and_scrubs(race):
    screen = ReplayScreen(App(), None, race)
    press(screen, pygame.K_RIGHT, pygame.K_RIGHT, pygame.K_RIGHT, pygame.K_LEFT)
    screen.frame(canvas((1280, 800)), 1.0)
    assert screen.controller.time_s == 4
    screen.handle(pygame.Event(pygame.MOUSEBUTTONDOWN, button=1, pos=(640, 647)))
    assert screen.controller.time_s == pytest.approx(500, abs=2)
    screen.handle(pygame.Event(pygame.MOUSEMOTION, pos=(5000, 0)))
    assert screen.controller.time_s == race.duration_s


def test_the_camera_never_loses_a_boat(race):
    camera, frame, rng = Camera(), shown_at(race, 0.0).frame(), np.random.default_rng(0)
    for points_m in rng.normal(size=(200, 2, 2)) * 10 ** rng.uniform(0, 4, (200, 1, 1)):
        frame.boats[0].position_m, frame.boats[1].position_m = points_m.tolist()
        points_px = camera.follow(frame, (900, 500), 1 / 60).to_px(*points_m.T)
        assert ((points_px > 0) & (points_px < (900, 500))).all()


def test_no_tack_is_lost_at_high_speed_and_each_shows_at_once(match):
    screen = live_screen("human", "router", match, [])
    press(screen, *[pygame.K_PLUS] * 8, pygame.K_p, pygame.K_SPACE)
    screen.frame(canvas(), 1 / 60)
    assert orders_shown(screen.controller) == ["you tack"]
    press(screen, pygame.K_p)
    screen.frame(canvas(), 1 / 60)
    assert (screen.controller.race.events[0].time_s, screen.controller.race.events[0].kind) == (
        0,
        "tack",
    )


def test_a_key_after_the_finish_shows_no_order():
    screen = live_screen("human", "router", load_scenario("paper", {"race.time_limit_s": 2}), [])
    screen.controller.advance(2.0)
    press(screen, pygame.K_SPACE)
    screen.frame(canvas(), 1 / 60)
    assert screen.controller.recorded
    assert orders_shown(screen.controller) == []


def test_two_people_share_a_keyboard(match):
    screen = live_screen("human", "human", situation((0, 0, "port"), (900, 0, "port")), [])
    press(screen, pygame.K_TAB, pygame.K_DOWN)
    screen.controller.advance(1.0)
    a, b = screen.controller.race.track.boats[1]
    assert (a["heading_deg"] > 50, a["tacks"], b["tacks"]) == (True, 0, 1)


def test_a_match_keeps_its_score_and_a_race_sailed_again_does_not_count():
    scenario = load_scenario("paper", {"race.time_limit_s": 2, "start.a.y_m": 50})
    screen = live_screen("router", "router", scenario, [], series=Series(3))
    scores = []
    for key in (pygame.K_r, pygame.K_n, pygame.K_n, pygame.K_n):
        screen.controller.advance(9.0)
        scores.append(screen.controller.frame().score)
        press(screen, key)
        screen = next_screen(screen)
    one_up = "A 1–0 B, best of 3"
    assert scores == [one_up, one_up, "A wins the match 2–0", one_up]


def test_skipping_ahead_ends_with_the_race_and_an_unsailed_one_is_not_recorded(paper):
    screen = live_screen("human", "router", paper, saved := [])
    press(screen, *[pygame.K_PLUS] * 8, pygame.K_n)
    screen.close()
    assert (next_screen(screen).controller.speed, saved) == (5, [])


def test_the_list_of_replays_says_when_who_and_how_it_ended(race):
    record(race)
    start = Menus(App()).start()
    (button,) = start.items[3].leads_to(start).items
    assert re.fullmatch(r"\d+ \w+ \d\d:\d\d +optimal v random", button.label)
    assert button.note().startswith("optimal (A) wins by")


@pytest.mark.parametrize("preset", ["match", "paper"])
def test_a_second_try_by_the_same_skipper_is_the_same_race(preset):
    first, saved = run_race("optimal", "router", preset, seed=4), []
    replay = ReplayScreen(App(lambda race, path: saved.append(race)), None, first, from_s=101.0)
    press(replay, pygame.K_g)
    again = next_screen(replay)
    assert again.controller.time_s == pytest.approx(101, abs=1)
    while not saved:
        again.controller.advance(50.0)
    again.frame(canvas(), 0.0)
    assert saved == [first]


def test_the_menus_work_by_mouse_and_a_bad_replay_leads_back(write):
    write("replays/bad.json", "{")
    start = Menus(App()).start()
    start.frame(canvas((1280, 800)), 0.0)
    start.handle(pygame.Event(pygame.MOUSEBUTTONDOWN, button=1, pos=(100, 313)))
    press(replays := start.successor, pygame.K_RETURN)
    for _ in range(5):
        (refusal := replays.successor).frame(canvas(), 0.01)
    assert refusal.successor is refusal
    press(refusal, pygame.K_ESCAPE)
    assert refusal.successor is replays
    assert replays.title == "Replays"


def test_the_lessons_steps_can_be_skipped_and_it_can_be_begun_again():
    screen = LiveScreen(App(), None, replace(lesson_setup(), seed=1))
    press(screen, *[pygame.K_RETURN] * 21)
    sail(screen.controller, 30)
    screen.frame(canvas(), 0.1)
    assert screen.controller.place == len(STEPS) - 1
    press(screen, pygame.K_r)
    assert next_screen(screen).controller.place == 0
