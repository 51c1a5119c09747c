"""The start screen, and the menus behind it."""

from functools import partial
from pathlib import Path
from typing import Any

from racesim import files
from racesim.engine.seeds import checked_seed
from racesim.replay.storage import load_replay
from racesim.scenario.loading import PRESETS, load_scenario
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import find_skipper, installed, summary_of
from racesim.viewer.screens.backdrop import Backdrop
from racesim.viewer.screens.menu import Button, Choice, Menu
from racesim.viewer.screens.navigation import Fixture, Navigator, Series
from racesim.viewer.screens.waiting import WaitingScreen
from racesim.viewer.window import Screen

LEVELS = {
    "level-1": "1 Beginner",
    "level-2": "2 Weekender",
    "level-3": "3 Club racer",
    "level-4": "4 Champion",
    "level-5": "5 Optimal",
}


class Menus:
    def __init__(self, app: Navigator) -> None:
        self._app, self._backdrop = app, Backdrop().draw
        self._presets = {name: load_scenario(name) for name in PRESETS}

    def start(self) -> Menu:
        buttons = [
            Button("Play", "Sail a match race, against a skipper or a friend.", self._play),
            Button("Watch", "See two skippers race.", self._watch),
            Button(
                "Replays",
                "See a race again, review it, or take the helm at any moment.",
                self._replays,
            ),
            Button(
                "Drills",
                "Short races on one skill, scored by the chance that you give away.",
                self._drills,
            ),
            Button("Quit", "", lambda _: None),
        ]
        return Menu("racesim", buttons, self._backdrop, None)

    def _play(self, back: Menu) -> Menu:
        levels = {label: (name, summary_of(name)) for name, label in LEVELS.items()}
        others = {name: option for name, option in _skippers().items() if name not in LEVELS}
        friend = {
            "a friend": ("human", "She sails the black boat. Tab tacks, and W, A, S and D steer.")
        }
        me, opponent = Choice("", {"": ("human", "")}), Choice("Opponent", levels | others | friend)
        return self._race_menu("Play", me, opponent, back)

    def _watch(self, back: Menu) -> Menu:
        skippers = _skippers()
        a = Choice("Red boat", skippers, list(skippers).index("optimal"))
        return self._race_menu(
            "Watch", a, Choice("Black boat", skippers, list(skippers).index("cover")), back
        )

    def _race_menu(self, title: str, a: Choice[str], b: Choice[str], back: Menu) -> Menu:
        presets = {
            name: (each, _described(each)) for name, each in self._presets.items() if not each.drill
        }
        scenario = Choice("Scenario", presets, list(presets).index("match"))
        lengths = {
            f"best of {n}" if n > 1 else "one race": (n, "How many races decide it.")
            for n in (1, 3, 5, 7)
        }
        best_of = Choice("Match", lengths)

        def race(menu: Menu) -> Screen:
            return self._race(a.value, b.value, scenario.value, menu, best_of.value)

        items: list[Button | Choice[Any]] = [
            Button("Start", "", race),
            *([a] if a.label else []),
            b,
            scenario,
            best_of,
        ]
        return Menu(title, items, self._backdrop, back)

    def _drills(self, back: Menu) -> Menu:
        buttons = [
            Button(
                each.drill.title, each.drill.brief, partial(self._race, "human", "optimal", each)
            )
            for each in self._presets.values()
            if each.drill
        ]
        return Menu("Drills", buttons, self._backdrop, back)

    def _replays(self, back: Menu) -> Menu:
        paths = sorted(
            files.replays_folder().glob("*.json"), key=lambda path: -path.lstat().st_mtime
        )
        buttons = [
            Button(path.stem, "Newest first.", partial(self._replay, path)) for path in paths
        ]
        empty = Button(
            "None yet", "Every race in the window is recorded, and will be here.", lambda _: back
        )
        return Menu("Replays", buttons or [empty], self._backdrop, back)

    def _race(self, a: str, b: str, scenario: Scenario, back: Menu, best_of: int = 1) -> Screen:
        def prepare() -> Screen:
            skippers = (find_skipper(a), find_skipper(b))
            return self._app.race(
                Fixture(skippers, scenario, checked_seed(None), Series(best_of)), back
            )

        return WaitingScreen(prepare, back)

    def _replay(self, path: Path, back: Menu) -> Screen:
        return WaitingScreen(lambda: self._app.replay(load_replay(path), back), back)


def _skippers() -> dict[str, tuple[str, str]]:
    return {name: (name, summary_of(name)) for name in installed() if name != "human"}


def _described(scenario: Scenario) -> str:
    if not scenario.course:
        return "The paper's game: no mark and no collisions. The lead at the time limit wins."
    wind = "swings about a mean" if scenario.wind.memory_s else "wanders"
    return f"A beat of {scenario.course.length_m:,.0f} m to a mark, in a wind that {wind}."
