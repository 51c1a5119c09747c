"""The window's screens, and the ways between them."""

from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial

from racesim.coach.advice import Coach
from racesim.controller.live import Session
from racesim.controller.moment import Moment
from racesim.controller.setup import RaceSetup
from racesim.engine.kind import kind_named
from racesim.engine.race import LiveRace, Race
from racesim.precompile import compile_ahead
from racesim.progress import in_background
from racesim.scenario.loading import load_scenario
from racesim.skippers.finding import find_skipper
from racesim.skippers.racing import warm_up
from racesim.viewer.drawing.water import compile_water
from racesim.viewer.preferences import Preferences, load_preferences
from racesim.viewer.screens.live import LiveScreen
from racesim.viewer.screens.menu import Backdrop
from racesim.viewer.screens.playback import ReplayScreen
from racesim.viewer.screens.reviewing import ReviewScreen
from racesim.viewer.screens.start import Menus
from racesim.viewer.sounds import Speaker
from racesim.viewer.window import Screen, WaitingScreen


@dataclass
class App(Session):
    """Screens lead to each other through it. `back` is where Esc leads: None closes the window."""

    preferences: Preferences = field(default_factory=load_preferences)
    speaker: Speaker = field(default_factory=Speaker)

    def __post_init__(self) -> None:
        self.overlays.si_units |= self.preferences.si_units

    def start_menu(self) -> Screen:
        backdrop = Backdrop(prepare("full"))
        prepare("beat")
        return Menus(self, backdrop).start()

    def race(self, setup: RaceSetup, back: Screen | None = None) -> Screen:
        return WaitingScreen(partial(LiveScreen, self, back, setup), back)

    def replay(self, race: Race, back: Screen | None = None, from_s: float = 0.0) -> Screen:
        return WaitingScreen(partial(ReplayScreen, self, back, race, from_s), back)

    def review(self, race: Race, back: Screen | None) -> Screen:
        return WaitingScreen(partial(ReviewScreen, self, back, race), back)


def prepare(kind_name: str) -> Future[None]:
    """Get a kind of race ready. Another process does most of it, so the menu stays smooth."""
    helper = compile_ahead(kind_name)

    def load() -> None:
        if helper:
            helper.wait()
        scenario, optimal = load_scenario(kind_named(kind_name).preset), find_skipper("optimal")
        warm_up(optimal, scenario)
        (race := LiveRace((optimal, optimal), scenario, 0)).step()
        compile_water(Moment(race, 0.0))
        Coach(race)

    return in_background(load)
