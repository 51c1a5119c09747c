import pygame
import pytest

from racesim.viewer.app import App
from racesim.viewer.gamepad import Gamepads
from racesim.viewer.screens.start import Menus
from tests.controller.races import boat, happened, on_the_beat, penalise, sail
from tests.viewer.hands import next_screen, sailing


class Pad:
    """It sends what SDL would."""

    def __init__(self, screen, gamepads=None, instance_id=7):
        self.screen, self.gamepads, self.instance_id = screen, gamepads or Gamepads(), instance_id

    def send(self, kind, **fields):
        event = pygame.Event(kind, instance_id=self.instance_id, **fields)
        for each in self.gamepads.translated(event):
            self.screen.handle(each)

    def hold(self, name, kind=pygame.CONTROLLERBUTTONDOWN):
        self.send(kind, button=getattr(pygame, f"CONTROLLER_BUTTON_{name}"))

    def tap(self, *names):
        for name in names:
            self.hold(name)
            self.hold(name, pygame.CONTROLLERBUTTONUP)

    def lean(self, name, share):
        axis = getattr(pygame, f"CONTROLLER_AXIS_{name}")
        self.send(pygame.CONTROLLERAXISMOTION, axis=axis, value=int(share * 32767))


def held(race):
    return [it.turning or it.echo for it in race.steering.values()]


def test_it_gets_through_the_menus_into_a_race_and_out_again():
    pad = Pad(start := Menus(App()).start())
    for share in (0.6, 0.45, 0.7, 1.0, 0.0):  # one trembling push
        pad.lean("LEFTY", share)
    pad.tap("A")
    pad.screen = play = start.successor
    pad.tap("DPAD_DOWN", "DPAD_DOWN", "DPAD_LEFT", "DPAD_UP", "DPAD_UP", "A")
    pad.screen = screen = next_screen(play)
    race = screen.controller
    pad.tap("A")
    assert (race.race.skippers, race.countdown_s) == (("human", "human"), 0)
    assert not race.steering[0].take_moves()
    pad.tap("B", "X", "START", "RIGHTSHOULDER")
    assert (screen.successor, race.paused, race.speed) == (screen, True, 8)
    pad.tap("BACK")
    assert screen.successor is play


def test_it_steers_tacks_eases_and_takes_a_penalty():
    screen, race = sailing(on_the_beat())
    pad = Pad(screen)
    pad.lean("LEFTX", 0.9)
    pad.lean("LEFTY", -0.6)
    sail(race, 2)
    assert boat(race)["heading_deg"] > 65
    pad.lean("LEFTY", 0.0)
    pad.lean("LEFTX", 0.1)
    pad.lean("TRIGGERRIGHT", 1.0)
    sail(race, 2)
    assert boat(race)["eased"] == 1
    pad.lean("TRIGGERRIGHT", 0.0)
    pad.tap("A")
    sail(race, 12)
    penalise(race)
    sail(race, 1)
    assert "press Y" in race.frame().reminders[0]
    pad.tap("Y")
    sail(race, 1)
    assert happened(race) == ["tack", "penalty turn"]
    pad.tap("X")
    assert not race.race.tillers_deg


def test_each_of_two_has_a_boat_and_one_that_is_pulled_out_lets_go():
    screen, race = sailing(on_the_beat(), b="human")
    first = Pad(screen)
    idle, second, spare = (Pad(screen, first.gamepads, number) for number in (2, 3, 11))
    first.hold("DPAD_UP")
    idle.lean("LEFTX", 0.05)
    second.hold("B")
    assert held(race) == ["luff", "you ease"]
    first.send(pygame.CONTROLLERDEVICEREMOVED)
    assert held(race) == ["you steer 37°", "you ease"]
    spare.hold("DPAD_DOWN")
    assert held(race) == ["bear_away", "you ease"]


@pytest.mark.parametrize("is_gone", [False, True])
def test_one_that_is_plugged_in_is_opened_unless_it_has_gone(monkeypatch, is_gone):
    def opened(device_index):
        if is_gone:
            raise pygame.error("Index is invalid")
        return device_index

    monkeypatch.setattr("pygame._sdl2.controller.Controller", opened)
    (gamepads := Gamepads()).translated(pygame.Event(pygame.CONTROLLERDEVICEADDED, device_index=3))
    assert gamepads._opened == ([] if is_gone else [3])
