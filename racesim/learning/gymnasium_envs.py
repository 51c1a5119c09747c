"""Gymnasium environments: a learner against any skipper."""

import copy
from collections.abc import Sequence
from numbers import Integral
from typing import Any, Self

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.utils import EzPickle
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from racesim.arrays import Bools, Floats, Singles
from racesim.engine.policy import SkipperFactory
from racesim.errors import InputError
from racesim.learning.copying import deep_copy
from racesim.learning.episodes import (
    Episodes,
    action_space,
    feature_space,
    images_of,
    margin_m,
    new_seeds,
    reward,
)
from racesim.learning.rendering import RENDERING, checked_render_mode
from racesim.physics.terms import Seat
from racesim.scenario import DEFAULT_SCENARIO
from racesim.scenario.loading import as_scenario
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import SkipperLike, find_unattended

Info = dict[str, Any]


class _AgainstASkipper(EzPickle):
    """A pickle holds only the arguments, since a skipper may not pickle. A deep copy races on."""

    scenario: Scenario
    render_mode: str | None
    _seat: Seat
    _opponent: SkipperFactory
    _episodes: Episodes | None = None

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        try:
            return deep_copy(self, memo)
        except Exception as error:  # a skipper may hold anything, such as an open file
            gymnasium.logger.warn("the race cannot be copied (%s), so reset the copy", error)
            fresh = memo[id(self)] = copy.copy(self)
            return fresh

    def _new_episodes(self, seeds: Sequence[int]) -> Episodes:
        its_seat, is_filmed = Seat(1 - self._seat), self.render_mode is not None
        return Episodes(self.scenario, seeds, self._opponent, its_seat, is_filmed)


class RaceEnv(gymnasium.Env[Singles, np.int64], _AgainstASkipper):
    """An episode is a race. Its one reward comes at the end: 1 for a win and −1 for a loss.

    `reset(seed=n)` gives the wind and the opening of `racesim race --seed n`.
    """

    metadata = RENDERING.copy()

    def __init__(
        self,
        opponent: SkipperLike = "optimal",
        scenario: Scenario | str = DEFAULT_SCENARIO,
        seat: Seat = Seat.A,
        render_mode: str | None = None,
    ) -> None:
        EzPickle.__init__(self, opponent, scenario, seat, render_mode)
        self.render_mode = checked_render_mode(render_mode)
        self.scenario, self._seat = as_scenario(scenario), Seat(seat)
        self._opponent = find_unattended(opponent)
        self.observation_space = feature_space(self.scenario)
        self.action_space = action_space(self.scenario)

    def reset(
        self, *, seed: int | None = None, options: Info | None = None
    ) -> tuple[Singles, Info]:
        super().reset(seed=seed)
        seeds = new_seeds(self.np_random, 1) if seed is None else [seed]
        self._episodes = self._new_episodes(seeds)
        return self._episodes.observe(self._seat)[0], {}

    def step(self, action: np.int64 | int) -> tuple[Singles, float, bool, bool, Info]:
        if self._episodes is None:
            raise ResetNeeded("call reset before step")
        result = self._episodes.step({self._seat: np.array([action])}).get(0)
        seen = self._episodes.observe(self._seat)[0]
        if result is None:
            return seen, 0.0, False, False, {}
        info = {"margin_m": margin_m(result, self._seat)}
        return seen, reward(result, self._seat), True, False, info

    def render(self) -> Any:
        """The window's picture, as `[down, across, colour]`."""
        return images[0] if (images := images_of(self._episodes, self.render_mode)) else None


class RaceVectorEnv(VectorEnv[Singles, Any, Any], _AgainstASkipper):
    """`RaceEnv` for many races in one compiled step. One that ends starts anew on the next step.

    `reset` takes a seed for each race, or one from which they count up. With
    `options={"reset_mask": mask}` it starts only the races that are true in the mask.
    """

    metadata = RENDERING | {"autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int,
        opponent: SkipperLike = "optimal",
        scenario: Scenario | str = DEFAULT_SCENARIO,
        seat: Seat = Seat.A,
        render_mode: str | None = None,
    ) -> None:
        if num_envs < 1:
            raise InputError(f"num_envs must be at least 1, not {num_envs}")
        EzPickle.__init__(self, num_envs, opponent, scenario, seat, render_mode)
        self.render_mode = checked_render_mode(render_mode)
        self.scenario, self._seat = as_scenario(scenario), Seat(seat)
        self._opponent = find_unattended(opponent)
        self.num_envs = num_envs
        self.metadata = dict(self.metadata)  # wrappers write to it
        self.single_observation_space = feature_space(self.scenario)
        self.single_action_space = action_space(self.scenario)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: Info | None = None
    ) -> tuple[Singles, Info]:
        races = self._races_in((options or {}).get("reset_mask"))
        given = self._seed_of_each_race(seed)
        wanted = [given[race] for race in races]
        drawn = iter(new_seeds(self.np_random, wanted.count(None)))
        seeds = [next(drawn) if each is None else each for each in wanted]
        if len(races) == self.num_envs:
            if None not in wanted:
                super().reset(seed=seeds[0])
            self._episodes = self._new_episodes(seeds)
            self._just_ended: list[int] = []
        elif self._episodes is None:
            raise ResetNeeded("reset every race before resetting only some")
        elif races:
            self._episodes.restart(races, seeds)
            self._just_ended = [race for race in self._just_ended if race not in races]
        return self._episodes.observe(self._seat), {}

    def step(self, actions: Any) -> tuple[Singles, Floats, Bools, Bools, Info]:
        if self._episodes is None:
            raise ResetNeeded("call reset before step")
        results = self._episodes.step({self._seat: actions})
        if self._just_ended:
            self._episodes.restart(
                self._just_ended, new_seeds(self.np_random, len(self._just_ended))
            )
        self._just_ended = list(results)
        (rewards, margins_m), ended = np.zeros((2, self.num_envs)), np.zeros(self.num_envs, bool)
        for race, result in results.items():
            rewards[race] = reward(result, self._seat)
            margins_m[race] = margin_m(result, self._seat)
            ended[race] = True
        info = {"margin_m": margins_m, "_margin_m": ended.copy()} if results else {}
        return self._episodes.observe(self._seat), rewards, ended, np.zeros_like(ended), info

    def render(self) -> Any:
        """A tuple, with a picture of each race."""
        return images_of(self._episodes, self.render_mode)

    def _races_in(self, reset_mask: Any) -> list[int]:
        mask = np.ones(self.num_envs, bool) if reset_mask is None else np.asarray(reset_mask)
        if mask.shape != (self.num_envs,) or mask.dtype != bool:
            raise InputError(f"reset_mask must be {self.num_envs} booleans, not {reset_mask!r:.60}")
        races: list[int] = np.flatnonzero(mask).tolist()
        return races

    def _seed_of_each_race(self, seed: Any) -> list[int | None]:
        if seed is None:
            return [None] * self.num_envs
        given = np.array(seed, object)
        if not all(each is None or isinstance(each, Integral) for each in given.flat):
            raise InputError(f"a seed must be a whole number or None, not {seed!r:.60}")
        if given.ndim == 0:
            return [int(seed) + race for race in range(self.num_envs)]
        if given.shape != (self.num_envs,):
            raise InputError(f"expected {self.num_envs} seeds, not {given.size}")
        return [None if each is None else int(each) for each in given]


gymnasium.register(
    "racesim/Race-v0", f"{__name__}:RaceEnv", vector_entry_point=f"{__name__}:RaceVectorEnv"
)
