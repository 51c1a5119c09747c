"""The analysis board and the player's progress, in the window."""

import time
from dataclasses import replace

import pygame
import pytest
from msgspec import structs

from racesim import Action, Seat, load_scenario, run_race
from racesim.controller.logbook import rating_from, read_logbook
from racesim.controller.opponents import RATINGS
from racesim.replay.storage import record
from racesim.viewer.app import App
from racesim.viewer.screens.menu import Backdrop
from racesim.viewer.screens.playback import ReplayScreen
from racesim.viewer.screens.start import Menus
from tests.coach.test_blunders import BLUNDERS, NETWORK, ONE_SHORT_LAP, Blunderer
from tests.controller.races import small_match
from tests.frames import words_drawn
from tests.viewer.hands import canvas, next_screen, press, sailing


def plans_on(screen):
    while not (board := screen.controller.frame().board).rows:
        assert board.note.endswith("…"), board.note
        time.sleep(0.01)
    return board


def test_a_plan_is_chosen_in_a_replay_and_sailed_on_from(no_coach):
    race = run_race(NETWORK, NETWORK, load_scenario("short-match", ONE_SHORT_LAP), 1)
    screen = ReplayScreen(App(has_a_coach=False), None, race, 31)
    press(screen, pygame.K_b, pygame.K_LEFT, pygame.K_TAB)
    board = plans_on(screen)
    assert (screen.controller.time_s, board.seat, screen.controller.paused) == (30, Seat.B, True)
    press(screen, pygame.K_UP)
    with words_drawn() as words:
        screen.frame(canvas(), 0.1)
    assert "B's best plans" in words
    plan = screen.controller.board.chosen
    assert plan.name == board.rows[-1][0]
    press(screen, pygame.K_t)
    live = next_screen(screen).controller.race
    assert (live.time_s, live.skippers[Seat.B]) == (30, "human")
    for _ in plan.orders:
        live.step()
    assert live.stop().orders[Seat.B] == plan.orders


def test_a_race_under_way_goes_on_from_where_the_board_paused_it(no_coach):
    screen, race = sailing(small_match())
    race.advance(4)
    paused_at_s = race.time_s
    press(screen, pygame.K_b, pygame.K_RIGHT, pygame.K_LEFT, pygame.K_LEFT)
    assert race.time_s == paused_at_s - 2
    assert plans_on(screen).seat == Seat.A
    press(screen, pygame.K_p)
    assert (race.time_s, race.paused, race.board) == (paused_at_s, False, None)
    assert set(race.race.track.boats["last_order"][:, Seat.A]) == {Action.HOLD}


def test_a_rating_is_the_rivals_own_plus_the_odds_against_them():
    elo, error = rating_from([100.0] * 999, [1.0] * 909 + [0.0] * 90)
    assert elo == pytest.approx(500, abs=2)
    assert error < 40 < rating_from([100.0], [1.0])[1]


def test_progress_is_read_from_the_replays_of_a_person():
    def sailed(race, rival, **changes):
        record(replace(race, skippers=("human", rival), **changes))

    stops = Blunderer({85: BLUNDERS["eases on the run"]})
    scenario = load_scenario("short-match", {"course.length_m": 200, "race.prestart_s": 60})
    race = run_race(stops, NETWORK, scenario, 2)
    for winner in "ab":
        sailed(race, "level-2", result=structs.replace(race.result, winner=winner))
    sailed(race, "level-5", reviewed_from_s=20.0)
    sailed(run_race("textbook", NETWORK, "drill-timed-start", 1), "optimal")
    record(race).with_name("broken-human.json").write_text('{"a": "human"')

    log = read_logbook()
    assert (log.races, len(log.starts_s), [*log.drills]) == (3, 3, ["drill-timed-start"])
    assert (log.rating.elo, log.rating.races) == (pytest.approx(RATINGS["full"][1]), 2)
    assert dict(log.faults)["eased"] == 2

    start = Menus(App(has_a_coach=False), Backdrop()).start()
    start.rows.chosen = [it.label for it in start.items].index("Progress")
    press(start, pygame.K_RETURN)
    with words_drawn() as words:
        (menu := next_screen(start)).frame(canvas(), 0.1)
    assert "You" in words
    assert menu.items[0].label.startswith("Your commonest fault")
    press(menu, pygame.K_RETURN)
    assert next_screen(menu).controller.race.scenario.drill
