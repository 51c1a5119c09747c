"""The choices before a race: its scenario, who sails it, and how many races decide the match."""

from collections.abc import Sequence
from typing import Any

from racesim.engine.kind import RaceKind
from racesim.errors import InputError
from racesim.physics.terms import Seat
from racesim.skippers.finding import installed, installed_class, summary_of
from racesim.viewer.drawing import theme
from racesim.viewer.easy_opponent import THE_HELM
from racesim.viewer.preferences import Preferences
from racesim.viewer.screens.menu import Choice, Option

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


class RaceChoices:
    """The skippers on offer follow the scenario. Every change is remembered."""

    def __init__(
        self, title: str, kinds: Sequence[RaceKind], preferences: Preferences, is_watched: bool
    ) -> None:
        self._title, self._preferences, self._is_watched = title, preferences, is_watched
        kinds = sorted(
            kinds, key=lambda kind: (kind.scenario.name != _FIRST_SCENARIO, not kind.leg_ends)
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
                boat.label = f"{theme.colour_name(kind, seat).capitalize()} boat"
                first = _FIRST_WATCHED_ROUND_A_COURSE if kind.leg_ends else _FIRST_WATCHED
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
    keys = f"In the {theme.colour_name(kind, Seat.B)} boat. Tab tacks; W, A, S and D steer."
    return [*[_EASY] * bool(kind.leg_ends), *levels, *others, Option("a friend", "human", keys)]


def _skippers(kind: RaceKind) -> list[Option[str]]:
    return [Option(name, name, _about(name, kind)) for name in installed() if name != "human"]


def _about(skipper: str, kind: RaceKind) -> str:
    """What it does in this kind of race."""
    summary = summary_of(skipper)
    if not kind.leg_ends:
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
