"""A batch of races as episodes, with a learner in one seat or in both."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from racesim.arrays import Integers, Singles
from racesim.engine.callers import are_actions
from racesim.engine.kind import kind_of
from racesim.engine.observation import BatchObservation, race_by_race
from racesim.engine.policy import Policy, SkipperFactory
from racesim.engine.result import Result
from racesim.engine.seeds import LARGEST_SEED, skippers_stream
from racesim.errors import InputError
from racesim.learning.features import features
from racesim.learning.rendering import FilmedRace, Image
from racesim.learning.spaces import action_count
from racesim.physics.terms import SEAT_NAMES, Action, Seat
from racesim.scenario.settings import Scenario

_LEARNER = "learner"


class Episodes:
    def __init__(
        self,
        scenario: Scenario,
        seeds: Sequence[int],
        opponent: SkipperFactory | None = None,
        its_seat: Seat = Seat.B,
        is_filmed: bool = False,
    ) -> None:
        self._batch = kind_of(scenario).batch(seeds)
        self._opponent = opponent
        self._its_seat = its_seat
        self._is_shared = opponent is not None and opponent.decides_for_a_batch
        its_seeds = seeds[:1] if self._is_shared else seeds
        self._policies = list(map(self._started, its_seeds)) if opponent else []
        self._relief = self._batch.kind.relief_for(self._policies[0]) if opponent else None
        self._films = [self._film(*each) for each in enumerate(seeds)] if is_filmed else []

    def restart(self, races: Sequence[int], seeds: Sequence[int]) -> None:
        self._batch.start(races, seeds)
        for race, seed in zip(races, seeds, strict=True):
            if not self._is_shared:
                self._policies[race] = self._started(seed)
            if self._films:
                self._films[race] = self._film(race, seed)

    def observe(self, seat: Seat) -> Singles:
        return features(self._batch.observe(seat), self._batch.scenario)

    def step(self, actions: Mapping[Seat, ArrayLike]) -> dict[int, Result]:
        """Returns the races that end. One that has ended already stays as it is."""
        count = action_count(self._batch.kind)
        given = {seat: self._checked(each, count) for seat, each in actions.items()}
        self._batch.take_orders(lambda seat: given[seat] if seat in given else self._answer(seat))
        for film in self._films:
            if not film.result:
                film.record()
        ended = self._batch.sail()
        results = {race: self._batch.result(race, ending) for race, ending in ended.items()}
        for race in results if self._films else ():
            self._films[race].end(results[race])
        return results

    def images(self) -> tuple[Image, ...]:
        return tuple(film.image() for film in self._films)

    def _film(self, race: int, seed: int) -> FilmedRace:
        opponent = self._opponent.name if self._opponent else _LEARNER
        a, b = (opponent if seat == self._its_seat else _LEARNER for seat in Seat)
        return FilmedRace(self._batch, race, seed, (a, b))

    def _started(self, seed: int) -> Policy:
        assert self._opponent
        policy = self._opponent.new_policy()
        policy.start(self._batch.scenario.without_log, skippers_stream(seed, self._its_seat))
        return policy

    def _answer(self, seat: Seat) -> Integers:
        seen = self._batch.observe(seat)
        return self._relief.orders(seen, self._ask) if self._relief else self._ask(seen)

    def _ask(self, seen: BatchObservation) -> Integers:
        if self._is_shared:
            return self._checked(self._policies[0].decide_batch(seen))
        races = zip(self._policies, seen.racing, race_by_race(seen), strict=True)
        orders = [policy.decide(one) if racing else Action.HOLD for policy, racing, one in races]
        return self._checked(orders)

    def _checked(self, actions: ArrayLike, count: int = len(Action)) -> Integers:
        races, last = len(self._batch.racing), count - 1
        if not are_actions(actions, (races,)) or np.asarray(actions).max() > last:
            raise InputError(f"expected {races} actions from 0 to {last}, not {actions!r:.60}")
        return np.array(actions, dtype=np.int64)


def reward(result: Result, seat: Seat) -> float:
    return 0.0 if result.winner is None else 1.0 if result.winner == SEAT_NAMES[seat] else -1.0


def margin_m(result: Result, seat: Seat) -> float:
    """This seat's lead; NaN after a disqualification."""
    return np.nan if result.margin_m is None else result.margin_m * (1 - 2 * seat)


def new_seeds(rng: np.random.Generator, count: int) -> list[int]:
    seeds: list[int] = rng.integers(LARGEST_SEED, size=count).tolist()
    return seeds
