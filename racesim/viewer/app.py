"""The ways into the window, and between its screens. Each raises `NoScreenError` if none opens."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from racesim.engine.policy import SkipperFactory
from racesim.engine.race import Race
from racesim.errors import InputError
from racesim.physics.terms import Seat
from racesim.scenario.real import RealScenario
from racesim.skippers.finding import file_of, find_skipper
from racesim.tracks.stand_in import stand_in
from racesim.viewer.drawing.overlays import Overlays
from racesim.viewer.easy_opponent import skipper_named
from racesim.viewer.preferences import Preferences, load_preferences
from racesim.viewer.preparing import prepare
from racesim.viewer.screens.backdrop import Backdrop
from racesim.viewer.screens.lesson import LessonScreen
from racesim.viewer.screens.live import LiveScreen
from racesim.viewer.screens.navigation import RaceSetup, SecondTry
from racesim.viewer.screens.playback import ReplayScreen
from racesim.viewer.screens.reviewing import ReviewScreen
from racesim.viewer.screens.start import Menus
from racesim.viewer.screens.waiting import WaitingScreen
from racesim.viewer.sounds import Speaker
from racesim.viewer.window import Screen, run_window

_SHORTEST_SECOND_TRY_S = 30.0


@dataclass
class App:
    """Whatever is sailed is recorded, finished or not, and then told to `on_recorded`."""

    on_recorded: Callable[[Race, Path | None], None] = lambda race, saved: None
    overlays: Overlays = field(default_factory=Overlays)
    has_hinted: bool = False
    preferences: Preferences = field(default_factory=load_preferences)
    speaker: Speaker = field(default_factory=Speaker)

    def __post_init__(self) -> None:
        self.overlays.si_units |= self.preferences.si_units

    def show_start(self) -> None:
        run_window(WaitingScreen(self._start, None))

    def _start(self) -> Screen:
        backdrop = Backdrop(after=[prepare("full")])
        prepare("beat")
        return Menus(self, backdrop).start()

    def show_race(self, setup: RaceSetup) -> None:
        run_window(self.race(setup, None))

    def show_replay(self, race: Race) -> None:
        run_window(self.replay(race, None))

    def race(self, setup: RaceSetup, back: Screen | None) -> Screen:
        screen = LessonScreen if setup.is_a_lesson else LiveScreen
        return WaitingScreen(partial(screen, self, back, setup), back)

    def replay(self, race: Race, back: Screen | None, from_s: float = 0.0) -> Screen:
        return WaitingScreen(partial(ReplayScreen, self, back, race, from_s), back)

    def review(self, race: Race, back: Screen | None) -> Screen:
        return WaitingScreen(partial(ReviewScreen, self, back, race), back)

    def try_again(self, race: Race, from_s: float, seat: Seat, name: str, back: Screen) -> Screen:
        mine = find_skipper(name)
        if isinstance(race.scenario, RealScenario):
            race, hers = stand_in(race, from_s), find_skipper("optimal")
        else:
            hers = _same_or_optimal(race.skippers[1 - seat])
        if race.result.ending != "abandoned":
            from_s = min(from_s, race.duration_s - _SHORTEST_SECOND_TRY_S)
        row = int(np.searchsorted(race.track.time_s, from_s))
        skippers = (mine, hers) if seat == Seat.A else (hers, mine)
        setup = RaceSetup(skippers, race.scenario, race.seed, second_try=SecondTry(race, row, seat))
        return self.race(setup, back)


def _same_or_optimal(name: str) -> SkipperFactory:
    """A replay may come from anyone, so a file that it names is never run."""
    with suppress(InputError):
        if not file_of(name):
            return skipper_named(name)
    return find_skipper("optimal")
