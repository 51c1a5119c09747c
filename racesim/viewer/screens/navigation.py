"""What a screen may ask for next. Screens lead to each other, so none makes another itself."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Protocol, Self

from racesim.engine.policy import Rivals
from racesim.engine.race import Race
from racesim.engine.seeds import checked_seed
from racesim.physics.terms import SEAT_NAMES, Seat, SeatName
from racesim.scenario.real import RealScenario
from racesim.scenario.settings import Scenario
from racesim.viewer.drawing.overlays import Overlays
from racesim.viewer.preferences import Preferences
from racesim.viewer.sounds import Speaker
from racesim.viewer.window import Screen


class Series(NamedTuple):
    best_of: int = 1
    wins: tuple[int, int] = (0, 0)

    @property
    def is_decided(self) -> bool:
        return 2 * max(self.wins) > self.best_of

    @property
    def score(self) -> str:
        """Empty for a single race."""
        a, b = self.wins
        if self.best_of == 1:
            return ""
        if self.is_decided:
            return f"{'A' if a > b else 'B'} wins the match {max(a, b)}–{min(a, b)}"
        return f"A {a}–{b} B, best of {self.best_of}"

    def after(self, winner: SeatName | None) -> "Series":
        a, b = (wins + (winner == name) for wins, name in zip(self.wins, SEAT_NAMES, strict=True))
        return Series(self.best_of, (a, b))


class SecondTry(NamedTuple):
    first_attempt: Race
    row: int
    seat: Seat


@dataclass(frozen=True)
class RaceSetup:
    """What it takes to start a race, or to start it again."""

    skippers: Rivals
    scenario: Scenario
    seed: int
    series: Series = Series()  # noqa: RUF009 - a tuple
    counts: bool = True
    """Towards the series. A race sailed again after its result does not."""
    second_try: SecondTry | None = None
    speed: int | None = None
    is_a_lesson: bool = False

    def next_race(self, series: Series) -> Self:
        series = Series(series.best_of) if series.is_decided else series
        return replace(self, seed=checked_seed(None), series=series, counts=True)


def persons_seat(race: Race) -> Seat:
    """A, unless only B was sailed by a person."""
    a, b = race.skippers
    return Seat.B if b == "human" != a else Seat.A


def can_be_sailed_again(race: Race) -> bool:
    return not (isinstance(race.scenario, RealScenario) and race.scenario.limits)


class Navigator(Protocol):
    """`back` is where Esc leads: None closes the window."""

    overlays: Overlays
    has_hinted: bool
    preferences: Preferences
    speaker: Speaker

    @property
    def on_recorded(self) -> Callable[[Race, Path | None], None]: ...
    def race(self, setup: RaceSetup, back: Screen | None) -> Screen: ...
    def replay(self, race: Race, back: Screen | None, from_s: float = 0.0) -> Screen: ...
    def review(self, race: Race, back: Screen | None) -> Screen: ...
    def try_again(
        self, race: Race, from_s: float, seat: Seat, name: str, back: Screen
    ) -> Screen: ...
