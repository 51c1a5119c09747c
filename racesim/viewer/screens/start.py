"""The start screen, and the menus behind it."""

from functools import partial
from pathlib import Path

from racesim.engine.kind import kind_of
from racesim.engine.seeds import checked_seed
from racesim.replay.storage import load_replay
from racesim.scenario.loading import PRESETS, load_scenario
from racesim.scenario.settings import Scenario
from racesim.viewer.easy_opponent import skipper_named
from racesim.viewer.screens.backdrop import Backdrop
from racesim.viewer.screens.lesson import lesson_setup
from racesim.viewer.screens.menu import Button, Menu
from racesim.viewer.screens.navigation import Navigator, RaceSetup, Series
from racesim.viewer.screens.race_menu import RaceChoices
from racesim.viewer.screens.replay_list import replay_buttons
from racesim.viewer.screens.waiting import WaitingScreen
from racesim.viewer.window import Screen


class Menus:
    def __init__(self, app: Navigator, backdrop: Backdrop | None = None) -> None:
        self._app, self._backdrop = app, (backdrop or Backdrop()).draw
        self._presets = [load_scenario(name) for name in PRESETS]

    def start(self) -> Menu:
        play, watch = (partial(self._race_menu, title) for title in ("Play", "Watch"))
        buttons = [
            Button("Lesson", "New here? Learn the keys in one short race.", self._lesson),
            Button("Play", "Sail a match race, against a skipper or a friend.", play),
            Button("Watch", "See two skippers race.", watch),
            Button("Replays", "Watch or review a race, or take its helm anywhere.", self._replays),
            Button("Drills", "One skill each, with a score.", partial(self._drills, True)),
            Button("Quit", "", lambda _: None),
        ]
        chosen = 0 if self._app.preferences.is_newcomer else 1
        return Menu("racesim", buttons, self._backdrop, None, chosen)

    def _lesson(self, back: Menu) -> Screen:
        self._note_a_first_race()
        return WaitingScreen(lambda: self._app.race(lesson_setup(), back), back)

    def _race_menu(self, title: str, back: Menu) -> Menu:
        kinds = [kind_of(each) for each in self._presets if not each.drill]
        choices = RaceChoices(title, kinds, self._app.preferences, is_watched=title == "Watch")

        def race(menu: Menu) -> Screen:
            scenario = choices.scenario.chosen.value.scenario
            return self._race(*choices.skippers, scenario, menu, choices.best_of.chosen.value)

        start = Button("Start", lambda: choices.scenario.note, race)
        return Menu(title, [start, *choices.rows], self._backdrop, back)

    def _drills(self, has_legs: bool, back: Menu) -> Menu:
        buttons = [
            Button(drill.title, drill.brief, partial(self._race, "human", "optimal", scenario))
            for scenario in self._presets
            if (drill := scenario.drill) and bool(kind_of(scenario).leg_ends) == has_legs
        ]
        upwind = Button("Upwind drills", "Six more, in one beat.", partial(self._drills, False))
        buttons += [upwind] * has_legs
        return Menu("Drills", buttons, self._backdrop, back)

    def _replays(self, back: Menu) -> Menu:
        empty = Button("None yet", "Every race in the window is recorded here.", lambda _: back)
        return Menu("Replays", replay_buttons(self._replay) or [empty], self._backdrop, back)

    def _race(self, a: str, b: str, scenario: Scenario, back: Menu, best_of: int = 1) -> Screen:
        def prepare() -> Screen:
            skippers = (skipper_named(a), skipper_named(b))
            setup = RaceSetup(skippers, scenario, checked_seed(None), Series(best_of))
            return self._app.race(setup, back)

        self._note_a_first_race()
        return WaitingScreen(prepare, back)

    def _note_a_first_race(self) -> None:
        if (preferences := self._app.preferences).is_newcomer:
            preferences.is_newcomer = False
            preferences.save()

    def _replay(self, path: Path, back: Menu) -> Screen:
        return WaitingScreen(lambda: self._app.replay(load_replay(path), back), back)
