"""A tournament's races in heats, in which a skipper that hangs or dies spoils only its own."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

from racesim.engine.order_log import LoggedRace
from racesim.engine.result import Result
from racesim.engine.runner import parts_of
from racesim.physics.terms import SeatName
from racesim.scenario.settings import Scenario
from racesim.skippers.contract import Check
from racesim.skippers.programs import HUNG
from racesim.tournament import DEFAULT_TIMEOUT_S, MOST_PAIRS
from racesim.tournament.entrants import enter
from racesim.tournament.workers.supervisor import Failure, Supervisor
from racesim.tournament.workers.worker import Job, WorkerSetup

# Pair k sails `seed + k × this`, so tournaments with nearby seeds share no wind.
SEED_STRIDE = 10**9
_HANGS_RUNNING = 3
_HANGS_IN_ALL = 10
_WITHDRAWN = "withdrawn after hanging again and again"
_SURVIVAL_SEEDS = range(6)


class Pairing(NamedTuple):
    """Two skippers, and the numbers of their races, which no later pairing can change."""

    number: int
    a: int
    b: int
    first_race: int
    stride: int
    """From one pair's first race to the next pair's."""

    @property
    def seatings(self) -> tuple[tuple[int, int], tuple[int, int]]:
        return (self.a, self.b), (self.b, self.a)

    def race_number(self, pair: int, swapped: int) -> int:
        return self.first_race + pair * self.stride + swapped


def round_robin(skippers: int) -> list[Pairing]:
    """Its pairings take turns, so that their races are numbered from 1 with no gaps."""
    rivals = list(combinations(range(skippers), 2))
    return [Pairing(n, a, b, 1 + 2 * n, 2 * len(rivals)) for n, (a, b) in enumerate(rivals)]


def rivals_in(field: Sequence[int], gauntlet: int | None) -> list[tuple[int, int]]:
    """In a gauntlet, only the first so many meet the others."""
    if gauntlet:
        return list(product(field[:gauntlet], field[gauntlet:]))
    return list(combinations(field, 2))


def later_pairing(earlier: Sequence[Pairing], a: int, b: int) -> Pairing:
    """Its races are numbered from a round number, above any that the others could ever need."""
    block = 2 * MOST_PAIRS
    last = max(each.race_number(MOST_PAIRS - 1, 1) for each in earlier)
    return Pairing(len(earlier), a, b, -(-last // block) * block + 1, 2)


class Heat(NamedTuple):
    """Some pairs of one pairing, which a worker sails together."""

    pairing: Pairing
    pairs: range
    seed: int
    """The tournament's."""

    @property
    def seeds(self) -> list[int]:
        return [self.seed + pair * SEED_STRIDE for pair in self.pairs]


HeatResults = list[list[LoggedRace]]
"""As `[swapped][pair]`: with the skippers as named, and swapped."""


@dataclass
class HangCount:
    """Each hang costs seconds, so a skipper that keeps hanging is withdrawn."""

    hangs: int = 0
    hangs_running: int = 0

    @property
    def is_withdrawn(self) -> bool:
        return self.hangs >= _HANGS_IN_ALL or self.hangs_running >= _HANGS_RUNNING


Hangs = Mapping[int, HangCount]


def sail_heat(heat: Heat, supervisor: Supervisor) -> HeatResults:
    """Knowing only this heat, it withdraws a skipper no sooner than `after_withdrawals` will."""
    hangs: Hangs = defaultdict(HangCount)

    def sail(seats: tuple[int, int], seeds: Sequence[int]) -> Iterator[LoggedRace]:
        if withdrawal := _withdrawal(seats, hangs):
            yield from [withdrawal] * len(seeds)
        elif not isinstance(answer := supervisor.run(Job(seats, seeds)), Failure):
            yield from (_noted(race, seats, hangs) for race in answer)
            if len(answer) < len(seeds):
                yield from sail(seats, seeds[len(answer) :])
        elif len(seeds) == 1:
            faults = (answer.reason if seat == answer.seat else None for seat in range(2))
            yield _noted(_forfeit(*faults), seats, hangs)
        else:
            for part in parts_of(seeds):
                yield from sail(seats, part)

    return [list(sail(seats, heat.seeds)) for seats in heat.pairing.seatings]


def after_withdrawals(heat: Heat, sailed: HeatResults, hangs: Hangs) -> HeatResults:
    """The heat's results in the light of all before it. `sailed` is empty if a skipper is out."""
    return [
        [
            _withdrawal(seats, hangs) or _noted(sailed[swapped][pair], seats, hangs)
            for pair in range(len(heat.pairs))
        ]
        for swapped, seats in enumerate(heat.pairing.seatings)
    ]


def check_survival(skipper: str, scenario: Scenario) -> Check:
    """The contract's first clause, which only a worker process can safely test."""
    setup = WorkerSetup(scenario, dict(enumerate(enter([skipper, "random"]))), DEFAULT_TIMEOUT_S)
    with closing(Supervisor(setup)) as supervisor:
        answers = (supervisor.run(Job(seats, _SURVIVAL_SEEDS)) for seats in ((0, 1), (1, 0)))
        failure = next((each.reason for each in answers if isinstance(each, Failure)), None)
    return Check("answers in time, and keeps its process alive", failure)


def _noted(race: LoggedRace, seats: tuple[int, int], hangs: Hangs) -> LoggedRace:
    """Adds any hang in it to the counts."""
    for skipper, fault in zip(seats, race.result.faults, strict=True):
        count, hung = hangs[skipper], fault is not None and fault.startswith(HUNG)
        count.hangs += hung
        count.hangs_running = count.hangs_running + 1 if hung else 0
    return race


def _withdrawal(seats: tuple[int, int], hangs: Hangs) -> LoggedRace | None:
    faults = [_WITHDRAWN if hangs[skipper].is_withdrawn else None for skipper in seats]
    return _forfeit(*faults) if any(faults) else None


def _forfeit(fault_a: str | None, fault_b: str | None) -> LoggedRace:
    winner: SeatName | None = None if fault_a and fault_b else "b" if fault_a else "a"
    return LoggedRace(Result("forfeit", winner, None, None, 0, (0, 0), (0, 0), (fault_a, fault_b)))
