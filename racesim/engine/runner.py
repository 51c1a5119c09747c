"""The race loop: two skippers sailing a batch of races."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Protocol, TypeVar

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.engine import order_log
from racesim.engine.callers import CannotShareError, PolicyCaller, caller_for
from racesim.engine.conduct import Conduct, Remark
from racesim.engine.kind import kind_of
from racesim.engine.observation import BatchObservation
from racesim.engine.order_log import LoggedRace
from racesim.engine.policy import SkipperFactory
from racesim.engine.result import Ending, Result
from racesim.engine.state import RaceState
from racesim.physics.races import ANGLE_DECIMALS, Orders
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario

T = TypeVar("T")

Watch = Callable[[Seat | None], None]
"""Told the seat whose skipper's code is about to run, and None once it has returned."""


class Proxy(Protocol):
    """It gives a seat's orders for a skipper that is not here: in another process, or in a log."""

    name: str

    def caller(
        self, state: RaceState, seat: Seat, seeds: Sequence[int], conduct: Conduct
    ) -> PolicyCaller: ...


Sailors = Sequence[SkipperFactory | Proxy]
"""Who gives the orders of A and of B."""

_PARTS = 10
_ponderers = ThreadPoolExecutor()  # to start a thread at each step would hold up the frame


def unwatched(seat: Seat | None) -> None:
    pass


class RaceRunner:
    def __init__(
        self, skippers: Sailors, scenario: Scenario, seeds: Sequence[int], watch: Watch = unwatched
    ) -> None:
        self.state, self._watch = kind_of(scenario).batch(seeds), watch
        self._callers: list[PolicyCaller] = []
        self.conducts = [Conduct(len(seeds)) for _ in Seat]
        for seat, skipper, conduct in zip(Seat, skippers, self.conducts, strict=True):
            watch(seat)
            if isinstance(skipper, SkipperFactory):
                self._callers.append(caller_for(skipper, seat, self.state.kind, seeds, conduct))
            else:
                self._callers.append(skipper.caller(self.state, seat, seeds, conduct))
            watch(None)
        self._actions: tuple[list[order_log.Actions], ...] = ([], [])
        self._angles_deg: tuple[list[Floats], ...] = ([], [])
        """Of each step at which any boat of that seat is steered."""
        self._refusals: list[tuple[Seat, Integers]] = []
        self._races = len(seeds)
        self._pondered: Future[dict[Seat, Orders]] | None = None
        self.assisted: set[Seat] = set()
        """Seats whose orders are refused if they would foul, in a kind of race that can tell."""
        self.tillers_deg: dict[Seat, float] = {}
        """The angle that a person steers for, even while easing, or if a turn is refused."""
        self.openings: dict[Seat, list[Action]] = {}
        """Orders that are given one a step, in place of that seat's skipper's."""
        self.results: dict[int, Result] = {}
        """By race, for those that have ended."""

    @property
    def is_over(self) -> bool:
        return len(self.results) == self._races

    @property
    def is_pondering(self) -> bool:
        return bool(self._pondered and not self._pondered.done())

    def ponder(self, seats: Sequence[Seat]) -> None:
        """Ask those skippers for the next step's orders now, on another thread."""
        if seats and not (self._pondered or self.is_over or self.state.kind.takes_turns):
            views = [self.state.observe(seat) for seat in seats]
            self._pondered = _ponderers.submit(lambda: {it.seat: self._answer(it) for it in views})

    def step(self, before_sailing: Callable[[], None] = lambda: None) -> None:
        ask = partial(self._ask, self._await_answers())
        self.state.take_orders(ask, ask)
        while self._refusals:
            seat, rules = self._refusals.pop()
            self.state.boats["refusal"][rules > 0, seat] = rules[rules > 0]
        for race in self._callers[0].faults.keys() | self._callers[1].faults.keys():
            self._end(race, "forfeit")
        if self.is_over:
            return
        before_sailing()
        for race, ending in self.state.sail().items():
            self._end(race, ending)

    def abandon(self) -> None:
        self._await_answers()
        for race in range(self._races):
            self._end(race, "abandoned")

    def notes(self, race: int) -> tuple[Remark, ...]:
        a, b = (conduct.notes.get(race, []) for conduct in self.conducts)
        return tuple(sorted(a + b, key=lambda note: note.time_s))

    def actions(self, race: int) -> list[list[int]]:
        """By seat, those given so far."""
        return [[int(step[race]) for step in steps] for steps in self._actions]

    def logged(self) -> Iterator[LoggedRace]:
        """Each race, once all are over."""
        a, b = self.conducts
        is_silent = not any(it.notes or it.printed or it.accounts for it in self.conducts)
        for race, log in enumerate(self.logs()):
            logged = LoggedRace(self.results[race], log, (a.think_s(race), b.think_s(race)))
            if not is_silent:
                by_a, by_b = (it.printed.get(race, "") + it.accounts.get(race, "") for it in (a, b))
                logged = logged._replace(notes=self.notes(race), said=(by_a, by_b))
            yield logged

    def logs(self) -> list[bytes]:
        """Of the orders that each race was sailed by, once all are over."""
        # The orders of a forfeit's last step are taken, but not sailed.
        forfeits = [self.results[race].ending == "forfeit" for race in range(self._races)]
        actions = np.array(self._actions).transpose(2, 0, 1).copy()
        steps = self.state.steps_sailed + forfeits
        return order_log.encode(actions, self._angles_deg, steps, self.state.boats)

    def _await_answers(self) -> dict[Seat, Orders]:
        pondered, self._pondered = self._pondered, None
        return pondered.result() if pondered else {}

    def _answer(self, seen: BatchObservation) -> Orders:
        self._watch(seen.seat)
        seen._notes = self.conducts[seen.seat].notes
        orders = self._callers[seen.seat].orders(seen)
        self._watch(None)
        return orders

    def _ask(self, answers: dict[Seat, Orders], seen: BatchObservation) -> Orders:
        orders = answers[seat] if (seat := seen.seat) in answers else self._answer(seen)
        if seat in self.tillers_deg:
            orders.action[orders.action == Action.HOLD] = Action.STEER
            orders.angle_deg[:] = round(self.tillers_deg[seat], ANGLE_DECIMALS)
        if opening := self.openings.get(seat):
            orders.action[:], orders.angle_deg[:] = opening.pop(0), np.nan
        if seat in self.assisted:
            rules = self.state.kind.rule_broken_by(self.state, orders, seat)
            self._refusals.append((seat, rules))
            orders.action[rules > 0], orders.angle_deg[rules > 0] = Action.HOLD, np.nan
        self._actions[seat].append(actions := orders.action.astype(np.uint8))
        if Action.STEER in actions.tobytes():
            self._angles_deg[seat].append(orders.angle_deg)
        return orders

    def _end(self, race: int, ending: Ending) -> None:
        if race not in self.results:
            self.state.racing[race] = False
            fault_a, fault_b = (caller.faults.get(race) for caller in self._callers)
            self.results[race] = self.state.result(race, ending, (fault_a, fault_b))
            for conduct in self.conducts if self.is_over else ():
                while conduct.when_over:
                    conduct.when_over.pop()(self.results)


def sail_races(
    skippers: Sailors, scenario: Scenario, seeds: Sequence[int], watch: Watch = unwatched
) -> list[Result]:
    """A result for each seed: the same as that race would have alone."""
    return [race.result for race in sail_and_log(skippers, scenario, seeds, watch)]


def sail_and_log(
    skippers: Sailors, scenario: Scenario, seeds: Sequence[int], watch: Watch = unwatched
) -> list[LoggedRace]:
    """The same, with each race's orders. Skippers that cannot share a batch sail it in parts."""
    try:
        runner = RaceRunner(skippers, scenario, seeds, watch)
        while not runner.is_over:
            runner.step()
    except CannotShareError:
        parts = (sail_and_log(skippers, scenario, part, watch) for part in parts_of(seeds))
        return [race for part in parts for race in part]
    return list(runner.logged())


def parts_of(batch: Sequence[T]) -> list[Sequence[T]]:
    """A failed batch is sailed again in parts, and so on down to the races that fail alone."""
    size = -(-len(batch) // _PARTS)
    return [batch[first : first + size] for first in range(0, len(batch), size)]
