"""What the start screen offers, and what it remembers."""

from pathlib import Path

import pygame
import pytest
from pygame import K_DOWN, K_LEFT, K_RETURN, K_RIGHT, K_UP

from racesim import load_scenario
from racesim.controller import conditions
from racesim.controller.lesson import LessonController
from racesim.controller.opponents import LEVELS
from racesim.scenario.loading import PRESETS
from racesim.viewer.app import App
from racesim.viewer.preferences import Preferences, load_preferences
from racesim.viewer.screens.menu import Choice
from racesim.viewer.screens.playback import ReplayScreen
from racesim.viewer.screens.start import Menus
from tests.controller.races import on_the_beat, sail
from tests.frames import words_drawn
from tests.viewer.hands import canvas, next_screen, press, sailing

POLAR = Path(__file__).parents[2] / "examples" / "dayboat.pol"


def menu(title):
    """As a new launch shows it."""
    start = Menus(App()).start()
    return next(item for item in start.items if item.label == title).leads_to(start)


def rows(menu):
    return {item.label: item.chosen.label for item in menu.items if isinstance(item, Choice)}


def test_the_lesson_comes_first_only_until_it_is_tried():
    press(start := Menus(App()).start(), K_RETURN)
    assert isinstance(next_screen(start).controller, LessonController)
    press(start := Menus(App()).start(), K_RETURN)
    assert start.successor.title == "Play"


def test_play_opens_on_the_club_match_and_then_on_what_was_last_chosen():
    play = menu("Play")
    assert list(rows(play).values()) == ["club-match", "the helm", "one race", "the pin"]
    press(play, K_DOWN, K_RIGHT, K_DOWN, K_RIGHT, K_DOWN, K_RIGHT)
    play = menu("Play")
    assert list(rows(play).values())[:3] == ["full-match", "1 Beginner", "best of 3"]
    press(play, K_RETURN)
    race = next_screen(play).controller.race
    assert (race.skippers, race.scenario.name) == (("human", "level-1"), "full-match")


def test_the_rows_speak_of_the_chosen_race():
    watch = menu("Watch")
    assert list(rows(watch))[1:3] == ["Blue boat", "Yellow boat"]
    assert "self-play" in watch.items[3].chosen.note
    press(watch, K_DOWN, K_RIGHT, K_RIGHT, K_RIGHT)
    assert (list(rows(watch))[1:3], rows(watch)["Scenario"]) == (
        ["Red boat", "Black boat"],
        "match",
    )
    assert "self-play" not in watch.items[3].chosen.note


def test_each_kind_of_race_offers_the_levels_and_remembers_its_own_opponent():
    play, offered = menu("Play"), set()
    press(play, K_DOWN, K_DOWN)
    while (opponent := rows(play)["Opponent"]) not in offered:
        offered.add(opponent)
        press(play, K_RIGHT)
    assert {"the helm", "textbook", "a friend", *LEVELS.values()} <= offered
    press(play, K_RIGHT, K_RIGHT, K_UP, K_RIGHT, K_RIGHT, K_RIGHT)
    assert list(rows(play).values())[:2] == ["match", "1 Beginner"]
    press(play, K_LEFT)
    assert list(rows(play).values())[:2] == ["short-match", "2 Weekender"]


def test_the_easy_opponent_sails_a_second_try_too():
    press(play := menu("Play"), K_RETURN)
    press(first := next_screen(play), K_RETURN)
    sail(first.controller, 20)
    first.close()
    press(replay := ReplayScreen(App(), None, first.controller.recorded, 10.0), pygame.K_t)
    assert next_screen(replay).controller.race.skippers == ("human", "the helm")


def test_the_switches_of_a_race_are_remembered():
    press(sailing(on_the_beat())[0], pygame.K_u, pygame.K_o, pygame.K_f)
    screen, again = sailing(on_the_beat())
    assert again.overlays.si_units
    assert (screen.app.preferences.sound, again.race.assisted) == (False, set())


def test_a_choice_that_is_no_longer_offered_is_forgotten():
    Preferences(choices={"Watch: A in full": "uninstalled", "Watch: B in full": "router"}).save()
    assert list(rows(menu("Watch")).values())[1:3] == ["optimal", "router"]


@pytest.mark.parametrize(
    "text",
    ["", "{", "[]", '{"version": 1, "sound": 3}', '{"version": "1"}', '{"x":' + "[" * 100_000],
    ids=["empty", "cut off", "a list", "a wrong value", "a wrong version", "too deep"],
)
def test_a_damaged_file_is_ignored_and_then_replaced(write, text):
    write("config/window.json", text)
    assert load_preferences() == Preferences()
    Preferences(sound=False).save()
    assert not load_preferences().sound


def test_a_newer_file_is_ignored_and_kept(write):
    path = write("config/window.json", newer := '{"version": 2, "sound": false}')
    assert load_preferences().sound
    Preferences().save()
    assert path.read_text() == newer


def test_a_folder_that_cannot_be_written_stops_nothing(write):
    write("config", "a file is in the way")
    press(play := menu("Play"), K_DOWN, K_RIGHT)
    assert rows(play)["Scenario"] == "full-match"


def test_you_can_choose_the_committee_boats_end():
    press(play := menu("Play"), *[K_DOWN] * 4, K_RIGHT, *[K_UP] * 4, K_RETURN)
    assert next_screen(play).controller.race.skippers == ("the helm", "human")


def drop(screen, path):
    screen.handle(pygame.Event(pygame.DROPFILE, file=str(path)))
    screen.handle(pygame.Event(pygame.DROPCOMPLETE))


def test_a_polar_that_is_dropped_on_the_menu_is_the_boat_from_then_on():
    drop(play := menu("Play"), POLAR)
    offered = next_screen(play)
    assert rows(offered)["Boat"] == POLAR.name
    offered.rows.chosen = 0
    press(offered, K_RIGHT)
    press(play := menu("Play"), K_RETURN)
    wanted = load_scenario("club-match", polars=[POLAR], wind_speed_kn=6)
    assert next_screen(play).controller.race.scenario == wanted


def test_a_dropped_file_that_is_no_polar_is_refused_with_the_reason(write):
    drop(play := menu("Play"), write("notes.txt", "no polar at all"))
    play.successor.frame(canvas(), 0.01)
    play.successor._next.exception(timeout=60)
    with words_drawn() as words:
        play.successor.frame(canvas(), 0.01)
    assert "notes.txt" in " ".join(words)
    assert "Conditions: polar" not in load_preferences().choices


@pytest.mark.parametrize("preset", [it for it in PRESETS if not it.startswith("drill")])
def test_every_condition_that_is_offered_makes_a_race(preset, capsys):
    for row in conditions.offered(load_scenario(preset), POLAR).values():
        assert len({conditions.scenario_in(preset, [each]) for each in row}) >= len(row) - 1
    assert "warning" not in capsys.readouterr().err
