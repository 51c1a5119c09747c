"""What it takes to start a race: a first one, the next of a series, or a second try."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from racesim.coach.analysis import Candidate
from racesim.engine.observation import Observation
from racesim.engine.policy import Policy, Rivals, SkipperFactory
from racesim.engine.race import Race
from racesim.errors import InputError
from racesim.physics.terms import PHASES, SEAT_NAMES, Action, Seat, SeatName
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import file_of, find_skipper, installed, weights_file_of
from racesim.tracks.stand_in import stand_in

FIRST_SCENARIO = "club-match"
"""In a menu."""
_SHORTEST_SECOND_TRY_S = 30.0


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
    opening: tuple[Action, ...] = ()
    """That seat's first orders: a plan from the analysis board."""


@dataclass(frozen=True)
class RaceSetup:
    skippers: Rivals
    scenario: Scenario
    seed: int
    series: Series = Series()  # noqa: RUF009 - a tuple
    counts: bool = True
    """Towards the series. A race sailed again after its result does not."""
    second_try: SecondTry | None = None
    speed: int | None = None
    is_a_lesson: bool = False
    first_seat: Seat = Seat.A
    """Of two people, the one in this seat has the arrows and the first gamepad."""

    @property
    def has_ends(self) -> bool:
        """Whether A enters at the pin, and B at the committee boat."""
        return self.scenario.race.prestart_s > 0 and self.scenario.race.has_entry

    def swapped(self) -> "RaceSetup":
        """Each skipper in the other's boat, and with the wins so far."""
        series = self.series._replace(wins=self.series.wins[::-1])
        seat = Seat(1 - self.first_seat)
        return replace(self, skippers=self.skippers[::-1], series=series, first_seat=seat)


class _LeavesItToTheHelm(Policy):
    """Its one order is to gybe away from the other boat after the entry."""

    phases = PHASES

    def decide(self, seen: Observation) -> Action:
        me = seen.me
        is_first_turn = me.has_entered and seen.leg_kind == "start" and not (me.tacks or me.gybes)
        return Action.TACK if is_first_turn else Action.HOLD


THE_HELM = SkipperFactory("the helm", _LeavesItToTheHelm)
"""The lesson's opponent, and the easiest round a course. It is not installed as a skipper."""


def skipper_named(name: str) -> SkipperFactory:
    return THE_HELM if name == THE_HELM.name else find_skipper(name)


def persons_seat(race: Race) -> Seat:
    """A, unless only B was sailed by a person."""
    a, b = race.skippers
    return Seat.B if b == "human" != a else Seat.A


def second_try(
    race: Race,
    from_s: float,
    seat: Seat,
    skipper: str,
    rival: str = "",
    plan: Candidate | None = None,
) -> RaceSetup:
    """The race again from that moment, in the same wind, with `skipper` in `seat`.

    Unless a `rival` is named, the other boat keeps the skipper that it had.
    """
    recorded, race = race, stand_in(race, from_s)
    rival = rival or (race.skippers[1 - seat] if race is recorded else "optimal")
    own, other = find_skipper(skipper), _same_or_optimal(rival)
    if race.result.ending != "abandoned" and not plan:
        from_s = min(from_s, race.duration_s - _SHORTEST_SECOND_TRY_S)
    row = int(np.searchsorted(race.track.time_s, from_s))
    skippers = (own, other) if seat == Seat.A else (other, own)
    again = SecondTry(race, row, seat, plan.orders if plan else ())
    return RaceSetup(skippers, race.scenario, race.seed, second_try=again)


def _same_or_optimal(name: str) -> SkipperFactory:
    """A replay may come from anyone, so a file or a command that it names is never run."""
    is_installed = name.partition(",")[0] in (*installed(), THE_HELM.name) and not file_of(name)
    with suppress(InputError):
        if is_installed or (weights_file_of(name) and not name.startswith("exec:")):
            return skipper_named(name)
    return find_skipper("optimal")
