"""Gymnasium environments: a learner against any skipper."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.utils import EzPickle
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from racesim.arrays import Bools, Floats, Singles
from racesim.errors import InputError
from racesim.learning.environment import RENDERING, Environment, Episodes, new_seeds, outcome
from racesim.physics.terms import Seat
from racesim.scenario import DEFAULT_SCENARIO
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import SkipperLike, find_unattended

Info = dict[str, Any]


class _AgainstASkipper(Environment, EzPickle):
    """A pickle holds only the arguments, since a skipper may not pickle. A deep copy races on."""

    def __init__(
        self, opponent: SkipperLike, scenario: Scenario | str, seat: Seat, render_mode: str | None
    ) -> None:
        super().__init__(scenario, render_mode)
        self._seat, self._opponent = Seat(seat), find_unattended(opponent)

    def _new_episodes(self, seeds: Sequence[int]) -> Episodes:
        its_seat, is_filmed = Seat(1 - self._seat), self.render_mode is not None
        return Episodes(self.scenario, seeds, self._opponent, its_seat, is_filmed)


class RaceEnv(_AgainstASkipper, gymnasium.Env[Singles, np.int64]):
    """An episode is a race. Its one reward comes at the end: 1 for a win and −1 for a loss.

    `reset(seed=n)` gives the wind and the opening of `racesim race --seed n`.
    """

    metadata = RENDERING.copy()

    def __init__(
        self,
        opponent: SkipperLike = "optimal,think=0",
        scenario: Scenario | str = DEFAULT_SCENARIO,
        seat: Seat = Seat.A,
        render_mode: str | None = None,
    ) -> None:
        EzPickle.__init__(self, opponent, scenario, seat, render_mode)
        super().__init__(opponent, scenario, seat, render_mode)
        self.observation_space, self.action_space = self._new_spaces()

    def reset(
        self, *, seed: int | None = None, options: Info | None = None
    ) -> tuple[Singles, Info]:
        super().reset(seed=seed)
        self._warn_of_unknown(options)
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
        reward, margin_m = outcome(result, self._seat)
        return seen, reward, True, False, {"margin_m": margin_m}


class RaceVectorEnv(_AgainstASkipper, VectorEnv[Singles, Any, Any]):
    """`RaceEnv` for many races in one compiled step. One that ends starts anew on the next step.

    `reset` takes a seed for each race, or one from which they count up. With
    `options={"reset_mask": mask}` it starts only the races that are true in the mask.
    """

    metadata = RENDERING | {"autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int,
        opponent: SkipperLike = "optimal,think=0",
        scenario: Scenario | str = DEFAULT_SCENARIO,
        seat: Seat = Seat.A,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
    ) -> None:
        if max_episode_steps is not None and max_episode_steps < 1:
            raise InputError(f"max_episode_steps must be at least 1, not {max_episode_steps}")
        if num_envs < 1:
            raise InputError(f"num_envs must be at least 1, not {num_envs}")
        EzPickle.__init__(self, num_envs, opponent, scenario, seat, render_mode, max_episode_steps)
        super().__init__(opponent, scenario, seat, render_mode)
        self.num_envs, self._most_steps = num_envs, max_episode_steps or np.inf
        self.metadata = dict(self.metadata)  # wrappers write to it
        self.single_observation_space, self.single_action_space = self._new_spaces()
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: Info | None = None
    ) -> tuple[Singles, Info]:
        self._warn_of_unknown(options, "reset_mask")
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
            results = {race: it for race, it in results.items() if race not in self._just_ended}
            seeds = new_seeds(self.np_random, len(self._just_ended))
            self._episodes.restart(self._just_ended, seeds)
        (rewards, margins_m), ended = np.zeros((2, self.num_envs)), np.zeros(self.num_envs, bool)
        for race, result in results.items():
            rewards[race], margins_m[race] = outcome(result, self._seat)
            ended[race] = True
        info = {"margin_m": margins_m, "_margin_m": ended.copy()} if results else {}
        truncated = (self._episodes.steps_sailed >= self._most_steps) & ~ended
        self._just_ended = np.flatnonzero(ended | truncated).tolist()
        return self._episodes.observe(self._seat), rewards, ended, truncated, info

    def render(self) -> Any:
        """A tuple, with a picture of each race."""
        return self._images()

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
