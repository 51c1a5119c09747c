"""Sailing in workers, so that a skipper that hangs or dies spoils only its own races."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from racesim.arrays import Floats
from racesim.engine.order_log import LoggedRace
from racesim.engine.result import SCORE_OF_A, Result
from racesim.engine.runner import parts_of
from racesim.physics.terms import SeatName
from racesim.scenario.settings import Scenario
from racesim.skippers.contract import Check
from racesim.tournament import DEFAULT_TIMEOUT_S
from racesim.tournament.entrants import enter
from racesim.tournament.schedule import Heat
from racesim.tournament.workers.messages import Job, WorkerSetup
from racesim.tournament.workers.supervisor import HUNG, Failure, Supervisor

_HANGS_RUNNING = 3
_HANGS_IN_ALL = 10
_WITHDRAWN = "withdrawn after hanging again and again"
_SURVIVAL_SEEDS = range(6)

HeatResults = tuple[list[LoggedRace], list[LoggedRace]]
"""A heat's results: with the skippers as named, and swapped."""


def pair_scores(sailed: HeatResults) -> Floats:
    """The first-named skipper's, out of 1."""
    as_named, swapped = (
        np.array([SCORE_OF_A[race.result.winner] for race in seating]) for seating in sailed
    )
    return np.asarray((as_named + 1 - swapped) / 2)


@dataclass
class HangCount:
    """Each hang costs seconds, so a skipper that keeps hanging is withdrawn."""

    hangs: int = 0
    hangs_running: int = 0

    @property
    def is_withdrawn(self) -> bool:
        return self.hangs >= _HANGS_IN_ALL or self.hangs_running >= _HANGS_RUNNING


def sail_heat(supervisor: Supervisor, heat: Heat) -> HeatResults:
    """Knowing only this heat, it withdraws a skipper no sooner than `after_withdrawals` will."""
    hangs = {skipper: HangCount() for skipper in heat.skippers}

    def sail(seats: tuple[int, int], seeds: Sequence[int]) -> Iterator[LoggedRace]:
        seated = (hangs[seats[0]], hangs[seats[1]])
        if withdrawal := _withdrawal(seated):
            yield from [withdrawal] * len(seeds)
        elif not isinstance(answer := supervisor.run(Job(seats, seeds)), Failure):
            yield from (_noted(race, seated) for race in answer)
        elif len(seeds) == 1:
            a, b = (answer.reason if seat == answer.seat else None for seat in range(2))
            yield _noted(_forfeit(a, b), seated)
        else:
            for part in parts_of(seeds):
                yield from sail(seats, part)

    as_named, swapped = (list(sail(seats, heat.seeds)) for seats in heat.seatings)
    return as_named, swapped


def after_withdrawals(
    heat: Heat, sailed: HeatResults | None, hangs: Sequence[HangCount]
) -> HeatResults:
    """The heat's results in the light of all before it. `sailed` is None if a skipper is out."""
    final: HeatResults = ([], [])
    for seating, seats in enumerate(heat.seatings):
        seated = (hangs[seats[0]], hangs[seats[1]])
        for race in range(len(heat.pairs)):
            if withdrawal := _withdrawal(seated):
                final[seating].append(withdrawal)
            else:
                assert sailed
                final[seating].append(_noted(sailed[seating][race], seated))
    return final


def check_survival(skipper: str, scenario: Scenario) -> Check:
    """The contract's first clause, which only a worker process can safely test."""
    setup = WorkerSetup(scenario, enter([skipper, "random"]), DEFAULT_TIMEOUT_S)
    with closing(Supervisor(setup)) as supervisor:
        answers = (supervisor.run(Job(seats, _SURVIVAL_SEEDS)) for seats in ((0, 1), (1, 0)))
        failure = next((each.reason for each in answers if isinstance(each, Failure)), None)
    return Check("answers in time, and keeps its process alive", failure)


def _noted(race: LoggedRace, seated: tuple[HangCount, HangCount]) -> LoggedRace:
    """Adds any hang in it to the counts."""
    for count, fault in zip(seated, race.result.faults, strict=True):
        hung = fault is not None and fault.startswith(HUNG)
        count.hangs += hung
        count.hangs_running = count.hangs_running + 1 if hung else 0
    return race


def _withdrawal(seated: tuple[HangCount, HangCount]) -> LoggedRace | None:
    a, b = seated[0].is_withdrawn, seated[1].is_withdrawn
    return _forfeit(_WITHDRAWN if a else None, _WITHDRAWN if b else None) if a or b else None


def _forfeit(fault_a: str | None, fault_b: str | None) -> LoggedRace:
    winner: SeatName | None = None if fault_a and fault_b else "b" if fault_a else "a"
    faults = (fault_a, fault_b)
    return LoggedRace(Result("forfeit", winner, None, None, 0.0, (0, 0), (0, 0), faults))
