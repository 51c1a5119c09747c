"""The start screen, and the menus behind it: races to play or watch, drills, and replays."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from racesim import files
from racesim.controller import conditions
from racesim.controller.conditions import Condition
from racesim.controller.lesson import lesson_setup
from racesim.controller.logbook import read_logbook
from racesim.controller.opponents import ABOUT_THE_HELM, LEVELS, about
from racesim.controller.setup import FIRST_SCENARIO, THE_HELM, RaceSetup, Series, skipper_named
from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.seeds import checked_seed
from racesim.errors import InputError
from racesim.formats.polars.reading import read_polar
from racesim.formats.tracks.reading import read_tracks
from racesim.physics.terms import Seat
from racesim.replay.storage import TIME_IN_NAME, load_replay
from racesim.replay.wording import headline, particulars
from racesim.scenario.loading import PRESETS, load_scenario
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import installed
from racesim.viewer.screens import logbook
from racesim.viewer.screens.menu import Backdrop, Button, Choice, Items, Menu, Option, T
from racesim.viewer.serving import open_in_a_browser
from racesim.viewer.window import Screen, WaitingScreen

if TYPE_CHECKING:
    from racesim.viewer.app import App

_POLAR = "Conditions: polar"  # among the choices, the path of the file that was last dropped
_EASY = Option(THE_HELM.name, THE_HELM.name, ABOUT_THE_HELM)
_ENDS = [
    Option("the pin", Seat.A, "You sail blue, and enter on port tack. A match swaps ends."),
    Option("committee boat", Seat.B, "You sail yellow, and enter on starboard, with right of way."),
]
_SERIES = [
    Option(f"best of {races}" if races > 1 else "one race", races, "How many races decide it.")
    for races in (1, 3, 5, 7)
]


class Menus:
    def __init__(self, app: "App", backdrop: Backdrop | None = None) -> None:
        self._app, self._backdrop = app, backdrop or Backdrop()
        self._presets = [load_scenario(name) for name in PRESETS]
        kinds = [kind_of(each) for each in self._presets if not each.drill]
        kinds.sort(key=lambda it: (it.scenario.name != FIRST_SCENARIO, not it.course.has_legs))
        self._races = [Option(kind.scenario.name, kind, kind.summary) for kind in kinds]

    def start(self) -> Menu:
        play, watch = (partial(self._race_menu, title) for title in ("Play", "Watch"))
        lesson = partial(self._race, lesson_setup)
        buttons = [
            Button("Lesson", "New here? Learn the keys in one short race.", lesson),
            Button("Play", "Sail a match race, against a skipper or a friend.", play),
            Button("Watch", "See two skippers race.", watch),
            Button(
                "Replays",
                "Watch or review a race. Drop GPS tracks here for a real one.",
                self._replays,
            ),
            Button("Drills", "One skill each, with a score.", partial(self._drills, True)),
            Button("Progress", "Your rating, starts, drills and commonest fault.", self._progress),
            Button("In a browser", "Race a friend by a link, or sail on a phone.", self._serving),
            Button("Quit", "", lambda _: None),
        ]
        menu = self._menu("racesim", lambda: buttons, None)
        menu.rows.chosen = 0 if self._app.preferences.is_newcomer else 1
        return menu

    def _menu(self, title: str, items: Callable[[], Items], back: Screen | None) -> Menu:
        return Menu(title, items, back, self._backdrop, self._take_files)

    def _choice(self, label: str, options: list[Option[T]], remembered_as: str) -> Choice[T]:
        return Choice(label, options, self._app.preferences, remembered_as)

    def _race_menu(self, title: str, back: Menu) -> Menu:
        return self._menu(title, partial(self._race_rows, title), back)

    def _race_rows(self, title: str) -> Items:
        """Of Play or Watch. Each kind of race remembers its own skippers."""

        def choice(label: str, options: list[Option[T]], key: str = "") -> Choice[T]:
            return self._choice(label, options, f"{title}: {key or label}")

        scenario, match = choice("Scenario", self._races), choice("Match", _SERIES)
        kind, preset = scenario.chosen.value, scenario.chosen.value.scenario
        seats = tuple(Seat) if title == "Watch" else (Seat.B,)
        offered = _watched if title == "Watch" else _opponents
        boats = [choice(*offered(kind, seat), f"{seat.name} in {preset.kind}") for seat in seats]
        ends = [choice("Your end", _ENDS)] if title == "Play" and kind.course.has_legs else []
        rows = self._condition_rows(preset)
        changed = {it.label: it.chosen.value for it in rows if it.chosen.value != conditions.USUAL}

        def setup() -> RaceSetup:
            *_, a, b = "human", *(boat.chosen.value for boat in boats)
            sailed_in = conditions.scenario_in(preset.name, changed.values())
            first = _setup(a, b, sailed_in, match.chosen.value)
            return first.swapped() if ends and ends[0].chosen.value == Seat.B else first

        changes = "".join(f" {row}: {each.label}." for row, each in changed.items())
        start = Button("Start", changes or kind.summary, partial(self._race, setup))
        label = f"Conditions: {len(changed)} set" if changed else "Conditions"
        note = changes or "Set the wind, the current, the course and the boat."
        more = Button(label, note, partial(self._conditions_menu, preset))
        return [start, scenario, *boats, match, *ends, *([more] if rows else [])]

    def _conditions_menu(self, preset: Scenario, back: Screen) -> Menu:
        return self._menu("Conditions", partial(self._condition_rows, preset), back)

    def _condition_rows(self, preset: Scenario) -> list[Choice[Condition]]:
        polar = self._app.preferences.choices.get(_POLAR)
        return [
            self._choice(row, [Option(it.label, it, it.note) for it in each], f"Conditions: {row}")
            for row, each in conditions.offered(preset, Path(polar) if polar else None).items()
        ]

    def _take_files(self, paths: list[Path], back: Menu) -> Screen:
        def take() -> Screen:
            from racesim.viewer.screens.importing import Importer  # slow to import

            if len(paths) == 1 and _is_a_polar(paths[0]):
                return self._take_a_polar(paths[0], back)
            return Importer(self._app, paths, self._backdrop).begin(back)

        return WaitingScreen(take, back)

    def _take_a_polar(self, path: Path, back: Menu) -> Screen:
        """It becomes the boat, if it makes a race. Else the waiting screen says why it does not."""
        preset, preferences = load_scenario(FIRST_SCENARIO), self._app.preferences
        load_scenario(FIRST_SCENARIO, polars=[path])
        preferences.choices |= {_POLAR: str(path.absolute()), "Conditions: Boat": path.name}
        preferences.save()
        menu = back if back.title == "Conditions" else self._conditions_menu(preset, back)
        menu.rows.chosen = len(menu.items) - 1
        return menu

    def _serving(self, back: Menu) -> Menu:
        everyone = "Phones and computers on your network can join, by a secret link."
        buttons = [
            Button("On this computer", "Nobody else can join.", partial(self._serve, "127.0.0.1")),
            Button("For this network", everyone, partial(self._serve, "0.0.0.0")),
        ]
        return self._menu("In a browser", lambda: buttons, back)

    def _serve(self, host: str, back: Menu) -> Screen:
        def start() -> Screen:
            note = "Your browser shows it now. It stops when you close this window."
            link = Button(open_in_a_browser(host), note, partial(self._serve, host))
            return self._menu("In a browser", lambda: [link], back)

        return WaitingScreen(start, back)

    def _drills(self, has_legs: bool, back: Menu) -> Menu:
        buttons = [
            Button(drill.title, drill.brief, partial(self._drill, each))
            for each in self._presets
            if (drill := each.drill) and kind_of(each).course.has_legs == has_legs
        ]
        upwind = Button("Upwind drills", "Six more, in one beat.", partial(self._drills, False))
        return self._menu("Drills", lambda: buttons + [upwind] * has_legs, back)

    def _drill(self, scenario: Scenario, back: Menu) -> Screen:
        return self._race(partial(_setup, "human", "optimal", scenario), back)

    def _progress(self, back: Menu) -> Screen:
        def read() -> Menu:
            rows = logbook.rows_of(log := read_logbook(), self._drill)
            return Menu("Progress", lambda: rows, back, logbook.Charts(log), self._take_files)

        return WaitingScreen(read, back)

    def _replays(self, back: Menu) -> Menu:
        """Newest first. A file is read only when its button is reached."""
        paths = sorted(files.replays_folder().glob("*.json"), key=lambda it: -it.lstat().st_mtime)
        buttons = [
            Button(_when_and_who(it), cache(partial(_outcome, it)), partial(self._replay, it))
            for it in paths
        ]
        empty = Button("None yet", "Every race in the window is recorded here.", lambda _: back)
        return self._menu("Replays", lambda: buttons or [empty], back)

    def _race(self, setup: Callable[[], RaceSetup], back: Menu) -> Screen:
        self._app.preferences.is_newcomer = False
        self._app.preferences.save()
        return WaitingScreen(lambda: self._app.race(setup(), back), back)

    def _replay(self, path: Path, back: Menu) -> Screen:
        return WaitingScreen(lambda: self._app.replay(load_replay(path), back), back)


def _is_a_polar(path: Path) -> bool:
    """A file that is neither is refused as whichever its name suggests."""
    for read, is_one in ((read_polar, True), (read_tracks, False)):
        with suppress(InputError):
            read(path)
            return is_one
    return path.suffix.lower() in (".pol", ".txt", ".json")


def _setup(a: str, b: str, scenario: Scenario, best_of: int = 1) -> RaceSetup:
    skippers = (skipper_named(a), skipper_named(b))
    return RaceSetup(skippers, scenario, checked_seed(None), Series(best_of))


def _watched(kind: RaceKind, seat: Seat) -> tuple[str, list[Option[str]]]:
    """A row's label and options."""
    first = "cover" if seat == Seat.B and not kind.course.has_legs else "optimal"
    options = sorted(_skippers(kind), key=lambda option: option.value != first)
    return f"{kind.boat_colour_names[seat].capitalize()} boat", options


def _opponents(kind: RaceKind, seat: Seat) -> tuple[str, list[Option[str]]]:
    """The easiest come first."""
    levels = [Option(label, name, about(name, kind)) for name, label in LEVELS.items()]
    others = [option for option in _skippers(kind) if option.value not in LEVELS]
    others.sort(key=lambda option: option.value != "textbook")
    keys = "In the other boat. Tab tacks; W, A, S and D steer."
    easy = [_EASY] if kind.course.has_legs else []
    return "Opponent", [*easy, *levels, *others, Option("a friend", "human", keys)]


def _skippers(kind: RaceKind) -> list[Option[str]]:
    return [Option(name, name, about(name, kind)) for name in installed() if name != "human"]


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
