"""What the tests of the screens share: pressing keys, and races to press them in."""

import pygame

from benchmarks.full_race_rivals import LeftToTheHelm
from racesim import load_scenario
from racesim.skippers.finding import find_skipper
from racesim.viewer.app import App
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.screens.live import LiveScreen
from racesim.viewer.screens.navigation import RaceSetup
from racesim.viewer.screens.waiting import WaitingScreen
from tests.crew import starts

CALM = {"wind.sigma_deg": 0, "wind.gust_share": 0, "wind.patch_deg": 0}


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


def small_match(**changes):
    sizes = {"race.prestart_s": 70, "course.length_m": 120, "course.line_m": 50}
    return load_scenario("short-match", CALM | sizes | changes)


def on_the_beat(a=(0, 100, "port"), b=(300, 0, "port"), **changes):
    return load_scenario(
        "short-match", CALM | {"race.prestart_s": 0, "start": starts(a, b)} | changes
    )


def sailing(scenario, a="human", b=LeftToTheHelm, app=None, **more):
    """At the speed of life, and past the countdown."""
    setup = RaceSetup((find_skipper(a), find_skipper(b)), scenario, 9, **{"speed": 1} | more)
    screen = LiveScreen(app or App(), None, setup)
    screen.countdown_s = 0
    return screen


def sail(screen, for_s=1e9, until=lambda: False):
    """Until then, or the finish."""
    end_s = screen.time_s + for_s
    while screen.time_s < end_s and not until() and not screen.reviewable_race():
        screen.advance(0.5)


def boat(screen, seat=0):
    return screen.race.track.boats[-1, seat]


def happened(screen, name="a"):
    return [event.kind for event in screen.race.events if event.boat == name]
