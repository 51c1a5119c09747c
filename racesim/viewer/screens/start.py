"""The start screen, and the menus behind it."""

from functools import partial
from pathlib import Path

from racesim.engine.kind import kind_of
from racesim.engine.seeds import checked_seed
from racesim.replay.storage import load_replay
from racesim.scenario.loading import PRESETS, load_scenario
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import find_skipper, installed, summary_of
from racesim.viewer.screens.backdrop import Backdrop
from racesim.viewer.screens.menu import Button, Choice, Menu, Option
from racesim.viewer.screens.navigation import Navigator, RaceSetup, Series
from racesim.viewer.screens.replay_list import replay_buttons
from racesim.viewer.screens.waiting import WaitingScreen
from racesim.viewer.window import Screen

LEVELS = {
    "level-1": "1 Beginner",
    "level-2": "2 Weekender",
    "level-3": "3 Club racer",
    "level-4": "4 Champion",
    "level-5": "5 Optimal",
}
_FRIEND = Option("a friend", "human", "In the black boat. Tab tacks; W, A, S and D steer.")
_SERIES = [
    Option(f"best of {races}" if races > 1 else "one race", races, "How many races decide it.")
    for races in (1, 3, 5, 7)
]


class Menus:
    def __init__(self, app: Navigator) -> None:
        self._app, self._backdrop = app, Backdrop().draw
        self._presets = [load_scenario(name) for name in PRESETS]

    def start(self) -> Menu:
        buttons = [
            Button("Play", "Sail a match race, against a skipper or a friend.", self._play),
            Button("Watch", "See two skippers race.", self._watch),
            Button("Replays", "Watch or review a race, or take its helm anywhere.", self._replays),
            Button("Drills", "One skill each, scored by the chance you give away.", self._drills),
            Button("Quit", "", lambda _: None),
        ]
        return Menu("racesim", buttons, self._backdrop, None)

    def _play(self, back: Menu) -> Menu:
        levels = [Option(label, name, summary_of(name)) for name, label in LEVELS.items()]
        others = [option for option in _skippers() if option.value not in LEVELS]
        return self._race_menu("Play", [Choice("Opponent", [*levels, *others, _FRIEND])], back)

    def _watch(self, back: Menu) -> Menu:
        skippers = _skippers()
        boats = [Choice("Red boat", skippers, "optimal"), Choice("Black boat", skippers, "cover")]
        return self._race_menu("Watch", boats, back)

    def _race_menu(self, title: str, boats: list[Choice[str]], back: Menu) -> Menu:
        """With only one boat to choose for, a person sails the red one."""
        races = [each for each in self._presets if not each.drill]
        options = [Option(each.name, each, kind_of(each).summary) for each in races]
        scenario, best_of = Choice("Scenario", options, "match"), Choice("Match", _SERIES)

        def race(menu: Menu) -> Screen:
            *_, a, b = "human", *(boat.chosen.value for boat in boats)
            return self._race(a, b, scenario.chosen.value, menu, best_of.chosen.value)

        start = Button("Start", "", race)
        return Menu(title, [start, *boats, scenario, best_of], self._backdrop, back)

    def _drills(self, back: Menu) -> Menu:
        buttons = [
            Button(drill.title, drill.brief, partial(self._race, "human", "optimal", scenario))
            for scenario in self._presets
            if (drill := scenario.drill)
        ]
        return Menu("Drills", buttons, self._backdrop, back)

    def _replays(self, back: Menu) -> Menu:
        empty = Button("None yet", "Every race in the window is recorded here.", lambda _: back)
        return Menu("Replays", replay_buttons(self._replay) or [empty], self._backdrop, back)

    def _race(self, a: str, b: str, scenario: Scenario, back: Menu, best_of: int = 1) -> Screen:
        def prepare() -> Screen:
            skippers = (find_skipper(a), find_skipper(b))
            setup = RaceSetup(skippers, scenario, checked_seed(None), Series(best_of))
            return self._app.race(setup, back)

        return WaitingScreen(prepare, back)

    def _replay(self, path: Path, back: Menu) -> Screen:
        return WaitingScreen(lambda: self._app.replay(load_replay(path), back), back)


def _skippers() -> list[Option[str]]:
    return [Option(name, name, summary_of(name)) for name in installed() if name != "human"]
