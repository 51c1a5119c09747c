"""The skippers that sail by a file of weights."""

from importlib.metadata import entry_points

import numpy as np
from numpy.typing import ArrayLike

from racesim.engine.kind import kind_of
from racesim.engine.observation import BatchObservation
from racesim.engine.policy import BatchAnswer, Policy
from racesim.network.evaluator import NetworkEvaluator
from racesim.network.search import Search, checked_think
from racesim.network.weights import NETWORK_1, Weights, read, shipped
from racesim.physics.terms import PHASES
from racesim.scenario.settings import Scenario
from racesim.skippers.importing import open_data_file


def weights_named(name: str) -> Weights:
    """A file's, or those that a built-in skipper sails the full race by."""
    if name == "network-1":
        return shipped(NETWORK_1)
    return shipped() if name == "optimal" else read(open_data_file(name), name)


class Trained(Policy):
    phases = PHASES

    def __init__(self, weights: Weights, path: str, think: int = 0) -> None:
        self.weights, self.data_files, self.think = weights, (path,), checked_think(think)

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        evaluator = NetworkEvaluator(self.weights, kind_of(scenario), str(self.data_files[0]))
        self._search = Search(evaluator, self.think)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        return self._search.best_orders(seen)


class Network1(Policy):
    """The first network that `optimal` sailed the full race by, kept as a fixed yardstick.

    In the other kinds of race, whose results never change, it is `optimal`.
    """

    phases = PHASES

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        if scenario.kind == "full":
            self._sailor: Policy = Trained(shipped(NETWORK_1), "network-1")
        else:
            self._sailor = entry_points(group="racesim.policies")["optimal"].load()()
        self._sailor.start(scenario, rng)

    def decide_batch(self, seen: BatchObservation) -> BatchAnswer:
        return self._sailor.decide_batch(seen)
