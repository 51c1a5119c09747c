"""A heat: some pairs of one pairing, sailed so that a bad skipper spoils only its own races."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from racesim.arrays import Floats
from racesim.engine.result import SCORE_OF_A, Result
from racesim.engine.runner import parts_of
from racesim.physics.terms import SeatName
from racesim.tournament.workers.messages import Job
from racesim.tournament.workers.supervisor import HUNG, Failure, Supervisor

_HANGS_RUNNING = 3
_HANGS_IN_ALL = 10
WITHDRAWN = "withdrawn after hanging again and again"


class Heat(NamedTuple):
    pairing: int
    skippers: tuple[int, int]
    pairs: range
    seeds: range

    @property
    def seatings(self) -> tuple[tuple[int, int], tuple[int, int]]:
        return self.skippers, (self.skippers[1], self.skippers[0])


HeatResults = tuple[list[Result], list[Result]]
"""A heat's results: with the skippers as named, and swapped."""


def pair_scores(sailed: HeatResults) -> Floats:
    """The first-named skipper's, out of 1."""
    as_named, swapped = np.array([[SCORE_OF_A[race.winner] for race in each] for each in sailed])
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

    def sail(seats: tuple[int, int], seeds: Sequence[int]) -> Iterator[Result]:
        seated = (hangs[seats[0]], hangs[seats[1]])
        if withdrawal := _withdrawal(seated):
            yield from [withdrawal] * len(seeds)
        elif not isinstance(answer := supervisor.run(Job(seats, seeds)), Failure):
            yield from (_noted(result, seated) for result in answer)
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


def _noted(result: Result, seated: tuple[HangCount, HangCount]) -> Result:
    for count, fault in zip(seated, result.faults, strict=True):
        hung = fault is not None and fault.startswith(HUNG)
        count.hangs += hung
        count.hangs_running = count.hangs_running + 1 if hung else 0
    return result


def _withdrawal(seated: tuple[HangCount, HangCount]) -> Result | None:
    a, b = seated[0].is_withdrawn, seated[1].is_withdrawn
    return _forfeit(WITHDRAWN if a else None, WITHDRAWN if b else None) if a or b else None


def _forfeit(fault_a: str | None, fault_b: str | None) -> Result:
    winner: SeatName | None = None if fault_a and fault_b else "b" if fault_a else "a"
    return Result("forfeit", winner, None, None, 0.0, (0, 0), (0, 0), (fault_a, fault_b))
