"""What the tests of the screens share: pressing keys, and races to press them in."""

import pygame

from racesim.viewer.app import App
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.screens.live import LiveScreen
from racesim.viewer.window import WaitingScreen
from tests.controller.races import setup_of, stopped_clock


def canvas(size_px=(800, 600)):
    return Canvas(pygame.Surface(size_px))


def press(screen, *keys):
    """They stay down."""
    for key in keys:
        screen.handle(pygame.Event(pygame.KEYDOWN, key=key))


def release(screen, *keys):
    for key in keys:
        screen.handle(pygame.Event(pygame.KEYUP, key=key))


def next_screen(screen):
    """Through any waiting."""
    screen = screen.successor
    while isinstance(screen, WaitingScreen):
        screen.frame(canvas(), 0.01)
        screen = screen.successor
    return screen


def sailing(*arguments, app=None, **more):
    """A screen and its controller, past the countdown."""
    screen = LiveScreen(app or App(clock_s=stopped_clock), None, setup_of(*arguments, **more))
    screen.controller.start_now()
    return screen, screen.controller
