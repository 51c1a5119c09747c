"""The start screen, and the menus behind it: races to play or watch, drills, and replays."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from racesim import files
from racesim.controller.lesson import lesson_setup
from racesim.controller.setup import THE_HELM, RaceSetup, Series, skipper_named
from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.seeds import checked_seed
from racesim.errors import InputError
from racesim.physics.terms import Seat
from racesim.replay.storage import TIME_IN_NAME, load_replay
from racesim.replay.wording import headline, particulars
from racesim.scenario.loading import PRESETS, load_scenario
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import installed, installed_class, summary_of
from racesim.viewer.preferences import Preferences
from racesim.viewer.screens.menu import Backdrop, Button, Choice, Menu, Option
from racesim.viewer.window import Screen, WaitingScreen

if TYPE_CHECKING:
    from racesim.viewer.app import App

_FIRST_SCENARIO = "short-match"
_FIRST_WATCHED = ("optimal", "cover")
_FIRST_WATCHED_ROUND_A_COURSE = ("optimal", "optimal")
LEVELS = {
    "level-1": "1 Beginner",
    "level-2": "2 Weekender",
    "level-3": "3 Club racer",
    "level-4": "4 Champion",
    "level-5": "5 Optimal",
}
_ROUND_A_COURSE = {
    "level-1": "Starts well late, sees no gusts coming, and is very slow to tack.",
    "level-2": "Starts late, sees no gusts coming, and is slow to tack.",
    "level-3": "Fights for the start, but is a little late, there and in every tack.",
    "level-4": "Sees all that optimal does, a moment late.",
    **dict.fromkeys(
        ("level-5", "optimal"), "Trained by self-play: the strongest that racesim has."
    ),
}
_EASY = Option(THE_HELM.name, THE_HELM.name, "The easiest: it starts late, and attacks nobody.")
_SERIES = [
    Option(f"best of {races}" if races > 1 else "one race", races, "How many races decide it.")
    for races in (1, 3, 5, 7)
]


class Menus:
    def __init__(self, app: "App", backdrop: Backdrop | None = None) -> None:
        self._app, self._backdrop = app, backdrop or Backdrop()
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
            if (drill := scenario.drill) and kind_of(scenario).course.has_legs == has_legs
        ]
        upwind = Button("Upwind drills", "Six more, in one beat.", partial(self._drills, False))
        buttons += [upwind] * has_legs
        return Menu("Drills", buttons, self._backdrop, back)

    def _replays(self, back: Menu) -> Menu:
        """Newest first. A file is read only when its button is reached."""
        paths = sorted(files.replays_folder().glob("*.json"), key=lambda it: -it.lstat().st_mtime)
        buttons = [
            Button(_when_and_who(it), cache(partial(_outcome, it)), partial(self._replay, it))
            for it in paths
        ]
        empty = Button("None yet", "Every race in the window is recorded here.", lambda _: back)
        return Menu("Replays", buttons or [empty], self._backdrop, back)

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


class RaceChoices:
    """The rows of Play or Watch. The skippers follow the scenario, and each change is kept."""

    def __init__(
        self, title: str, kinds: Sequence[RaceKind], preferences: Preferences, is_watched: bool
    ) -> None:
        self._title, self._preferences, self._is_watched = title, preferences, is_watched
        kinds = sorted(
            kinds,
            key=lambda kind: (kind.scenario.name != _FIRST_SCENARIO, not kind.course.has_legs),
        )
        self.scenario: Choice[RaceKind] = Choice("Scenario", self._change_scenario)
        self.best_of: Choice[int] = Choice("Match", self._remember)
        seats = tuple(Seat) if is_watched else (Seat.B,)
        self._boats = {seat: Choice[str]("Opponent", self._remember) for seat in seats}
        races = [Option(kind.scenario.name, kind, kind.summary) for kind in kinds]
        self.scenario.offer(races, self._last("Scenario"))
        self.best_of.offer(_SERIES, self._last("Match"))
        self._offer_skippers()

    @property
    def rows(self) -> list[Choice[Any]]:
        return [self.scenario, *self._boats.values(), self.best_of]

    @property
    def skippers(self) -> tuple[str, str]:
        a, b = (self._boats[seat].chosen.value if seat in self._boats else "human" for seat in Seat)
        return a, b

    def _change_scenario(self) -> None:
        self._offer_skippers()
        self._remember()

    def _offer_skippers(self) -> None:
        kind = self.scenario.chosen.value
        for seat, boat in self._boats.items():
            last = self._last(self._row_of(seat))
            if self._is_watched:
                boat.label = f"{kind.boat_colour_names[seat].capitalize()} boat"
                first = _FIRST_WATCHED_ROUND_A_COURSE if kind.course.has_legs else _FIRST_WATCHED
                boat.offer(_skippers(kind), last, first[seat])
            else:
                boat.offer(_opponents(kind), last)

    def _row_of(self, seat: Seat) -> str:
        """Each kind of race remembers its own skippers."""
        return f"{seat.name} in {self.scenario.chosen.value.scenario.kind}"

    def _last(self, row: str) -> str | None:
        return self._preferences.choices.get(f"{self._title}: {row}")

    def _remember(self) -> None:
        rows: dict[str, Choice[Any]] = {"Scenario": self.scenario, "Match": self.best_of}
        rows |= {self._row_of(seat): boat for seat, boat in self._boats.items()}
        for row, choice in rows.items():
            self._preferences.choices[f"{self._title}: {row}"] = choice.chosen.label
        self._preferences.save()


def _opponents(kind: RaceKind) -> list[Option[str]]:
    """The easiest come first."""
    levels = [Option(label, name, _about(name, kind)) for name, label in LEVELS.items()]
    others = [option for option in _skippers(kind) if option.value not in LEVELS]
    others.sort(key=lambda option: option.value != "textbook")
    keys = f"In the {kind.boat_colour_names[Seat.B]} boat. Tab tacks; W, A, S and D steer."
    return [*[_EASY] * kind.course.has_legs, *levels, *others, Option("a friend", "human", keys)]


def _skippers(kind: RaceKind) -> list[Option[str]]:
    return [Option(name, name, _about(name, kind)) for name in installed() if name != "human"]


def _about(skipper: str, kind: RaceKind) -> str:
    """What it does in this kind of race."""
    summary = summary_of(skipper)
    if not kind.course.has_legs:
        return summary
    if skipper in _ROUND_A_COURSE:
        return _ROUND_A_COURSE[skipper]
    try:
        sails_only_upwind = tuple(installed_class(skipper).phases) == ("beat",)
    except InputError:
        return summary  # which says why
    if sails_only_upwind:
        return f"{summary} That is upwind: textbook starts and sails downwind for it."
    return summary


def _when_and_who(path: Path) -> str:
    with suppress(ValueError):
        *when, skippers = path.stem.split("-", TIME_IN_NAME.count("-") + 1)
        time = datetime.strptime("-".join(when), TIME_IN_NAME)
        return f"{time.day} {time:%b %H:%M}   {skippers.replace('-vs-', ' v ')}"
    return path.stem


def _outcome(path: Path) -> str:
    try:
        race = load_replay(path)
    except InputError:
        return "This file cannot be read. Enter says why."
    return f"{headline(race.skippers, race.result)}: {dict(particulars(race))['Race']}."
