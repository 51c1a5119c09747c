"""A PettingZoo environment: a learner in each boat."""

from typing import Any, Self

import numpy as np
from gymnasium.error import ResetNeeded
from pettingzoo import ParallelEnv

from racesim.arrays import Singles
from racesim.learning.copying import deep_copy
from racesim.learning.episodes import Episodes, margin_m, new_seeds, reward
from racesim.learning.rendering import (
    Image,
    checked_render_mode,
    render_metadata,
    warn_of_no_render_mode,
)
from racesim.learning.spaces import action_space, feature_space
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.scenario import DEFAULT_SCENARIO
from racesim.scenario.loading import as_scenario
from racesim.scenario.settings import Scenario

_SEATS = dict(zip(SEAT_NAMES, Seat, strict=True))

ByAgent = dict[str, Any]


class RaceParallelEnv(ParallelEnv):  # type: ignore[misc]
    """The agents are `"a"` and `"b"`. Observations, rewards and seeds are those of `RaceEnv`."""

    metadata = render_metadata() | {"name": "racesim_v0"}

    def __init__(
        self, scenario: Scenario | str = DEFAULT_SCENARIO, render_mode: str | None = None
    ) -> None:
        self.scenario = as_scenario(scenario)
        self.render_mode = checked_render_mode(render_mode)
        self.possible_agents = list(SEAT_NAMES)
        self.agents: list[str] = []
        self.observation_spaces: ByAgent = {
            agent: feature_space(self.scenario) for agent in SEAT_NAMES
        }
        self.action_spaces: ByAgent = {agent: action_space(self.scenario) for agent in SEAT_NAMES}
        self._rng = np.random.default_rng()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return deep_copy(self, memo)

    def observation_space(self, agent: str) -> Any:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Any:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: ByAgent | None = None
    ) -> tuple[ByAgent, ByAgent]:
        if seed is not None:
            self._rng = np.random.default_rng(seed)
        seeds = new_seeds(self._rng, 1) if seed is None else [seed]
        self._episodes = Episodes(self.scenario, seeds, is_filmed=self.render_mode is not None)
        self.agents = list(SEAT_NAMES)
        return self._observations(), {agent: {} for agent in SEAT_NAMES}

    def step(self, actions: ByAgent) -> tuple[ByAgent, ByAgent, ByAgent, ByAgent, ByAgent]:
        if not self.agents:
            raise ResetNeeded("no race is under way; call reset")
        orders = {seat: [actions[agent]] for agent, seat in _SEATS.items()}
        rewards: ByAgent = dict.fromkeys(SEAT_NAMES, 0.0)
        infos: ByAgent = {agent: {} for agent in SEAT_NAMES}
        if result := self._episodes.step(orders).get(0):
            self.agents = []
            for agent, seat in _SEATS.items():
                rewards[agent] = reward(result, seat)
                infos[agent]["margin_m"] = margin_m(result, seat)
        terminations: ByAgent = dict.fromkeys(SEAT_NAMES, result is not None)
        return self._observations(), rewards, terminations, dict.fromkeys(SEAT_NAMES, False), infos

    def render(self) -> Image | None:
        """The window's picture, as `[down, across, colour]`."""
        if self.render_mode is None:
            warn_of_no_render_mode()
            return None
        if not hasattr(self, "_episodes"):
            raise ResetNeeded("call reset before render")
        return self._episodes.images()[0]

    def _observations(self) -> dict[str, Singles]:
        return {agent: self._episodes.observe(seat)[0] for agent, seat in _SEATS.items()}
