"""A PettingZoo environment: a learner in each boat."""

from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded
from pettingzoo import ParallelEnv

from racesim.arrays import Singles
from racesim.learning.environment import RENDERING, Environment, Episodes, new_seeds, outcome
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.scenario import DEFAULT_SCENARIO
from racesim.scenario.settings import Scenario

_SEATS = dict(zip(SEAT_NAMES, Seat, strict=True))

ByAgent = dict[str, Any]


class RaceParallelEnv(Environment, ParallelEnv):  # type: ignore[misc]
    """The agents are `"a"` and `"b"`. Observations, rewards and seeds are those of `RaceEnv`."""

    metadata = RENDERING | {"name": "racesim_v0"}

    def __init__(
        self, scenario: Scenario | str = DEFAULT_SCENARIO, render_mode: str | None = None
    ) -> None:
        super().__init__(scenario, render_mode)
        self.possible_agents = list(SEAT_NAMES)
        self.agents: list[str] = []
        self.observation_spaces: ByAgent = {agent: self._new_spaces()[0] for agent in SEAT_NAMES}
        self.action_spaces: ByAgent = {agent: self._new_spaces()[1] for agent in SEAT_NAMES}
        self._rng = np.random.default_rng()

    def observation_space(self, agent: str) -> Any:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Any:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: ByAgent | None = None
    ) -> tuple[ByAgent, ByAgent]:
        self._warn_of_unknown(options)
        if seed is not None:
            self._rng = np.random.default_rng(seed)
        seeds = new_seeds(self._rng, 1) if seed is None else [seed]
        self._episodes = Episodes(self.scenario, seeds, is_filmed=self.render_mode is not None)
        self.agents = list(SEAT_NAMES)
        return _observations(self._episodes), {agent: {} for agent in SEAT_NAMES}

    def step(self, actions: ByAgent) -> tuple[ByAgent, ByAgent, ByAgent, ByAgent, ByAgent]:
        if not (self.agents and self._episodes):
            raise ResetNeeded("no race is under way; call reset")
        orders = {seat: [actions[agent]] for agent, seat in _SEATS.items()}
        rewards: ByAgent = dict.fromkeys(SEAT_NAMES, 0.0)
        infos: ByAgent = {agent: {} for agent in SEAT_NAMES}
        if result := self._episodes.step(orders).get(0):
            self.agents = []
            for agent, seat in _SEATS.items():
                rewards[agent], infos[agent]["margin_m"] = outcome(result, seat)
        terminations: ByAgent = dict.fromkeys(SEAT_NAMES, result is not None)
        truncations: ByAgent = dict.fromkeys(SEAT_NAMES, False)
        return _observations(self._episodes), rewards, terminations, truncations, infos


def _observations(episodes: Episodes) -> dict[str, Singles]:
    return {agent: episodes.observe(seat)[0] for agent, seat in _SEATS.items()}
