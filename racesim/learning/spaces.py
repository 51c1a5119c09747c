"""What a learner may see and do, in each kind of race."""

from typing import Any

import numpy as np
from gymnasium.spaces import Box, Discrete, Space

from racesim.engine.kind import RaceKind, kind_of
from racesim.learning.features import LIMIT, features
from racesim.physics.terms import Action, Seat
from racesim.scenario.settings import Scenario


def feature_space(scenario: Scenario) -> Space[Any]:
    at_the_start = kind_of(scenario).batch([0]).observe(Seat.A)
    return Box(-LIMIT, LIMIT, features(at_the_start, scenario).shape[1:], np.float32)


def action_space(scenario: Scenario) -> Space[Any]:
    return Discrete(action_count(kind_of(scenario)))


def action_count(kind: RaceKind) -> int:
    """The first four are offered even where some do nothing, so one network fits those races."""
    return max(Action.BEAR_AWAY, *kind.orders) + 1
