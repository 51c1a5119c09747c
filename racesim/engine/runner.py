"""The race loop: two skippers sailing a batch of races."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from racesim.arrays import Integers
from racesim.engine.callers import CannotShareError, caller_for
from racesim.engine.kind import kind_of
from racesim.engine.policy import Rivals
from racesim.engine.result import Ending, Result
from racesim.physics.terms import Seat
from racesim.scenario.settings import Scenario

T = TypeVar("T")

Watch = Callable[[Seat | None], None]
"""Told the seat whose skipper's code is about to run, and None once it has returned."""

_PARTS = 10


def unwatched(seat: Seat | None) -> None:
    pass


class RaceRunner:
    def __init__(
        self, skippers: Rivals, scenario: Scenario, seeds: Sequence[int], watch: Watch = unwatched
    ) -> None:
        self.batch, self._watch = kind_of(scenario).batch(seeds), watch
        self._callers = []
        for seat in Seat:
            watch(seat)
            self._callers.append(caller_for(skippers[seat], seat, self.batch.kind, seeds))
            watch(None)
        self._races = len(seeds)
        self.results: dict[int, Result] = {}
        """By race, for those that have ended."""

    @property
    def is_over(self) -> bool:
        return len(self.results) == self._races

    def step(self, before_sailing: Callable[[], None] = lambda: None) -> None:
        self.batch.take_orders(self._ask)
        for race in self._callers[0].faults.keys() | self._callers[1].faults.keys():
            self._end(race, "forfeit")
        if self.is_over:
            return
        before_sailing()
        for race, ending in self.batch.sail().items():
            self._end(race, ending)

    def abandon(self) -> None:
        for race in range(self._races):
            self._end(race, "abandoned")

    def _ask(self, seat: Seat) -> Integers:
        seen = self.batch.observe(seat)
        self._watch(seat)
        orders = self._callers[seat].orders(seen)
        self._watch(None)
        return orders

    def _end(self, race: int, ending: Ending) -> None:
        if race not in self.results:
            self.batch.racing[race] = False
            fault_a, fault_b = (caller.faults.get(race) for caller in self._callers)
            self.results[race] = self.batch.result(race, ending, (fault_a, fault_b))


def sail_races(
    skippers: Rivals, scenario: Scenario, seeds: Sequence[int], watch: Watch = unwatched
) -> list[Result]:
    """A result for each seed: the same as that race would have alone."""
    try:
        runner = RaceRunner(skippers, scenario, seeds, watch)
        while not runner.is_over:
            runner.step()
    except CannotShareError:
        parts = (sail_races(skippers, scenario, part, watch) for part in parts_of(seeds))
        return [result for results in parts for result in results]
    return [runner.results[race] for race in range(len(seeds))]


def parts_of(batch: Sequence[T]) -> list[Sequence[T]]:
    """A failed batch is sailed again in parts, and so on down to the races that fail alone."""
    size = -(-len(batch) // _PARTS)
    return [batch[first : first + size] for first in range(0, len(batch), size)]
