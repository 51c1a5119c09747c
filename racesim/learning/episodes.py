"""A batch of races as episodes, with a learner in one seat or in both."""

from collections.abc import Mapping, Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box, Discrete, Space
from numpy.typing import ArrayLike

from racesim.arrays import Singles
from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.observation import BatchObservation, Sight
from racesim.engine.policy import SkipperFactory, checked_orders
from racesim.engine.result import Result
from racesim.engine.seeds import LARGEST_SEED
from racesim.engine.sparring import SparringPartner
from racesim.learning.features import LIMIT, features
from racesim.learning.rendering import FilmedRace, Image
from racesim.physics.races import Orders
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
        self._state = kind_of(scenario).batch(seeds)
        self._opponent = opponent and SparringPartner(opponent, its_seat, self._state.kind, seeds)
        self._its_seat = its_seat
        self._sight: Sight | None = None
        """Of the present, which serves the learner and then its opponent."""
        self.films = [self._film(*each) for each in enumerate(seeds)] if is_filmed else []

    def restart(self, races: Sequence[int], seeds: Sequence[int]) -> None:
        self._state.restart(races, seeds)
        self._sight = None
        if self._opponent:
            self._opponent.restart(races, seeds)
        for race, seed in zip(races, seeds, strict=True) if self.films else ():
            self.films[race] = self._film(race, seed)

    def observe(self, seat: Seat) -> Singles:
        self._sight = self._sight or self._state.sight()
        return features(
            self._state.kind.observe(self._state, seat, self._sight), self._state.scenario
        )

    def step(self, actions: Mapping[Seat, ArrayLike]) -> dict[int, Result]:
        """Returns the races that end. One that has ended already stays as it is."""
        races, count = len(self._state.racing), action_count(self._state.kind)
        given = {seat: checked_orders(each, races, count) for seat, each in actions.items()}
        a, b = (given.get(seat, self._answer) for seat in Seat)
        self._state.take_orders(a, b, sight=self._sight)
        self._sight = None
        for film in self.films:
            if not film.result:
                film.record_orders()
        ended = self._state.sail()
        results = {race: self._state.result(race, ending) for race, ending in ended.items()}
        for race in results if self.films else ():
            self.films[race].end(results[race])
        return results

    def _film(self, race: int, seed: int) -> FilmedRace:
        opponent = self._opponent.name if self._opponent else _LEARNER
        a, b = (opponent if seat == self._its_seat else _LEARNER for seat in Seat)
        return FilmedRace(self._state, race, seed, (a, b))

    def _answer(self, seen: BatchObservation) -> Orders:
        assert self._opponent
        return self._opponent.orders(seen)


def images_of(episodes: Episodes | None, render_mode: str | None) -> tuple[Image, ...] | None:
    if render_mode is None:
        gymnasium.logger.warn("nothing is rendered, since render_mode='rgb_array' was not given")
        return None
    if episodes is None:
        raise gymnasium.error.ResetNeeded("call reset before render")
    return tuple(film.image() for film in episodes.films)


def reward(result: Result, seat: Seat) -> float:
    return 0.0 if result.winner is None else 1.0 if result.winner == SEAT_NAMES[seat] else -1.0


def margin_m(result: Result, seat: Seat) -> float:
    """This seat's lead; NaN after a disqualification."""
    return np.nan if result.margin_m is None else result.margin_m * (1 - 2 * seat)


def new_seeds(rng: np.random.Generator, count: int) -> list[int]:
    seeds: list[int] = rng.integers(LARGEST_SEED, size=count).tolist()
    return seeds


def feature_space(scenario: Scenario) -> Space[Any]:
    at_the_start = kind_of(scenario).batch([0]).observe(Seat.A)
    return Box(-LIMIT, LIMIT, features(at_the_start, scenario).shape[1:], np.float32)


def action_space(scenario: Scenario) -> Space[Any]:
    return Discrete(action_count(kind_of(scenario)))


def action_count(kind: RaceKind) -> int:
    """The first four are offered even where some do nothing, so one network fits those races."""
    return max(Action.BEAR_AWAY, *kind.orders) + 1
