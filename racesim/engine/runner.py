"""The race loop: two skippers sailing a batch of races."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from racesim.arrays import Integers
from racesim.engine import order_log
from racesim.engine.callers import CannotShareError, PolicyCaller, caller_for
from racesim.engine.kind import kind_of
from racesim.engine.order_log import LoggedRace, Playback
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
        self,
        skippers: Rivals | tuple[Playback, Playback],
        scenario: Scenario,
        seeds: Sequence[int],
        watch: Watch = unwatched,
    ) -> None:
        self.batch, self._watch = kind_of(scenario).batch(seeds), watch
        self._callers: list[PolicyCaller] = []
        for seat, skipper in zip(Seat, skippers, strict=True):
            watch(seat)
            if isinstance(skipper, Playback):
                self._callers.append(skipper)
            else:
                self._callers.append(caller_for(skipper, seat, self.batch.kind, seeds))
            watch(None)
        self._actions: tuple[list[order_log.Actions], ...] = ([], [])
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

    def logs(self) -> list[bytes]:
        """Of the orders that each race was sailed by, once all are over."""
        # The orders of a forfeit's last step are taken, but not sailed.
        forfeits = [self.results[race].ending == "forfeit" for race in range(self._races)]
        actions = np.array(self._actions).transpose(2, 0, 1).copy()
        return order_log.encode(actions, self.batch.steps_sailed + forfeits, self.batch.boats)

    def _ask(self, seat: Seat) -> Integers:
        seen = self.batch.observe(seat)
        self._watch(seat)
        orders = self._callers[seat].orders(seen)
        self._watch(None)
        self._actions[seat].append(orders.astype(np.uint8))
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
    runners = _finished(skippers, scenario, seeds, watch)
    return [result for runner in runners for _, result in sorted(runner.results.items())]


def sail_and_log(
    skippers: Rivals, scenario: Scenario, seeds: Sequence[int], watch: Watch = unwatched
) -> list[LoggedRace]:
    """As `sail_races`, with each race's orders."""
    return [
        LoggedRace(runner.results[race], log)
        for runner in _finished(skippers, scenario, seeds, watch)
        for race, log in enumerate(runner.logs())
    ]


def _finished(
    skippers: Rivals, scenario: Scenario, seeds: Sequence[int], watch: Watch
) -> Iterator[RaceRunner]:
    """One for all the seeds or, if its skippers cannot share a batch, one for each part of them."""
    try:
        runner = RaceRunner(skippers, scenario, seeds, watch)
        while not runner.is_over:
            runner.step()
    except CannotShareError:
        for part in parts_of(seeds):
            yield from _finished(skippers, scenario, part, watch)
    else:
        yield runner


def parts_of(batch: Sequence[T]) -> list[Sequence[T]]:
    """A failed batch is sailed again in parts, and so on down to the races that fail alone."""
    size = -(-len(batch) // _PARTS)
    return [batch[first : first + size] for first in range(0, len(batch), size)]
