"""Keys as SDL reports them under other layouts: a symbol, a place and what was typed."""

import pygame
import pytest

from racesim import load_scenario, run_race
from racesim.viewer.app import App
from racesim.viewer.screens.playback import ReplayScreen
from tests.crew import Holds, situation
from tests.viewer.hands import sailing


def strike(screen, symbol, place, typed=None, kind=pygame.KEYDOWN):
    scancode = getattr(pygame, f"KSCAN_{place}")
    screen.handle(pygame.Event(kind, key=ord(symbol), scancode=scancode, unicode=typed or symbol))


@pytest.fixture
def replay():
    scenario = load_scenario("paper", {"race.time_limit_s": 2})
    return ReplayScreen(App(), None, run_race(Holds, Holds, scenario))


@pytest.fixture
def two_people(no_coach):
    return sailing(situation((0, 0, "port"), (900, 0, "port"), seconds=2), b="human")[0]


@pytest.mark.parametrize("letter", ["з", "π", "פ", "ย"], ids=["Russian", "Greek", "Hebrew", "Thai"])
def test_a_letter_of_another_alphabet_is_the_latin_one_on_its_key(replay, letter):
    strike(replay, letter, "P")
    assert replay.controller.paused


def test_a_latin_letter_is_itself_wherever_it_lies(replay):
    strike(replay, "é", "P")
    strike(replay, "l", "P")
    assert (replay.controller.paused, replay.app.overlays.lines) == (False, False)


@pytest.mark.parametrize(
    ("key", "speed", "helping"),
    [(("6", "6", "-"), 5, False), (("1", "1", "+"), 16, False), ((",", "M", "?"), 8, True)],
    ids=["French minus", "Swiss plus", "French question mark"],
)
def test_a_sign_is_whatever_types_it(replay, key, speed, helping):
    strike(replay, *key)
    assert (replay.controller.speed, replay.helping) == (speed, helping)


@pytest.mark.parametrize(
    ("symbol", "place", "move"),
    [("z", "W", "luff"), ("q", "A", "left"), ("w", "Z", ""), ("в", "D", "right")],
    ids=["French Z", "French Q", "French W", "Russian"],
)
def test_the_second_person_steers_by_the_place_of_a_key(two_people, symbol, place, move):
    steering = two_people.controller.steering[1]
    strike(two_people, symbol, place)
    assert steering.turning == move
    strike(two_people, "ж", place, kind=pygame.KEYUP)  # the layout may change meanwhile
    assert not steering.turning


def test_a_key_that_steers_does_nothing_else_until_the_finish(two_people):
    colemak_r = ("r", "S")
    strike(two_people, *colemak_r)
    assert two_people.successor is two_people
    two_people.controller.advance(9.0)
    assert two_people.controller.race.track.boats["heading_deg"][1, 1] > 50
    strike(two_people, *colemak_r)
    assert two_people.successor is not two_people
