"""The start screen, and the menus behind it."""

from functools import partial
from pathlib import Path
from typing import Any

from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.seeds import checked_seed
from racesim.errors import InputError
from racesim.physics.terms import Seat
from racesim.replay.storage import load_replay
from racesim.scenario.loading import PRESETS, load_scenario
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import find_skipper, installed, installed_class, summary_of
from racesim.viewer.drawing import theme
from racesim.viewer.screens.backdrop import Backdrop
from racesim.viewer.screens.lesson import lesson_setup
from racesim.viewer.screens.menu import Button, Choice, Menu, Option
from racesim.viewer.screens.navigation import Navigator, RaceSetup, Series
from racesim.viewer.screens.replay_list import replay_buttons
from racesim.viewer.screens.waiting import WaitingScreen
from racesim.viewer.window import Screen

_Row = tuple[list[Option[Any]], str | None]
"""Its options, and the one that it opens on until another is chosen."""

_FIRST_SCENARIO = "short-match"
LEVELS = {
    "level-1": "1 Beginner",
    "level-2": "2 Weekender",
    "level-3": "3 Club racer",
    "level-4": "4 Champion",
    "level-5": "5 Optimal",
}
_FRIEND = Option("a friend", "human", "In the {colour} boat. Tab tacks; W, A, S and D steer.")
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
            Button("Lesson", "New here? Learn the keys in one short race.", self._lesson),
            Button("Play", "Sail a match race, against a skipper or a friend.", self._play),
            Button("Watch", "See two skippers race.", self._watch),
            Button("Replays", "Watch or review a race, or take its helm anywhere.", self._replays),
            Button("Drills", "One upwind skill each, with a score.", self._drills),
            Button("Quit", "", lambda _: None),
        ]
        chosen = 0 if self._app.preferences.is_newcomer else 1
        return Menu("racesim", buttons, self._backdrop, None, chosen)

    def _lesson(self, back: Menu) -> Screen:
        self._note_a_first_race()
        return WaitingScreen(lambda: self._app.race(lesson_setup(), back), back)

    def _play(self, back: Menu) -> Menu:
        levels = [Option(label, name, summary_of(name)) for name, label in LEVELS.items()]
        others = [option for option in _skippers() if option.value not in LEVELS]
        others.sort(key=lambda option: option.value != "textbook")
        return self._race_menu("Play", {"Opponent": ([*levels, *others, _FRIEND], None)}, back)

    def _watch(self, back: Menu) -> Menu:
        skippers = _skippers()
        return self._race_menu(
            "Watch", {"A": (skippers, "optimal"), "B": (skippers, "cover")}, back
        )

    def _race_menu(self, title: str, skippers: dict[str, _Row], back: Menu) -> Menu:
        """With only one boat to choose for, a person sails A."""
        kinds = [kind_of(each) for each in self._presets if not each.drill]
        kinds.sort(key=lambda kind: (kind.scenario.name != _FIRST_SCENARIO, not kind.leg_ends))
        races = [Option(kind.scenario.name, kind, kind.summary) for kind in kinds]
        rows: dict[str, _Row] = skippers | {"Scenario": (races, None), "Match": (_SERIES, None)}
        remembered = self._app.preferences.choices
        choices = {
            f"{title}: {label}": Choice(label, options, remembered.get(f"{title}: {label}"), first)
            for label, (options, first) in rows.items()
        }
        *boats, scenario, best_of = choices.values()

        def describe() -> None:
            kind = scenario.chosen.value
            for seat, boat in zip(reversed(Seat), reversed(boats), strict=False):
                boat.note = _about(boat.chosen, kind, seat)
                if len(boats) > 1:
                    boat.label = f"{theme.colour_name(kind, seat).capitalize()} boat"
            start.about = scenario.note

        def remember() -> None:
            remembered.update({row: choice.chosen.label for row, choice in choices.items()})
            self._app.preferences.save()
            describe()

        def race(menu: Menu) -> Screen:
            *_, a, b = "human", *(boat.chosen.value for boat in boats)
            return self._race(a, b, scenario.chosen.value.scenario, menu, best_of.chosen.value)

        start = Button("Start", "", race)
        for choice in choices.values():
            choice.on_change = remember
        describe()
        return Menu(title, [start, *choices.values()], self._backdrop, back)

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

        self._note_a_first_race()
        return WaitingScreen(prepare, back)

    def _note_a_first_race(self) -> None:
        if (preferences := self._app.preferences).is_newcomer:
            preferences.is_newcomer = False
            preferences.save()

    def _replay(self, path: Path, back: Menu) -> Screen:
        return WaitingScreen(lambda: self._app.replay(load_replay(path), back), back)


def _skippers() -> list[Option[str]]:
    return [Option(name, name, summary_of(name)) for name in installed() if name != "human"]


def _about(skipper: Option[str], kind: RaceKind, seat: Seat) -> str:
    """What it does in this kind of race."""
    if skipper is _FRIEND:
        return skipper.note.format(colour=theme.colour_name(kind, seat))
    if not kind.leg_ends:
        return skipper.note
    try:
        policy_class = installed_class(skipper.value)
    except InputError:
        return skipper.note  # which says why
    if policy_class is installed_class("optimal"):
        return "The strongest skipper that racesim has for this race."
    if tuple(policy_class.phases) == ("beat",):
        return f"{skipper.note} That is upwind: textbook starts and sails downwind for it."
    return skipper.note
