"""Gymnasium environments: a learner against any skipper."""

from collections.abc import Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.spaces import Discrete
from gymnasium.utils import EzPickle
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from racesim.arrays import Bools, Floats, Singles
from racesim.errors import InputError
from racesim.learning.episodes import Episodes, margin_m, new_seeds, reward
from racesim.learning.features import feature_space
from racesim.physics.terms import Action, Seat
from racesim.scenario import DEFAULT_SCENARIO
from racesim.scenario.loading import as_scenario
from racesim.scenario.settings import Scenario
from racesim.skippers.finding import SkipperLike, find_unattended

Info = dict[str, Any]


class RaceEnv(gymnasium.Env[Singles, np.int64], EzPickle):
    """An episode is a race. Its one reward comes at the end: 1 for a win and −1 for a loss.

    `reset(seed=n)` gives the wind and the opening of `racesim race --seed n`.
    """

    def __init__(
        self,
        opponent: SkipperLike = "optimal",
        scenario: Scenario | str = DEFAULT_SCENARIO,
        seat: Seat = Seat.A,
        render_mode: None = None,
    ) -> None:
        EzPickle.__init__(self, opponent, scenario, seat)
        _refuse_to_render(render_mode)
        self._episodes: Episodes | None = None
        self.scenario, self._seat = as_scenario(scenario), Seat(seat)
        self._opponent = find_unattended(opponent)
        self.observation_space = feature_space()
        self.action_space = Discrete(len(Action))

    def reset(
        self, *, seed: int | None = None, options: Info | None = None
    ) -> tuple[Singles, Info]:
        super().reset(seed=seed)
        seeds = new_seeds(self.np_random, 1) if seed is None else [seed]
        self._episodes = Episodes(self.scenario, seeds, self._opponent, Seat(1 - self._seat))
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


class RaceVectorEnv(VectorEnv[Singles, Any, Any], EzPickle):
    """`RaceEnv` for many races in one compiled step. One that ends starts anew on the next step.

    `reset` takes a seed for each race, or one from which they count up.
    """

    def __init__(
        self,
        num_envs: int,
        opponent: SkipperLike = "optimal",
        scenario: Scenario | str = DEFAULT_SCENARIO,
        seat: Seat = Seat.A,
        render_mode: None = None,
    ) -> None:
        if num_envs < 1:
            raise InputError(f"num_envs must be at least 1, not {num_envs}")
        EzPickle.__init__(self, num_envs, opponent, scenario, seat)
        _refuse_to_render(render_mode)
        self._episodes: Episodes | None = None
        self.scenario, self._seat = as_scenario(scenario), Seat(seat)
        self._opponent = find_unattended(opponent)
        self.num_envs = num_envs
        self.metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP}
        self.single_observation_space = feature_space()
        self.single_action_space = Discrete(len(Action))
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)

    def reset(
        self, *, seed: int | Sequence[int] | None = None, options: Info | None = None
    ) -> tuple[Singles, Info]:
        if seed is None:
            seeds = new_seeds(self.np_random, self.num_envs)
        else:
            counted_up = np.arange(self.num_envs) if np.ndim(seed) == 0 else 0
            seeds = (np.array(seed) + counted_up).tolist()
            if len(seeds) != self.num_envs:
                raise InputError(f"expected {self.num_envs} seeds, not {len(seeds)}")
            super().reset(seed=seeds[0])
        self._episodes = Episodes(self.scenario, seeds, self._opponent, Seat(1 - self._seat))
        self._just_ended: list[int] = []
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


def _refuse_to_render(render_mode: object) -> None:
    """Training libraries pass a `render_mode`, if only None."""
    if render_mode is not None:
        raise InputError("these environments do not render; see a skipper with `racesim watch`")


gymnasium.register(
    "racesim/Race-v0", f"{__name__}:RaceEnv", vector_entry_point=f"{__name__}:RaceVectorEnv"
)
